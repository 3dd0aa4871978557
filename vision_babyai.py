"""The retina and V1: centre-surround contrast and oriented energy."""

from functools import cache

import cv2
import numpy as np

from arrays import FloatArray, Picture
from config import Settings


def luminance(picture: Picture) -> FloatArray:
    """(height, width) in 0..1."""
    return cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32) / 255


def retina(grey: FloatArray, settings: Settings) -> tuple[FloatArray, FloatArray]:
    """ON and OFF ganglion maps: a rectified difference of Gaussians. Haider 2025, 4.6.2."""
    centre = cv2.GaussianBlur(grey, (0, 0), settings.dog_centre_sigma)
    contrast = centre - cv2.GaussianBlur(grey, (0, 0), settings.dog_surround_sigma)
    return np.maximum(contrast, 0), np.maximum(-contrast, 0)


def gabor_energy(contrast: FloatArray, settings: Settings) -> FloatArray:
    """(scales, orientations, height, width) complex-cell energy. Haider 2025, 4.6.3."""
    return np.array(
        [
            [
                cv2.magnitude(*(cv2.filter2D(contrast, -1, kernel) for kernel in pair))
                for pair in _gabor_pairs(size, settings.num_orient)
            ]
            for size in settings.gabor_scales
        ]
    )


@cache
def _gabor_pairs(size: int, orientations: int) -> list[list[FloatArray]]:
    return [
        [
            cv2.getGaborKernel((size, size), size / 4, angle, max(4, 0.6 * size), 0.5, phase, cv2.CV_32F)
            for phase in (0, np.pi / 2)
        ]
        for angle in np.arange(orientations) * np.pi / orientations
    ]
