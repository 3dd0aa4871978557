"""The style that all figures share.

Traces, layouts and frames may be Plotly objects or plain dicts. Plotly's validation is skipped
because it costs more than all the rest, so write nested dicts, not `marker_color=` shorthand.
"""

import html
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

# Okabe and Ito's colours, which stay apart under every common colour blindness.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#F0E442", "#000000")
INK, MUTED, GRID = "#1F2933", "#7B8794", "#E4E7EB"

_VIRIDIS = "#440154 #472D7B #3B528B #2C728E #21918C #28AE80 #5EC962 #ADDC30 #FDE725"
_BLUE_TO_RED = "#053061 #2166AC #4393C3 #A7D0E4 #F7F7F7 #F7B799 #D6604D #B2182B #67001F"
SEQUENTIAL = [[step / 8, colour] for step, colour in enumerate(_VIRIDIS.split())]
DIVERGING = [[step / 8, colour] for step, colour in enumerate(_BLUE_TO_RED.split())]

HEIGHT = 380
TITLE_COLUMNS = 42  # what fits on a screen 360 px wide
TITLE_LINE_PIXELS = 20

Trace = Any  # a Plotly trace, or a dict with a "type"

_AXIS = {
    "automargin": True,
    "gridcolor": GRID,
    "linecolor": MUTED,
    "zeroline": False,
    "title": {"standoff": 8},
}
_COLOUR_BAR = {"thickness": 12, "outlinewidth": 0, "title": {"side": "right"}}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, Segoe UI, Helvetica, Arial, sans-serif", "color": INK},
        "colorway": list(PALETTE),
        "colorscale": {"sequential": SEQUENTIAL, "diverging": DIVERGING},
        "coloraxis": {"colorbar": _COLOUR_BAR},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "margin": {"l": 10, "r": 16, "t": 10, "b": 10},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "annotationdefaults": {"font": {"size": 12}},
        # Anchored to the container, a legend reserves its own room however many lines it takes.
        "legend": {"orientation": "h", "x": 0, "yref": "container", "y": 0, "yanchor": "bottom"},
    },
    "data": {
        kind: [{"colorscale": SEQUENTIAL, "colorbar": _COLOUR_BAR}]
        for kind in ("heatmap", "surface")
    },
}
_INERT = str.maketrans({"$": "&#36;", "%": "&#37;"})


def plain(text: object) -> str:
    """A user's text, safe from being read as Plotly's HTML, TeX or %{template}."""
    return html.escape(str(text), quote=False).translate(_INERT)


def figure(
    traces: Iterable[Trace],
    *,
    title: str,
    x: str | None = None,
    y: str | None = None,
    height: int = HEIGHT,
    **layout: Any,
) -> go.Figure:
    """A styled figure whose axes are titled `x` and `y`. Pass users' text through `plain`."""
    axes = {key: {"title": {"text": text}} for key, text in (("xaxis", x), ("yaxis", y)) if text}
    whole = _merged(_look(title, height) | axes, layout)
    return go.Figure({"data": [_as_dict(t) for t in traces], "layout": whole}, _validate=False)


def styled(fig: go.Figure, *, title: str, height: int = HEIGHT, **layout: Any) -> go.Figure:
    """A styled copy of a figure built elsewhere, such as by `make_subplots`."""
    own = fig.layout.to_plotly_json()
    own.pop("template", None)
    if own.get("annotations"):  # subplot titles stand in the top margin
        own["annotations"] = [_merged(note, {"font": {"size": 12}}) for note in own["annotations"]]
        own["margin"] = {"t": _title_pixels(title) + TITLE_LINE_PIXELS}
    return figure(fig.data, title=title, height=height, **_merged(own, layout))


