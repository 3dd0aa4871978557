"""Harsh sounds teach less. Each gate is 1 for an ordinary voice and falls towards 0."""

from dataclasses import dataclass

import numpy as np

from arrays import EPSILON, FloatArray, decibels
from config import Settings
from frontend import Cochleagram, hop_length

LOUDNESS_HALVING_DB = 3.0
HARMLESS_CLIPPING = 0.01  # shares of the samples
CLIPPING_HALVING = 0.04
ROUGH_HZ = (30.0, 70.0)  # faster than syllables, slower than pitch: where screams flutter
HARMLESS_ROUGHNESS = 0.35  # modulation depths
ROUGHNESS_HALVING = 0.1
CLEAR_DB = 18.0  # above the background
NOISE_HALVING_DB = 5.0
ENVELOPE_SECONDS = 0.002
LEAST = 0.02  # the floor of the gates' product, so that a harsh take alone can still teach a word
LEAST_TRUST = 0.25  # the floor of `trust`: dropping harsh takes makes recognition worse


@dataclass(frozen=True, eq=False)
class Gates:
    loudness: FloatArray  # (word frames,)
    clipping: float = 1.0
    roughness: float = 1.0
    noise: float = 1.0

    @property
    def combined(self) -> FloatArray:
        """(word frames,)."""
        return np.maximum(self.loudness * self.clipping * self.roughness * self.noise, LEAST)

    @property
    def openness(self) -> float:
        """The product of the gates, averaged over the word."""
        return float(self.combined.mean())

    @property
    def trust(self) -> float:
        """The take's weight for recognition. Its weight for speech is `openness`."""
        return LEAST_TRUST + (1 - LEAST_TRUST) * self.openness

    @property
    def complaints(self) -> list[str]:
        """What is wrong with the take, in a word or two each."""
        gates = {
            "too loud": self.loudness.mean(),
            "clipped": self.clipping,
            "rough": self.roughness,
            "noisy": self.noise,
        }
        return [complaint for complaint, gate in gates.items() if gate < 0.6]


def gates(heard: Cochleagram, settings: Settings) -> Gates:
    if not settings.use_safety_gates:
        return Gates(np.ones(len(heard.word)))
    level_db = frame_dbfs(heard) + settings.full_scale_db
    depth = roughness(heard.clip(), heard.sound.sample_rate)
    return Gates(
        loudness=_attenuation(level_db - settings.loudness_max_db, LOUDNESS_HALVING_DB),
        clipping=float(_attenuation(heard.sound.clipped - HARMLESS_CLIPPING, CLIPPING_HALVING)),
        roughness=float(_attenuation(depth - HARMLESS_ROUGHNESS, ROUGHNESS_HALVING)),
        noise=float(_attenuation(CLEAR_DB - signal_to_noise_db(heard), NOISE_HALVING_DB)),
    )


def frame_dbfs(heard: Cochleagram) -> FloatArray:
    """(word frames,) RMS level."""
    frames, hop, samples = len(heard.word), hop_length(heard.settings), heard.clip()
    blocks = np.pad(samples, (0, frames * hop - len(samples))).reshape(frames, hop)
    return decibels(np.sqrt((blocks**2).mean(1)))


def roughness(samples: FloatArray, sample_rate: int) -> float:
    """Depth of the amplitude modulation in ROUGH_HZ: 1 if it is full, 0 for a steady sound."""
    block = round(ENVELOPE_SECONDS * sample_rate)
    envelope = np.abs(samples[: len(samples) // block * block]).reshape(-1, block).mean(1)
    power = np.abs(np.fft.rfft(envelope)) ** 2
    hz = np.fft.rfftfreq(len(envelope), block / sample_rate)
    rough, slow = power[(hz >= ROUGH_HZ[0]) & (hz <= ROUGH_HZ[1])], power[hz < ROUGH_HZ[0]]
    return float(2 * np.sqrt(rough.sum() / (2 * slow.sum() - slow[0] + EPSILON)))


def signal_to_noise_db(heard: Cochleagram) -> float:
    word, noise = (np.sqrt(np.mean(sheet**2)) for sheet in (heard.word, heard.noise))
    return float(decibels(word) - decibels(noise))


def _attenuation(excess: FloatArray | float, halving: float) -> FloatArray:
    """1 up to the limit, then halved by each `halving` of excess."""
    return 0.5 ** (np.maximum(excess, 0) / halving)
