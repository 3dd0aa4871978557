"""The auditory network: two front ends, then speaker and background maps. Section 3.2."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from arrays import EPSILON, FloatArray
from config import Settings
from errors import InputError
from frontend import band_centres, cepstra, hear, hop_length
from labs.spiking.neurons import Prototypes, on_off, rank_code
from labs.spiking.parameters import SpikingParameters
from media import Sound, load_sound

COEFFICIENTS = 40
FLOOR = 1e-6  # keeps the logarithm of an empty band finite
PRE_EMPHASIS = 0.97
SAMPLE_MOD = 0.995  # for the spikes of a frame's samples
WAVELET_CYCLES = 12.0  # radians of the carrier in one standard deviation of a Morlet wavelet
WAVELET_SHIFTS = 16
BACKGROUND_FRAMES = 800
MARGIN_FRAMES = 15  # the soft ends of a word say little of the word, but something of its speaker
MOST_FRAMES = 400  # of one recording; the sweep of thresholds needs memory for each


@cache
def ear() -> Settings:
    """A wider band than for words, because voices differ most at the edges of the spectrum."""
    return Settings(
        sample_rate=16_000, n_bands=64, f_min=30, f_max=7600, frame_seconds=0.04,
        hop_seconds=0.01, use_mel_frontend=True, cochlea="fourier",
    )  # fmt: skip


def listen(sound: Sound, parameters: SpikingParameters) -> FloatArray:
    """(frames of speech, COEFFICIENTS) from the chosen front end."""
    heard = hear(load_sound(sound, ear()), ear())
    start = max(0, heard.span.start - MARGIN_FRAMES)
    span = slice(start, min(len(heard.sheet), heard.span.stop + MARGIN_FRAMES, start + MOST_FRAMES))
    mfcc = parameters.front_end == "mfcc"
    bands = heard.sheet[span] if mfcc else _wavelet_bands(heard.sound.samples, span)
    # The first coefficient is loudness, which says nothing of who speaks.
    return cepstra(np.log(bands + FLOOR), COEFFICIENTS + 1)[:, 1:]


class AuditoryNetwork:
    """L3: for each person a speaker map, and a background map learnt from the other people."""

    def __init__(self, voices: Sequence[FloatArray], parameters: SpikingParameters) -> None:
        """Learn each person's (frames, COEFFICIENTS), one frame at a time (section 3.3)."""
        if len(voices) < 2:
            raise InputError("A background map is learnt from other voices. Give at least two.")
        self._parameters = parameters
        everyone = np.concatenate(voices)
        self._mean, self._std = everyone.mean(0), everyone.std(0) + EPSILON
        rng = np.random.default_rng(parameters.seed)
        codes = [self.code(voice) for voice in voices]
        self.speakers = [self._grow(rng.permutation(code)) for code in codes]
        rivals = (np.concatenate(codes[:at] + codes[at + 1 :]) for at in range(len(codes)))
        self.backgrounds = [self._grow(rng.permutation(r)[:BACKGROUND_FRAMES]) for r in rivals]
        self._scaled = [
            [neurons.scaled(mod=parameters.auditory_mod).T for neurons in maps]
            for maps in (self.speakers, self.backgrounds)
        ]

    def standardise(self, frames: FloatArray) -> FloatArray:
        """Without this the low coefficients, being the largest, would always spike first."""
        return (frames - self._mean) / self._std

    def code(self, frames: FloatArray) -> FloatArray:
        """(frames, 2 x COEFFICIENTS) rank codes of the ON and OFF inputs."""
        return rank_code(on_off(self.standardise(frames)), mod=self._parameters.auditory_mod)

    def potentials(self, frames: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The leading neuron of each speaker map, and of each background map, after each spike.

        Both are (frames, people, COEFFICIENTS), as shares of the neuron's greatest potential.
        """
        code = self.code(frames)
        inputs = np.argsort(-code, axis=1, kind="stable")[:, :COEFFICIENTS]
        # Row k holds the spikes that have arrived by the k-th, so a product is a running sum.
        arrived = np.take_along_axis(code, inputs, 1)[:, None] * np.tri(COEFFICIENTS, dtype=bool)
        speakers, backgrounds = (
            np.stack([(arrived @ weights[inputs]).max(-1) for weights in maps], axis=1)
            for maps in self._scaled
        )
        return speakers, backgrounds

    def _grow(self, codes: FloatArray) -> Prototypes:
        neurons = Prototypes(capacity=self._parameters.auditory_neurons)
        for code in codes:
            neurons.learn(code)
        return neurons


def _wavelet_bands(samples: FloatArray, span: slice) -> FloatArray:
    """(frames, bands) from the rank-coded samples of each frame: steps 1 to 5 of section 3.2."""
    wavelets = _wavelets()
    size = len(wavelets)
    emphasised = np.pad(samples[1:] - PRE_EMPHASIS * samples[:-1], size // 2 + 1)
    frames = sliding_window_view(emphasised, size)[:: hop_length(ear())][span]
    spikes = np.sign(frames) * rank_code(np.abs(frames), mod=SAMPLE_MOD)
    first_layer = (spikes @ wavelets).reshape(len(frames), ear().n_bands, -1)
    return np.linalg.norm(first_layer, axis=-1)


@cache
def _wavelets() -> FloatArray:
    """(samples, bands x shifts x 2 phases) Morlet weights, a scale for each band (equation 9)."""
    settings = ear()
    time = np.arange(round(settings.frame_seconds * settings.sample_rate)) / settings.sample_rate
    shifts = (np.arange(WAVELET_SHIFTS) + 0.5) / WAVELET_SHIFTS * settings.frame_seconds
    scales = 1 / (2 * np.pi * band_centres(settings))[:, None]
    phase = (time[:, None, None] - shifts) / scales
    wavelets = np.exp(1j * phase - (phase / WAVELET_CYCLES) ** 2 / 2) / np.sqrt(scales)
    return np.stack([wavelets.real, wavelets.imag], -1).reshape(len(time), -1).astype(np.float32)
