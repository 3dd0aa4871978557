"""Hearing with openWakeWord's speech embedding, joined with the innate cochlea."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import soxr

from arrays import EPSILON, FloatArray, IntArray, rounded, unit
from dtw import path_costs, stretch
from frontend import Cochleagram
from senses.innate_hearing import InnateHearing
from senses.interface import Percept
from senses.pretrained.speech_embedding import (
    FEATURES,
    SAMPLE_RATE,
    WINDOW_SECONDS,
    embed,
    load_model,
    silence,
)
from senses.spectral_features import CHANNELS

OVERHANG_SECONDS = 0.15  # the first and last windows are centred this far outside the word
MARGIN_SECONDS = 0.1
LONGEST_SECONDS = 8.0  # the model's buffer holds ten
LEVEL = 3000  # RMS of the word, in 16-bit steps
FRAMES = 10
ROWS = FRAMES * FEATURES // CHANNELS
EMBEDDING_SHARE = 0.45


class Words(InnateHearing):
    """The code is the innate one, after ROWS rows that hold (FRAMES, FEATURES) embeddings."""

    name = "words"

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
    word = word[: round(LONGEST_SECONDS * SAMPLE_RATE)]
    word = word * LEVEL / (np.sqrt(np.mean(heard.clip() ** 2)) + EPSILON)
    hop = heard.settings.hop_seconds
    before = min(MARGIN_SECONDS, heard.span.start * hop)
    after = len(word) / SAMPLE_RATE - before - min(heard.duration, LONGEST_SECONDS - before)
    padding = (WINDOW_SECONDS / 2 + OVERHANG_SECONDS - np.array([before, after])) * SAMPLE_RATE
    return stretch(embed(np.pad(word, padding.astype(int))), FRAMES) - silence()