def empty(message: str) -> go.Figure:
    """A placeholder that says why there is nothing to draw."""
    note = {
        "text": "<br>".join(map(plain, textwrap.wrap(message, TITLE_COLUMNS))),
        "showarrow": False,
        "font": {"size": 14, "color": MUTED},
    } | {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False}
    return figure([], title="", height=200, annotations=[note], xaxis=hidden, yaxis=hidden)


def animate(
    fig: go.Figure,
    frames: Sequence[Sequence[Trace]],
    *,
    labels: Sequence[str],
    prefix: str,
    traces: Sequence[int] | None = None,
    frame_ms: int = 100,
) -> go.Figure:
    """A copy of `fig` with Play, Pause and a slider that reads `prefix` and the frame's label.

    Each frame lists what changes in the figure's first traces, or in those numbered in `traces`.
    """
    spec = {"data": [_as_dict(trace) for trace in fig.data], "layout": fig.layout.to_plotly_json()}
    kinds = [trace.get("type", "scatter") for trace in spec["data"]]
    moving = list(range(len(kinds)) if traces is None else traces)
    spec["frames"] = [
        {
            "name": str(index),
            "traces": moving[: len(frame)],
            "data": [
                {"type": kinds[at]} | _as_dict(t) for at, t in zip(moving, frame, strict=False)
            ],
        }
        for index, frame in enumerate(frames)
    ]
    layout = spec["layout"]
    # The controls clear the x axis and its title, where there is one.
    gap = 10 if "scene" in layout or layout.get("xaxis", {}).get("visible") is False else 50
    layout["updatemenus"] = [_buttons(frame_ms, gap)]
    layout["sliders"] = [_slider(labels, prefix, gap)]
    return go.Figure(spec, _validate=False)


def _buttons(frame_ms: int, gap: int) -> dict[str, Any]:
    return {
        "type": "buttons",
        "direction": "left",
        "showactive": False,
        "pad": {"t": gap},
        "buttons": [
            {"label": "Play", "method": "animate", "args": [None, _pace(frame_ms)]},
            {"label": "Pause", "method": "animate", "args": [[None], _pace(0)]},
        ],
    } | {"x": 0, "xanchor": "left", "y": 0, "yanchor": "top"}


def _slider(labels: Sequence[str], prefix: str, gap: int) -> dict[str, Any]:
    return {
        "pad": {"t": gap + 12},
        "currentvalue": {"prefix": prefix, "xanchor": "right", "font": {"size": 12, "color": INK}},
        "font": {"color": "rgba(0,0,0,0)", "size": 1},  # the read-out replaces the tick labels
        "ticklen": 0,
        "minorticklen": 0,
        "steps": [
            {"label": label, "method": "animate", "args": [[str(index)], _pace(0)]}
            for index, label in enumerate(labels)
        ],
    } | {"x": 0, "len": 1, "y": 0, "yanchor": "top"}


def _pace(frame_ms: int) -> dict[str, Any]:
    return {
        "mode": "immediate",
        "fromcurrent": True,
        "frame": {"duration": frame_ms, "redraw": True},  # heatmaps and 3D move only on a redraw
        "transition": {"duration": 0},
    }


def _look(title: str, height: int) -> dict[str, Any]:
    heading = {"text": "<br>".join(_title_lines(title)), "font": {"size": 15}}
    corner = {"x": 0, "xref": "container", "y": 1 - 24 / height, "yref": "container"}
    return {
        "template": _TEMPLATE,
        "height": height,
        "title": heading | corner | {"pad": {"l": 10}, "yanchor": "bottom"},
        "margin": {"t": _title_pixels(title)},
    }


def _title_lines(title: str) -> list[str]:
    return textwrap.wrap(title, TITLE_COLUMNS, break_long_words=False)


def _title_pixels(title: str) -> int:
    return 22 + TITLE_LINE_PIXELS * len(_title_lines(title))


def _as_dict(trace: Trace) -> dict[str, Any]:
    return trace if isinstance(trace, dict) else trace.to_plotly_json()


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        nested = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if nested else value
    return merged
