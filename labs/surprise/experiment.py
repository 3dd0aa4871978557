"""One time scale: fit a predictor, let the neurons learn from its surprise, and play them tones."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arrays import FloatArray, Progress, no_progress
from labs.surprise.fields import Growth, Thresholds, grow
from labs.surprise.parameters import SurpriseParameters
from labs.surprise.predictors import (
    COCHLEANET,
    LINEAR,
    NAMES,
    Predictor,
    cochleanet_predictor,
    linear_predictor,
)
from labs.surprise.stimuli import FLOOR_DB, Speech, centres_hz, cochleagram, stretches, tone_power
from labs.surprise.tuning import q10, tuning_curves
from signals.surprise import LAGS

HELD_OUT_CHUNK, MOST_HELD_OUT_CHUNKS = 200, 25  # the chunk is the paper's, in frames


@dataclass(frozen=True)
class Fields:
    """The receptive fields of one condition."""

    tuning: FloatArray  # (runs, neurons, tones)

    @cached_property
    def q10(self) -> FloatArray:
        """Of every neuron in every run that some tone excites."""
        values = np.apply_along_axis(q10, -1, self.tuning, centres_hz())
        return values[np.isfinite(values)]

    @property
    def q10_percentiles(self) -> list[float]:
        """The 10th, 50th and 90th; NaN if no neuron is excited."""
        values = self.q10
        return np.percentile(values, (10, 50, 90)).tolist() if len(values) else [np.nan] * 3


@dataclass(frozen=True)
class Outcome:
    scale_ms: int
    held_out: dict[str, float]  # each predictor's mean negative log likelihood, in nats a bin
    losses: list[float]  # CochleaNet's, at each step of training
    example: FloatArray  # (frames, channels) of the first stretch of speech, in dB
    surprise: FloatArray  # (runs, frames, channels), starting with that stretch
    thresholds: Thresholds
    growth: Growth
    learnt: Fields
    sparsity_only: Fields
    untrained: Fields


def develop(
    speech: Speech, scale_ms: int, parameters: SurpriseParameters, progress: Progress = no_progress
) -> Outcome:
    rng = np.random.default_rng([parameters.seed, scale_ms])
    training, held_out = speech.split(scale_ms)
    progress(0.0, "fitting the predictor")
    predictors = {LINEAR: linear_predictor(training)}
    losses: list[float] = []
    if parameters.predictor == "cochleanet":
        predictors[COCHLEANET], losses = cochleanet_predictor(
            training, scale_ms, parameters, lambda done, doing: progress(0.9 * done, doing)
        )
    predictor = predictors[NAMES[parameters.predictor]]

    progress(0.9, "growing receptive fields")
    heard = stretches(
        training, parameters.runs * parameters.recordings, parameters.frames + LAGS, rng
    )
    surprise = predictor(heard).reshape(parameters.runs, -1, heard.shape[-1])
    thresholds = Thresholds.quartiles(surprise)
    growth = grow(surprise, thresholds, parameters)
    no_surprise = parameters.model_copy(update={"alpha": 0.0, "beta": 0.0, "gamma": 0.0})
    ablated = grow(surprise, thresholds, no_surprise)

    tones = cochleagram(tone_power(rng), scale_ms)
    probes = predictor(tones) if parameters.probe == "surprise" else tones / -FLOOR_DB
    return Outcome(
        scale_ms,
        held_out={name: held_out_loss(each, held_out) for name, each in predictors.items()},
        losses=losses,
        example=heard[0, LAGS:],
        surprise=surprise,
        thresholds=thresholds,
        growth=growth,
        learnt=Fields(tuning_curves(growth.weights[:, -1], probes)),
        sparsity_only=Fields(tuning_curves(ablated.weights[:, -1], probes)),
        untrained=Fields(tuning_curves(growth.weights[:, 0], probes)),
    )


def held_out_loss(predictor: Predictor, sheet: FloatArray) -> float:
    """Mean negative log likelihood of a bin, in nats, over chunks spread across a cochleagram."""
    frames = min(HELD_OUT_CHUNK, len(sheet))
    chunks = min(len(sheet) // frames, MOST_HELD_OUT_CHUNKS)
    starts = np.linspace(0, len(sheet) - frames, chunks).astype(int)
    return float(predictor(sheet[starts[:, None] + np.arange(frames)]).mean())
