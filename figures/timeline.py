"""What the animated figures share: the moments of a word, and the controls that step through."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from arrays import FloatArray, IntArray, decibels
from figures import style
from frontend import Cochleagram

MOST_MOMENTS = 32
FRAME_MS = 120
RANGE_DB = 40


def moments(heard: Cochleagram) -> IntArray:
    """The word's frames that an animation shows: all of a short word, an even few of a long one."""
    count = len(heard.word)
    return np.linspace(0, count - 1, min(count, MOST_MOMENTS)).round().astype(int)


def levels_db(amplitudes: FloatArray) -> FloatArray:
    """From -RANGE_DB up to 0 at the peak."""
    levels = decibels(amplitudes)
    return np.maximum(levels - levels.max(), -RANGE_DB).astype(np.float32)


def played(
    figure: go.Figure,
    frames: Sequence[Sequence[style.Trace]],
    heard: Cochleagram,
    *,
    opening: str,
) -> go.Figure:
    """The first frame, called `opening`, is the figure at rest and in print; `moments` follow."""
    times = [f"{1000 * heard.settings.hop_seconds * frame:.0f} ms" for frame in moments(heard)]
    return style.animate(figure, frames, labels=[opening, *times], prefix="", frame_ms=FRAME_MS)
