"""A Kalman filter over the last frames, and neurons that learn from what it predicts.

The first axis of every array counts independent runs, which share the cost of Python's loop.
The state is a shift register of FRAMES spectra, newest first, so its transition is a move in
memory and never a product.
"""

from typing import NamedTuple

import numpy as np

from arrays import FloatArray
from labs.kalman_mi.information import mean_activation, slopes, sparsity_slope
from labs.kalman_mi.parameters import KalmanParameters

CHANNELS, FRAMES = 22, 20
STATE = CHANNELS * FRAMES
NEURONS, PATCH, STRIDE = 6, 7, 3
INITIAL_GENERATIVE = 0.01
PROCESS_NOISE = 0.01  # Q, the paper's R_k and its R_global start as these multiples of I
PATCH_NOISE = 0.01
GLOBAL_NOISE = 0.01
TRACKING_RATE = 0.002  # tracked noise remembers the last 500 frames or so


class Gradients(NamedTuple):
    """Of the neurons' summed information."""

    weights: FloatArray  # (runs, NEURONS, CHANNELS), before the patches are applied
    generative: FloatArray  # (runs, CHANNELS, STATE)
    state: FloatArray  # (runs, 1, STATE)


def patches() -> FloatArray:
    """(NEURONS, CHANNELS): 1 where a neuron has a synapse."""
    offset = np.arange(CHANNELS) - STRIDE * np.arange(NEURONS)[:, None]
    return ((offset >= 0) & (offset < PATCH)).astype(np.float32)


class KalmanMI:
    """Starts from (runs, NEURONS, CHANNELS) weights, whose precision it keeps.

    Vectors are rows: a spectrum is (runs, 1, CHANNELS) and the state (runs, 1, STATE).
    """

    def __init__(self, weights: FloatArray, parameters: KalmanParameters) -> None:
        runs, dtype = len(weights), weights.dtype
        self._parameters, self._patches, self._steps = parameters, patches(), 0
        self._identity = np.eye(CHANNELS, dtype=dtype)
        self.weights = weights * self._patches  # W
        self.generative = np.full((runs, CHANNELS, STATE), INITIAL_GENERATIVE, dtype)  # H
        self.state = np.zeros((runs, 1, STATE), dtype)  # h
        self.covariance = np.tile(np.eye(STATE, dtype=dtype), (runs, 1, 1))  # P
        self.noise = np.tile(GLOBAL_NOISE * self._identity, (runs, 1, 1))  # R_global
        self._mean_error = np.zeros((runs, 1, CHANNELS), dtype)
        self._update_covariance()

    def step(self, spectrum: FloatArray, jitter: FloatArray) -> FloatArray:
        """Hear (runs, CHANNELS), and return its prediction error.

        `jitter` is (runs, NEURONS) of standard normal noise.
        """
        parameters, heard = self._parameters, spectrum[:, None]
        self.state[..., CHANNELS:] = self.state[..., :-CHANNELS]
        self.state[..., :CHANNELS] = 0
        predicted = self.state @ self.generative.mT
        # Cov(drive, input) = W Σ. Its product with W is the drive's variance s.
        drive_covariance = self.weights @ self._frame_covariance()
        m, s = self.weights @ predicted.mT, (drive_covariance * self.weights).sum(2, keepdims=True)
        gradients = self._gradients(
            predicted, drive_covariance, *slopes(m, s, parameters.activation_noise)
        )
        noise = jitter[..., None] * np.sqrt(parameters.activation_noise * mean_activation(m, s))
        penalty = sparsity_slope(self.weights @ heard.mT, noise) * heard

        error = heard - predicted
        self.state += error @ self._gain + parameters.state_rate * gradients.state
        self.state[..., :CHANNELS] = heard
        if parameters.noise == "tracked":
            self._track(error)

        sign = 1 if parameters.update == "maximise" else -1
        change = sign * parameters.weight_rate * gradients.weights - parameters.sparsity * penalty
        self.weights += change * self._patches
        self.generative += sign * parameters.generative_rate * gradients.generative

        # P does not depend on the data. After the first frames it drifts slowly, with H and R.
        self._steps += 1
        if self._steps < 2 * FRAMES or self._steps % parameters.covariance_interval == 0:
            self._update_covariance()
        return error[:, 0]

    def _gradients(
        self,
        predicted: FloatArray,
        drive_covariance: FloatArray,
        by_m: FloatArray,
        by_s: FloatArray,
    ) -> Gradients:
        """The chain rule through m = W H h and s = W (H P Hᵀ + R) Wᵀ."""
        by_prediction = by_m.mT @ self.weights
        # ∂I/∂H = by_predictionᵀ h + 2 Wᵀ diag(by_s) W H P, as a single product of rank seven.
        left = np.concatenate([by_prediction, 2 * by_s * self.weights], axis=1)
        right = np.concatenate([self.state, self.weights @ self._cross], axis=1)
        return Gradients(
            weights=by_m * predicted + 2 * by_s * drive_covariance,
            generative=left.mT @ right,
            state=by_prediction @ self.generative,
        )

    def _frame_covariance(self) -> FloatArray:
        return self._explained + self.noise + PATCH_NOISE * self._identity

    def _update_covariance(self) -> None:
        """Predict P for the next frame, keep H P, H P Hᵀ and the gain, then correct P."""
        p = self.covariance
        p[:, CHANNELS:, CHANNELS:] = p[:, :-CHANNELS, :-CHANNELS]
        p[:, :CHANNELS] = p[:, :, :CHANNELS] = 0
        p[:, np.arange(STATE), np.arange(STATE)] += PROCESS_NOISE
        self._cross = self.generative @ p
        self._explained = self._cross @ self.generative.mT
        self._gain = np.linalg.inv(self._frame_covariance()) @ self._cross
        p -= self._cross.mT @ self._gain

    def _track(self, error: FloatArray) -> None:
        self._mean_error += TRACKING_RATE * (error - self._mean_error)
        centred = error - self._mean_error
        self.noise += TRACKING_RATE * (centred.mT * centred - self.noise)
