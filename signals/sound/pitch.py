"""Pitch and voicing by autocorrelation, with the likeliest path through its peaks (Boersma, 1993).

librosa's yin gives no voicing, and its pyin would take many times as long as the rest of a lesson.
"""

import numpy as np
import soxr

from arrays import EPSILON, FloatArray, decibels, unit
from signals.compiled import compiled

LOWEST_HZ = 60.0
HIGHEST_HZ = 600.0
NEUTRAL_HZ = 140.0  # for a sound that has no pitch

_RATE = 8000
_WINDOW = 368  # nearly three periods of the lowest voice
_N_FFT = 512
_LAGS = int(_RATE / LOWEST_HZ) + 2
_HARMONIC_BAND_HZ = 1200  # above this, hiss outweighs the harmonics
_HUM_HZ = 110  # and below this, hum and rumble do
_CANDIDATES = 6  # peaks in each frame
_OCTAVE_COST = 0.06  # two periods repeat as well as one, so lean to the shorter
_JUMP_COST = 0.012  # for a change of an octave, in seconds of perfect correlation
_PERIODIC = (0.35, 0.7)  # correlations at which voicing is 0 and 1
_AUDIBLE_DB = (-32, -22)  # and levels below the loudest frame, where a mains hum may lie
_SURE = 0.8  # of the greatest voicing
_CONTOUR_POINTS = 12
_STRAY_SEMITONES = 9  # farther from the median is creak, hum, or an error of an octave
_LEVEL_SEMITONES = 1.2  # a contour that moves by less than this is level

_HANN = np.hanning(_WINDOW).astype(np.float32)
_MARGIN = np.zeros(_WINDOW // 2, np.float32)
_TAPER = np.correlate(_HANN, _HANN, "full")[_WINDOW - 1 :][:_LAGS]
_HZ = np.fft.rfftfreq(_N_FFT, 1 / _RATE).astype(np.float32)
_PASSBAND = _HZ**4 / (_HZ**4 + _HUM_HZ**4) / (1 + (_HZ / _HARMONIC_BAND_HZ) ** 2)


def track_pitch(
    samples: FloatArray, sample_rate: int, times: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Pitch in Hz and voicing in 0..1, at each of the evenly spaced times in seconds.

    The pitch runs on through unvoiced frames, so that contours can be averaged.
    """
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    correlation, power = _autocorrelation(samples, sample_rate, times)
    hz, heights = _best_path(correlation, power, _JUMP_COST / max(step, 1e-3))
    audible = np.interp(decibels(power / (power.max() + EPSILON)) / 2, _AUDIBLE_DB, (0, 1))
    voicing = _median_of_three(np.interp(heights, _PERIODIC, (0, 1)) * audible)
    if not voicing.any():
        return np.full(len(times), NEUTRAL_HZ), voicing
    frames, sure = np.arange(len(times)), voicing >= _SURE * voicing.max()
    contour = _median_of_three(np.interp(frames, frames[sure], hz[sure]))
    return contour.clip(LOWEST_HZ, HIGHEST_HZ), voicing


def pitch_contour(pitch_hz: FloatArray, voicing: FloatArray) -> FloatArray:
    """The shape of a word's pitch over its voiced part, as a unit vector.

    It is the same for a high and a low voice, and much the same for a wide and a narrow range.
    """
    semitones, weights = 12 * np.log2(pitch_hz), voicing**2 + 1e-6
    order = np.argsort(semitones)
    median = semitones[order[weights[order].cumsum().searchsorted(weights.sum() / 2)]]
    is_voice = np.abs(semitones - median) < _STRAY_SEMITONES
    semitones, weights = semitones[is_voice], weights[is_voice]
    places = (weights.cumsum() - weights / 2) / weights.sum()
    wanted = (np.arange(_CONTOUR_POINTS) + 0.5) / _CONTOUR_POINTS
    shape = np.interp(wanted, places, semitones)
    return unit(np.append(shape - shape.mean(), _LEVEL_SEMITONES * _CONTOUR_POINTS**0.5))


def _autocorrelation(
    samples: FloatArray, sample_rate: int, times: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """(frames, lags) correlation, near 1 at a period, and each frame's power."""
    start = max(0, int((times[0] - _WINDOW / _RATE) * sample_rate))
    stop = int((times[-1] + _WINDOW / _RATE) * sample_rate)
    part = soxr.resample(samples[start:stop].astype(np.float32), sample_rate, _RATE, "LQ")
    padded = np.concatenate([_MARGIN, part, _MARGIN])
    places = np.round((times - start / sample_rate) * _RATE).astype(int).clip(0, len(part))
    power = np.abs(np.fft.rfft(padded[places[:, None] + np.arange(_WINDOW)] * _HANN, _N_FFT)) ** 2
    raw = np.fft.irfft(power * _PASSBAND)[:, :_LAGS]
    return raw / (raw[:, :1] + EPSILON) * (_TAPER[0] / _TAPER), raw[:, 0].copy()


@compiled()
def _best_path(
    correlation: FloatArray, power: FloatArray, jump_cost: float
) -> tuple[FloatArray, FloatArray]:
    """Frequency and height of one peak in each frame, by Viterbi. Loud frames count for more."""
    frames = len(correlation)
    octaves, heights = np.zeros((frames, _CANDIDATES)), np.zeros((frames, _CANDIDATES))
    totals, came_from = np.zeros((frames, _CANDIDATES)), np.zeros((frames, _CANDIDATES), np.int64)
    loudest = power.max() + EPSILON
    for t in range(frames):
        merits = _peaks(correlation[t], octaves[t], heights[t])
        totals[t] = merits * (power[t] / loudest) ** 0.125
        if t == 0:
            continue
        cost = jump_cost * min(heights[t].max(), heights[t - 1].max()) ** 2
        for k in range(_CANDIDATES):
            best = -np.inf
            for before in range(_CANDIDATES):
                total = totals[t - 1, before] - cost * abs(octaves[t, k] - octaves[t - 1, before])
                if total > best:
                    best, came_from[t, k] = total, before
            totals[t, k] += best
    hz, height, peak = np.empty(frames), np.empty(frames), totals[-1].argmax()
    for t in range(frames - 1, -1, -1):
        hz[t], height[t] = 2 ** octaves[t, peak], heights[t, peak]
        peak = came_from[t, peak]
    return hz, height


@compiled()
def _peaks(correlation: FloatArray, octaves: FloatArray, heights: FloatArray) -> FloatArray:
    """Fill in log2 frequency and height of the best parabolas through it; return their merits."""
    merits = np.zeros(_CANDIDATES)
    octaves[:] = np.log2(NEUTRAL_HZ)
    for lag in range(int(_RATE / HIGHEST_HZ), len(correlation) - 1):
        left, middle, right = correlation[lag - 1], correlation[lag], correlation[lag + 1]
        if left < middle >= right and middle > 0:
            shift = (right - left) / (2 * (2 * middle - left - right))
            octave = np.log2(_RATE / (lag + shift))
            height = min(middle + shift * (right - left) / 4, 1.0)
            merit, worst = height + _OCTAVE_COST * (octave - np.log2(LOWEST_HZ)), merits.argmin()
            if merit > merits[worst]:
                merits[worst], octaves[worst], heights[worst] = merit, octave, height
    return merits


def _median_of_three(values: FloatArray) -> FloatArray:
    before, after = np.append(values[0], values[:-1]), np.append(values[1:], values[-1])
    return np.clip(values, np.minimum(before, after), np.maximum(before, after))
