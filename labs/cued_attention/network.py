"""Two auto-associators and a winner-take-all network, for a group of infants at once.

A layer is (infants, UNITS): a bank of units for each of the five places, then one for the sound.
"""

import numpy as np
from scipy.special import expit

from arrays import FloatArray, IntArray
from labs.cued_attention.parameters import CuedAttentionParameters

LOWER_LEFT, UPPER_RIGHT, LOWER_RIGHT, UPPER_LEFT, CENTRE = range(5)
PLACES = 5
BANK = 4
UNITS = (PLACES + 1) * BANK
INITIAL_WEIGHT_STD = 0.1

PERSISTENCE = 0.1  # the paper's τ
THRESHOLD = 0.95  # the paper's ρ
SELF_EXCITATION, INHIBITION = 8.0, 4.0  # strong enough that no three units can stay level
MAX_ROUNDS = 60  # only an exact tie lasts this long


def winner_take_all(drive: FloatArray, suppressed: IntArray) -> IntArray:
    """(infants,) places whose units first reach threshold, given (infants, PLACES) input.

    Each infant's `suppressed` unit is held at zero: inhibition of return.
    """
    free = np.arange(PLACES) != suppressed[:, None]
    contrast = drive - drive.mean(1, where=free, keepdims=True)
    activity = np.zeros_like(drive)
    for _ in range(MAX_ROUNDS):
        racing = activity.max(1, keepdims=True) <= THRESHOLD
        if not racing.any():
            break
        rivals = activity.sum(1, keepdims=True) - activity
        target = free * expit(contrast + SELF_EXCITATION * activity - INHIBITION * rivals)
        activity += racing * (1 - PERSISTENCE) * (target - activity)
    return activity.argmax(1)


class Infants:
    """Each infant has a Hopfield network, a novelty detector and a place where it is looking."""

    def __init__(self, parameters: CuedAttentionParameters, rng: np.random.Generator) -> None:
        self._parameters, self._rng = parameters, rng
        count = parameters.infants
        weights = rng.normal(0, INITIAL_WEIGHT_STD, (2, count, UNITS, UNITS))
        self.hopfield_weights, self.novelty_weights = weights
        self.hopfield, self.novelty = np.zeros((2, count, UNITS))
        self.gaze: IntArray = np.full(count, CENTRE)

    def look_at_centre(self) -> None:
        """What the attention getter does before each trial."""
        self.gaze = np.full_like(self.gaze, CENTRE)

    def perceive(self, inputs: FloatArray) -> None:
        """One step of both networks on (infants, UNITS) input that has passed the filter."""
        self.hopfield = expit(inputs + _recurrent(self.hopfield_weights, self.hopfield))
        self.novelty = expit(inputs + _recurrent(self.novelty_weights, self.novelty))

    def learn(self, inputs: FloatArray) -> None:
        """The Hopfield network learns to reproduce the input, the novelty detector to ignore it."""
        if self._parameters.hopfield_rule == "delta":
            change = _outer(inputs - self.hopfield, self.hopfield)
        else:
            change = inputs[:, :, None] - _outer(self.hopfield, self.hopfield)
        self.hopfield_weights += self._parameters.hopfield_rate * change
        self.novelty_weights -= self._parameters.novelty_rate * _outer(self.novelty, self.novelty)

    def saccade(self) -> None:
        """Look at whichever other place the two networks excite most."""
        banks = (self.hopfield + self.novelty).reshape(-1, PLACES + 1, BANK)
        drive = banks[:, :PLACES].sum(2)
        drive += self._rng.normal(0, self._parameters.gaze_noise, drive.shape)
        self.gaze = winner_take_all(drive, self.gaze)


def _recurrent(weights: FloatArray, activity: FloatArray) -> FloatArray:
    return (weights @ activity[:, :, None])[:, :, 0]


def _outer(post: FloatArray, pre: FloatArray) -> FloatArray:
    return post[:, :, None] * pre[:, None, :]
