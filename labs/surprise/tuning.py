"""Tuning curves, and their sharpness."""

import numpy as np
from scipy.signal import peak_widths
from scipy.special import expit

from arrays import FloatArray

TEN_DB_DOWN = 10 ** (-10 / 20)
LEAST_RESPONSE = 0.01  # a neuron that no tone excites this much has no tuning to measure


def tuning_curves(weights: FloatArray, probes: FloatArray) -> FloatArray:
    """(..., neurons, tones) mean activation by each tone, less that without one.

    weights is (..., neurons, channels); probes is (tones + 1, frames, channels), silence last.
    """
    activation = np.stack([expit(weights @ probe.T).mean(-1) for probe in probes], axis=-1)
    return activation[..., :-1] - activation[..., -1:]


def q10(curve: FloatArray, hz: FloatArray) -> float:
    """Best frequency over the bandwidth 10 dB below the peak; NaN for an unexcited neuron.

    The band ends at the lowest or highest tone if the curve has not fallen that far by then.
    """
    best = int(curve.argmax())
    if curve[best] < LEAST_RESPONSE:
        return np.nan
    whole_curve = (curve[[best]].astype(float), np.array([0]), np.array([len(curve) - 1]))
    *_, left, right = peak_widths(curve, [best], 1 - TEN_DB_DOWN, prominence_data=whole_curve)
    low, high = np.interp([left[0], right[0]], np.arange(len(hz)), hz)
    return float(hz[best] / (high - low))
