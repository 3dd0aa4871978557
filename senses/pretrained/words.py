"""Hearing with openWakeWord's speech embedding, joined with the innate cochlea."""

import threading
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import soxr

from arrays import EPSILON, FloatArray, IntArray, rounded, unit
from dtw import path_costs, stretch
from errors import MissingExtraError
from frontend import Cochleagram
from senses.innate_hearing import CHANNELS, InnateHearing
from senses.interface import Calibration, Percept

SAMPLE_RATE = 16_000
WINDOW_SECONDS = 0.775  # that one embedding describes
OVERHANG_SECONDS = 0.15  # the first and last windows are centred this far outside the word
MARGIN_SECONDS = 0.1
LONGEST_SECONDS = 8.0  # the model's buffer holds ten
LEVEL = 3000  # RMS of the word, in 16-bit steps
HISS = 200  # added to every word, so that a clean lesson and a noisy question sound alike
FRAMES = 10
FEATURES = 96
ROWS = FRAMES * FEATURES // CHANNELS
EMBEDDING_SHARE = 0.45

_one_at_a_time = threading.Lock()


class Words(InnateHearing):
    """The code is the innate one, with ROWS more rows that hold (FRAMES, FEATURES) embeddings."""

    name = "words"
    calibration = Calibration(
        typical=0.17,
        stranger=0.35,
        bias=3.9,
        slope=10.9,
        spread=5.2,
        background=3.8,
        experience=2.6,
    )

    def prepare(self) -> None:
        _model()

    def encode(self, stimulus: Cochleagram) -> Percept:
        innate = super().encode(stimulus)
        rows = rounded(_embed_word(stimulus.under(self.settings)), self.decimals).reshape(ROWS, -1)
        return Percept(np.vstack([innate.code, rows]), innate.variants)

    def accepts(self, code: FloatArray) -> bool:
        return super().accepts(code[:-ROWS])

    def compare(self, percept: Percept, codes: Sequence[FloatArray]) -> FloatArray:
        by_cochlea = super().compare(_innate(percept), [code[:-ROWS] for code in codes])
        heard, *remembered = unit(np.array([_embeddings(code) for code in (percept.code, *codes)]))
        by_embedding = np.maximum(path_costs(1 - np.array(remembered) @ heard.T), 0) + self.floor
        return by_cochlea ** (1 - EMBEDDING_SHARE) * by_embedding**EMBEDDING_SHARE

    def merge(self, code: FloatArray, new: FloatArray, step: float) -> FloatArray:
        rows = rounded(code[-ROWS:] + step * (new[-ROWS:] - code[-ROWS:]), self.decimals)
        return np.vstack([super().merge(code[:-ROWS], new[:-ROWS], step), rows])

    def sketch(self, code: FloatArray) -> FloatArray:
        return unit(np.concatenate([super().sketch(code[:-ROWS]), unit(_embeddings(code).mean(0))]))

    def alignment(self, percept: Percept, code: FloatArray) -> tuple[FloatArray, IntArray]:
        return super().alignment(_innate(percept), code[:-ROWS])


def _innate(percept: Percept) -> Percept:
    return Percept(percept.code[:-ROWS], percept.variants)


def _embeddings(code: FloatArray) -> FloatArray:
    return code[-ROWS:].reshape(FRAMES, FEATURES)


def _embed_word(heard: Cochleagram) -> FloatArray:
    """(FRAMES, FEATURES), less what silence gives, which all words would share."""
    word = soxr.resample(heard.clip(MARGIN_SECONDS), heard.sound.sample_rate, SAMPLE_RATE)
    word = word[: round(LONGEST_SECONDS * SAMPLE_RATE)]
    word = word * LEVEL / (np.sqrt(np.mean(heard.clip() ** 2)) + EPSILON)
    hop = heard.settings.hop_seconds
    before = min(MARGIN_SECONDS, heard.span.start * hop)
    after = len(word) / SAMPLE_RATE - before - min(heard.duration, LONGEST_SECONDS - before)
    padding = (WINDOW_SECONDS / 2 + OVERHANG_SECONDS - np.array([before, after])) * SAMPLE_RATE
    return stretch(_embed(np.pad(word, padding.astype(int))), FRAMES) - _silence()


@cache
def _silence() -> FloatArray:
    return _embed(np.zeros(SAMPLE_RATE)).mean(0)


def _embed(samples: FloatArray) -> FloatArray:
    """(windows, FEATURES), one every 80 ms."""
    hiss = np.random.default_rng(0).normal(0, HISS, len(samples))
    audio = np.clip(samples + hiss, -32768, 32767).astype("<i2").tobytes()
    with _one_at_a_time:
        model = _model()
        model.reset()
        model.new_audio_samples = 0  # or it would first work through eight seconds of silence
        return np.array([window.ravel() for window in model.process_streaming(audio)])


@cache
def _model() -> Any:
    try:
        from pyopen_wakeword import OpenWakeWordFeatures
    except ImportError:
        raise MissingExtraError.of("words") from None
    return OpenWakeWordFeatures.from_builtin()
