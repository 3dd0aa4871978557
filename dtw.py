"""Dynamic time warping (Sakoe and Chiba, 1978), compiled."""

import numpy as np

from arrays import FloatArray, IntArray
from signals.compiled import compiled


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


def warp(frames: FloatArray, path: IntArray) -> FloatArray:
    """Move (n, d) frames onto the path's second axis, averaging those that share a place."""
    source, target = path.T
    sums = np.zeros((target[-1] + 1, frames.shape[1]), frames.dtype)
    np.add.at(sums, target, frames[source])
    return sums / np.bincount(target)[:, None].astype(frames.dtype)


def stretch(frames: FloatArray, length: int) -> FloatArray:
    """Resample (n, d) frames uniformly to (length, d)."""
    position = np.linspace(0, len(frames) - 1, length, dtype=np.float32)
    # A kernel as wide as the step averages, rather than skips, frames when it shortens.
    width = max(1.0, len(frames) / length)
    distance = np.abs(position[:, None] - np.arange(len(frames), dtype=np.float32))
    weights = np.maximum(0, 1 - distance / width)
    return weights / weights.sum(1, keepdims=True) @ frames


def align_to_canonical(frames: FloatArray, canonical: FloatArray) -> FloatArray:
    """Warp (n, d) frames onto the timeline of a (length, d) prototype. Haider 2025, 3.6.1."""
    return warp(frames, align(euclidean_costs(frames, canonical))[1])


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
