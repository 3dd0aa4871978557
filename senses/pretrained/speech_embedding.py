"""openWakeWord's speech embedding: one vector for each window of sound."""

import threading
from functools import cache
from typing import Any

import numpy as np

from arrays import FloatArray
from errors import MissingExtraError

SAMPLE_RATE = 16_000
WINDOW_SECONDS = 0.775  # that one embedding describes
FEATURES = 96
HISS = 200  # in 16-bit steps, so that a clean lesson and a noisy question sound alike

_one_at_a_time = threading.Lock()


@cache
def silence() -> FloatArray:
    return embed(np.zeros(SAMPLE_RATE)).mean(0)


def embed(samples: FloatArray) -> FloatArray:
    """(windows, FEATURES), one every 80 ms."""
    hiss = np.random.default_rng(0).normal(0, HISS, len(samples))
    audio = np.clip(samples + hiss, -32768, 32767).astype("<i2").tobytes()
    with _one_at_a_time:
        model = load_model()
        model.reset()
        model.new_audio_samples = 0  # or it would first work through eight seconds of silence
        return np.array([window.ravel() for window in model.process_streaming(audio)])


@cache
def load_model() -> Any:
    try:
        from pyopen_wakeword import OpenWakeWordFeatures
    except ImportError:
        raise MissingExtraError.of("words") from None
    return OpenWakeWordFeatures.from_builtin()
