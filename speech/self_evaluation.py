"""How close a sound is to a remembered word. Haider 2025, sections 4.9.5 and 5.2.4."""

from dataclasses import dataclass

import numpy as np

from arrays import FloatArray
from config import Settings
from dtw import align, stretch
from frontend import band_centres, cepstra, tonotopic_sheet
from speech.articulation import RANGE_DB, Word, alignment_costs, canonical_sheet, levels

AUDIBLE_DB = 60  # what lies further below the word's peak is not judged
MCD_CEPSTRA = 13


@dataclass(frozen=True, eq=False)
class SelfEvaluation:
    """The distance from what was said to what was meant; 0 is a perfect copy."""

    spectral_error: float  # mean squared difference of the two sheets, in dB²
    mcd_db: float  # mel-cepstral distortion
    dtw_distance: float  # dB a frame between their outlines, on the best alignment
    heard: FloatArray  # (canonical frames, bands) dB, on the scale of Word.sheet
    target: FloatArray  # likewise
    band_hz: FloatArray


def evaluate(samples: FloatArray, word: Word, settings: Settings) -> SelfEvaluation:
    """Pass samples at settings.sample_rate through the cochlea and compare them with the word.

    Speech is rendered on a uniform stretch of the canonical timeline, so the reverse stretch
    aligns it exactly. Loudness is matched first: it is not an error.
    """
    target = canonical_sheet(word, settings)
    heard = stretch(levels(tonotopic_sheet(samples, settings)), len(target))
    floor = max(0, target.max() - AUDIBLE_DB)
    audible = target >= floor
    heard += np.median((target - heard)[audible])
    heard, target = heard.clip(floor, RANGE_DB), target.clip(floor, RANGE_DB)
    band_hz = band_centres(settings)
    return SelfEvaluation(
        spectral_error=float(np.mean((heard - target) ** 2)),
        mcd_db=mel_cepstral_distortion(heard, target, band_hz),
        dtw_distance=align(alignment_costs(heard, target))[0],
        heard=heard,
        target=target,
        band_hz=band_hz,
    )


def mel_cepstral_distortion(first: FloatArray, second: FloatArray, band_hz: FloatArray) -> float:
    """The mean over frames of 10 / ln 10 · √(2 Σ (c - ĉ)²), for two (frames, bands) sheets in dB.

    With an orthonormal transform of decibels, that is the RMS of what the cepstra describe.
    """
    mel_hz = np.geomspace(700 + band_hz[0], 700 + band_hz[-1], len(band_hz)) - 700
    difference = np.array([np.interp(mel_hz, band_hz, frame) for frame in first - second])
    distance = np.linalg.norm(cepstra(difference, MCD_CEPSTRA + 1)[:, 1:], axis=1)
    return float(distance.mean() / np.sqrt(len(band_hz)))
