"""Sweep T and τ over answers that were already given, and recommend a pair."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arrays import FloatArray
from config import Settings
from evaluation import charts
from evaluation.inference import Key, Measures, Scores, under
from evaluation.pupils import Responses
from figures import style
from figures.reports import Section, Table

# The thesis's range of 0.02 to 0.5, and a little of each side.
TEMPERATURES = (
    *(0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.07, 0.08, 0.09),
    *(0.1, 0.12, 0.14, 0.17, 0.2, 0.25, 0.3, 0.4, 0.5, 1.0),
)
THRESHOLDS = tuple(step / 20 for step in range(20))
TOLERANCE = 0.002  # in NLL or F1: a smaller gain is no reason to move a setting


@dataclass(frozen=True)
class OperatingPoint:
    temperature: float
    threshold: float

    @property
    def settings(self) -> dict[str, Any]:
        """For `brain.configure(**point.settings)`."""
        return {"temp_softmax": self.temperature, "tau_threshold": self.threshold}

    def __str__(self) -> str:
        return f"T = {self.temperature:g} and τ = {self.threshold:g}"


def measure(responses: Responses) -> Scores:
    for temperature in TEMPERATURES:
        outcomes = responses.outcomes(temperature=temperature)
        yield from under(("temperature", temperature), outcomes.calibration())


class Sweep:
    def __init__(
        self, all_responses: list[Responses], measures: Measures, settings: Settings
    ) -> None:
        self._responses = all_responses
        self.current = OperatingPoint(settings.temp_softmax, settings.tau_threshold)
        self._nll = np.array([measures["temperature", each, "nll"] for each in TEMPERATURES])
        self._f1: dict[float, FloatArray] = {}

    def best(self, *, without: int | None = None) -> OperatingPoint:
        """The T of least NLL, then the τ of greatest open F1, over all episodes or all but one."""
        used = np.arange(len(self._responses)) != without
        temperature = _choose(TEMPERATURES, self._nll[:, used].mean(1), self.current.temperature)
        f1 = self._open_f1(temperature)[:, used].mean(1)
        return OperatingPoint(temperature, _choose(THRESHOLDS, -f1, self.current.threshold))

    def scores(self, episode: int) -> dict[Key, float]:
        """One episode at the current point, and at the point that the others recommend."""
        responses, scores = self._responses[episode], dict[Key, float]()
        tuned = self.best(without=episode)
        only_t = replace(tuned, threshold=self.current.threshold)
        for name, point in {"current": self.current, "tuned": tuned, "tuned_t": only_t}.items():
            outcomes, tau = responses.outcomes(temperature=point.temperature), point.threshold
            own = outcomes.calibration() | outcomes.decisions(tau)
            scores |= under(("point", name), own | {"coverage": outcomes.coverage(tau)})
        outcomes = responses.outcomes(temperature=self.best().temperature)
        for tau in THRESHOLDS:
            scores |= under(("threshold", tau), outcomes.decisions(tau))
        return scores

    def _open_f1(self, temperature: float) -> FloatArray:
        """(thresholds, episodes)."""
        if temperature not in self._f1:
            outcomes = [
                responses.outcomes(temperature=temperature) for responses in self._responses
            ]
            self._f1[temperature] = np.array([[o.open_f1(t) for o in outcomes] for t in THRESHOLDS])
        return self._f1[temperature]


def _choose(candidates: tuple[float, ...], losses: FloatArray, current: float) -> float:
    good = np.array(candidates)[losses <= losses.min() + TOLERANCE]
    return float(good[np.abs(good - current).argmin()])


def section(measures: Measures, sweep: Sweep) -> Section:
    best = sweep.best()
    decisions = {"open_f1": "Open F1", "named": "Named", "fooled": "Fooled"}
    calibration = {"nll": "NLL", "ece": "ECE", "brier": "Brier"}
    headings = decisions | calibration
    settings = {"current": f"As run: {sweep.current}", "tuned_t": "T tuned", "tuned": "Both tuned"}
    rows = [
        (name, *measures.means(("point", key), list(headings))) for key, name in settings.items()
    ]

    def curves(swept: str, names: dict[str, str]) -> list[style.Trace]:
        values = measures.branches(swept)
        return [
            charts.points(name, {value: measures.estimate(swept, value, key) for value in values})
            for key, name in names.items()
        ]

    return Section(
        "Choosing T and τ",
        f"Recommended for this data: {best}. That T gives the least NLL, and that τ then the "
        "greatest open F1; among near ties, the nearest to the present setting wins. In the "
        "tuned rows, each episode uses what the other episodes recommend. The best τ "
        "depends on how often strangers come, so raise it if they are commoner in use than here.",
        [Table("Before and after tuning", ("Setting", *headings.values()), rows)],
        {
            "Temperature sweep": style.figure(
                curves("temperature", calibration),
                title="Calibration against T",
                x="Temperature T",
                y="Lower is better",
                xaxis={"type": "log", "tickvals": [0.005, 0.02, 0.07, 0.2, 0.5, 1]},
                shapes=[charts.marker(best.temperature)],
            ),
            "Threshold sweep": style.figure(
                curves("threshold", decisions),
                title=f"Open F1 against τ, at T = {best.temperature:g}",
                x="Threshold τ",
                y="Share",
                yaxis=charts.SHARE_AXIS,
                shapes=[charts.marker(best.threshold)],
            ),
        },
    )
