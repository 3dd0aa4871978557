"""The surprise lab's report, with the paper's Q10dB beside ours."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from arrays import Progress
from figures.reports import Report, Section, Table
from labs.lab import stage
from labs.surprise import controls, figures
from labs.surprise.experiment import (
    Fields,
    Outcome,
    develop,
)
from labs.surprise.fields import late_over_early
from labs.surprise.parameters import SurpriseParameters
from labs.surprise.predictors import COCHLEANET, LINEAR, NAMES, require_extra
from labs.surprise.stimuli import CHANNELS, HIGH_HZ, LOW_HZ, gather

TITLE = "Receptive fields from surprise"
SUMMARY = (
    "A predictor says how unexpected each moment of speech is at each frequency. Neurons "
    "strengthen the synapses that bring surprise, and are then tested with pure tones."
)
PAPER_Q10 = {4: (0.146, 0.594, 0.738), 16: (0.234, 0.596, 0.778), 64: (0.330, 0.590, 0.760)}
FERRET_A1_Q10 = 0.59
SETTLED = 0.1
FEATURED_MS = 16  # the time scale that the paper's figures follow


def run(parameters: SurpriseParameters, data: Path | None, progress: Progress) -> Report:
    require_extra(parameters)
    scales = parameters.time_scales_ms
    stages = len(scales) + 1
    listening = stage(progress, 0, stages, "Listening")
    speech = gather(data, seconds=parameters.seconds, seed=parameters.seed, progress=listening)
    outcomes = [
        develop(speech, scale, parameters, stage(progress, at, stages, f"{scale} ms"))
        for at, scale in enumerate(scales, 1)
    ]
    featured = min(outcomes, key=lambda outcome: abs(outcome.scale_ms - FEATURED_MS))
    sections = [
        _sharpness(outcomes),
        controls.shuffle_section(outcomes, featured),
        controls.gamma_section(outcomes, parameters.gamma),
        _tuning(outcomes),
        _ablation(outcomes, featured),
        _learning(outcomes, featured),
        _surprise(outcomes, featured),
    ]
    if speech.refused:
        table = Table("Files passed over", ("Reason",), [(why,) for why in speech.refused])
        sections.append(Section("Unused files", "These could not be used.", tables=[table]))
    source = COCHLEANET if parameters.predictor == "cochleanet" else f"a {LINEAR}, not {COCHLEANET}"
    results = {
        "predictor": NAMES[parameters.predictor],
        "paper_q10": PAPER_Q10,
        "time_scales_ms": {outcome.scale_ms: _results(outcome) for outcome in outcomes},
        "refused": speech.refused,
    }
    summary = f"{SUMMARY}\n\nThe predictor is {source}. {speech.origin}"
    return Report(TITLE, summary, sections, results)


def _results(outcome: Outcome) -> dict[str, Any]:
    def measured(fields: Fields) -> dict[str, Any]:
        low, median, high = fields.q10_percentiles
        return {"excited": len(fields.q10), "q10_p10": low, "q10_median": median, "q10_p90": high}

    return {
        "held_out_nats": outcome.held_out,
        "thresholds": outcome.thresholds._asdict(),
        "learnt": measured(outcome.learnt),
        "sparsity_only": measured(outcome.sparsity_only),
        "untrained": measured(outcome.untrained),
        "conditions": {name: controls.measures(outcome, name) for name in outcome.conditions},
        "late_over_early_percent_change": late_over_early(outcome.growth.percent_change),
        "late_over_early_change": late_over_early(outcome.growth.change),
        "mean_tuning": outcome.learnt.tuning.mean(0).round(4),
    }


def _sharpness(outcomes: Sequence[Outcome]) -> Section:
    rows = [
        (
            f"{each.scale_ms} ms",
            *_median_and_range(PAPER_Q10.get(each.scale_ms)),
            *_median_and_range(each.learnt.q10_percentiles),
            _median_and_range(each.untrained.q10_percentiles)[0],
        )
        for each in outcomes
    ]
    columns = ("Time scale", "Paper", "Paper's range", "Ours", "Our range", "Untrained")
    pooled = np.concatenate([each.learnt.q10 for each in outcomes])
    ours = f"ours is {np.median(pooled):.2f}" if len(pooled) else "here no tone excites any neuron"
    text = (
        "Q10dB is a neuron's best frequency over its bandwidth 10 dB below the peak. The paper's "
        f"median is {FERRET_A1_Q10}, as in the ferret's primary auditory cortex; {ours}.\n\n"
        "Read a match with care. The width of a neuron's patch and the spread of a tone over the "
        "cochlea settle most of this figure before any learning, as the untrained column shows."
    )
    drawn = {"q10": figures.sharpness(outcomes, PAPER_Q10, FERRET_A1_Q10)}
    return Section(
        "Beside the paper",
        text,
        [Table("Median Q10dB, and 10th to 90th percentile", columns, rows)],
        drawn,
    )


def _median_and_range(percentiles: Sequence[float] | None) -> tuple[float | None, str | None]:
    if percentiles is None or np.isnan(percentiles[1]):
        return None, None
    low, median, high = percentiles
    return round(median, 3), f"{low:.2f} to {high:.2f}"


def _tuning(outcomes: Sequence[Outcome]) -> Section:
    text = (
        f"A tone is played at the centre of each of {CHANNELS} gammatone filters, from {LOW_HZ:g} "
        f"to {HIGH_HZ:,g} Hz. Each colour is one neuron, and each of its lines is one run. "
        "A neuron that no tone excites is left out, here and from Q10dB."
    )
    drawn = {
        f"tuning-{each.scale_ms}-ms": figures.tuning(
            each.learnt, title=f"Tuning at {each.scale_ms} ms", normalised=True
        )
        for each in outcomes
    }
    return Section("Tuning curves", text, figures=drawn)


def _ablation(outcomes: Sequence[Outcome], featured: Outcome) -> Section:
    rows = [
        (f"{each.scale_ms} ms", len(each.learnt.q10), len(each.sparsity_only.q10))
        for each in outcomes
    ]
    runs, neurons, _ = featured.learnt.tuning.shape
    table = Table(
        f"Neurons that some tone excites, of {runs * neurons}",
        ("Time scale", "Surprise and sparsity", "Sparsity only"),
        rows,
    )
    text = (
        "With α, β and γ at zero, only the step against activity is left, and it can only weaken "
        "synapses: once they turn negative, a tone in a neuron's patch suppresses it. The paper "
        "holds that sparsity alone gives no meaningful tuning, but shows this only for its Kalman "
        "model."
    )
    conditions = {"Surprise and sparsity": featured.learnt, "Sparsity only": featured.sparsity_only}
    drawn = {
        name: figures.tuning(fields, title=f"{name}, {featured.scale_ms} ms", normalised=False)
        for name, fields in conditions.items()
    }
    return Section("Sparsity alone", text, [table], drawn)


def _learning(outcomes: Sequence[Outcome], featured: Outcome) -> Section:
    rows = [
        (
            f"{each.scale_ms} ms",
            late_over_early(each.growth.percent_change),
            late_over_early(each.growth.change),
        )
        for each in outcomes
    ]
    table = Table(
        "Change of the weights: last tenth of learning over the first",
        ("Time scale", "As a percentage", "In absolute terms"),
        rows,
    )
    settled = sum(ratio is None or ratio < SETTLED for *_, ratio in rows)
    text = (
        "The paper calls learning convergent because the percentage change of the weights falls "
        "towards zero. A percentage also falls when weights merely grow, so the absolute change "
        f"stands beside it. Weights count as settled if that falls below {SETTLED:.0%} of its "
        f"first value, which happens here at {settled} of {len(rows)} time scales."
    )
    drawn = {
        "weight-history": figures.weight_history(featured),
        "percentage-change": figures.convergence(outcomes, relative=True),
        "absolute-change": figures.convergence(outcomes, relative=False),
    }
    return Section("Weights and convergence", text, [table], drawn)


def _surprise(outcomes: Sequence[Outcome], featured: Outcome) -> Section:
    rows = [(f"{each.scale_ms} ms", *each.thresholds, *each.held_out.values()) for each in outcomes]
    losses = (f"Held out: {name}" for name in featured.held_out)
    columns = ("Time scale", "First quartile, m", "Third quartile, s", *losses)
    text = (
        "Surprise is the negative log density of a bin's level, given earlier frames and the lower "
        "channels of its own. The held-out figure is its mean over the last fifth of the speech, "
        "which no predictor was trained on; lower is better."
    )
    drawn = {
        "cochleagram": figures.cochleagram(featured),
        "surprise": figures.surprise_sheet(featured),
        "thresholds": figures.surprise_histogram(featured),
    }
    if featured.losses:
        drawn["training"] = figures.training_losses(outcomes)
    return Section("The surprise", text, [Table("Surprise in nats", columns, rows)], drawn)
