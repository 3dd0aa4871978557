"""Any picture or recording, from a file or an array, to a clean array."""

import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from PIL import Image

from arrays import FloatArray, Picture
from config import Settings

ImageSource = str | os.PathLike[str] | np.ndarray
VoiceSource = str | os.PathLike[str] | tuple[int, np.ndarray]


@dataclass(frozen=True)
class Sound:
    samples: FloatArray  # mono float32, full scale at 1
    sample_rate: int
    name: str = "The recording"  # what messages call it
    clipped: float = 0.0  # share of the word's samples that sat at the limit of the original


def load_picture(source: ImageSource, settings: Settings) -> Picture:
    image = Image.fromarray(source) if isinstance(source, np.ndarray) else Image.open(source)
    image.thumbnail((settings.img_target_w, settings.img_target_w))
    return np.asarray(image.convert("RGB"))


def load_sound(source: VoiceSource, settings: Settings) -> Sound:
    if isinstance(source, tuple):
        (rate, samples), name = source, "The recording"
    else:
        (samples, rate), name = soundfile.read(source), Path(source).name
    samples = soxr.resample(samples.astype(np.float32), rate, settings.sample_rate)
    return Sound(samples - samples.mean(), settings.sample_rate, name)
