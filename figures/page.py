"""One figure as a web page: for a file that opens offline, and for a frame in the app."""

import re
from html import unescape

import plotly.graph_objects as go

from figures.style import GRID, INK, MUTED
from figures.templating import render

PLOTLY_HEIGHT = 450  # of a figure that names none
_DARK_COLOURS = {INK: "#E4E7EB", MUTED: "#9AA5B1", GRID: "#3E4C59", "#000000": "#FFFFFF"}


def page(figure: go.Figure, name: str, *, plotly_url: str | None = None) -> str:
    """A whole HTML document. It holds plotly.js itself unless it is told where to find it."""
    return render(
        "page.html",
        figure=figure,
        name=name,
        title=title_of(figure) or name,
        plotly_url=plotly_url or "",
        dark_colours=_DARK_COLOURS,
    )


def title_of(figure: go.Figure) -> str:
    """The figure's title as plain text."""
    return unescape(re.sub(r"<[^>]*>", " ", figure.layout.title.text or ""))


def height_of(figure: go.Figure) -> int:
    """In CSS pixels."""
    return int(figure.layout.height or PLOTLY_HEIGHT)
