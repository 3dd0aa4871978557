"""The visual layers L1 to L3: contrast, direction, and maps that learn faces. Section 2.2."""

from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
from scipy.sparse import csr_array

from arrays import EPSILON, BoolArray, FloatArray, Picture
from config import Settings
from errors import InputError
from labs.spiking.neurons import Prototypes, rank_code
from labs.spiking.parameters import SpikingParameters
from vision_babyai import luminance, retina

HEIGHT, WIDTH = 48, 40
SCALES = ((0.9, 5), (1.5, 7))  # the retina's sigma and the Gabor wavelength, in pixels
SURROUND = 3  # the retina's surround is this many times as wide as its centre
DIRECTIONS = 8
MASK_RADIUS = 1.2  # of the ellipse, in half-sides: it drops the corners and keeps the hair
POOLING_SIGMA = 2.0
STRIDE = 2
L2_SHAPE = (len(SCALES) * DIRECTIONS, HEIGHT // STRIDE, WIDTH // STRIDE)
REACH = 2  # an L3 map has a neuron at each offset up to this many L2 cells from its centre
WAVES = 16  # L3 potentials are read this many times in a frame
FAINTEST = 0.03  # L2 spikes so late that they count for less are dropped
ZOOM, TILT_DEGREES = 0.06, 6.0
_POSES = ((0, 0), (1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1))


@dataclass(frozen=True)
class Frame:
    """The rank codes, mod ** order, of one glimpse."""

    contrast: FloatArray  # L1: (scales, ON and OFF, HEIGHT, WIDTH)
    direction: FloatArray  # L2: L2_SHAPE


def see(picture: Picture, parameters: SpikingParameters) -> list[Frame]:
    """Several glimpses of a still: first as it is, then a little nearer, farther and tilted."""
    grey = thumbnail(picture)
    poses = _POSES[: parameters.frames]
    return [_propagate(_posed(grey, *pose), parameters.visual_mod) for pose in poses]


def thumbnail(picture: Picture) -> FloatArray:
    """(HEIGHT, WIDTH) luminance."""
    small = cv2.resize(luminance(picture), (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
    return np.asarray(small, np.float32)


class VisualNetwork:
    """L3: each person's maps, which are created or merged as views arrive (section 2.3)."""

    def __init__(self, people: int, parameters: SpikingParameters) -> None:
        self.maps = [
            Prototypes(merge_similarity=parameters.merge_similarity) for _ in range(people)
        ]
        self._mod, self._mirror = parameters.visual_mod, parameters.mirror
        self._scaled: FloatArray | None = None

    def learn(self, person: int, picture: Picture) -> None:
        """Learn a view, and its mirror image, which stands in for the face turned the other way."""
        grey = thumbnail(picture)
        for view in (grey, np.fliplr(grey).copy()) if self._mirror else (grey,):
            self.maps[person].learn(_propagate(view, self._mod).direction.ravel())
        self._scaled = None

    def potentials(self, frames: list[Frame]) -> FloatArray:
        """(frames, people, WAVES): each person's leading L3 neuron, as a share of its greatest."""
        if not all(self.maps):
            raise InputError("Somebody has no face yet. Let the network learn a view of everyone.")
        if self._scaled is None:
            self._scaled = self._padded_weights()
        gains = np.array([_waves(frame.direction) @ self._scaled for frame in frames])
        waves = gains.reshape(len(frames), -1, WAVES, gains.shape[-1])
        rising = (np.tri(WAVES, dtype=np.float32) @ waves).max(1)
        firsts = np.cumsum([0, *map(len, self.maps[:-1])])
        return np.maximum.reduceat(rising, firsts, axis=-1).swapaxes(1, 2)

    def _padded_weights(self) -> FloatArray:
        """(padded L2 cells, maps), with no synapse on the border that shifted neurons reach."""
        weights = np.concatenate([maps.scaled(mod=self._mod) for maps in self.maps])
        padded = _pad(weights.reshape(-1, *L2_SHAPE))
        return np.ascontiguousarray(padded.reshape(len(weights), -1).T)


def _waves(direction: FloatArray) -> csr_array:
    """(offsets x WAVES, padded L2 cells): the spikes that each neuron of a map gets in a wave."""
    padded = _pad(direction)
    code = padded.ravel()
    spikes = np.argsort(-code, kind="stable")[: np.count_nonzero(code)]
    steps = np.arange(-REACH, REACH + 1)
    offsets = (steps[:, None] * padded.shape[-1] + steps).ravel()
    starts = np.linspace(0, len(spikes), WAVES, endpoint=False).astype(int)
    rows = (np.arange(len(offsets))[:, None] * len(spikes) + starts).ravel()
    cells = (offsets[:, None] + spikes).ravel()
    return csr_array(
        (np.tile(code[spikes], len(offsets)), cells, np.append(rows, len(cells))),
        shape=(len(rows), len(code)),
    )


def _pad(maps: FloatArray) -> FloatArray:
    return np.pad(maps, [(0, 0)] * (maps.ndim - 2) + [(REACH, REACH)] * 2)


def _posed(grey: FloatArray, nearer: int, tilted: int) -> FloatArray:
    centre = ((WIDTH - 1) / 2, (HEIGHT - 1) / 2)
    move = cv2.getRotationMatrix2D(centre, tilted * TILT_DEGREES, 1 + nearer * ZOOM)
    moved = cv2.warpAffine(grey, move, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REPLICATE)
    return np.asarray(moved, np.float32)


def _propagate(grey: FloatArray, mod: float) -> Frame:
    contrast, direction = [], []
    for sigma, wavelength in SCALES:
        spikes = _code(np.array(retina(grey, _retina_settings(sigma))) * _mask(), mod)
        contrast.append(spikes)
        direction.append(_direction_drive(spikes[0] - spikes[1], wavelength))
    code = _code(np.concatenate(direction), mod)
    return Frame(np.array(contrast), code * (code >= FAINTEST))


def _direction_drive(on_minus_off: FloatArray, wavelength: int) -> FloatArray:
    """L2 potentials of one scale, its greatest at 1. Odd Gabor weights (equation 4), pooled."""
    maps = []
    for angle in np.arange(DIRECTIONS) * 2 * np.pi / DIRECTIONS:
        size = (wavelength, wavelength)
        weights = cv2.getGaborKernel(size, wavelength / 2, angle, wavelength, 0.5, np.pi / 2)
        potential = np.maximum(cv2.filter2D(on_minus_off, -1, weights), 0)
        maps.append(cv2.GaussianBlur(potential, (0, 0), POOLING_SIGMA)[1::STRIDE, 1::STRIDE])
    return np.array(maps, np.float32) / max(float(np.max(maps)), EPSILON)


def _code(maps: FloatArray, mod: float) -> FloatArray:
    return rank_code(maps.ravel(), mod=mod).reshape(maps.shape)


@cache
def _mask() -> BoolArray:
    down, across = np.linspace(-1, 1, HEIGHT)[:, None], np.linspace(-1, 1, WIDTH)
    return np.hypot(down, across) <= MASK_RADIUS


@cache
def _retina_settings(sigma: float) -> Settings:
    return Settings(dog_centre_sigma=sigma, dog_surround_sigma=SURROUND * sigma)
