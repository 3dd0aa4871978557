"""The oddball run, and what counts as deviant selectivity and sideband inhibition."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit

from arrays import BoolArray, FloatArray, Progress, no_progress
from errors import SettingsError
from labs.kalman_mi.model import CHANNELS, NEURONS, KalmanMI
from labs.kalman_mi.parameters import KalmanParameters

STANDARD, DEVIANT = 8, 14  # channels, counted from 0
TONE_WIDTH = 2.0  # channels
STIMULUS_NOISE = 0.05
INITIAL_WEIGHT_STD = 0.1
WEIGHT_SNAPSHOTS, GENERATIVE_SNAPSHOTS = 100, 10

REST = 0.5  # the activation in silence
MARGIN = 0.2  # four standard deviations of an untrained neuron's response


@dataclass(frozen=True)
class Outcome:
    """Snapshots that divide the run evenly, after one of its start. The first axis is the seed."""

    weights: FloatArray  # (seeds, WEIGHT_SNAPSHOTS + 1, NEURONS, CHANNELS)
    generative: FloatArray  # (seeds, GENERATIVE_SNAPSHOTS + 1, CHANNELS, STATE)
    steps: int
    # Shares of the spectra's variance over the last tenth of the run, as means over seeds:
    predictable: float = np.nan  # by least squares from the frame before
    predicted: float = np.nan  # by the model; below 0 if the mean spectrum would do better

    @property
    def tuning(self) -> FloatArray:
        """(seeds, NEURONS, CHANNELS) at the end of the run."""
        return tuning_curves(self.weights[:, -1])


def tones() -> FloatArray:
    """(CHANNELS, CHANNELS): row c is the spectrum of a tone at channel c."""
    channels = np.arange(CHANNELS)
    return np.exp(-0.5 * ((channels - channels[:, None]) / TONE_WIDTH) ** 2)


def oddball(
    steps: int, deviant_share: float, rng: np.random.Generator, *, tone_frames: int = 1
) -> FloatArray:
    """(steps, CHANNELS) noisy spectra of standard and deviant tones, each `tone_frames` long."""
    draws = rng.random(steps)[np.arange(steps) // tone_frames]
    channel = np.where(draws < deviant_share, DEVIANT, STANDARD)
    return tones()[channel] + rng.normal(0, STIMULUS_NOISE, (steps, CHANNELS))


def simulate(parameters: KalmanParameters, progress: Progress = no_progress) -> Outcome:
    """Run every seed. A seed fixes the first weights and all noise, whatever else is changed."""
    rngs = [np.random.default_rng(parameters.seed + run) for run in range(parameters.seeds)]
    steps = parameters.steps
    first = [rng.normal(0, INITIAL_WEIGHT_STD, (NEURONS, CHANNELS)) for rng in rngs]
    sequence = partial(oddball, steps, parameters.deviant_share, tone_frames=parameters.tone_frames)
    spectra = np.array([sequence(rng) for rng in rngs], np.float32)
    errors = np.empty_like(spectra)
    jitter = np.array([rng.normal(size=(steps, NEURONS)) for rng in rngs], np.float32)
    model = KalmanMI(np.array(first, np.float32), parameters)
    weights, generative = [model.weights.copy()], [model.generative.copy()]
    for done, stretch in enumerate(np.array_split(np.arange(steps), WEIGHT_SNAPSHOTS), 1):
        progress(stretch[0] / steps, f"step {stretch[0]:,} of {steps:,}")
        try:
            with np.errstate(over="raise", invalid="raise"):
                for step in stretch:
                    errors[:, step] = model.step(spectra[:, step], jitter[:, step])
        except (FloatingPointError, np.linalg.LinAlgError):
            raise SettingsError(
                f"Learning diverged before step {stretch[-1] + 1:,}. Lower weight_rate, "
                "generative_rate or covariance_interval."
            ) from None
        weights.append(model.weights.copy())
        if done % (WEIGHT_SNAPSHOTS // GENERATIVE_SNAPSHOTS) == 0:
            generative.append(model.generative.copy())
    late = np.s_[:, -(steps // 10) :]
    return Outcome(
        np.stack(weights, axis=1),
        np.stack(generative, axis=1),
        steps,
        predictable=_explained(spectra[late], _autoregression_errors(spectra)[late]),
        predicted=_explained(spectra[late], errors[late]),
    )


def _autoregression_errors(spectra: FloatArray) -> FloatArray:
    """(seeds, steps - 1, CHANNELS) errors of least squares from each frame to the next."""
    centred = spectra - spectra.mean(1, keepdims=True)
    before, after = centred[:, :-1], centred[:, 1:]
    return after - before @ np.linalg.solve(before.mT @ before, before.mT @ after)


def _explained(spectra: FloatArray, errors: FloatArray) -> float:
    """R² of (seeds, steps, CHANNELS) predictions."""
    return float(1 - np.mean(errors**2) / spectra.var(1).mean())


def tuning_curves(weights: FloatArray) -> FloatArray:
    """(..., NEURONS, CHANNELS) activation by a tone at each channel."""
    return expit(weights @ tones().T)


def deviant_selective(tuning: FloatArray) -> BoolArray:
    """(..., NEURONS): peaks near the deviant, which it prefers to silence and to the standard."""
    near = np.abs(tuning.argmax(-1) - DEVIANT) <= TONE_WIDTH
    return near & (tuning[..., DEVIANT] > np.maximum(tuning[..., STANDARD], REST) + MARGIN)


def sideband_inhibited(tuning: FloatArray) -> BoolArray:
    """(..., NEURONS): suppressed by the deviant, and next to a neuron that is selective for it."""
    selective = deviant_selective(tuning)
    beside = np.zeros_like(selective)
    beside[..., 1:] |= selective[..., :-1]
    beside[..., :-1] |= selective[..., 1:]
    return beside & (tuning[..., DEVIANT] < REST - MARGIN)
