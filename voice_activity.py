"""Where the word is in a tonotopic sheet, and what lies under it."""

import numpy as np

from arrays import EPSILON, BoolArray, FloatArray

QUIET_SECONDS = 0.15
RANGE_DB = 35
RISE_DB = 3
CLICK_SECONDS = 0.06
PAUSE_SECONDS = 0.7


def noise_floor(sheet: FloatArray, *, hop_seconds: float) -> FloatArray:
    power = sheet**2
    level = 10 * np.log10(power.mean(1) + EPSILON)
    quiet = level < np.percentile(level, 10) + 4
    if quiet.sum() * hop_seconds < QUIET_SECONDS or level.max() < level[quiet].mean() + 6:
        return np.zeros(sheet.shape[1], np.float32)
    return np.sqrt(power[quiet].mean(0))


def find_word(sheet: FloatArray, noise: FloatArray, *, hop_seconds: float) -> slice | None:
    power = (sheet**2).mean(1)
    active = power > max(power.max() * 10 ** (-RANGE_DB / 10), (noise**2).mean() * 2)
    runs = [run for run in _runs(active) if (run[1] - run[0]) * hop_seconds >= CLICK_SECONDS]
    return slice(runs[0][0], runs[-1][1]) if runs else None


def _runs(active: BoolArray) -> list[list[int]]:
    edges = np.flatnonzero(np.diff(active, prepend=False, append=False))
    return edges.reshape(-1, 2).tolist()
