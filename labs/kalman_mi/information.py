"""What a noisy sigmoid neuron tells about its input, and the gradients of that information.

The neuron's drive is normal with mean m and variance s. By the delta method its activation has
mean μ = f + f″s/2 and variance v = f′²s + αμ, of which αμ is noise. So I = ½ log(v / αμ).
"""

import numpy as np
from scipy.special import expit

from arrays import FloatArray

LEAST_MEAN = 1e-6  # where s is large, the delta method can put a sigmoid's mean below zero


def mean_activation(m: FloatArray, s: FloatArray) -> FloatArray:
    f, _, f2, _ = _sigmoid(m)
    return np.maximum(f + f2 * s / 2, LEAST_MEAN)


def information(m: FloatArray, s: FloatArray, alpha: float) -> FloatArray:
    """I(activation; input) in nats. Yashaswini et al., appendix C.12 and C.13."""
    _, f1, _, _ = _sigmoid(m)
    return 0.5 * np.log1p(f1**2 * s / (alpha * mean_activation(m, s)))


def slopes(m: FloatArray, s: FloatArray, alpha: float) -> tuple[FloatArray, FloatArray]:
    """∂I/∂m and ∂I/∂s, each as ½ (∂v / v − ∂μ / μ)."""
    _, f1, f2, f3 = _sigmoid(m)
    mean = mean_activation(m, s)
    variance = f1**2 * s + alpha * mean
    free = mean > LEAST_MEAN
    mean_by_m, mean_by_s = free * (f1 + f3 * s / 2), free * f2 / 2
    by_m = (2 * f1 * f2 * s + alpha * mean_by_m) / variance - mean_by_m / mean
    by_s = (f1**2 + alpha * mean_by_s) / variance - mean_by_s / mean
    return by_m / 2, by_s / 2


def printed_slopes(m: FloatArray, s: FloatArray, alpha: float) -> tuple[FloatArray, FloatArray]:
    """The slopes of appendix C.13, for comparison: f stands for f′, and f″ has lost its half."""
    f, f1, f2, f3 = _sigmoid(m)
    mean = mean_activation(m, s)
    variance = f1**2 * s + alpha * mean
    mean_by_m = f1 + f3 * s / 2
    by_m = (2 * f * f2 * s + alpha * mean_by_m) / variance - mean_by_m / mean
    by_s = (f**2 + alpha * f2) / variance - f2 / mean
    return by_m / 2, by_s / 2


def numerical_slopes(
    m: FloatArray, s: FloatArray, alpha: float, step: float = 1e-6
) -> tuple[FloatArray, FloatArray]:
    """The slopes of `information` by central differences."""
    by_m = information(m + step, s, alpha) - information(m - step, s, alpha)
    by_s = information(m, s + step, alpha) - information(m, s - step, alpha)
    return by_m / (2 * step), by_s / (2 * step)


def sparsity_slope(drive: FloatArray, noise: FloatArray) -> FloatArray:
    """∂Φ/∂drive of the penalty Φ = log(1 + a²) on the activation a = f(drive) + noise."""
    f = expit(drive)
    activation = f + noise
    return 2 * activation / (1 + activation**2) * f * (1 - f)


def _sigmoid(m: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """f and its first three derivatives."""
    f = expit(m)
    f1 = f * (1 - f)
    return f, f1, f1 * (1 - 2 * f), f1 * (1 - 6 * f1)
