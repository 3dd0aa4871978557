"""Primary sensory areas: feature neurons that compete, and grow synapses to new receptors."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from arrays import EPSILON, FloatArray
from dtw import euclidean_costs, path_costs

Signals = Mapping[str, FloatArray]  # by receptor


class Neuron(NamedTuple):
    area: str
    number: int


class Feature(NamedTuple):
    """What the receptors of one area report."""

    area: str
    signals: Signals


class VectorArea:
    """Neurons that fire near their weights. `relative` scales the threshold by their length."""

    def __init__(self, threshold: float, *, relative: bool) -> None:
        self.weights: dict[str, FloatArray] = {}  # (neurons, size); NaN where there is no synapse
        self.activations: list[int] = []
        self._threshold, self._relative = threshold, relative

    def __len__(self) -> int:
        return len(self.activations)

    def distances(self, signals: Signals) -> FloatArray:
        """(neurons,) in thresholds, over the receptors that signal and that each neuron has."""
        weights = np.hstack([self._synapses(*item) for item in signals.items()])
        gaps = np.sqrt(np.nansum((weights - np.hstack([*signals.values()])) ** 2, axis=1))
        scale = np.sqrt(np.nansum(weights**2, axis=1)) if self._relative else 1.0
        reach = np.maximum(self._threshold * scale, EPSILON)
        return np.where(np.isnan(weights).all(1), np.inf, gaps / reach)

    def learn(self, signals: Signals) -> int:
        """The neuron that fires, after it has moved, grown or been created.

        One that has every receptor inhibits those that lack some. Failing that, the winner in
        the old space grows the missing synapses: the paper's dimensionality increasing process.
        """
        distances = self.distances(signals)
        self.weights |= {name: self._synapses(name, signal) for name, signal in signals.items()}
        lacking = np.any([np.isnan(self.weights[name][:, 0]) for name in signals], axis=0)
        firing = np.flatnonzero(distances <= 1)
        if len(firing):
            winner = int(min(firing, key=lambda number: (lacking[number], distances[number])))
        else:
            winner = self._create()
        self.activations[winner] += 1
        for name, signal in signals.items():
            old = self.weights[name][winner]
            moved = old + (signal - old) / self.activations[winner]
            self.weights[name][winner] = np.where(np.isnan(old), signal, moved)
        return winner

    def _synapses(self, receptor: str, signal: FloatArray) -> FloatArray:
        if receptor in self.weights:
            return self.weights[receptor]
        return np.full((len(self), len(signal)), np.nan)

    def _create(self) -> int:
        for name, rows in self.weights.items():
            self.weights[name] = np.pad(rows, ((0, 1), (0, 0)), constant_values=np.nan)
        self.activations.append(0)
        return len(self) - 1


class SyllableArea:
    """Neurons that each keep the first (frames, coefficients) syllable that they heard."""

    def __init__(self, threshold: float) -> None:
        self.weights: list[FloatArray] = []
        self._threshold = threshold

    def __len__(self) -> int:
        return len(self.weights)

    def distances(self, signals: Signals) -> FloatArray:
        """(neurons,) DTW costs, in thresholds."""
        (syllable,) = signals.values()
        return warped_distances(syllable, self.weights) / self._threshold

    def learn(self, signals: Signals) -> int:
        distances = self.distances(signals)
        if (distances <= 1).any():
            return int(distances.argmin())
        self.weights.extend(signals.values())
        return len(self) - 1


def warped_distances(frames: FloatArray, templates: list[FloatArray]) -> FloatArray:
    """The DTW cost for each frame, from (frames, d) to each template of that same shape."""
    if not templates:
        return np.empty(0)
    costs = euclidean_costs(np.concatenate(templates), frames)
    return path_costs(costs.reshape(len(templates), len(frames), len(frames)))
