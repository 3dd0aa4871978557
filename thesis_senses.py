"""The thesis's own encoders, literally: the baseline, and what version 1 brains were made with."""

import cv2
import numpy as np

from arrays import EPSILON, FloatArray, rounded, unit
from frontend import COCHLEA_SETTINGS, Cochleagram
from senses import Calibration, Encoder, Percept
from vision_babyai import Sight, luminance

PATCH = 32


class ThesisVision(Encoder):
    """Column means, row means and a 32 x 32 grey patch: 1088 values. Haider 2025, 4.6.4."""

    name = "thesis"
    floor = 0.002
    calibration = Calibration(
        typical=0.02, stranger=0.05, bias=1.0, slope=4.0, spread=1.0, background=1.0, experience=0.0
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
        typical=0.08, stranger=0.2, bias=1.0, slope=3.0, spread=1.0, background=1.0, experience=0.0
    )

    def encode(self, stimulus: Cochleagram) -> Percept:
        heard = stimulus.under(self.settings)
        sheet = heard.sheet[heard.span]
        frames = sheet / (sheet.max(1, keepdims=True) + EPSILON)
        return Percept(rounded(frames.mean(0), self.decimals))

    def accepts(self, code: FloatArray) -> bool:
        return code.shape == (self.settings.n_bands,)
