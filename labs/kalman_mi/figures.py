"""Tuning curves, weight histories and the generative matrix of the Kalman-MI lab."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from arrays import FloatArray
from figures.style import DIVERGING, INK, MUTED, PALETTE, animate, figure, styled
from labs.kalman_mi.experiment import DEVIANT, STANDARD, Outcome
from labs.kalman_mi.model import CHANNELS, FRAMES, NEURONS, patches

TONES = {"standard": STANDARD, "deviant": DEVIANT}
DOTTED = {"color": MUTED, "width": 1, "dash": "dot"}


def tuning(curves: FloatArray, *, title: str) -> go.Figure:
    """(NEURONS, CHANNELS) activations, on one scale for every condition."""
    lines = [
        {"y": curve, "mode": "lines", "name": f"Neuron {at + 1}", "line": {"color": PALETTE[at]}}
        for at, curve in enumerate(curves)
    ]
    across = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "line": DOTTED}
    above = {"yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": False}
    return figure(
        lines,
        title=title,
        x="Channel of the tone",
        y="Activation (0.5 in silence)",
        height=340,
        margin={"t": 62},
        yaxis={"range": [-0.02, 1.02]},
        shapes=[across | {"x0": channel, "x1": channel} for channel in TONES.values()],
        annotations=[above | {"x": channel, "text": name} for name, channel in TONES.items()],
    )


def deviant_responses(outcome: Outcome, first_seed: int) -> go.Figure:
    """Each neuron's response to the deviant in every seed."""
    responses = outcome.tuning[..., DEVIANT]
    cells = {
        "type": "heatmap",
        "z": responses,
        "x0": 1,
        "y": [f"seed {first_seed + run}" for run in range(len(responses))],
        "texttemplate": "%{z:.2f}",
        "colorscale": DIVERGING,
        "colorbar": {"title": {"text": "Activation"}},
    } | {"zmin": 0, "zmax": 1, "xgap": 2, "ygap": 2}
    return figure(
        [cells],
        title="Response to the deviant, seed by seed",
        x="Neuron",
        height=160 + 26 * len(responses),
        xaxis={"dtick": 1, "showgrid": False},
        yaxis={"autorange": "reversed", "showgrid": False},
    )


def weight_history(outcome: Outcome, run: int) -> go.Figure:
    history = outcome.weights[run]
    names = [f"Neuron {neuron + 1}" for neuron in range(NEURONS)]
    grid = make_subplots(
        NEURONS // 2, 2, subplot_titles=names, shared_xaxes=True, vertical_spacing=0.09
    )
    for neuron, patch in enumerate(patches()):
        channels = np.flatnonzero(patch)
        cells = go.Heatmap(
            z=history[:, neuron, channels].T,
            x=np.linspace(0, outcome.steps, len(history)),
            y=channels,
            coloraxis="coloraxis",
        )
        grid.add_trace(cells, row=neuron // 2 + 1, col=neuron % 2 + 1)
    grid.update_xaxes(title_text="Step", row=NEURONS // 2)
    grid.update_yaxes(title_text="Channel", col=1)
    return styled(grid, title="Weights over time", height=600, coloraxis=_signed(history, "Weight"))


def generative_matrix(outcome: Outcome, run: int) -> go.Figure:
    history = outcome.generative[run]
    across = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "line": DOTTED | {"color": INK}}
    ticks = {0: "0", CHANNELS - 1: str(CHANNELS - 1)} | {at: name for name, at in TONES.items()}
    still = figure(
        [{"type": "heatmap", "z": history[0], "dx": 1 / CHANNELS, "coloraxis": "coloraxis"}],
        title="The generative matrix H over time",
        x=f"Frames back, each of {CHANNELS} channels",
        y="Predicted channel",
        height=460,
        xaxis={"range": [0, FRAMES]},
        yaxis={"tickvals": list(ticks), "ticktext": list(ticks.values())},
        coloraxis=_signed(history, "H"),
        shapes=[across | {"y0": channel, "y1": channel} for channel in TONES.values()],
    )
    labels = [f"{step:,.0f}" for step in np.linspace(0, outcome.steps, len(history))]
    frames = [[{"z": matrix}] for matrix in history]
    return animate(still, frames, labels=labels, prefix="Step ", frame_ms=500)


def generative_change(outcome: Outcome) -> go.Figure:
    """How far each row of H has moved, as a mean over seeds."""
    moved = np.abs(outcome.generative - outcome.generative[:, :1]).mean((0, 3))
    cells = {
        "type": "heatmap",
        "z": moved.T,
        "x": np.linspace(0, outcome.steps, len(moved)),
        "colorbar": {"title": {"text": "Mean absolute change"}},
    }
    return figure([cells], title="Where H changes, over all seeds", x="Step", y="Predicted channel")


def _signed(values: FloatArray, title: str) -> dict[str, Any]:
    limit = float(np.abs(values).max())
    bar = {"title": {"text": title}}
    return {"colorscale": DIVERGING, "cmin": -limit, "cmax": limit, "colorbar": bar}
