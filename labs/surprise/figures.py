"""Surprise, tuning curves, weight histories and sharpness of tuning."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.colors import sample_colorscale

from arrays import FloatArray
from figures.style import DIVERGING, INK, MUTED, PALETTE, SEQUENTIAL, Trace, empty, figure
from labs.surprise.experiment import MODEL, Fields, Outcome
from labs.surprise.stimuli import centres_hz
from labs.surprise.tuning import LEAST_RESPONSE

TICKS_HZ = (100, 250, 500, 1000, 2000, 4000)
SHOWN_QUANTILE = 0.98  # surprise has a long tail, which would flatten all the rest
LOSS_WINDOW = 10


def cochleagram(outcome: Outcome) -> go.Figure:
    title = f"Speech in frames of {outcome.scale_ms} ms"
    return _sheet(outcome.example, outcome.scale_ms, title, "Level (dB)")


def surprise_sheet(outcome: Outcome) -> go.Figure:
    sheet = outcome.surprise[0, : len(outcome.example)]
    top = float(np.quantile(sheet, SHOWN_QUANTILE))
    limits = {"zmin": float(sheet.min()), "zmax": top}
    return _sheet(sheet, outcome.scale_ms, "Its surprise", "Surprise (nats)", **limits)


def surprise_histogram(outcome: Outcome) -> go.Figure:
    limits = np.quantile(outcome.surprise, (0, SHOWN_QUANTILE))
    counts, edges = np.histogram(outcome.surprise, 120, tuple(limits))
    middles = (edges[1:] + edges[:-1]) / 2
    branch = np.digitize(middles, outcome.thresholds)
    bars = [
        {"type": "bar", "name": name, "marker": {"color": PALETTE[at]}}
        | {"x": middles[branch == at], "y": counts[branch == at] / outcome.surprise.size}
        for at, name in enumerate(("Weakens by βS", "Strengthens by αS", "Changes by γs"))
    ]
    title = "The quartiles split surprise in three"
    return figure(bars, title=title, x="Surprise S (nats)", y="Share of bins", barmode="overlay")


def training_losses(outcomes: Sequence[Outcome]) -> go.Figure:
    lines = []
    for outcome in outcomes:
        window = min(LOSS_WINDOW, len(outcome.losses))
        smooth = np.convolve(outcome.losses, np.ones(window) / window, "valid")
        lines.append({"x0": window, "y": smooth, "name": f"{outcome.scale_ms} ms"})
    axes: dict[str, Any] = {"x": "Step", "y": "Loss (nats a bin)", "yaxis": {"type": "log"}}
    return figure(lines, title="CochleaNet's training", showlegend=True, **axes)


def tuning(fields: Fields, *, title: str, normalised: bool) -> go.Figure:
    """One colour for each neuron, from low to high patches, and one line for each run."""
    curves = fields.tuning
    if normalised:
        curves = curves / np.maximum(curves.max(-1, keepdims=True), LEAST_RESPONSE)
    colours = sample_colorscale(SEQUENTIAL, np.linspace(0, 0.92, curves.shape[1]).tolist())
    lines = [
        {
            "y": curves[run, neuron].round(4),
            "mode": "lines",
            "name": f"Neuron {neuron + 1}, run {run + 1}",
            "line": {"color": colours[neuron], "width": 1.2},
        }
        for run, neuron in np.ndindex(curves.shape[:2])
        if not normalised or fields.tuning[run, neuron].max() >= LEAST_RESPONSE
    ]
    y = "Share of peak response" if normalised else "Evoked activation"
    layout: dict[str, Any] = {"height": 300, "showlegend": False, "xaxis": _frequency_axis()}
    if not lines:
        return empty(f"{title}: no tone excites any neuron.")
    return figure(lines, title=title, x="Tone (Hz)", y=y, **layout)


def weights_by_channel(outcome: Outcome) -> go.Figure:
    synapses = (outcome.growth.weights[0, 0] != 0).sum(0)
    channels = np.flatnonzero(synapses)
    lines = [
        {"name": name, "x": channels, "line": {"dash": "solid" if name == MODEL else "dot"}}
        | {"y": each.growth.weights[:, -1].mean(0).sum(0)[channels] / synapses[channels]}
        for name, each in outcome.conditions.items()
    ]
    title = f"Final weights by channel, {outcome.scale_ms} ms"
    return figure(lines, title=title, x="Channel (Hz)", y="Mean weight", xaxis=_frequency_axis())


def weight_history(outcome: Outcome) -> go.Figure:
    """Every synapse of the first run: a band for each neuron, its lowest channel at the bottom."""
    history = outcome.growth.weights[0].astype(np.float32)
    synapses = history[0] != 0
    neurons, patch = len(synapses), synapses[0].sum()
    middles_hz = synapses @ centres_hz() / patch
    cells = {"type": "heatmap", "x": outcome.growth.steps, "z": history[:, synapses].T, "zmid": 0}
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": {"color": "white"}}
    borders = np.arange(neurons) * patch - 0.5
    return figure(
        [cells | {"colorscale": DIVERGING, "colorbar": {"title": {"text": "Weight"}}}],
        title=f"Weights over time at {outcome.scale_ms} ms",
        x="Frames heard",
        y="Synapses, by the middle of their patch (Hz)",
        height=max(360, 160 + 30 * neurons),
        yaxis={"tickvals": borders + patch / 2, "ticktext": [f"{hz:.0f}" for hz in middles_hz]},
        shapes=[across | {"y0": y, "y1": y} for y in borders[1:].tolist()],
    )


def convergence(outcomes: Sequence[Outcome], *, relative: bool) -> go.Figure:
    lines = [
        {
            "x": each.growth.steps[1:],
            "y": (each.growth.percent_change if relative else each.growth.change).mean(0),
            "mode": "lines",
            "name": f"{each.scale_ms} ms",
        }
        for each in outcomes
    ]
    return figure(
        lines,
        title="Change of the weights, " + ("as a percentage" if relative else "in absolute terms"),
        x="Frames heard",
        y="Change in a frame" + (" (%)" if relative else ""),
        height=320,
        showlegend=True,
        yaxis={"rangemode": "tozero"},
    )


def sharpness(
    outcomes: Sequence[Outcome], paper: Mapping[int, Sequence[float]], ferret: float
) -> go.Figure:
    """`paper` holds the 10th, 50th and 90th percentiles of Q10dB at each of its time scales."""
    series = (
        ("Ours", PALETTE[0], {each.scale_ms: each.learnt.q10_percentiles for each in outcomes}),
        ("Untrained", MUTED, {each.scale_ms: each.untrained.q10_percentiles for each in outcomes}),
        ("Paper", PALETTE[1], paper),
    )
    scales = sorted({*paper, *(each.scale_ms for each in outcomes)})
    level = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": ferret, "y1": ferret}
    line = {"color": INK, "width": 1, "dash": "dot"}
    return figure(
        [_ranges(*each) for each in series],
        title="Q10dB: median, 10th and 90th percentiles",
        x="Time scale",
        y="Q10dB",
        scattermode="group",
        scattergap=0.6,
        xaxis={"categoryarray": [f"{scale} ms" for scale in scales], "showgrid": False},
        yaxis={"rangemode": "tozero"},
        shapes=[level | {"line": line, "name": "Ferret A1", "showlegend": True}],
    )


def _ranges(name: str, colour: str, percentiles: Mapping[int, Sequence[float]]) -> Trace:
    low, median, high = np.array(list(percentiles.values())).T
    return {
        "name": name,
        "x": [f"{scale} ms" for scale in percentiles],
        "y": median,
        "mode": "markers",
        "marker": {"color": colour, "size": 9},
        "error_y": {"array": high - median, "arrayminus": median - low, "thickness": 1.5},
    }


def _sheet(sheet: FloatArray, scale_ms: int, title: str, unit: str, **limits: float) -> go.Figure:
    cells = {"type": "heatmap", "z": sheet.T.astype(np.float32), "dx": scale_ms / 1000}
    trace = cells | limits | {"colorbar": {"title": {"text": unit}}}
    layout: dict[str, Any] = {"height": 260, "yaxis": _frequency_axis()}
    return figure([trace], title=title, x="Time (s)", y="Channel (Hz)", **layout)


def _frequency_axis() -> dict[str, Any]:
    """Labels in Hz for an axis that counts channels."""
    hz = centres_hz()
    ticks = np.interp(TICKS_HZ, hz, np.arange(len(hz)))
    return {"tickvals": ticks, "ticktext": list(map(str, TICKS_HZ)), "range": [-0.5, len(hz) - 0.5]}
