"""Dynamic time warping (Sakoe and Chiba, 1978), compiled: whole, open-ended and local.

librosa's aligns one pair in a call, and an answer needs a hundred at once.
"""

from functools import lru_cache

import numpy as np

from arrays import FloatArray, IntArray
from signals.compiled import compiled

CACHED_CELLS = 8192
UNREACHABLE = np.float32(1e9)  # finite, so that the loops may be vectorised


def euclidean_costs(first: FloatArray, second: FloatArray) -> FloatArray:
    """Distance between every frame of (n, d) and every frame of (m, d); returns (n, m)."""
    squares = (first**2).sum(1)[:, None] + (second**2).sum(1) - 2 * first @ second.T
    return np.sqrt(np.maximum(squares, 0))


def align(costs: FloatArray) -> tuple[float, IntArray]:
    """The cheapest monotone path through (n, m) frame costs.

    Returns its cost per frame and the path as (steps, 2) index pairs. A diagonal step counts
    twice, so every path has weight n + m and short ones are not favoured.
    """
    total, path = _backtrack(np.ascontiguousarray(costs, dtype=np.float32))
    return total / sum(costs.shape), path


def path_costs(costs: FloatArray) -> FloatArray:
    """The cost per frame of `align` for each lattice of (pairs, n, m), without the paths."""
    return _totals(np.ascontiguousarray(costs, dtype=np.float32)) / sum(costs.shape[1:])


def banded_costs(
    similarity: FloatArray,
    windows: IntArray,
    *,
    band: int,
    penalty: float,
    weights: tuple[FloatArray, FloatArray] | None = None,
) -> tuple[FloatArray, FloatArray]:
    """Align the best of several readings with each of many templates, all of n frames.

    similarity is (template frames, readings, heard frames, templates), and a frame costs 1 less
    it. Paths keep within `band` frames of the diagonal, and a step off it costs `penalty` more.
    `weights` are the (n, templates) and (n, readings) that each frame counts for, with means of 1.
    Returns, for each template, the cost per frame of the path and of its worst `windows` frames.
    """
    frames, readings, _, templates = similarity.shape
    remembered, heard = weights or (np.ones((frames, templates)), np.ones((frames, readings)))
    return _banded(
        np.ascontiguousarray(similarity, np.float32),
        np.ascontiguousarray(remembered, np.float32),
        np.ascontiguousarray(heard, np.float32),
        np.asarray(windows, np.int64),
        band,
        np.float32(penalty),
    )


def open_ended(
    costs: FloatArray, pace: float, *, penalty: float
) -> tuple[FloatArray, IntArray, IntArray]:
    """Match a whole template anywhere in a stream, given (template, stream) frame costs.

    A template frame usually lasts `pace` stream frames; half or twice that costs `penalty`.
    Returns the cost per frame, the start and the stop of each match that beats its neighbours.
    """
    return _open_ended(np.ascontiguousarray(costs, np.float32), pace, penalty)


def local_costs(costs: FloatArray, longest: int, *, penalty: float) -> FloatArray:
    """Local alignment of every stretch of one sequence with its best match in another.

    costs is (n, m). Returns (n, longest): at [start, k], the summed cost of frames start to
    start + k. The other may stand still or skip a frame, for `penalty` each time.
    """
    return _local_costs(np.ascontiguousarray(costs, np.float32), longest, np.float32(penalty))


def warp(frames: FloatArray, path: IntArray) -> FloatArray:
    """Move (n, d) frames onto the path's second axis, averaging those that share a place."""
    source, target = path.T
    sums = np.zeros((target[-1] + 1, frames.shape[1]), frames.dtype)
    np.add.at(sums, target, frames[source])
    return sums / np.bincount(target)[:, None].astype(frames.dtype)


def blend(first: FloatArray, second: FloatArray, path: IntArray, step: float) -> FloatArray:
    """Move (n, d) frames, and their times, a step towards those that the path pairs them with."""
    own, other = path.T
    frames = first[own] + step * (second[other] - first[own])
    places = own + step * (other - own) + 1e-6 * np.arange(len(own))
    return np.array([np.interp(np.arange(len(first)), places, row) for row in frames.T]).T


def stretch(frames: FloatArray, length: int) -> FloatArray:
    """Resample (n, d) frames uniformly to (length, d)."""
    weights = _short_resampling if len(frames) * length <= CACHED_CELLS else _resampling
    return weights(len(frames), length) @ frames


def align_to_canonical(frames: FloatArray, canonical: FloatArray) -> FloatArray:
    """Warp (n, d) frames onto the timeline of a (length, d) prototype. Haider 2025, 3.6.1."""
    return warp(frames, align(euclidean_costs(frames, canonical))[1])


def _resampling(count: int, length: int) -> FloatArray:
    position = np.linspace(0, count - 1, length, dtype=np.float32)
    # A kernel as wide as the step averages, rather than skips, frames when it shortens.
    width = max(1.0, count / length)
    distance = np.abs(position[:, None] - np.arange(count, dtype=np.float32))
    weights = np.maximum(0, 1 - distance / width)
    return weights / weights.sum(1, keepdims=True)


_short_resampling = lru_cache(maxsize=256)(_resampling)


@compiled()
def _accumulate(costs: FloatArray, total: FloatArray) -> None:
    """Fill total (n + 1, m + 1), whose first row and column are the infinite border."""
    total[0, :] = np.inf
    total[:, 0] = np.inf
    total[0, 0] = 0
    for i in range(costs.shape[0]):
        for j in range(costs.shape[1]):
            cost = costs[i, j]
            total[i + 1, j + 1] = cost + min(total[i, j] + cost, total[i, j + 1], total[i + 1, j])


