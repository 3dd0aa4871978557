"""Rank-order coded integrate-and-fire neurons that evolve. Wysoski et al. 2010, section 2."""

import numpy as np

from arrays import EPSILON, FloatArray
from signals.compiled import compiled


def rank_code(drive: FloatArray, *, mod: float) -> FloatArray:
    """mod ** order of each input's spike along the last axis, the strongest first (equation 1).

    An input that is not positive never spikes, and gets 0.
    """
    order = np.argsort(-drive, axis=-1, kind="stable")
    code = np.empty(drive.shape, np.float32)
    np.put_along_axis(code, order, mod ** np.arange(drive.shape[-1]), axis=-1)
    return code * (drive > 0)


def on_off(values: FloatArray) -> FloatArray:
    """(..., n) signed values as (..., 2n) inputs, so that a large negative one spikes early."""
    return np.maximum(np.concatenate([values, -values], axis=-1), 0)


def spike_times(potentials: FloatArray, thresholds: FloatArray) -> FloatArray:
    """When rising (..., steps) potentials reach ascending thresholds (equation 2), or infinity.

    Returns (thresholds, ...), in steps from rest, interpolated so that the faster of two neurons
    wins within a step.
    """
    rows = np.ascontiguousarray(potentials.reshape(-1, potentials.shape[-1]), np.float32)
    times = _crossings(rows, np.array(thresholds, np.float32))
    return times.reshape(len(thresholds), *potentials.shape[:-1])


class Prototypes:
    """The weights of one class's neurons, created and merged one sample at a time."""

    def __init__(self, *, merge_similarity: float = np.inf, capacity: float = np.inf) -> None:
        self.weights: FloatArray = np.empty((0, 0), np.float32)  # (neurons, inputs)
        self.samples: list[int] = []  # how many each neuron has absorbed
        self._merge_similarity = merge_similarity
        self._capacity = capacity

    def __len__(self) -> int:
        return len(self.samples)

    def learn(self, code: FloatArray) -> None:
        """Copy a rank code into new weights (equation 5), or average it in (7 and 10).

        Similarity is the inverse of the Euclidean distance, in units of the code's length.
        """
        if self.samples:
            distances = np.linalg.norm(self.weights - code, axis=1)
            nearest = int(distances.argmin())
            similarity = np.linalg.norm(code) / max(distances[nearest], EPSILON)
            if similarity > self._merge_similarity or len(self) >= self._capacity:
                self.samples[nearest] += 1
                self.weights[nearest] += (code - self.weights[nearest]) / self.samples[nearest]
                return
        self.weights = np.vstack([*self.weights, code])
        self.samples.append(1)

    def scaled(self, *, mod: float) -> FloatArray:
        """The weights over each neuron's greatest potential, so that its threshold is c (6)."""
        best_order = -np.sort(-self.weights, axis=1)
        greatest = best_order @ mod ** np.arange(self.weights.shape[1], dtype=np.float32)
        return self.weights / np.maximum(greatest, EPSILON)[:, None]


@compiled()
def _crossings(potentials: FloatArray, thresholds: FloatArray) -> FloatArray:
    times = np.full((len(thresholds), len(potentials)), np.inf, np.float32)
    for neuron, rising in enumerate(potentials):
        step = 0
        for level, threshold in enumerate(thresholds):
            if threshold > rising[-1]:
                break
            while rising[step] < threshold:
                step += 1
            before = rising[step - 1] if step else 0.0
            times[level, neuron] = step + (threshold - before) / (rising[step] - before)
    return times
