"""Nuisances and stresses. Pictures become pictures, and heard words become samples."""

from functools import partial

import cv2
import numpy as np
from numpy.random import Generator
from scipy import signal

from arrays import FloatArray, Picture
from evaluation.episodes import Distortion
from frontend import Cochleagram, hop_length
from senses import HEARING, VISION

PAUSE_SECONDS = 0.3
TELEPHONE_HZ = (300, 3400)
MU = 255
MOTION_BLUR = (0.02, 0.08)  # the length of a streak, as shares of the longer side
DRIFT_DEGREES = 25
DRIFT_CAST = np.array([0.25, 0, -0.25])  # daylight to lamplight
DRIFT_VOICE = 0.25  # about the step from a man's formants to a child's


def relit(picture: Picture, rng: Generator, *, gain: float | FloatArray) -> Picture:
    return _pixels(picture * gain)


def side_lit(picture: Picture, rng: Generator) -> Picture:
    ramp = np.linspace(0.3, 1.3, picture.shape[1])[:: rng.choice([-1, 1])]
    return _pixels(picture * ramp[:, None])


def compressed(picture: Picture, rng: Generator, *, quality: int) -> Picture:
    jpeg = cv2.imencode(".jpg", picture[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, quality])[1]
    return _pixels(np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))[..., ::-1])


def grainy(picture: Picture, rng: Generator, *, std: float) -> Picture:
    return _pixels(picture + rng.normal(0, std, (*picture.shape[:2], 1)))


def tilted(picture: Picture, rng: Generator, *, degrees: float) -> Picture:
    return _turned(picture, degrees * rng.choice([-1, 1]))


def in_motion(picture: Picture, rng: Generator) -> Picture:
    """A frame in which the view slid, in any direction, while the shutter was open."""
    reach = max(1, round(rng.uniform(*MOTION_BLUR) * max(picture.shape[:2]) / 2))
    streak = np.zeros((2 * reach + 1, 2 * reach + 1), np.float32)
    angle = rng.uniform(0, np.pi)
    dx, dy = round(reach * np.cos(angle)), round(reach * np.sin(angle))
    cv2.line(streak, (reach - dx, reach - dy), (reach + dx, reach + dy), 1)
    return _next_frame(_pixels(cv2.filter2D(picture, -1, streak / streak.sum())), rng)


def noisy(heard: Cochleagram, rng: Generator, *, below_db: float) -> FloatArray:
    """Pink noise this far below the word, with a pause before and after."""
    samples = np.pad(heard.sound.samples, round(PAUSE_SECONDS * heard.sound.sample_rate))
    hz = np.fft.rfftfreq(len(samples), 1 / heard.sound.sample_rate)
    white = np.fft.rfft(rng.normal(size=len(samples)))
    noise = np.fft.irfft(white / np.sqrt(np.maximum(hz, 100)), len(samples))
    mix = samples + noise * heard.clip().std() / noise.std() * 10 ** (-below_db / 20)
    return mix / max(1, np.abs(mix).max())


def telephoned(heard: Cochleagram, rng: Generator) -> FloatArray:
    """A telephone's band, and 8-bit µ-law compression."""
    band = signal.butter(4, TELEPHONE_HZ, "bandpass", fs=heard.sound.sample_rate, output="sos")
    samples = signal.sosfilt(band, heard.sound.samples)
    steps = np.round(127 * np.log1p(MU * np.abs(samples)) / np.log1p(MU))
    return np.sign(samples) * np.expm1(steps / 127 * np.log1p(MU)) / MU


def paced(heard: Cochleagram, rng: Generator, *, rates: tuple[float, float]) -> FloatArray:
    """The word's two halves at these speeds, in either order, and at the same pitch.

    Overlap-add of the frames that best continue each other (Verhelst and Roelands, 1993).
    """
    step = hop_length(heard.settings)
    samples = np.pad(heard.sound.samples, (step, 4 * step))
    middle = (heard.span.start + heard.span.stop) / 2 * step
    before, after = step * rng.permutation(rates)
    places = np.r_[np.arange(0, middle, before), np.arange(middle, len(samples) - 5 * step, after)]
    result, window = np.zeros((len(places) + 1) * step), signal.windows.hann(2 * step, sym=False)
    follows = samples[: 2 * step]
    for frame, place in enumerate(places.astype(int)):
        start = place + signal.correlate(samples[place:][: 3 * step], follows, "valid").argmax()
        result[frame * step :][: 2 * step] += window * samples[start:][: 2 * step]
        follows = samples[start + step :][: 2 * step]
    return result


