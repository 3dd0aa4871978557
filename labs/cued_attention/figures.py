"""Looking times beside the paper's, and a replay of where the eyes went."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from figures.style import GRID, INK, MUTED, PALETTE, Trace, animate, figure
from labs.cued_attention.analysis import AREAS, Estimate, Panel
from labs.cued_attention.experiment import (
    BLOCKS,
    CUED_PLACE,
    CYCLES,
    OTHER_PLACE,
    TRAINING_TRIALS,
    TRIALS,
    Session,
)
from labs.cued_attention.network import CENTRE, PLACES

# Plot coordinates: of each place within a screen, and of the four screens' centres.
PLACE_XY = np.array([(-1, -1), (1, 1), (1, -1), (-1, 1), (0, 0)]) * (1.0, 0.62)
SCREEN_XY = np.array([(-1, 1), (1, 1), (-1, -1), (1, -1)]) * (1.7, 1.5)
SCREEN_HALF_SIZE = np.array([1.6, 1.1])
TOYS = ("cat", "dog")
GAZE, CUE, EXPECTED = PALETTE[0], PALETTE[3], PALETTE[2]
BLANK = " "  # Plotly drops the element of an empty text, and later frames cannot refill it
FRAME_MS = 250

Moment = tuple[int, ...]  # block, trial, cycle


def looking_bars(panel: Panel, ours: Estimate) -> go.Figure:
    columns = (
        ("Infants", panel.infants, MUTED),
        ("Paper's model", panel.model, PALETTE[1]),
        ("Ours", ours, PALETTE[0]),
    )
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": [area.replace(", ", ",<br>") for area in AREAS],
            "y": estimate.mean,
            "error_y": {"array": estimate.error, "color": INK, "thickness": 1},
            "marker": {"color": colour},
        }
        for name, estimate, colour in columns
        if estimate is not None
    ]
    return figure(
        bars, title=panel.name, y="Share of looking time", height=300, yaxis={"rangemode": "tozero"}
    )


def gaze_replay(sessions: Sequence[Session]) -> go.Figure:
    """The first infant of each of four conditions, cycle by cycle, on a screen of its own."""
    moments = list(np.ndindex(BLOCKS, TRIALS, CYCLES))
    frames = [_frame(sessions, moment) for moment in moments]
    hidden = {"visible": False, "fixedrange": True}
    still = figure(
        [look | moving for look, moving in zip(_looks(), frames[0], strict=True)],
        title="Gaze replay",
        height=620,
        xaxis=hidden | {"range": [-3.35, 3.35]},
        yaxis=hidden | {"range": [-2.7, 3.15]},
        shapes=[_screen(*centre) for centre in SCREEN_XY],
        hovermode=False,
        legend={"yref": "paper", "y": 1, "itemsizing": "constant"},
        margin={"t": 76},
    )
    labels = [_label(*moment) for moment in moments]
    return animate(still, frames, labels=labels, prefix="", frame_ms=FRAME_MS)


def _looks() -> list[Trace]:
    """What never changes in each of the traces that `_frame` moves."""

    def outline(name: str, symbol: str, size: int, colour: str) -> Trace:
        marker = {"symbol": symbol, "size": size, "color": colour, "line": {"width": 3}}
        return {"mode": "markers", "name": name, "marker": marker, "showlegend": True}

    box = {"symbol": "square", "size": 40, "color": "white", "line": {"color": MUTED, "width": 1}}
    return [
        {"mode": "markers+text", "marker": box, "showlegend": False},
        outline("Cued", "square-open", 44, CUE),
        outline("Right cued place", "square-open", 44, EXPECTED),
        outline("Gaze", "circle-open", 34, GAZE),
        {"mode": "text", "showlegend": False},
    ]


def _frame(sessions: Sequence[Session], moment: Moment) -> list[Trace]:
    block, trial, cycle = moment
    training = trial < TRAINING_TRIALS
    events = [int(session.events[0, block, trial]) for session in sessions]
    heard = list(zip(sessions, events, strict=True))
    shown = [
        text for pair in heard for text in (_contents(*pair) if training else [BLANK] * PLACES)
    ]
    cued = [(screen, CUED_PLACE[event]) for screen, event in enumerate(events)]
    captions = [f"<b>{each.condition.name}</b><br>{TOYS[event]}'s sound" for each, event in heard]
    return [
        _at(list(np.ndindex(len(sessions), PLACES))) | {"text": shown},
        _at([spot for spot in cued if training and sessions[spot[0]].condition.cue]),
        _at([] if training else cued),
        _at([(screen, each.gaze[0, block, trial, cycle]) for screen, each in enumerate(sessions)]),
        {"x": SCREEN_XY[:, 0].tolist(), "y": (SCREEN_XY[:, 1] + 1.36).tolist(), "text": captions},
    ]


def _contents(session: Session, event: int) -> list[str]:
    texts = [BLANK] * PLACES
    texts[CUED_PLACE[event]] = texts[OTHER_PLACE[event]] = TOYS[event]
    texts[CENTRE] = "face" if session.condition.face else BLANK
    return texts


def _at(spots: Sequence[tuple[int, ...]]) -> Trace:
    """Coordinates of (screen, place) pairs. With no point at all, a legend entry would vanish."""
    points = [(SCREEN_XY[screen] + PLACE_XY[place]).round(2).tolist() for screen, place in spots]
    x, y = zip(*points or [(None, None)], strict=True)
    return {"x": list(x), "y": list(y)}


def _screen(x: float, y: float) -> Trace:
    width, height = SCREEN_HALF_SIZE
    corners = {"x0": x - width, "x1": x + width, "y0": y - height, "y1": y + height}
    return {"type": "rect", "fillcolor": GRID, "line": {"width": 0}, "layer": "below"} | corners


def _label(block: int, trial: int, cycle: int) -> str:
    test = trial - TRAINING_TRIALS
    phase = f"trial {trial + 1}" if test < 0 else f"test {test + 1}"
    return f"Block {block + 1}, {phase}, look {cycle + 1}"
