"""What the ear makes of a recording, and of the brain's own speech."""

import numpy as np
import plotly.graph_objects as go

from arrays import FloatArray, decibels
from figures.panels import (
    Panel,
    Row,
    Spec,
    axis,
    band_axis,
    colour_scale,
    compose,
    heatmap,
    line,
    quoted,
)
from figures.style import INK, MUTED, PALETTE
from frontend import Cochleagram
from speech.self_evaluation import SelfEvaluation

RANGE_DB = 60
MARGIN_SECONDS = 1.0  # of the recording shown on each side of the word
MOST_COLUMNS = 600


def cochleagram(heard: Cochleagram) -> go.Figure:
    """The tonotopic sheet with the span that counted as the word, above its spikes."""
    hop, span = heard.settings.hop_seconds, heard.span
    margin = round(MARGIN_SECONDS / hop)
    start, stop = max(0, span.start - margin), min(len(heard.sheet), span.stop + margin)
    levels = decibels(heard.sheet[start:stop])
    edges = {"x0": (span.start - 0.5) * hop, "x1": (span.stop - 0.5) * hop}
    word = {"type": "rect", "y0": -0.5, "y1": len(heard.band_hz) - 0.5} | edges
    bands, time = band_axis(heard.band_hz), {"range": [(start - 0.5) * hop, (stop - 0.5) * hop]}
    sheet = Panel(
        [sheet_heatmap(levels, hop, start=start * hop)],
        "Word found: {:.2f} to {:.2f} s".format(*heard.seconds),
        time | {"showticklabels": False},
        bands,
        colour_scale("Level (dBFS)", levels.max() - RANGE_DB, levels.max()),
        [word | {"line": {"color": PALETTE[1], "width": 2, "dash": "dash"}}],
    )
    frames, fired = np.nonzero(heard.spikes)
    spikes = {"type": "scatter", "mode": "markers", "x": (span.start + frames) * hop, "y": fired}
    raster = Panel(
        [spikes | {"marker": {"symbol": "square", "size": 3, "color": INK}, "hoverinfo": "x"}],
        f"{len(frames):,} spikes",
        axis("Time (s)", matches="x", **time),
        bands,
        shapes=[word | {"fillcolor": PALETTE[1], "opacity": 0.12, "line": {"width": 0}}],
    )
    return compose([Row([sheet], 210), Row([raster], 140)], title="Cochleagram and spike raster")


def band_profile(heard: Cochleagram) -> go.Figure:
    """Each band's mean level against the background, and how often it fired."""
    word = decibels(np.sqrt((heard.word**2).mean(0)))
    noise = np.maximum(decibels(heard.noise), word.max() - 100)  # it may be digital silence
    hover: Spec = {
        "customdata": heard.band_hz,
        "hovertemplate": "%{customdata:.0f} Hz: %{y:.1f}<extra></extra>",
    }
    levels = Panel(
        [line(word, "Word", PALETTE[0], **hover), line(noise, "Background", MUTED, "dot", **hover)],
        "Mean level",
        x=band_axis(heard.band_hz, showticklabels=False),
        y=axis("Level (dBFS)"),
    )
    del levels.x["title"]
    rates = {"type": "bar", "y": heard.spikes.sum(0) / heard.duration} | hover
    firing = Panel(
        [rates | {"marker": {"color": PALETTE[1]}}],
        "Firing",
        x=band_axis(heard.band_hz, matches="x"),
        y=axis("Rate (1/s)"),
    )
    return compose([Row([levels], 170), Row([firing], 90)], title="Band profile")


def spoken_output(judged: SelfEvaluation, *, label: str, duration: float) -> go.Figure:
    """The remembered word, the brain's own speech as its cochlea hears it, and the difference."""
    step, peak = duration / len(judged.target), judged.target.max()
    error = judged.heard - judged.target
    reach = max(float(np.abs(error).max()), 1.0)
    level = colour_scale("Level (dB re peak)", -RANGE_DB, 0)
    sheets = [
        ("Prototype", judged.target - peak, level),
        ("Spoken", judged.heard - peak, level),
        (
            f"Difference: MCD {judged.mcd_db:.2f} dB",
            error,
            colour_scale("Spoken − prototype (dB)", -reach, reach),
        ),
    ]
    rows = []
    for heading, sheet, colours in sheets:
        time = axis("Time (s)") if sheet is error else {"showticklabels": False}
        panel = Panel(
            [sheet_heatmap(sheet, step)], heading, time, band_axis(judged.band_hz), colours
        )
        rows.append(Row([panel], 140))
    return compose(rows, title=f"Saying {quoted(label)}")


def sheet_heatmap(levels: FloatArray, hop: float, *, start: float = 0.0) -> Spec:
    """(frames, bands) decibels against seconds; a long sheet keeps the peak of each few frames."""
    stride = -(-len(levels) // MOST_COLUMNS)
    pooled = np.maximum.reduceat(levels, np.arange(0, len(levels), stride))
    return heatmap(pooled.T, "%{x:.2f} s: %{z:.1f} dB", x0=start, dx=hop * stride)
