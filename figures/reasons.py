"""Why this answer: the probabilities, and the question beside the closest thing remembered."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from arrays import FloatArray, IntArray, Picture, decibels
from figures import panels, style
from figures.hearing import RANGE_DB, sheet_heatmap
from figures.panels import Panel, Row, axis, band_axis, colour_scale, compose, line, quoted, short
from figures.style import INK, MUTED, PALETTE
from frontend import Cochleagram
from recognition.answers import Answer, percent
from recognition.comparisons import Comparison, MatchedParts

NOT_KEPT = "No example was kept, only a prototype"
_SYMBOLS = ("circle", "diamond", "square", "triangle-up", "cross", "x")


def probabilities(answer: Answer) -> go.Figure:
    """The likeliest concepts and "unknown" against τ, and what each sense would say alone."""
    values = [*answer.scores.values(), answer.unknown]
    names = [*(short(label, 14) for label in answer.scores), "<i>(unknown)</i>"]
    rows = list(range(len(values)))
    colours = [PALETTE[0] if label == answer.label else PALETTE[5] for label in answer.scores]
    bars = {"type": "bar", "orientation": "h", "x": values, "y": rows, "showlegend": False}
    traces = [bars | {"marker": {"color": [*colours, MUTED]}, "hoverinfo": "x", "width": 0.7}]
    if len(answer.by_sense) > 1:
        traces += [_alone(answer, sense, number) for number, sense in enumerate(answer.by_sense)]
    notes = [
        {"text": percent(value), "xref": "paper", "x": 1, "xanchor": "left", "y": row}
        for row, value in enumerate(values)
    ]
    tau = {"x": answer.threshold, "yref": "paper", "y": 1, "yanchor": "bottom"}
    notes.append(tau | {"text": f"τ = {answer.threshold:g}"})
    rule = {"type": "line", "x0": tau["x"], "x1": tau["x"], "yref": "paper", "y0": 0, "y1": 1}
    verdict = "I don't know" if answer.label is None else quoted(answer.label)
    return style.figure(
        traces,
        title=f"Answer: {verdict}",
        x=f"Probability at T = {answer.temperature:g}",
        height=130 + 20 * len(traces) + 36 * len(rows),
        xaxis={"range": [-0.04, 1.04]},
        yaxis={"tickvals": rows, "ticktext": names, "showgrid": False}
        | {"range": [len(rows) - 0.5, -0.5]},
        shapes=[rule | {"line": {"color": INK, "dash": "dash", "width": 1.5}}],
        annotations=[note | {"showarrow": False} for note in notes],
        margin={"t": 62, "r": 76},
    )


def why_picture(match: Comparison) -> go.Figure:
    """The picture, the closest remembered one, and where they differ."""
    places = match.difference_map()
    # A map of the differences lies over what the fovea saw, so that is what stands beside it.
    view = "picture" if places is None else "fovea"
    pair = [
        panels.picture_panel(getattr(match.stimulus, view), "Shown"),
        panels.note_panel("Remembered", NOT_KEPT)
        if match.example is None
        else panels.picture_panel(getattr(match.example, view), "Remembered"),
    ]
    if places is None:
        rows = [Row(pair, 190, narrow_height=130), Row([_code_difference(match)], 110)]
    else:
        colours = colour_scale("Shape distance", 0, max(places.max(), match.encoder.floor / 3))
        where = panels.map_panel(places, "Difference", colours)
        rows = [Row([*pair, where], 165, narrow_height=100)]
    return compose(rows, title=_title("Picture", match))


def why_parts(parts: MatchedParts) -> go.Figure:
    """Where each remembered part was found, and how well it fits there."""

    def marked(picture: Picture, heading: str, places: FloatArray, bar: bool) -> Panel:
        panel = panels.picture_panel(picture, heading)
        marker: panels.Spec = {
            "color": parts.fits,
            "cmin": 0,
            "cmax": 1,
            "colorscale": "Viridis",
            "size": 4,
        }
        marker |= {"line": {"width": 0}, "showscale": bar}
        marker["colorbar"] = {
            "title": {"text": "Fit of the part", "side": "right"},
            "thickness": 12,
        }
        dots: panels.Spec = {
            "type": "scatter",
            "mode": "markers",
            "x": places[:, 0],
            "y": places[:, 1],
        }
        names = [f"Part {number}: fit {fit:.2f}" for number, fit in enumerate(parts.fits, 1)]
        dots |= {"marker": marker, "text": names, "hoverinfo": "text", "showlegend": False}
        return replace(panel, traces=[*panel.traces, dots])

    pair = [
        marked(parts.picture, "Shown", parts.found, bar=True),
        panels.note_panel("Remembered", NOT_KEPT)
        if parts.example is None
        else marked(parts.example, "Remembered", parts.remembered, bar=False),
    ]
    return compose([Row(pair, 210, narrow_height=120)], title=f"Parts of {quoted(parts.label, 12)}")


def why_voice(match: Comparison) -> go.Figure:
    """The word, the closest remembered take, the DTW path, and where along it they differ."""
    pair = [
        _word_panel(match.stimulus, "Heard", first=True),
        panels.note_panel("Remembered", NOT_KEPT)
        if match.example is None
        else _word_panel(match.example, "Remembered", first=False),
    ]
    aligned = match.alignment()
    below = (
        Row([_code_difference(match)], 110)
        if aligned is None
        else Row(_path_panels(*aligned), 190, gap=0.2, narrow_height=160, folds=True)
    )
    return compose([Row(pair, 150, gap=0.06), below], title=_title("Word", match))


def why_readings(matches: Mapping[str, Comparison]) -> go.Figure:
    """For each added sense, the reading beside the closest remembered one."""
    rows = []
    for number, (sense, match) in enumerate(matches.items()):
        readings = {"Sensed": match.percept.code, "Remembered": match.code}
        bars = [
            {"type": "bar", "x0": 1, "y": values, "name": name, "marker": {"color": colour}}
            | {"showlegend": number == 0, "legendgroup": name}
            for (name, values), colour in zip(readings.items(), PALETTE, strict=False)
        ]
        x = axis("Receptor", dtick=-(-max(map(len, readings.values())) // 12))
        heading = f"{short(sense, 12)}: {match.distance:.2f} from {quoted(match.label, 12)}"
        rows.append(Row([Panel(bars, heading, x, axis("Reading (as given)"))], 150))
    return compose(rows, title="Added senses against memory")


def _title(what: str, match: Comparison) -> str:
    return f"{what} against {quoted(match.label, 12)}: distance {match.distance:.2f}"


def _alone(answer: Answer, sense: str, number: int) -> panels.Spec:
    own = answer.by_sense[sense]
    values = [*(own.scores.get(label) for label in answer.scores), own.unknown]
    offset = 0.4 * (number / (len(answer.by_sense) - 1) - 0.5)
    marker = {"symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 8, "color": PALETTE[1]}
    return {
        "type": "scatter",
        "mode": "markers",
        "x": values,
        "y": [row + offset for row in range(len(values))],
        "name": f"{short(sense)} alone",
        "marker": marker | {"line": {"color": INK, "width": 1}},
        "hoverinfo": "x+name",
    }


def _code_difference(match: Comparison) -> Panel:
    """The view for any encoder: its two codes, feature by feature."""
    codes = {"Question": match.percept.code, "Remembered": match.code}
    traces = [
        line(code.ravel(), name, colour)
        for (name, code), colour in zip(codes.items(), PALETTE, strict=False)
    ]
    for trace in traces:
        trace["line"]["width"] = 1
    heading = f"Codes of the {match.encoder.name} encoder"
    return Panel(traces, heading, axis("Feature (index)"), panels.code_axis(*codes.values()))


def _word_panel(heard: Cochleagram, heading: str, *, first: bool) -> Panel:
    levels = decibels(heard.word)
    bands = band_axis(heard.band_hz) if first else panels.HIDDEN
    colours = colour_scale(None if first else "Level (dB re peak)", -RANGE_DB, 0)
    sheet = sheet_heatmap(levels - levels.max(), heard.settings.hop_seconds)
    return Panel([sheet], heading, axis("Time (s)"), bands, colours)


def _path_panels(costs: FloatArray, path: IntArray) -> list[Panel]:
    heard, remembered = path.T
    steps = {"type": "scatter", "mode": "lines", "x": heard, "y": remembered, "hoverinfo": "skip"}
    x = axis("Heard (frame)", range=[-0.5, costs.shape[0] - 0.5])
    lattice = Panel(
        [panels.heatmap(costs.T, "%{z:.2f}"), steps | {"line": {"color": "#FFFFFF", "width": 2.5}}],
        "DTW path",
        x,
        axis("Remembered (frame)", range=[-0.5, costs.shape[1] - 0.5]),
        colour_scale("Frame distance", 0, costs.max()),
    )
    along = np.bincount(heard, costs[heard, remembered]) / np.bincount(heard)
    bars = {"type": "bar", "y": along, "marker": {"color": PALETTE[0]}, "hoverinfo": "x+y"}
    y = axis("Frame distance", side="right", range=[0, max(0.5 * costs.mean(), 1.05 * along.max())])
    return [lattice, Panel([bars], "Where they differ", x, y)]
