"""The voice helix: a word wound along its time axis. Haider 2025, section 4.10.2."""

import numpy as np
import plotly.graph_objects as go

from arrays import FloatArray
from dtw import stretch
from figures import style, timeline
from figures.panels import HIDDEN, Spec, colour_scale, coordinates
from frontend import Cochleagram

FILAMENTS = 5
POINTS = 320
TURNS = 3
TWISTS = 5  # of the filaments about the backbone
BRAID = 0.36  # their distance from it, where its own radius is 1
AXIS_HEIGHT = -1.6


def voice_helix(heard: Cochleagram) -> go.Figure:
    """The backbone is the energy of each frame, and each filament that of one strong band."""
    bands = strongest_bands(heard.word, FILAMENTS)
    energy = np.linalg.norm(heard.word, axis=1)
    levels = stretch(timeline.levels_db(np.column_stack([energy, heard.word[:, bands]])), POINTS).T
    last = max(len(energy) - 1, 1)
    duration_ms = 1000 * heard.settings.hop_seconds * last
    strands = _strands(len(bands), duration_ms)
    names = ["All bands", *(f"{hz:.0f} Hz" for hz in heard.band_hz[bands])]
    widths = 1.5 + 10 * (1 + levels / timeline.RANGE_DB) ** 2
    traces = [_strand(*each) for each in zip(strands, levels, widths, names, strict=True)]
    traces[0] |= {"mode": "lines"}
    traces[0]["line"]["width"] = 12
    frames = [energy.argmax(), *timeline.moments(heard)]
    cursors = [_cursor(strands[:, :, round(frame / last * (POINTS - 1))]) for frame in frames]
    cursor = {
        "type": "scatter3d",
        "mode": "lines+markers",
        "line": {"color": style.PALETTE[3], "width": 5},
        "marker": {"color": style.PALETTE[3], "size": [20, 7] * len(bands), "opacity": 1},
        "hoverinfo": "skip",
    }
    key = f"Filaments: {', '.join(f'{hz:.0f}' for hz in heard.band_hz[bands])} Hz"
    corner = {"xref": "paper", "yref": "paper", "x": 0, "y": 1, "showarrow": False}
    colours = colour_scale("Level (dB re peak)", -timeline.RANGE_DB - 10, 0)  # never black
    figure = style.figure(
        [cursor | cursors[0], *traces, *_time_axis(duration_ms)],
        title="Voice helix",
        height=480,
        showlegend=False,
        coloraxis=colours,
        annotations=[corner | {"text": key}],
        scene=_scene(duration_ms),
        uirevision=True,  # the camera stays where it was turned to while the frames play
        meta={"narrow": {"scene.aspectratio": {"x": 1.45, "y": 0.7, "z": 1.4}}},
    )
    return timeline.played(figure, [[each] for each in cursors], heard, opening="loudest")


def strongest_bands(word: FloatArray, count: int) -> list[int]:
    """Bands of (frames, bands) with the most energy, no two on one peak, from low to high."""
    energy, chosen = (word**2).sum(0), []
    apart = max(1, len(energy) // (4 * count))
    for _ in range(count):
        chosen.append(int(energy.argmax()))
        energy[max(0, chosen[-1] - apart) : chosen[-1] + apart + 1] = -1
    return sorted(chosen)


def _strands(filaments: int, duration_ms: float) -> FloatArray:
    """(1 + filaments, xyz, POINTS): the backbone, then the filaments braided about it."""
    along = np.linspace(0, 1, POINTS)
    turn = 2 * np.pi * TURNS * along
    twist = 2 * np.pi * (TWISTS * along + np.arange(filaments)[:, None] / filaments)
    radius = np.vstack([np.ones(POINTS), 1 + BRAID * np.cos(twist)])
    time = np.vstack([along, along + 0.11 * BRAID * np.sin(twist)]) * duration_ms
    return np.stack([time, radius * np.cos(turn), radius * np.sin(turn)], 1).astype(np.float32)


def _strand(points: FloatArray, levels: FloatArray, widths: FloatArray, name: str) -> Spec:
    return coordinates(points) | {
        "type": "scatter3d",
        "mode": "lines+markers",
        "name": name,
        "line": {"color": levels, "coloraxis": "coloraxis", "width": 3},
        "marker": {"color": levels, "coloraxis": "coloraxis", "size": widths}
        | {"opacity": 1, "line": {"width": 0}},
        "customdata": levels,
        "hovertemplate": "%{customdata:.0f} dB",
    }


def _cursor(places: FloatArray) -> Spec:
    """Spokes from the backbone to each filament, given their (strands, xyz) at one moment."""
    spokes = np.array([[places[0], tip] for tip in places[1:]]).reshape(-1, 3)
    return coordinates(spokes.T)


def _time_axis(duration_ms: float) -> list[Spec]:
    """Drawn as data, because Plotly slants and clips the labels of a 3D axis."""
    power = 10 ** np.floor(np.log10(duration_ms / 4))
    step = next(each * power for each in (1, 2, 5, 10) if duration_ms / (each * power) < 5)
    ticks = np.arange(0, duration_ms + 1e-6, step).tolist()

    def marks(x: list[float], z: float, **look: object) -> Spec:
        places = {"x": x, "y": [0] * len(x), "z": [z] * len(x)}
        text = {"textposition": "bottom center", "textfont": {"color": style.INK, "size": 12}}
        return {"type": "scatter3d", "hoverinfo": "skip"} | places | text | look

    muted = {"color": style.MUTED}
    numbers = [f"{tick:g}" for tick in ticks]
    return [
        marks([0, duration_ms], AXIS_HEIGHT, mode="lines", line=muted),
        marks(ticks, AXIS_HEIGHT, mode="markers+text", text=numbers, marker=muted | {"size": 2}),
        marks([duration_ms / 2], AXIS_HEIGHT - 0.25, mode="text", text=["Time (ms)"]),
    ]


def _scene(duration_ms: float) -> Spec:
    return {
        "xaxis": HIDDEN | {"range": [-0.08 * duration_ms, 1.08 * duration_ms]},
        "yaxis": HIDDEN | {"range": [-1.5, 1.5]},
        "zaxis": HIDDEN | {"range": [-2.2, 1.6]},
        "aspectmode": "manual",
        "aspectratio": {"x": 2.5, "y": 1.2, "z": 1.85},
        "camera": {"eye": {"x": 2, "y": -3, "z": 0}, "projection": {"type": "orthographic"}},
    }
