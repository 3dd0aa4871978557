"""The Kalman-MI lab's report: the model, the paper's ablation, and controls of our own."""

from pathlib import Path
from typing import Any

import numpy as np

from arrays import FloatArray, Progress
from figures.reports import Report, Section, Table
from labs.kalman_mi import figures
from labs.kalman_mi.experiment import (
    DEVIANT,
    MARGIN,
    REST,
    STANDARD,
    TONE_WIDTH,
    Outcome,
    deviant_selective,
    sideband_inhibited,
    simulate,
)
from labs.kalman_mi.information import numerical_slopes, printed_slopes, slopes
from labs.kalman_mi.model import CHANNELS, NEURONS, STATE
from labs.kalman_mi.parameters import KalmanParameters
from labs.lab import stage

TITLE = "Kalman filter and mutual information"
SUMMARY = (
    "Six neurons hear one common tone and one rare one, and learn by following the gradient of "
    "the information that they carry. Does one of them come to prefer the rare tone?"
)
MODEL, SPARSITY_ONLY = "Information and sparsity", "Sparsity only"
PAPER = {MODEL: "both", SPARSITY_ONLY: "neither"}
FRAME_MS, LASTING_FRAMES = 10, 10


def run(parameters: KalmanParameters, data: Path | None, progress: Progress) -> Report:
    conditions = _conditions(parameters)
    outcomes = {
        name: simulate(
            parameters.model_copy(update=changes),
            stage(progress, at, len(conditions), name),
        )
        for at, (name, changes) in enumerate(conditions.items())
    }
    measures = {name: _measures(outcome) for name, outcome in outcomes.items()}
    errors = _slope_errors(parameters.activation_noise)
    sections = [
        _comparison(measures, outcomes[MODEL], parameters),
        _prediction(outcomes),
        _tuning(outcomes, parameters.seed),
        _learning(outcomes[MODEL], measures[MODEL]["most_changed_row"]),
        _derivatives(errors),
    ]
    size = {"steps": parameters.steps, "channels": CHANNELS, "neurons": NEURONS, "state": STATE}
    return Report(
        TITLE, SUMMARY, sections, {"size": size, "conditions": measures, "slope_errors": errors}
    )


def _conditions(parameters: KalmanParameters) -> dict[str, dict[str, Any]]:
    other_noise = "fixed" if parameters.noise == "tracked" else "tracked"
    other_length = LASTING_FRAMES if parameters.tone_frames == 1 else 1
    other_tones = f"Tones of {FRAME_MS * other_length} ms"
    return {
        MODEL: {},
        SPARSITY_ONLY: {"weight_rate": 0.0, "generative_rate": 0.0, "state_rate": 0.0},
        "No deviant is played": {"deviant_share": 0.0},
        f"With {other_noise} observation noise": {"noise": other_noise},
        f"{other_tones}, fixed noise": {"tone_frames": other_length, "noise": "fixed"},
        f"{other_tones}, tracked noise": {"tone_frames": other_length, "noise": "tracked"},
    }


def _measures(outcome: Outcome) -> dict[str, Any]:
    tuning = outcome.tuning
    moved = np.abs(outcome.generative[:, -1] - outcome.generative[:, 0]).mean((0, 2))
    return {
        "seeds_selective": int(deviant_selective(tuning).any(1).sum()),
        "seeds_with_sideband": int(sideband_inhibited(tuning).any(1).sum()),
        "deviant_modulation": float(np.abs(tuning[..., DEVIANT] - REST).max(1).mean()),
        "predictable": outcome.predictable,
        "predicted": outcome.predicted,
        "selective_neurons": [np.flatnonzero(row) + 1 for row in deviant_selective(tuning)],
        "inhibited_neurons": [np.flatnonzero(row) + 1 for row in sideband_inhibited(tuning)],
        "most_changed_row": int(moved.argmax()) if moved.any() else None,
        "tuning": tuning.astype(float).round(4),
    }


