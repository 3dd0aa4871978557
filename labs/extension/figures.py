"""The growing network and its scores, drawn."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import groupby
from textwrap import wrap

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from arrays import IntArray
from figures.style import GRID, INK, PALETTE, Trace, animate, figure, plain, styled
from labs.extension.areas import Neuron
from labs.extension.associations import ASSOCIATION
from labs.extension.experiment import Outcome, Snapshot
from labs.extension.receptors import (
    CALL,
    COLOUR,
    FLAVOURS,
    NAME,
    PICTURE,
    SHAPE,
    SYLLABLE,
    TASTE,
    ULTRASOUND,
)

FLAVOUR = "flavour"
# The rows of the drawing, top down, so that the senses meet in the middle: title and colour.
ROWS = {
    SHAPE: ("shape", PALETTE[0]),
    COLOUR: ("colour", PALETTE[5]),
    PICTURE: ("visual concept", PALETTE[0]),
    ASSOCIATION: ("association", INK),
    NAME: ("name concept", PALETTE[1]),
    SYLLABLE: ("syllable", PALETTE[1]),
    CALL: ("call concept", PALETTE[4]),
    ULTRASOUND: ("ultrasonic syllable", PALETTE[4]),
    TASTE: ("taste concept", PALETTE[2]),
    FLAVOUR: ("flavour", PALETTE[2]),
}
KINDS = {"Feature neuron": "circle", "Concept neuron": "square", "Association neuron": "diamond"}
LABEL_LENGTH = 16

_Places = Mapping[Neuron, tuple[float, float]]


def growth(outcome: Outcome) -> go.Figure:
    """The whole network, with a frame for each snapshot. It opens on the last."""
    snapshots, places = outcome.life.snapshots, _places(outcome)
    frames = [_network(snapshot, places) for snapshot in snapshots]
    count = len(outcome.things)
    still = figure(
        frames[-1],
        title="The network as it grows",
        height=700,
        xaxis={"tickvals": np.arange(count) + 0.5, "ticktext": _labels(outcome)}
        | {"range": [0, count], "showgrid": False, "tickfont": {"size": 11}},
        yaxis={"tickvals": list(range(len(ROWS))), "ticktext": [row[0] for row in ROWS.values()]}
        | {"range": [len(ROWS) - 0.6, -0.4], "showgrid": False},
        shapes=[_divider(x) for x in range(1, count)],
    )
    labels = [f"{snapshot.stage}, lesson {snapshot.lessons}" for snapshot in snapshots]
    moving = animate(still, frames, labels=labels, prefix="Stage: ", frame_ms=350)
    moving.layout.sliders[0].active = len(frames) - 1
    return moving


def neuron_counts(snapshots: Sequence[Snapshot]) -> go.Figure:
    lessons = [0, *(snapshot.lessons for snapshot in snapshots)]
    counts = [Counter[str](), *(Counter(map(_kind, snapshot.neurons)) for snapshot in snapshots)]
    traces = [
        {"type": "scatter", "mode": "lines", "name": f"{kind}s", "x": lessons}
        | {"y": [count[kind] for count in counts]}
        for kind in KINDS
    ]
    ends = {stage: [*each][-1].lessons for stage, each in groupby(snapshots, lambda s: s.stage)}
    middles = np.convolve([0, *ends.values()], [0.5, 0.5], mode="valid")
    return figure(
        traces,
        title="Neurons, lesson by lesson",
        x=f"Stage ({lessons[-1]} lessons in all)",
        y="Neurons",
        xaxis=_stage_axis(list(ends), middles),
        shapes=[_divider(end) for end in ends.values()],
    )


def score_grid(rows: Mapping[str, Mapping[str, float]], *, title: str) -> go.Figure:
    """Shares by row and stage. A cell is empty until the network has the receptors for it."""
    stages = list(dict.fromkeys(stage for row in rows.values() for stage in row))
    percent = [[round(100 * row[s]) if s in row else None for s in stages] for row in rows.values()]
    trace = {"type": "heatmap", "x": stages, "y": list(rows), "z": percent, "xgap": 2, "ygap": 2}
    text = [["" if cell is None else str(cell) for cell in row] for row in percent]
    scale = {"zmin": 0, "zmax": 100, "colorbar": {"title": {"text": "Right (%)"}}}
    return figure(
        [trace | scale | {"text": text, "texttemplate": "%{text}", "hoverongaps": False}],
        title=title,
        x="After the stage",
        height=170 + 26 * len(rows),
        xaxis=_stage_axis(stages, stages),
        yaxis={"autorange": "reversed", "showgrid": False},
    )


def confusions(outcome: Outcome, by_eye: Mapping[str, IntArray]) -> go.Figure:
    grid = make_subplots(1, len(by_eye), shared_yaxes=True, subplot_titles=list(by_eye))
    for column, counts in enumerate(by_eye.values(), 1):
        shares = 100 * counts / counts.sum(1, keepdims=True)
        grid.add_heatmap(z=shares, coloraxis="coloraxis", name="", row=1, col=column)
    ticks = {"tickvals": list(range(len(outcome.things))), "ticktext": _labels(outcome)}
    grid.update_xaxes(**ticks, title_text="Taken for", tickangle=-90, tickfont_size=10)
    grid.update_yaxes(**ticks, autorange="reversed", tickfont_size=10)
    return styled(
        grid,
        title="What each held-out picture is taken for",
        height=330 + 8 * len(outcome.things),
        yaxis={"title": {"text": "Shown"}},
        coloraxis={"cmin": 0, "cmax": 100, "colorbar": {"title": {"text": "Pictures (%)"}}},
    )


def _places(outcome: Outcome) -> _Places:
    """Each neuron stands in its area's row, in the column of the thing that it fires for most."""
    cells = defaultdict(list)
    for neuron in outcome.life.snapshots[-1].neurons:
        cells[outcome.life.firings.preferred_thing(neuron) or 0, _row(neuron)].append(neuron)
    return {
        neuron: (round(column + 0.1 + 0.8 * (at + 0.5) / len(neurons), 3), list(ROWS).index(row))
        for (column, row), neurons in cells.items()
        for at, neuron in enumerate(neurons)
    }