@compiled()
def _totals(costs: FloatArray) -> FloatArray:
    total = np.empty((costs.shape[1] + 1, costs.shape[2] + 1), np.float32)
    totals = np.empty(len(costs), np.float32)
    for pair in range(len(costs)):
        _accumulate(costs[pair], total)
        totals[pair] = total[-1, -1]
    return totals


@compiled()
def _backtrack(costs: FloatArray) -> tuple[float, IntArray]:
    i, j = costs.shape
    total = np.empty((i + 1, j + 1), np.float32)
    _accumulate(costs, total)
    path = np.empty((i + j, 2), np.int64)
    step = len(path)
    while i > 0 and j > 0:
        step -= 1
        path[step, 0], path[step, 1] = i - 1, j - 1
        diagonal = total[i - 1, j - 1] + costs[i - 1, j - 1]
        if diagonal <= min(total[i - 1, j], total[i, j - 1]):
            i, j = i - 1, j - 1
        elif total[i - 1, j] <= total[i, j - 1]:
            i -= 1
        else:
            j -= 1
    return float(total[-1, -1]), path[step:]


@compiled(fastmath=True)
def _banded(
    similarity: FloatArray,
    remembered: FloatArray,
    heard: FloatArray,
    windows: IntArray,
    band: int,
    penalty: np.float32,
) -> tuple[FloatArray, FloatArray]:
    n, readings, _, templates = similarity.shape
    totals = np.empty((readings, n + 1, n + 1, templates), np.float32)
    for r in range(readings):
        _accumulate_banded(similarity, r, remembered, heard, band, penalty, totals[r])
    mean, worst = np.empty(templates, np.float32), np.empty(templates, np.float32)
    spent = np.zeros(2 * n + 1, np.float32)
    for k in range(templates):
        best = np.argmin(totals[:, n, n, k])
        total, i, j = totals[best], n, n
        while i > 0 and j > 0:  # spent[i + j] is the cost of the path as far as (i, j)
            cost = 1 - similarity[i - 1, best, j - 1, k]
            down, across = cost * remembered[i - 1, k], cost * heard[j - 1, best]
            spent[i + j], spent[i + j - 1] = total[i, j, k], total[i, j, k] - down
            up, left = total[i - 1, j, k] + down, total[i, j - 1, k] + across
            diagonal = total[i - 1, j - 1, k] + down + across <= min(up, left) + penalty
            i, j = i - (diagonal or up < left), j - (diagonal or up >= left)
        width, most = 2 * min(max(windows[k], 1), n), np.float32(0)
        for start in range(2 * n + 1 - width):
            most = max(most, spent[start + width] - spent[start])
        mean[k], worst[k] = spent[-1] / (2 * n), most / width
    return mean, worst


@compiled(fastmath=True)
def _accumulate_banded(
    similarity: FloatArray,
    reading: int,
    remembered: FloatArray,
    heard: FloatArray,
    band: int,
    penalty: np.float32,
    total: FloatArray,
) -> None:
    """Templates are the innermost axis, so that one instruction serves many."""
    n = len(similarity)
    total[0] = UNREACHABLE
    total[0, 0] = 0
    for i in range(n):
        first, stop, own = max(0, i - band), min(n, i + band + 1), remembered[i]
        total[i + 1, first] = UNREACHABLE
        total[i + 1, min(stop + 1, n)] = UNREACHABLE
        for j in range(first, stop):
            diagonal, up, left = total[i, j], total[i, j + 1], total[i + 1, j]
            here, alike, other = total[i + 1, j + 1], similarity[i, reading, j], heard[j, reading]
            for k in range(len(here)):
                cost = np.float32(1) - alike[k]
                down, across = cost * own[k], cost * other
                aside = min(up[k] + down, left[k] + across) + penalty
                here[k] = min(diagonal[k] + down + across, aside)


@compiled(fastmath=True)
def _open_ended(
    costs: FloatArray, pace: float, penalty: float
) -> tuple[FloatArray, IntArray, IntArray]:
    length = costs.shape[1]
    steps = np.arange(int(pace / 2), int(2 * pace) + 2)
    extra = (penalty * np.log2((steps + 0.5) / (pace + 0.5)) ** 2).astype(np.float32)
    total, starts = costs[0].copy(), np.arange(length).astype(np.int32)
    for row in costs[1:]:
        best, origin = np.full(length, UNREACHABLE), np.zeros(length, np.int32)
        for index, step in enumerate(steps):
            to, to_origin = best[step:], origin[step:]
            for t in range(length - step):
                cost = total[t] + extra[index]
                to_origin[t] = starts[t] if cost < to[t] else to_origin[t]
                to[t] = min(cost, to[t])
        total, starts = best + row, origin
    is_best = total < UNREACHABLE / 2
    is_best[1:] &= total[1:] < total[:-1]
    is_best[:-1] &= total[:-1] <= total[1:]
    return total[is_best] / len(costs), starts[is_best], np.flatnonzero(is_best) + 1


@compiled(fastmath=True)
def _local_costs(costs: FloatArray, longest: int, penalty: np.float32) -> FloatArray:
    n, m = costs.shape
    best = np.full((n, longest), UNREACHABLE)
    before, total = np.full(m + 2, UNREACHABLE), np.full(m + 2, UNREACHABLE)
    for start in range(n):
        before[2:] = 0
        for k in range(min(longest, n - start)):
            row, least = costs[start + k], UNREACHABLE
            for j in range(m):
                total[j + 2] = row[j] + min(before[j + 1], min(before[j], before[j + 2]) + penalty)
            for j in range(m):
                least = min(least, total[j + 2])
            best[start, k], before, total = least, total, before
    return best
