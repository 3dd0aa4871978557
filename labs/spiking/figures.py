"""Spike rasters, rising potentials and error curves of the spiking lab."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from arrays import FloatArray
from figures.style import GRID, INK, MUTED, PALETTE, Trace, figure
from labs.spiking.experiment import Demonstration
from labs.spiking.hearing import COEFFICIENTS, ear
from labs.spiking.integration import Decision
from labs.spiking.protocol import Errors
from labs.spiking.vision import WAVES

RASTER_SPIKES = 800
AUDITORY_RASTER_SPIKES = 10
FACE, VOICE = PALETTE[0], PALETTE[1]


def visual_raster(code: FloatArray, *, title: str, names: list[str]) -> go.Figure:
    """The first spikes of (maps, height, width); within a map's row, cells run top to bottom."""
    cells = code[0].size
    fired = np.argsort(-code.ravel(), kind="stable")[: min(RASTER_SPIKES, np.count_nonzero(code))]
    return figure(
        [_ticks(np.arange(len(fired)), fired / cells, FACE)],
        title=title,
        x="Order of firing (spikes)",
        y="Neuron, by map",
        height=240 + 14 * len(names),
        yaxis={"tickvals": np.arange(len(names)) + 0.5, "ticktext": names}
        | {"range": [len(names), 0], "showgrid": False},
        shapes=[_divider(row) for row in range(1, len(names))],
    )


def auditory_raster(code: FloatArray) -> go.Figure:
    """Each frame's first spikes, spread over the frame's duration in their order."""
    fired = np.argsort(-code, axis=1, kind="stable")[:, :AUDITORY_RASTER_SPIKES]
    times = np.arange(fired.size) / AUDITORY_RASTER_SPIKES * _frame_ms()
    off, coefficient = np.divmod(fired.ravel(), COEFFICIENTS)
    traces = [
        _ticks(times[off == sign], coefficient[off == sign] + 1, colour) | {"name": name}
        for sign, (name, colour) in enumerate((("ON", FACE), ("OFF", VOICE)))
    ]
    title = f"Auditory input: the first {AUDITORY_RASTER_SPIKES} spikes of each frame"
    return figure(traces, title=title, x="Time (ms)", y="Cepstral coefficient")


def visual_potentials(shown: Demonstration, *, excitation: float) -> go.Figure:
    rising = _from_rest(shown.evidence.face[0])
    spikes = np.linspace(0, np.count_nonzero(shown.frame.direction), WAVES + 1)
    others = np.delete(rising, shown.attempt.person, axis=0)
    traces = [
        _line(spikes, other, "Other people", MUTED, width=1)
        | {"legendgroup": "others", "showlegend": at == 0}
        for at, other in enumerate(others)
    ]
    traces.append(_line(spikes, rising[shown.attempt.person], "The true person", FACE))
    traces.append(_threshold(spikes[-1], shown.thresholds[0], "Threshold at rest", INK))
    excited = (1 - excitation) * shown.thresholds[0]
    traces.append(_threshold(spikes[-1], excited, "Once the voice has fired", VOICE))
    return figure(
        traces,
        title="Visual L3 in the first glimpse",
        x="L2 spikes received",
        y="Potential (share of the greatest)",
    )


def auditory_potentials(shown: Demonstration, *, background_threshold: float) -> go.Figure:
    evidence, spikes = shown.evidence, np.arange(COEFFICIENTS + 1)
    middle = len(evidence.speaker) // 2, shown.attempt.person
    traces = [
        _line(spikes, _from_rest(evidence.speaker[middle]), "Speaker map", VOICE),
        _threshold(COEFFICIENTS, shown.thresholds[1], "Speaker's threshold at rest", VOICE),
        _line(spikes, _from_rest(evidence.background[middle]), "Background map", MUTED),
        _threshold(COEFFICIENTS, background_threshold, "Background's threshold", MUTED),
    ]
    return figure(
        traces,
        title="Auditory L3 in the middle of the word",
        x="Input spikes received",
        y="Potential (share of the greatest)",
    )


def opinions(decision: Decision, person: int) -> go.Figure:
    """Both L4 neurons of one person, and the supramodal spikes that follow from theirs."""
    times = np.arange(len(decision.face) + 1) * _frame_ms()
    face = _from_rest(decision.face[:, 0, person] / decision.face_needs)
    voice = _from_rest(decision.voice[:, 0, person] / decision.voice_needs)
    traces = [
        _line(times, face, "Face", FACE, shape="hv"),
        _line(times, voice, "Voice", VOICE, shape="hv"),
        _threshold(times[-1], 1, "Threshold", INK),
    ]
    fired = sorted(times[np.argmax(sense >= 1)] for sense in (face, voice) if sense.max() >= 1)
    for time, gate, symbol in zip(fired, ("OR", "AND"), ("triangle-down", "star"), strict=False):
        marker = {"symbol": symbol, "size": 13, "color": PALETTE[2]}
        spike = {"x": [time], "y": [1.1], "name": f"{gate} fires", "marker": marker}
        traces.append({"type": "scatter", "mode": "markers"} | spike)
    return figure(
        traces,
        title="L4 gathers opinions over frames",
        x="Time (ms)",
        y="Potential (share of the threshold)",
    )


def total_errors(by_views: Mapping[int, Mapping[str, Errors]]) -> go.Figure:
    traces = [
        {
            "type": "bar",
            "name": method,
            "x": [str(views) for views in by_views],
            "y": [100 * errors[method].total for errors in by_views.values()],
            "texttemplate": "%{y:.0f}",
            "textposition": "outside",
            "cliponaxis": False,
        }
        for method in next(iter(by_views.values()))
    ]
    return figure(
        traces,
        title="Total error, with thresholds chosen before the test",
        x="Training views",
        y="FAR + FRR (%)",
        xaxis={"type": "category"},
    )


def trade_off(errors: Mapping[str, Errors]) -> go.Figure:
    traces = [
        _line(100 * rates.far_curve, 100 * rates.frr_curve, method, colour, width=2)
        for (method, rates), colour in zip(errors.items(), PALETTE, strict=False)
    ]
    return figure(
        traces,
        title="Errors as the thresholds move",
        x="False acceptance (%)",
        y="False rejection (%)",
        xaxis={"range": [-1, 40]},
        yaxis={"range": [-2, 60]},
    )


def _frame_ms() -> float:
    return 1000 * ear().hop_seconds


def _from_rest(potentials: FloatArray) -> FloatArray:
    return np.insert(potentials, 0, 0, axis=-1)


def _ticks(x: Any, y: Any, colour: str) -> Trace:
    marker = {"symbol": "line-ns-open", "size": 6, "color": colour, "line": {"width": 1.5}}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "marker": marker}


def _line(x: Any, y: Any, name: str, colour: str, **style: Any) -> Trace:
    line = {"color": colour, "width": 3} | style
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": line}


def _threshold(end: float, level: float, name: str, colour: str) -> Trace:
    return _line([0, end], [level, level], name, colour, width=1.5, dash="dash")


def _divider(y: float) -> dict[str, Any]:
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1}
    return across | {"y0": y, "y1": y, "line": {"color": GRID, "width": 1}}
