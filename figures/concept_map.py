"""A map of all concepts in each sense: what the brain finds alike lies close together."""

from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go

from arrays import EPSILON, FloatArray
from figures.panels import Panel, Row, Spec, axis, compose, short
from figures.style import INK, PALETTE, plain
from recognition.comparisons import ConceptMap

LABEL_ROOM = (0.22, 0.11)  # what one label needs, as shares of the map's width and height
CROWD = 100  # more concepts than this are drawn small
MARGIN = 0.18


def concept_map(
    maps: Sequence[ConceptMap], strengths: Mapping[str, float], *, closest: str | None = None
) -> go.Figure:
    """A dot's size is the concept's strength, and a star is the present question."""
    rows, first_star = [], next((each for each in maps if each.stimulus is not None), None)
    for each in maps:
        traces, points = [_dots(each, strengths, closest)], each.places
        if each.stimulus is not None:
            traces.append(_star(each.stimulus) | {"showlegend": each is first_star})
            points = np.vstack([points, each.stimulus])
        margin = MARGIN * np.maximum(np.ptp(points, axis=0), 0.2 * np.ptp(points) or 1)
        ranges = np.column_stack([points.min(0) - margin, points.max(0) + margin]).tolist()
        x, y = (
            axis(f"Axis {number} ({share:.0%} of variance)", range=limits)
            for number, share, limits in zip((1, 2), each.shares, ranges, strict=True)
        )
        heading = f"By {short(each.sense)} ({each.encoder} encoder)"
        rows.append(Row([Panel(traces, heading, x, y)], 250))
    count = len(strengths)
    return compose(rows, title=f"Map of {count:,} concept{'s' * (count != 1)}")


def _dots(concepts: ConceptMap, strengths: Mapping[str, float], closest: str | None) -> Spec:
    labels = concepts.labels
    strength = np.array([strengths[label] for label in labels])
    is_closest = np.array([label == closest for label in labels])
    sides = _label_sides(concepts, priority=strength + 2 * is_closest)
    size = (6 + 10 * strength) * (0.5 if len(labels) > CROWD else 1)
    return {
        "type": "scatter",
        "mode": "markers+text",
        "x": concepts.places[:, 0],
        "y": concepts.places[:, 1],
        "text": [short(label, 10) if at in sides else "" for at, label in enumerate(labels)],
        "textposition": [sides.get(at, "top center") for at in range(len(labels))],
        "hovertext": [f"{plain(label)}: strength {strengths[label]:.2f}" for label in labels],
        "hoverinfo": "text",
        "marker": {"size": size, "color": PALETTE[5 if len(labels) > CROWD else 0]}
        | {"opacity": 0.8, "line": {"width": 0}},
    }


def _label_sides(concepts: ConceptMap, *, priority: FloatArray) -> dict[int, str]:
    """Above or below, for each point whose label finds room; the rest show under the pointer."""
    room = np.ptp(concepts.places, axis=0) * LABEL_ROOM + EPSILON
    scaled, taken, sides = concepts.places / room, np.empty((0, 2)), {}
    star = [] if concepts.stimulus is None else [concepts.stimulus / room]
    marks = np.vstack([scaled, *star * len(scaled)])  # covering the star is worse than any dots
    for at in np.argsort(-priority, kind="stable")[:CROWD].tolist():
        spots = {side: scaled[at] + (0, rise) for side, rise in (("top", 0.85), ("bottom", -0.85))}
        free = [side for side, spot in spots.items() if (np.abs(taken - spot).max(1) >= 1).all()]
        if free:
            side = min(free, key=lambda side: (np.abs(marks - spots[side]).max(1) < 0.8).sum())
            taken, sides[at] = np.vstack([taken, spots[side]]), f"{side} center"
    return sides


def _star(place: FloatArray) -> Spec:
    look = {"symbol": "star", "size": 15, "color": PALETTE[1], "line": {"color": INK, "width": 1}}
    trace = {"type": "scatter", "mode": "markers", "x": place[:1], "y": place[1:], "marker": look}
    return trace | {"name": "This question", "hoverinfo": "name"}
