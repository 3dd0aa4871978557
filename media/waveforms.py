"""Undoing what recording equipment does to a waveform: spare channels, an offset, clipping."""

from functools import lru_cache

import numpy as np

from arrays import BoolArray, FloatArray, neighbourhoods

LIVE_CHANNEL_POWER = 0.1  # of the strongest channel; a weaker one would add mostly noise
STILL_SECONDS = 0.02  # no voice holds one value this long, even when clipped
OFFSET_WINDOW_SECONDS = 0.05
OFFSET_MEDIAN_WINDOWS = 9
CEILING_TOLERANCE = 2e-4  # of the peak: allows for dither added after the clipping
FLAT_TOP_SAMPLES = 3  # two equal samples can straddle a smooth peak
CORNER_STEPS = 6  # in quantisation steps: a smaller drop from a flat top is only rounding
LOUD_BLOCK_SECONDS = 0.01
LOUD_POWER = 1e-3  # the loud part lies within 30 dB of the loudest block


def live_channels(channels: FloatArray) -> FloatArray:
    """(live, samples) from (samples, channels): strongest first, the rest in phase with it."""
    rows = np.ascontiguousarray(channels.T)
    if len(rows) == 1:
        return rows
    centred = rows - rows.mean(1, keepdims=True)
    covariance = centred @ centred.T
    power = covariance.diagonal()
    order = np.argsort(-power, kind="stable")
    live = order[power[order] >= LIVE_CHANNEL_POWER * power.max()]
    return rows[live] * np.where(covariance[live, live[:1]] < 0, -1, 1).astype(np.float32)[:, None]


def remove_offset(samples: FloatArray, rate: int) -> FloatArray:
    """Subtract the DC offset, even one that drifts or that only part of the clip carries.

    Digital silence becomes zero, and each stretch between silences is levelled by itself, so
    that padding around a take with an offset leaves no step.
    """
    repeats = _runs(samples[1:] == samples[:-1])
    still = repeats[repeats[:, 1] - repeats[:, 0] >= STILL_SECONDS * rate] + (0, 1)
    levelled = np.zeros_like(samples)
    for start, stop in np.concatenate([[0], still.ravel(), [len(samples)]]).reshape(-1, 2):
        if start < stop:
            levelled[start:stop] = samples[start:stop] - _baseline(samples[start:stop], rate)
    return levelled


def clipped_share(samples: FloatArray, rate: int) -> float:
    """The share of the loud part's samples that are stuck at the top or bottom of the waveform."""
    stuck = _count_at_ceiling(samples, rate) + _count_at_ceiling(-samples, rate)
    if not stuck:
        return 0.0
    size = min(round(LOUD_BLOCK_SECONDS * rate), len(samples))
    power = samples[: len(samples) // size * size].reshape(-1, size).var(1)
    return min(1.0, stuck / (size * int((power >= LOUD_POWER * power.max()).sum())))


def _baseline(samples: FloatArray, rate: int) -> FloatArray:
    """A running median of local means: it follows a step in the offset, but not a plosive."""
    hop = round(OFFSET_WINDOW_SECONDS * rate / 2)
    if len(samples) < 2 * hop:
        return samples.mean(keepdims=True)
    blocks = samples[: len(samples) // hop * hop].reshape(-1, hop)
    rising, falling = _hann_halves(hop)
    means = blocks[:-1] @ rising + blocks[1:] @ falling
    medians = np.sort(neighbourhoods(means, OFFSET_MEDIAN_WINDOWS))[:, OFFSET_MEDIAN_WINDOWS // 2]
    return np.interp(np.arange(len(samples)), hop * np.arange(1, len(means) + 1), medians)


@lru_cache(maxsize=8)
def _hann_halves(hop: int) -> FloatArray:
    window = np.hanning(2 * hop).astype(np.float32)
    return (window / window.sum()).reshape(2, hop)


def _count_at_ceiling(samples: FloatArray, rate: int) -> int:
    """How many samples sit at the maximum, if it is a flat top with sharp corners; else 0."""
    ceiling, swing = samples.max(), np.ptp(samples) / 2
    tolerance = CEILING_TOLERANCE * swing
    at_ceiling = samples >= ceiling - tolerance
    if at_ceiling.sum() < FLAT_TOP_SAMPLES:
        return 0
    runs = _runs(at_ceiling)
    runs = runs[runs[:, 1] - runs[:, 0] < STILL_SECONDS * rate]
    lengths = runs[:, 1] - runs[:, 0]
    shoulders = (runs[lengths >= FLAT_TOP_SAMPLES] - (1, 0)).clip(0, len(samples) - 1)
    if not len(shoulders):
        return 0
    # Rounding to few bits makes every step a multiple of one size.
    gaps = np.diff(np.unique(np.abs(np.diff(samples))))
    resolution = max(
        tolerance, gaps.min(where=gaps > tolerance / 100, initial=swing / CORNER_STEPS)
    )
    corner = np.median(ceiling - samples[shoulders].min(1))
    return int(lengths.sum()) if corner > CORNER_STEPS * resolution else 0


def _runs(flags: BoolArray) -> np.ndarray:
    """(runs, 2): where each run of True starts and stops."""
    padded = np.concatenate([[False], flags, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
