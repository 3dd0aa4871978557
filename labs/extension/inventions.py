"""Generated stimuli: drawings with twins of another colour, ultrasonic calls and tastes."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.signal import chirp
from scipy.signal.windows import tukey

from arrays import FloatArray, Picture
from labs.extension.receptors import FLAVOURS
from media import Sound
from starter.drawings import THINGS, draw_thing

# A twin has the outline of another drawing, and takes its red, green and blue from these channels.
# Like the paper's two pears, the two stars differ only in red.
TWINS = {"green star": ("star", [2, 1, 2]), "green apple": ("apple", [1, 0, 2])}
_PAIRS = ("star", "green star", "apple", "green apple")
DRAWINGS = (*_PAIRS, *(name for name in THINGS if name not in _PAIRS))

CALL_RATE = 256_000
SWEEPS_KHZ = ((22, 22), (30, 30), (40, 40), (22, 30), (30, 40), (30, 22), (40, 30))
SWEEP_SECONDS, PAUSE_SECONDS = 0.010, 0.004
CALL_NOISE = 0.003


def draw(name: str, view: int) -> Picture:
    """One of DRAWINGS."""
    original, channels = TWINS.get(name, (name, [0, 1, 2]))
    return np.ascontiguousarray(draw_thing(original, view=view)[..., channels])


def melodies(rng: np.random.Generator) -> Iterator[FloatArray]:
    """Different ultrasonic names, each (2 syllables, first and last kHz)."""
    return iter(rng.permutation(np.array([*product(SWEEPS_KHZ, repeat=2)], float)))


def call(melody: FloatArray, rng: np.random.Generator) -> Sound:
    """One take of an ultrasonic name. Takes differ in pitch and pace."""
    pause = np.zeros(round(PAUSE_SECONDS * CALL_RATE))
    parts = [pause]
    for first, last in 1000 * melody * rng.normal(1, 0.01):
        time = np.arange(0, SWEEP_SECONDS * rng.uniform(0.8, 1.2), 1 / CALL_RATE)
        parts += [0.3 * tukey(len(time), 0.3) * chirp(time, first, time[-1], last), pause]
    samples = np.concatenate(parts)
    return Sound((samples + rng.normal(0, CALL_NOISE, len(samples))).astype(np.float32), CALL_RATE)


def bites(count: int, noise: float, rng: np.random.Generator) -> FloatArray:
    """(count, FLAVOURS) of one new thing, which has two flavours as the paper's pear has."""
    present = rng.permutation(len(FLAVOURS)) < 2
    strengths = rng.uniform(0.1, 0.9, len(FLAVOURS)) + rng.normal(0, noise, (count, len(FLAVOURS)))
    return present * strengths.clip(0, 1)