def _network(snapshot: Snapshot, places: _Places) -> list[Trace]:
    traces = []
    for sense in (PICTURE, NAME, CALL, TASTE):
        own = [pair for pair in snapshot.synapses if sense in (pair[0].area, pair[1].area)]
        points = [point for a, b in own for point in (places[a], places[b], (None, None))]
        line = {"color": ROWS[sense][1], "width": 0.7}
        look = {"mode": "lines", "line": line, "opacity": 0.3, "hoverinfo": "skip"}
        traces.append(_scatter(points) | look | {"showlegend": False})
    for kind, symbol in KINDS.items():
        neurons = [neuron for neuron in snapshot.neurons if _kind(neuron) == kind]
        colours = [ROWS[_row(neuron)][1] for neuron in neurons]
        marker = {
            "symbol": symbol,
            "size": 7,
            "color": colours,
            "line": {"color": "white", "width": 0.6},
        }
        names = [f"{neuron.area} {neuron.number + 1}" for neuron in neurons]
        look = {"name": kind, "marker": marker, "text": names, "hoverinfo": "text"}
        traces.append(_scatter([places[neuron] for neuron in neurons]) | look)
    ring = {"symbol": "circle-open", "size": 13, "color": PALETTE[3]}
    hosts = {"name": "Embedded ultrasound", "marker": ring, "hoverinfo": "skip"}
    return [*traces, _scatter([places[host] for host in snapshot.hosts]) | hosts]


def _scatter(points: Sequence[tuple[float | None, float | None]]) -> Trace:
    # A trace without points would drop out of the legend, and the plot would jump.
    x, y = zip(*points or [(None, None)], strict=True)
    return {"type": "scatter", "mode": "markers", "x": x, "y": y}


def _row(neuron: Neuron) -> str:
    return FLAVOUR if neuron.area in FLAVOURS else neuron.area


def _kind(neuron: Neuron) -> str:
    feature, concept, association = KINDS
    if neuron.area == ASSOCIATION:
        return association
    return concept if neuron.area in (PICTURE, NAME, CALL, TASTE) else feature


def _labels(outcome: Outcome) -> list[str]:
    labels = (thing.label for thing in outcome.things)
    return [plain(s if len(s) <= LABEL_LENGTH else f"{s[: LABEL_LENGTH - 1]}…") for s in labels]


def _stage_axis(stages: Sequence[str], places: object) -> dict[str, object]:
    names = ["<br>".join(wrap(stage, 10)) for stage in stages]
    return {"tickvals": places, "ticktext": names, "showgrid": False}


def _divider(x: float) -> dict[str, object]:
    down = {"type": "line", "yref": "paper", "y0": 0, "y1": 1, "layer": "below"}
    return down | {"x0": x, "x1": x, "line": {"color": GRID, "width": 1}}
