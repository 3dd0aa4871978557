"""Which sights and sounds a sleep bound together."""

import numpy as np
import plotly.graph_objects as go
from PIL import Image

from arrays import Picture, Region, decibels
from figures import style
from figures.hearing import RANGE_DB, sheet_heatmap
from figures.panels import (
    HIDDEN,
    Panel,
    Row,
    Spec,
    axis,
    colour_scale,
    compose,
    picture_panel,
    quoted,
    short,
)
from media import unpack_picture
from teaching.sleep.consolidation import Discovery, Replay, Sleep

MOST_DRAWN = 8  # discoveries that get a row of their own
TILES, TILE_SIDE = 3, 104
CLOSE_UP_MARGIN = 1.15


def bindings(sleep: Sleep) -> go.Figure:
    """Each thing beside an utterance with its word framed, and then the moments that held both."""
    if not sleep.discoveries:
        return style.empty(sleep.sentence)
    rows = [
        Row([_sight(sleep.replay, each), _sound(each)], 110, narrow_height=60)
        for each in sleep.discoveries[:MOST_DRAWN]
    ]
    rows.append(Row([_timeline(sleep)], 20 + 24 * len(sleep.discoveries)))
    return compose(rows, title="Sights and sounds bound in sleep")


def square_around(picture: Picture, region: Region) -> Picture:
    size = np.array(picture.shape[1::-1])
    corners = np.reshape(region, (2, 2)) * size
    side = np.clip(CLOSE_UP_MARGIN * np.ptp(corners, axis=0).max(), 1, size.min())
    left, top = np.clip(corners.mean(0) - side / 2, 0, size - side).astype(int)
    return picture[top : top + int(side), left : left + int(side)]


def _sight(replay: Replay, found: Discovery) -> Panel:
    settings, tiles = next(iter(found.binding.takes.values())).settings, []
    for glimpse in replay.glimpses(found.binding)[:TILES]:
        square = square_around(unpack_picture(glimpse.picture, settings), glimpse.region)
        tiles.append(np.asarray(Image.fromarray(square).resize((TILE_SIDE, TILE_SIDE))))
    return picture_panel(np.hstack(tiles), f"{quoted(found.label)} looks")


def _sound(found: Discovery) -> Panel:
    word = next(iter(found.binding.takes.values()))
    levels, (start, end) = decibels(word.sheet), word.seconds
    frame = {"type": "rect", "x0": start, "x1": end, "y0": -0.5, "y1": len(word.band_hz) - 0.5}
    return Panel(
        [sheet_heatmap(levels, word.settings.hop_seconds)],
        f"and sounds ({end - start:.1f} s)",
        HIDDEN,
        HIDDEN,
        colour_scale(None, levels.max() - RANGE_DB, levels.max()),
        [frame | {"line": {"color": style.PALETTE[1], "width": 3}}],
    )


def _timeline(sleep: Sleep) -> Panel:
    rows = list(enumerate(each.binding for each in sleep.discoveries))
    both = [(at, row) for row, each in rows for at in each.takes]
    heard = [(at, row) for row, each in rows for at in each.heard_in if at not in each.takes]
    names = [f"{short(x.label)} ({x.binding.strength:.2f})" for x in sleep.discoveries]
    return Panel(
        [_marks(both, "Seen and heard", "circle"), _marks(heard, "Only heard", "circle-open")],
        "When they came (with how alike those moments look)",
        axis("Moment", range=[0.5, len(sleep.replay.moments) + 0.5]),
        {"tickvals": list(range(len(rows))), "ticktext": names, "range": [len(rows) - 0.5, -0.5]},
    )


def _marks(points: list[tuple[int, int]], name: str, symbol: str) -> Spec:
    look = {"symbol": symbol, "size": 10, "color": style.PALETTE[0]}
    places = {"x": [at + 1 for at, _ in points], "y": [row for _, row in points]}
    trace = {"type": "scatter", "mode": "markers", "name": name, "marker": look}
    return trace | places | {"hovertemplate": "Moment %{x}<extra></extra>"}
