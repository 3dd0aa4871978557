"""Picture files and arrays to upright sRGB pixels of a bounded size."""

import io
import warnings
from importlib import import_module

import numpy as np
from PIL import ExifTags, Image

from arrays import Picture
from config import Settings
from errors import InputError
from media.file_formats import damaged, require_format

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
_TURNS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
REDUCING_GAP = 2  # coarse, quick shrinking stops at this multiple of the final size
OVERSHOOT = 0.1  # filters leave float pixels a little outside their range


def decode_picture(data: bytes, name: str, settings: Settings, *, max_pixels: int) -> Picture:
    """The first frame of a picture file, as a viewer would show it on white."""
    file_format = require_format(data, "picture", name)
    module, reader = _READERS[file_format.name].split(":")
    open_image = getattr(import_module(module), reader)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")  # about metadata that we can do without
            image = open_image(io.BytesIO(data))
            _check_pixels(image.size, name, max_pixels)
            if image.format == "TIFF" and _end_of_tiff(image) > len(data):
                raise damaged(name, file_format)  # before libtiff says so on standard error
            return _develop(image, name, settings.img_target_w)
    except InputError:
        raise
    except (Image.DecompressionBombError, MemoryError):
        raise InputError(f"{name} has too many pixels to decode. Save a smaller copy.") from None
    except Exception as error:  # the decoders raise a dozen unrelated types
        raise damaged(name, file_format) from error


def picture_from_array(array: np.ndarray, name: str, settings: Settings) -> Picture:
    """(height, width) or (height, width, 1 to 4 channels), treated as the same file would be."""
    if array.ndim == 3 and array.shape[2] == 1:
        array = array[:, :, 0]
    if array.size == 0 or array.ndim < 2 or array.shape[2:] not in {(), (2,), (3,), (4,)}:
        raise InputError(
            f"{name} has shape {array.shape}. Give (height, width) for grey, or "
            "(height, width, 3 or 4) for RGB or RGBA."
        )
    _check_pixels((array.shape[1], array.shape[0]), name, settings.max_pixels)
    return _develop(Image.fromarray(_eight_bits(array, name)), name, settings.img_target_w)


def encode_jpeg(picture: Picture, *, longest_side: int, quality: int) -> bytes:
    """A JPEG with full-resolution colour, shrunk if need be."""
    image, buffer = Image.fromarray(picture), io.BytesIO()
    image = _resize(image, _fit(image.size, longest_side))
    image.save(buffer, "JPEG", quality=quality, subsampling=0, optimize=True)
    return buffer.getvalue()


def _develop(image: Image.Image, name: str, longest_side: int) -> Picture:
    width, height = _fit(image.size, longest_side)
    image.draft(None, (width * REDUCING_GAP, height * REDUCING_GAP))  # JPEG decodes at 1/2 to 1/8
    image.load()
    profile, orientation = image.info.get("icc_profile"), _orientation(image)
    image = _opaque(image, name)
    if orientation in _TURNS:
        image = image.transpose(_TURNS[orientation])
    image = _resize(image, (height, width) if orientation >= 5 else (width, height))
    if profile:
        image = _to_srgb(image, profile)
    return np.array(image if image.mode == "RGB" else image.convert("RGB"))


def _orientation(image: Image.Image) -> int:
    """The EXIF orientation still to be applied. Viewers ignore broken EXIF, and so do we."""
    try:
        orientation = image.getexif().get(ExifTags.Base.Orientation)
    except Exception:
        return 1
    return int(orientation) if orientation is not None and orientation in _TURNS else 1


def _opaque(image: Image.Image, name: str) -> Image.Image:
    """Eight-bit grey, RGB or CMYK, with white behind whatever was transparent."""
    if image.mode.startswith(("I", "F")):
        return Image.fromarray(_eight_bits(np.asarray(image), name))
    if image.has_transparency_data:
        layer, page = image.convert("RGBA"), Image.new("RGB", image.size, "white")
        page.paste(layer, mask=layer)
        return page
    return image if image.mode in {"L", "RGB", "CMYK"} else image.convert("RGB")


def _to_srgb(image: Image.Image, profile: bytes) -> Image.Image:
    """Apply an ICC profile. As in viewers, one that is broken or does not fit is ignored."""
    from PIL import ImageCms

    try:
        source = ImageCms.ImageCmsProfile(io.BytesIO(profile))
        if ImageCms.getProfileDescription(source).startswith("sRGB"):
            return image
        srgb = ImageCms.createProfile("sRGB")
        return ImageCms.buildTransform(source, srgb, image.mode, "RGB").apply(image)
    except (ImageCms.PyCMSError, OSError, TypeError):
        return image


def _eight_bits(array: np.ndarray, name: str) -> Picture:
    if array.dtype == np.uint8:
        return array
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} holds {array.dtype} values. Give pixels as integers or floats.")
    low, high = float(array.min()), float(array.max())
    if not np.isfinite([low, high]).all():
        raise InputError(f"{name} holds NaN or infinite pixels. Replace them with numbers.")
    is_integer = array.dtype.kind in "ui"
    if is_integer and low >= 0 and high < 2**16 and (high > 255 or array.dtype.str[1:] == "u2"):
        return (array >> 8).astype(np.uint8)
    white = 255 if is_integer or high > 1 + OVERSHOOT else 1
    if low < -OVERSHOOT * white or high > (1 + OVERSHOOT) * white:
        raise InputError(
            f"{name} has pixels from {low:g} to {high:g}. Scale them to 0..1 or 0..255."
        )
    return np.rint(array.astype(np.float32) * (255 / white)).clip(0, 255).astype(np.uint8)


def _fit(size: tuple[int, int], longest_side: int) -> tuple[int, int]:
    scale = min(1, longest_side / max(size))
    return max(1, round(size[0] * scale)), max(1, round(size[1] * scale))


def _resize(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    if size == image.size:
        return image
    return image.resize(size, Image.Resampling.BICUBIC, reducing_gap=REDUCING_GAP)


def _end_of_tiff(image: Image.Image) -> int:
    tags, tag = image.getexif(), ExifTags.Base
    starts = tags.get(tag.StripOffsets) or tags.get(tag.TileOffsets, 0)
    lengths = tags.get(tag.StripByteCounts) or tags.get(tag.TileByteCounts, 0)
    return int(np.max(np.add(starts, lengths)))


def _check_pixels(size: tuple[int, int], name: str, max_pixels: int) -> None:
    width, height = size
    if width * height > max_pixels:
        raise InputError(
            f"{name} is too large: {width} x {height} pixels, and the limit is "
            f"{max_pixels / 1e6:g} megapixels. Save a smaller copy."
        )
