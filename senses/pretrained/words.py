"""Hearing with a pretrained speech embedding, joined with the innate cochlea."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import soxr

from arrays import EPSILON, FloatArray, IntArray, rounded, unit
from dtw import path_costs, stretch
from frontend import Cochleagram
from senses.innate_hearing import CohortCalibration, InnateHearing
from senses.interface import Percept
from senses.pretrained.speech_embedding import (
    FEATURES,
    SAMPLE_RATE,
    WINDOW_SECONDS,
    embed,
    load_model,
)
from senses.spectral_features import CHANNELS

OVERHANG_SECONDS = 0.08  # the first and last windows are centred this far outside the word
MARGIN_SECONDS = 0.1
LEVEL = 0.1  # RMS of the word
HISS = 0.002  # added to every word, so that a clean lesson and a noisy question sound alike
MEAN_REMOVED = 0.5  # of a word's mean embedding, which tells of the speaker too
FRAMES = 10
ROWS = FRAMES * FEATURES // CHANNELS
EMBEDDING_SHARE = 0.55


class Words(InnateHearing):
    """The code is the innate one, after ROWS rows that hold (FRAMES, FEATURES) embeddings."""

    name = "words"
    calibration = CohortCalibration(
        typical=0.19,
        stranger=0.39,
        bias=1.0,
        slope=7.0,
        spread=4.0,
        background=3.0,
        experience=0.5,
        cohort=3.0,
        crowd=2.0,
        crowd_slope=4.0,
    )

    def prepare(self) -> None:
        load_model()

    def encode(self, stimulus: Cochleagram) -> Percept:
        innate = super().encode(stimulus)
        rows = rounded(_embed_word(stimulus.under(self.settings)), self.decimals).reshape(ROWS, -1)
        return replace(innate, code=np.vstack([rows, innate.code]))

    def guesses(self, heard: Cochleagram, codes: Sequence[FloatArray]) -> list[slice]:
        return super().guesses(heard, [code[ROWS:] for code in codes])

    def accepts(self, code: FloatArray) -> bool:
        return super().accepts(code[ROWS:])

    def compare(self, percept: Percept, codes: Sequence[FloatArray]) -> FloatArray:
        by_cochlea = super().compare(_innate(percept), [code[ROWS:] for code in codes])
        heard, *remembered = unit(np.array([_embeddings(code) for code in (percept.code, *codes)]))
        by_embedding = np.maximum(path_costs(1 - np.array(remembered) @ heard.T), 0) + self.floor
        return by_cochlea ** (1 - EMBEDDING_SHARE) * by_embedding**EMBEDDING_SHARE

    def merge(self, code: FloatArray, new: FloatArray, step: float) -> FloatArray:
        rows = rounded(code[:ROWS] + step * (new[:ROWS] - code[:ROWS]), self.decimals)
        return np.vstack([rows, super().merge(code[ROWS:], new[ROWS:], step)])

    def sketch(self, code: FloatArray) -> FloatArray:
        return unit(np.concatenate([super().sketch(code[ROWS:]), unit(_embeddings(code).mean(0))]))

    def alignment(self, percept: Percept, code: FloatArray) -> tuple[FloatArray, IntArray]:
        return super().alignment(_innate(percept), code[ROWS:])


def _innate(percept: Percept) -> Percept:
    return replace(percept, code=percept.code[ROWS:])


def _embeddings(code: FloatArray) -> FloatArray:
    return code[:ROWS].reshape(FRAMES, FEATURES)


def _embed_word(heard: Cochleagram) -> FloatArray:
    """(FRAMES, FEATURES), less what silence gives, which all words would share."""
    word = soxr.resample(heard.clip(MARGIN_SECONDS), heard.sound.sample_rate, SAMPLE_RATE)
    word = word * LEVEL / (np.sqrt(np.mean(heard.clip() ** 2)) + EPSILON)
    before = min(MARGIN_SECONDS, heard.seconds[0])
    after = len(word) / SAMPLE_RATE - before - heard.duration
    padding = (WINDOW_SECONDS / 2 + OVERHANG_SECONDS - np.array([before, after])) * SAMPLE_RATE
    embeddings = stretch(_embed(np.pad(word, padding.astype(int))), FRAMES) - _silence()
    return embeddings - MEAN_REMOVED * embeddings.mean(0)


@cache
def _silence() -> FloatArray:
    return _embed(np.zeros(SAMPLE_RATE)).mean(0)


def _embed(samples: FloatArray) -> FloatArray:
    return embed(samples + np.random.default_rng(0).normal(0, HISS, len(samples)))
