"""The thesis's own encoders, literally: the baseline, and what version 1 brains were made with."""

import cv2
import numpy as np

from arrays import EPSILON, FloatArray, rounded, unit
from frontend import COCHLEA_SETTINGS, Cochleagram
from senses.interface import Calibration, Encoder, Percept
from vision_babyai import Sight, luminance

PATCH = 32


class ThesisVision(Encoder):
    """Column means, row means and a 32 x 32 grey patch: 1088 values. Haider 2025, 4.6.4."""

    name = "thesis"
    floor = 0.002
    calibration = Calibration(
        typical=0.021,
        stranger=0.052,
        bias=1.7,
        slope=4.9,
        spread=2.4,
        background=2.3,
        experience=1.7,
    )

    def encode(self, stimulus: Sight) -> Percept:
        grey = luminance(stimulus.picture)
        grey = (grey - grey.min()) / (np.ptp(grey) + EPSILON)
        patch = cv2.resize(grey, (PATCH, PATCH), interpolation=cv2.INTER_AREA)
        code = unit(np.concatenate([patch.mean(0), patch.mean(1), patch.ravel()]))
        return Percept(rounded(code, self.decimals))

    def accepts(self, code: FloatArray) -> bool:
        return code.shape == (2 * PATCH + PATCH**2,)


class ThesisHearing(Encoder):
    """The time average of the bands, each frame's peak being 1. Haider 2025, 4.7.2."""

    name = "thesis"
    depends_on = COCHLEA_SETTINGS
    floor = 0.002
    calibration = Calibration(
        typical=0.023,
        stranger=0.051,
        bias=0.9,
        slope=3.2,
        spread=0.1,
        background=1.3,
        experience=0.5,
    )

    def encode(self, stimulus: Cochleagram) -> Percept:
        heard = stimulus.under(self.settings)
        sheet = heard.sheet[heard.span]
        frames = sheet / (sheet.max(1, keepdims=True) + EPSILON)
        return Percept(rounded(frames.mean(0), self.decimals))

    def accepts(self, code: FloatArray) -> bool:
        return code.shape == (self.settings.n_bands,)