def _comparison(
    measures: dict[str, dict[str, Any]], outcome: Outcome, parameters: KalmanParameters
) -> Section:
    keys = ("seeds_selective", "seeds_with_sideband", "deviant_modulation")
    rows = [
        (name, PAPER.get(name, "not run"), *(measured[key] for key in keys))
        for name, measured in measures.items()
    ]
    columns = (
        "Condition",
        "In the paper",
        f"Deviant selectivity (seeds of {parameters.seeds})",
        f"Sideband inhibition (seeds of {parameters.seeds})",
        "Largest effect of the deviant (0 to 0.5)",
    )
    model = measures[MODEL]
    text = (
        f"After {parameters.steps:,} steps, {model['seeds_selective']} of {parameters.seeds} seeds "
        f"have a deviant-selective neuron, and {model['seeds_with_sideband']} have an inhibited "
        "neighbour as well. The paper shows one run, in which neuron 5 is selective and neuron 4 "
        "inhibited.\n\n"
        f"A selective neuron peaks within {TONE_WIDTH:g} channels of the deviant (channel "
        f"{DEVIANT}) and answers it by {MARGIN} more than both silence and the standard (channel "
        f"{STANDARD}). Sideband inhibition means that the deviant holds a neighbour of that neuron "
        f"{MARGIN} below its resting level.\n\n"
        "The result rests on a choice of ours, since the paper does not give its observation "
        "noise. If that is fixed, the information hardly depends on what is heard, and learning "
        "only enlarges the first random weights. If it tracks the prediction errors, weights grow "
        "along the difference between the two tones. Which neurons end up excited, and which "
        "inhibited, varies with the seed."
    )
    return Section(
        "Beside the paper",
        text,
        tables=[Table("Selectivity", columns, rows)],
        figures={"deviant-responses": figures.deviant_responses(outcome, parameters.seed)},
    )


def _prediction(outcomes: dict[str, Outcome]) -> Section:
    text = (
        "A tone that is drawn anew in every frame cannot be predicted, so the filter's history is "
        "of no use. Tones that last can be. The table gives the share of the spectra's variance "
        "(R²) that least squares predicts from the frame before, and the share that the model "
        "predicts, over the last tenth of the run. Below 0, the mean spectrum would do better."
    )
    rows = [
        (name, round(each.predictable, 2), round(each.predicted, 2))
        for name, each in outcomes.items()
    ]
    table = Table("Variance predicted", ("Condition", "By least squares", "By the model"), rows)
    return Section("Does the history predict?", text, [table])


def _tuning(outcomes: dict[str, Outcome], seed: int) -> Section:
    text = (
        f"Seed {seed} in each condition, from the same first weights. A curve above 0.5 is "
        "excitation, and below it inhibition."
    )
    drawn = {name: figures.tuning(each.tuning[0], title=name) for name, each in outcomes.items()}
    return Section("Tuning curves", text, figures=drawn)


def _learning(outcome: Outcome, most_changed_row: int | None) -> Section:
    ours = (
        "Here it does not change."
        if most_changed_row is None
        else f"Here the row that changes most, over all seeds, predicts channel {most_changed_row}."
    )
    text = (
        "The weights and the generative matrix of the first seed. The paper finds that the matrix "
        f"gains structure around the deviant, channel {DEVIANT}. {ours} No term of the paper's "
        "loss rewards a correct prediction, so this structure is not a model of the sound."
    )
    drawn = {
        "weights": figures.weight_history(outcome, 0),
        "generative-matrix": figures.generative_matrix(outcome, 0),
        "generative-change": figures.generative_change(outcome),
    }
    return Section("Learning over time", text, figures=drawn)


def _slope_errors(alpha: float) -> dict[str, list[float]]:
    """The largest errors in ∂I/∂m and ∂I/∂s, for |m| ≤ 3 and 0.05 ≤ s ≤ 2."""
    m, s = np.meshgrid(np.linspace(-3, 3, 13), np.linspace(0.05, 2, 14))
    truth: FloatArray = np.array(numerical_slopes(m, s, alpha))
    return {
        name: np.abs(np.array(formula(m, s, alpha)) - truth).max((1, 2)).tolist()
        for name, formula in (("derived", slopes), ("printed", printed_slopes))
    }


def _derivatives(errors: dict[str, list[float]]) -> Section:
    text = (
        "The information depends on the mean m and the variance s of a neuron's predicted drive. "
        "The slopes that the paper prints are not those of its own formula, so this lab uses "
        "slopes derived from it. Both are compared with finite differences here, for m from −3 to "
        "3 and s from 0.05 to 2."
    )
    rows = [("Derived, used here", *errors["derived"]), ("As printed", *errors["printed"])]
    table = Table("Largest error against finite differences", ("Slopes", "∂I/∂m", "∂I/∂s"), rows)
    return Section("The derivatives", text, tables=[table])