def shouted(heard: Cochleagram, rng: Generator) -> FloatArray:
    """Too loud for the microphone, by 6 to 24 dB."""
    samples = heard.sound.samples / np.abs(heard.sound.samples).max()
    return np.clip(samples * 10 ** (rng.uniform(6, 24) / 20), -1, 1)


def rasping(heard: Cochleagram, rng: Generator) -> FloatArray:
    """Amplitude modulation at 30 to 150 Hz, the whole range that is heard as rough."""
    seconds = np.arange(len(heard.sound.samples)) / heard.sound.sample_rate
    return heard.sound.samples * (1 + np.sin(2 * np.pi * rng.uniform(30, 150) * seconds)) / 2


def harsh(heard: Cochleagram, rng: Generator) -> FloatArray:
    """Still the right word, but clipped, rough or in noise."""
    kinds: list[Distortion] = [shouted, rasping, partial(noisy, below_db=rng.uniform(0, 10))]
    return kinds[rng.integers(len(kinds))](heard, rng)


def any_pace(heard: Cochleagram, rng: Generator) -> FloatArray:
    """Each half of the word at its own speed, from 2/3 to 3/2."""
    first, second = 1.5 ** rng.uniform(-1, 1, 2)
    return paced(heard, rng, rates=(first, second))


def drifted(share: float) -> dict[str, Distortion]:
    """A world that has gone this share of the way to a tilt, warmer light and a higher voice."""

    def see(picture: Picture, rng: Generator) -> Picture:
        return relit(_turned(picture, share * DRIFT_DEGREES), rng, gain=1 + share * DRIFT_CAST)

    def hear(heard: Cochleagram, rng: Generator) -> FloatArray:
        return signal.resample_poly(heard.sound.samples, 80, round(80 * (1 + share * DRIFT_VOICE)))

    return {VISION: see, HEARING: hear}


def _next_frame(picture: Picture, rng: Generator) -> Picture:
    return grainy(_turned(picture, rng.uniform(-1.5, 1.5)), rng, std=2)


def _turned(picture: Picture, degrees: float) -> Picture:
    height, width = picture.shape[:2]
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), float(degrees), 1)
    return _pixels(cv2.warpAffine(picture, turn, (width, height), borderMode=cv2.BORDER_REPLICATE))


def _pixels(values: np.ndarray) -> Picture:
    return np.ascontiguousarray(values.clip(0, 255).round(), dtype=np.uint8)


# A repeat is never the same bytes: those would be too easy to spot.
AGAIN: dict[str, Distortion] = {VISION: _next_frame, HEARING: partial(noisy, below_db=35)}

NUISANCES: dict[str, dict[str, Distortion]] = {
    VISION: {
        "Dim light": partial(relit, gain=0.35),
        "Overexposed": partial(relit, gain=1.7),
        "Side light": side_lit,
        "Tilted 12°": partial(tilted, degrees=12),
        "JPEG quality 30": partial(compressed, quality=30),
        "JPEG quality 10": partial(compressed, quality=10),
        "Sensor noise": partial(grainy, std=15),
    },
    HEARING: {
        "Noise 20 dB below": partial(noisy, below_db=20),
        "Noise 10 dB below": partial(noisy, below_db=10),
        "Noise as loud": partial(noisy, below_db=0),
        "Telephone": telephoned,
        "Slow (0.7)": partial(paced, rates=(0.7, 0.7)),
        "Fast (1.4)": partial(paced, rates=(1.4, 1.4)),
        "Uneven (0.7, 1.4)": partial(paced, rates=(0.7, 1.4)),
    },
}
