"""One layer of sigmoid neurons whose synapses follow surprise. Yashaswini et al., 2.1.3, 2.1.4."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from arrays import FloatArray, unit
from labs.surprise.parameters import SurpriseParameters

INITIAL_WEIGHT = 0.05
SNAPSHOTS = 80


class Thresholds(NamedTuple):
    minimum: float
    saturation: float

    @classmethod
    def quartiles(cls, surprise: FloatArray) -> Self:
        return cls(*np.quantile(surprise, (0.25, 0.75)).tolist())


@dataclass(frozen=True)
class Growth:
    steps: FloatArray  # (snapshots,) frames heard, from 0
    weights: FloatArray  # (runs, snapshots, neurons, channels)

    @property
    def change(self) -> FloatArray:
        """(runs, snapshots - 1) mean size of the net change of all weights, for each frame."""
        return np.abs(np.diff(self.weights, axis=1)).sum((2, 3)) / np.diff(self.steps)

    @property
    def percent_change(self) -> FloatArray:
        """`change`, as a percentage of the weights' size."""
        return 100 * self.change / np.abs(self.weights[:, :-1]).sum((2, 3))

    @property
    def profiles(self) -> FloatArray:
        """(runs, synapses) final weights, less the mean of each neuron's own."""
        synapses = self.weights[0, 0] != 0
        own = self.weights[:, -1, synapses].reshape(len(self.weights), len(synapses), -1)
        return (own - own.mean(-1, keepdims=True)).reshape(len(own), -1)


def profile_correlation(first: Growth, second: Growth) -> float:
    """Mean correlation of weight profiles between runs on different speech; NaN from one run."""
    correlations = unit(first.profiles) @ unit(second.profiles).T
    other_runs = ~np.eye(len(correlations), dtype=bool)
    return float(correlations[other_runs].mean()) if other_runs.any() else np.nan


def late_over_early(change: FloatArray) -> float | None:
    """(runs, snapshots) change in the last tenth of learning, over that in the first."""
    tenth = max(change.shape[1] // 10, 1)
    early, late = change[:, :tenth].mean(), change[:, -tenth:].mean()
    return float(late / early) if early else None


def patches(channels: int, *, size: int, stride: int) -> FloatArray:
    """(neurons, channels): 1 where a neuron has a synapse."""
    offset = np.arange(channels) - np.arange(0, channels - size + 1, stride)[:, None]
    return ((offset >= 0) & (offset < size)).astype(float)


def surprise_change(
    surprise: FloatArray, thresholds: Thresholds, parameters: SurpriseParameters
) -> FloatArray:
    """What each value of surprise adds to the synapses of its channel."""
    return np.select(
        [surprise < thresholds.minimum, surprise < thresholds.saturation],
        [-parameters.beta * surprise, parameters.alpha * surprise],
        parameters.gamma * thresholds.saturation,
    )


def sparsity_gradient(weights: FloatArray, surprise: FloatArray) -> FloatArray:
    """∂‖a‖₁/∂W for a = f(W g), with W (..., neurons, channels) and g (..., channels)."""
    activation = expit(weights @ surprise[..., None])
    return activation * (1 - activation) * surprise[..., None, :]


def grow(surprise: FloatArray, thresholds: Thresholds, parameters: SurpriseParameters) -> Growth:
    """Learn frame by frame from (runs, frames, channels) of surprise."""
    runs, frames, channels = surprise.shape
    synapses = patches(channels, size=parameters.patch, stride=parameters.stride)
    weights = np.tile(INITIAL_WEIGHT * synapses, (runs, 1, 1))
    changes = surprise_change(surprise, thresholds, parameters)
    steps, history = [0], [weights.copy()]
    for stretch in np.array_split(np.arange(frames), min(SNAPSHOTS, frames)):
        for frame in stretch:
            weights += synapses * changes[:, frame, None]
            gradient = sparsity_gradient(weights, surprise[:, frame])
            weights -= parameters.sparsity * synapses * gradient
        steps.append(stretch[-1] + 1)
        history.append(weights.copy())
    return Growth(np.array(steps), np.stack(history, axis=1))
