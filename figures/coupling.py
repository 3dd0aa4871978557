"""A picture and a word together: which visual units fire with which bands. Haider 2025, 4.10.2."""

import numpy as np
import plotly.graph_objects as go

from arrays import EPSILON, FloatArray
from figures import style, timeline
from figures.panels import HIDDEN, Spec, band_axis, colour_scale, coordinates, heatmap
from frontend import Cochleagram
from vision_babyai import Sight

MOST_EDGES = 60
ROWS = 16
_QUARTERS = ("↖", "↗", "↙", "↘")


def co_firing(sight: Sight, heard: Cochleagram) -> go.Figure:
    """The outer product of the most active visual units and each frame's spikes."""
    units, names = _visual_activity(sight), _unit_names(sight)
    rows = np.sort(np.argsort(-units, kind="stable")[:ROWS])
    spikes = np.vstack([_peak_at_one(heard.spikes.mean(0)), heard.spikes[timeline.moments(heard)]])
    products = (units[rows, None] * spikes[:, None]).astype(np.float32)
    ticks = {"tickvals": list(range(len(rows))), "ticktext": [names[row] for row in rows]}
    figure = style.figure(
        [heatmap(products[0], "%{z:.2f}", coloraxis="coloraxis", ygap=1)],
        title="Co-firing of sight and sound",
        y="Visual unit",
        height=480,
        xaxis=band_axis(heard.band_hz, showgrid=False),
        yaxis=ticks | {"autorange": "reversed", "showgrid": False, "tickfont": {"size": 11}},
        coloraxis=colour_scale("Co-firing (share of peak)", 0, 1),
        meta={"narrow": {"updatemenus[0].x": -0.45}},  # or the buttons cover the slider's label
    )
    frames = [[{"z": product}] for product in products]
    return timeline.played(figure, frames, heard, opening="whole word")


def brain_graph(sight: Sight, heard: Cochleagram, *, edge_threshold: float) -> go.Figure:
    """Two hemispheres, linked where a unit's activity times a spiking band's passes a threshold."""
    units = _visual_activity(sight)
    levels = 1 + timeline.levels_db(heard.word) / timeline.RANGE_DB
    activity, drive = (
        np.vstack([_peak_at_one(each.mean(0)), each[timeline.moments(heard)]])
        for each in (levels, levels * heard.spikes)
    )
    left, right = _hemisphere(len(units), side=-1), _hemisphere(levels.shape[1], side=1)
    frames = [
        [_edges(np.outer(units, firing), left, right, edge_threshold), {"marker": _nodes(bands)}]
        for bands, firing in zip(activity, drive, strict=True)
    ]
    edges = frames[0][0] | {"type": "scatter3d", "mode": "lines", "hoverinfo": "skip"}
    hz = [f"{each:.0f} Hz" for each in heard.band_hz]
    clouds = _cloud(right, activity[0], hz), _cloud(left, units, _unit_names(sight))
    figure = style.figure(
        [edges, *clouds, _shell(left), _shell(right)],
        title=f"Brain graph: edges ≥ {edge_threshold:g}",
        height=500,
        showlegend=False,
        coloraxis=colour_scale("Activity (share of peak)", 0, 1),
        scene=_scene(),
        uirevision=True,
        meta={"narrow": {"scene.aspectratio": {"x": 0.95, "y": 0.95, "z": 0.65}}},
    )
    return timeline.played(figure, frames, heard, opening="whole word")


def _peak_at_one(values: FloatArray) -> FloatArray:
    return (values / max(values.max(), EPSILON)).astype(np.float32)


def _visual_activity(sight: Sight) -> FloatArray:
    """Edges and hues are each scaled to their own peak, or one plain colour would dominate."""
    kinds = np.split(sight.units, [sight.settings.num_orient * len(_QUARTERS)])
    return np.concatenate([_peak_at_one(kind) for kind in kinds])


def _unit_names(sight: Sight) -> list[str]:
    """`Sight.units` holds each orientation in each quarter of the fovea, then colour cells."""
    count = sight.settings.num_orient
    edges = [f"{180 * i / count:.4g}° {quarter}" for i in range(count) for quarter in _QUARTERS]
    return edges + [f"hue {cell}" for cell in range(len(sight.units) - len(edges))]


def _hemisphere(count: int, *, side: int) -> FloatArray:
    """(count, xyz) points spread evenly over half an ellipsoid, in order from front to back."""
    along = 1 - (2 * np.arange(count) + 1) / count
    around = np.pi * (np.arange(count) * (np.sqrt(5) - 1) / 2 % 1)
    girth = np.sqrt(1 - along**2)
    points = [side * (0.2 + 0.8 * girth * np.sin(around)), along, girth * np.cos(around)]
    return np.column_stack(points).astype(np.float32)


def _nodes(activity: FloatArray) -> Spec:
    return {"color": activity, "size": 5 + 15 * activity**2}


def _cloud(points: FloatArray, activity: FloatArray, names: list[str]) -> Spec:
    look = {"coloraxis": "coloraxis", "opacity": 1, "line": {"width": 0.5, "color": style.MUTED}}
    return coordinates(points.T) | {
        "type": "scatter3d",
        "mode": "markers",
        "marker": _nodes(activity) | look,
        "text": names,
        "hovertemplate": "%{text}: %{marker.color:.2f}<extra></extra>",
    }


def _shell(points: FloatArray) -> Spec:
    look = {"alphahull": 0, "color": style.PALETTE[5], "opacity": 0.07, "hoverinfo": "skip"}
    return {"type": "mesh3d"} | coordinates(points.T) | look


def _edges(products: FloatArray, left: FloatArray, right: FloatArray, threshold: float) -> Spec:
    """The strongest of (units, bands) products, as one line broken between edges."""
    strengths = products.ravel()
    passing = np.flatnonzero((strengths >= threshold) & (strengths > 0))
    kept = passing[np.argsort(-strengths[passing], kind="stable")[:MOST_EDGES]]
    unit, band = np.unravel_index(kept, products.shape)
    ends = np.stack([left[unit], right[band], np.full((len(kept), 3), np.nan, np.float32)], 1)
    look = {"color": strengths[kept].repeat(3), "coloraxis": "coloraxis", "width": 2}
    return coordinates(ends.reshape(-1, 3).T) | {"line": look}


def _scene() -> Spec:
    unmarked = HIDDEN | {"range": [-1.1, 1.1]}
    names = [
        {"text": text, "x": x, "y": 1.05, "z": 0.7, "showarrow": False}
        for text, x in (("Vision", -0.7), ("Hearing", 0.7))
    ]
    return {
        "xaxis": unmarked,
        "yaxis": unmarked,
        "zaxis": unmarked,
        "annotations": names,
        "aspectmode": "manual",
        "aspectratio": {"x": 1.7, "y": 1.5, "z": 1.0},
        "camera": {"eye": {"x": 0, "y": -1.2, "z": 1.55}},
    }
