"""Any picture or recording, from a file or an array, to a clean array.

Files are told apart by content, never by extension. Whatever cannot be used raises InputError.
"""

import os
from dataclasses import dataclass, replace

import numpy as np
import soxr

from arrays import EPSILON, FloatArray, Picture
from config import Settings
from errors import InputError
from media.file_formats import FilePath, Kind, display_name, read_file, read_header, sniff
from media.picture_files import decode_picture, encode_jpeg, picture_from_array
from media.sound_files import Recording, decode_sound, encode_flac, sound_from_array
from media.waveforms import clipped_share, live_channels, remove_offset

PACKED_SIDE = 320
PACKED_QUALITY = 90
PACKED_PEAK = 0.9
MAX_PACKED_PIXELS = 2000**2  # room for a later release to keep larger examples


@dataclass(frozen=True)
class Sound:
    samples: FloatArray  # mono float32, full scale at 1
    sample_rate: int
    name: str = "The recording"  # what messages call it
    clipped: float = 0.0  # share of the loud part's samples that sat at the limit of the original


ImageSource = FilePath | np.ndarray
VoiceSource = FilePath | tuple[int, np.ndarray] | Sound


def load_picture(source: ImageSource, settings: Settings) -> Picture:
    """(height, width, 3) upright, opaque sRGB, shrunk to at most `img_target_w` a side."""
    if isinstance(source, np.ndarray):
        return picture_from_array(source, "The picture", settings)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A picture is a path or an RGB array; got {type(source).__name__}.")
    data = read_file(source, max_bytes=settings.max_file_bytes)
    return decode_picture(data, display_name(source), settings, max_pixels=settings.max_pixels)


def load_sound(source: VoiceSource, settings: Settings) -> Sound:
    """Mono at `settings.sample_rate` and at its true level, without a DC offset."""
    if isinstance(source, Sound):
        return _resampled(source, settings.sample_rate)
    if isinstance(source, str | os.PathLike):
        data, name = read_file(source, max_bytes=settings.max_file_bytes), display_name(source)
        return _clean(decode_sound(data, name, settings), name, settings)
    if not isinstance(source, tuple | list) or len(source) != 2:
        raise InputError(
            f"A voice is a path or a pair (sample_rate, samples); got {type(source).__name__}."
        )
    rate, samples = source
    return _clean(sound_from_array(rate, samples, Sound.name, settings), Sound.name, settings)


def kind_of(path: FilePath) -> Kind | None:
    """What a file starts as; None for any other file, and for one that cannot be read."""
    try:
        file_format = sniff(read_header(path))
    except InputError:
        return None
    return file_format.kind if file_format else None


def pack_picture(picture: Picture) -> bytes:
    """A small JPEG to keep as an example."""
    return encode_jpeg(picture, longest_side=PACKED_SIDE, quality=PACKED_QUALITY)


def unpack_picture(data: bytes, settings: Settings) -> Picture:
    """Undo `pack_picture`. The bytes may come from someone else's brain."""
    name = "A kept picture"
    _check_packed(data, "JPEG", name, settings)
    return decode_picture(data, name, settings, max_pixels=MAX_PACKED_PIXELS)


def pack_sound(samples: FloatArray, sample_rate: int) -> bytes:
    """A 16-bit FLAC to keep as an example, scaled to one peak so that a quiet take survives."""
    peak = max(float(np.abs(samples).max(initial=0)), EPSILON)
    return encode_flac(samples * (PACKED_PEAK / peak), sample_rate)


def unpack_sound(data: bytes, settings: Settings) -> Sound:
    """Undo `pack_sound`, but for its scaling. The bytes may come from someone else's brain."""
    name = "A kept recording"
    _check_packed(data, "FLAC", name, settings)
    return _clean(decode_sound(data, name, settings), name, settings)


def _clean(recording: Recording, name: str, settings: Settings) -> Sound:
    channels, rate = live_channels(recording.channels), recording.rate
    samples = remove_offset(channels.mean(0), rate)  # first, or resampling would ring at the ends
    sound = Sound(samples, rate, name, clipped_share(channels[0], rate))
    return _resampled(sound, settings.sample_rate)


def _resampled(sound: Sound, rate: int) -> Sound:
    if sound.sample_rate == rate:
        return sound
    samples = soxr.resample(sound.samples.astype(np.float32), sound.sample_rate, rate)
    if not len(samples):
        raise InputError(f"{sound.name} is empty: it is shorter than one sample. Record it again.")
    return replace(sound, samples=samples, sample_rate=rate)


def _check_packed(data: bytes, format_name: str, name: str, settings: Settings) -> None:
    found = sniff(data)
    if found is None or found.name != format_name or len(data) > settings.max_file_bytes:
        raise InputError(f"{name} is not a {format_name} of BabyAI's. Teach the concept again.")
