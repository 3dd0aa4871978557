"""Opening each picture format with Pillow, and making up for what it misreads or reads slowly."""

import io
import re
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np
from PIL import ExifTags, Image

from errors import InputError

SizeCheck = Callable[[tuple[int, int]], None]

MAX_PROFILE_BYTES = 64_000_000

# Each reader is named, where Image.open would try them all (EPS runs Ghostscript) and would
# apply a pixel limit of its own, below what phones now take.
_READERS = {
    "JPEG": "PIL.JpegImagePlugin:JpegImageFile",
    "PNG": "PIL.PngImagePlugin:PngImageFile",
    "GIF": "PIL.GifImagePlugin:GifImageFile",
    "WebP": "PIL.WebPImagePlugin:WebPImageFile",
    "BMP": "PIL.BmpImagePlugin:BmpImageFile",
    "TIFF": "PIL.TiffImagePlugin:TiffImageFile",
    "PNM": "PIL.PpmImagePlugin:PpmImageFile",
    "AVIF": "PIL.AvifImagePlugin:AvifImageFile",
    "HEIC": "pillow_heif:HeifImageFile",
}
_PNG_METADATA = (b"tEXt", b"zTXt", b"iTXt", b"iCCP")
_PNG_BIT_DEPTH = 24  # the place of that byte in the file


def open_picture(data: bytes, format_name: str, check_size: SizeCheck) -> Image.Image:
    """The first frame. `check_size` gets its width and height before any pixel is decoded."""
    module, name = _READERS[format_name].split(":")
    reader = getattr(import_module(module), name)

    def open_image(data: bytes) -> Any:
        image = reader(io.BytesIO(data))
        check_size(image.size)
        return image

    if format_name == "PNG":
        return _read_png(data, open_image)
    image = open_image(data)
    if format_name == "TIFF" and _end_of_tiff(image) > len(data):
        raise EOFError("the strips run past the end")  # before libtiff says so on standard error
    return _read_pnm(data, image) if format_name == "PNM" else image


def _read_png(data: bytes, open_image: Callable[[bytes], Any]) -> Image.Image:
    try:
        image = open_image(data)
        image.load()
    except InputError:
        raise
    except ValueError:  # Pillow's limit on metadata is global, so it is not ours to raise
        data, profile = _without_metadata(data)
        image = open_image(data)
        image.load()
        image.info["icc_profile"] = profile
    key, depth = image.info.get("transparency"), data[_PNG_BIT_DEPTH]
    if key is None or image.mode == "P" or depth in (1, 8):
        return image
    # The transparent colour is in the file's bit depth, which Pillow compares with 8-bit pixels.
    if depth < 8:
        image.info["transparency"] = key * 255 // (2**depth - 1)
        return image
    samples = np.atleast_3d(image).astype(np.uint16)
    if image.mode == "RGB":  # Pillow kept the high bytes; the other byte order gives the low ones
        swapped = open_image(data)
        swapped.tile = [tile._replace(args="RGB;16L") for tile in swapped.tile]
        samples = samples << 8 | np.asarray(swapped)
    alpha = (samples != key).any(2) * np.uint8(255)
    layer = Image.fromarray(np.dstack([(samples >> 8).astype(np.uint8), alpha]))
    layer.info = {name: value for name, value in image.info.items() if name != "transparency"}
    return layer


def _without_metadata(png: bytes) -> tuple[bytes, bytes | None]:
    """The file less its text and colour profile, and that profile."""
    kept, packed, offset = [png[:8]], b"", 8
    while offset < len(png):
        length, kind = int.from_bytes(png[offset : offset + 4]), png[offset + 4 : offset + 8]
        chunk = png[offset : offset + length + 12]
        if kind not in _PNG_METADATA:
            kept.append(chunk)
        elif kind == b"iCCP":
            packed = chunk[8:-4].partition(b"\0")[2][1:]  # after its name and compression method
        offset = len(png) if kind == b"IEND" or not kind.isalpha() else offset + len(chunk)
    profile = None
    with suppress(zlib.error):
        profile = zlib.decompressobj().decompress(packed, MAX_PROFILE_BYTES)
    return b"".join(kept), profile


def _read_pnm(data: bytes, image: Any) -> Image.Image:
    """Pillow decodes text, and every depth but its own, one sample at a time in Python."""
    decoder, _, offset, arguments = image.tile[0]
    if decoder == "raw" and image.mode != "I":
        return image
    shape = (image.height, image.width, 3) if image.mode == "RGB" else (image.height, image.width)
    count = int(np.prod(shape))
    if image.mode == "1":
        digits = _plain_samples(data[offset:]).translate(None, b" \t\n\v\f\r")
        return Image.fromarray(np.frombuffer(digits, "S1", count).reshape(shape) == b"0")
    white = 2**16 - 1 if decoder == "raw" else arguments[-1]
    if decoder == "ppm_plain":
        samples = np.fromstring(_plain_samples(data[offset:]), np.uint32, sep=" ")[:count]
    else:
        samples = np.frombuffer(data, ">u2" if white > 255 else "u1", count, offset)
    depth = np.uint16 if image.mode == "I" else np.uint8
    levels = np.rint(np.arange(white + 1) / white * np.iinfo(depth).max).astype(depth)
    return Image.fromarray(levels[np.minimum(samples, white)].reshape(shape))


def _plain_samples(text: bytes) -> bytes:
    """The digits and spaces of a text PNM, less its comments and any further picture."""
    return re.split(rb"[^\d\s]", re.sub(rb"#[^\r\n]*", b"", text), maxsplit=1)[0].strip()


def _end_of_tiff(image: Image.Image) -> int:
    tags, tag = image.getexif(), ExifTags.Base
    starts = tags.get(tag.StripOffsets) or tags.get(tag.TileOffsets, 0)
    lengths = tags.get(tag.StripByteCounts) or tags.get(tag.TileByteCounts, 0)
    return int(np.max(np.add(starts, lengths)))
