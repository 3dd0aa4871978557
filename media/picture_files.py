"""Picture files and arrays to upright sRGB pixels of a bounded size."""

import io
import warnings
from contextlib import suppress

import cv2
import numpy as np
from PIL import Image, ImageOps

from arrays import Picture
from config import Settings
from errors import InputError
from media.file_formats import damaged, require_format
from media.picture_readers import open_picture

REDUCING_GAP = 2  # coarse, quick shrinking stops at this multiple of the final size
SLIGHT_SHRINK = 1.3  # up to this factor, interpolation does as well as a slower filter
OVERSHOOT = 0.1  # filters leave float pixels a little outside their range
WHITE, GREY = (255, 255, 255), (96, 96, 96)  # black details still show against this grey
PALE = 235  # a colour with no channel below this is lost against white
SURVEY_SIDE = 256  # the background is chosen on a copy of about this size


def decode_picture(data: bytes, name: str, settings: Settings, *, max_pixels: int) -> Picture:
    """The first frame of a picture file, as a viewer would show it."""
    file_format = require_format(data, "picture", name)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="PIL")  # about metadata that we can do without
            image = open_picture(
                data, file_format.name, lambda size: _check_pixels(size, name, max_pixels)
            )
            return _normalise(image, name, settings.img_target_w)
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
    return _normalise(Image.fromarray(_eight_bits(array, name)), name, settings.img_target_w)


def encode_jpeg(picture: Picture, *, longest_side: int, quality: int) -> bytes:
    """A JPEG with full-resolution colour, shrunk if need be."""
    image, buffer = Image.fromarray(picture), io.BytesIO()
    image = _resize(image, _fit(image.size, longest_side))
    image.save(buffer, "JPEG", quality=quality, subsampling=0, optimize=True)
    return buffer.getvalue()


def _normalise(image: Image.Image, name: str, longest_side: int) -> Picture:
    width, height = _fit(image.size, longest_side)
    image.draft(None, (width * REDUCING_GAP, height * REDUCING_GAP))  # JPEG decodes at 1/2 to 1/8
    image.load()
    profile, stored_size = image.info.get("icc_profile"), image.size
    with suppress(Exception):  # viewers ignore broken EXIF, and so do we
        ImageOps.exif_transpose(image, in_place=True)
    size = (width, height) if image.size == stored_size else (height, width)
    image = _opaque(image, name)
    if not profile and _is_slight_shrink(image, size):  # no need to go back to an Image
        return np.asarray(cv2.resize(np.asarray(image), size), np.uint8)
    image = _resize(image, size)
    if profile:
        image = _to_srgb(image, profile)
    return np.array(image if image.mode == "RGB" else image.convert("RGB"))


def _opaque(image: Image.Image, name: str) -> Image.Image:
    """Eight-bit grey, RGB or CMYK, with a background behind whatever was transparent."""
    if image.mode.startswith(("I", "F")):
        return Image.fromarray(_eight_bits(np.asarray(image), name))
    if image.has_transparency_data:
        layer = image.convert("RGBA")
        page = Image.new("RGB", image.size, GREY if _is_lost_on_white(layer) else WHITE)
        page.paste(layer, mask=layer)
        return page
    return image if image.mode in {"L", "RGB", "CMYK"} else image.convert("RGB")


def _is_lost_on_white(layer: Image.Image) -> bool:
    """True if its outline is mostly pale, and little of it would be visible against white."""
    if layer.getchannel("A").getextrema()[0] == 255:
        return False
    pixels = np.asarray(layer.reduce(max(1, max(layer.size) // SURVEY_SIDE)))
    alpha = pixels[..., 3] / np.float32(255)
    pale = np.minimum.reduce([pixels[..., channel] for channel in range(3)]) >= PALE
    around = np.pad(alpha, 1, "edge")
    clearest = np.minimum.reduce(
        [alpha, around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]]
    )
    outline = alpha - clearest
    lost, shown, clear = alpha[pale].sum(), alpha[~pale].sum(), (1 - alpha).sum()
    return bool(outline[pale].sum() > outline[~pale].sum() and shown < min(lost, clear))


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


def _is_slight_shrink(image: Image.Image, size: tuple[int, int]) -> bool:
    """As for a webcam's frame."""
    return image.mode == "RGB" and image.width <= SLIGHT_SHRINK * size[0]


def _resize(image: Image.Image, size: tuple[int, int]) -> Image.Image:
    if size == image.size:
        return image
    if _is_slight_shrink(image, size):
        return Image.fromarray(cv2.resize(np.asarray(image), size))
    return image.resize(size, Image.Resampling.BICUBIC, reducing_gap=REDUCING_GAP)


def _check_pixels(size: tuple[int, int], name: str, max_pixels: int) -> None:
    width, height = size
    if width * height > max_pixels:
        raise InputError(
            f"{name} is too large: {width} x {height} pixels, and the limit is "
            f"{max_pixels / 1e6:g} megapixels. Save a smaller copy."
        )
