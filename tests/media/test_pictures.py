import io
import struct
import subprocess
import sys
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays, scalar_dtypes
from PIL import Image, ImageCms, ImageDraw, PngImagePlugin, PpmImagePlugin

import media
from config import Settings
from errors import InputError
from media import kind_of, load_picture, pack_picture, unpack_picture

pytestmark = pytest.mark.filterwarnings("error")

SETTINGS = Settings()
ROWS, COLUMNS = np.mgrid[:48, :64]
SCENE = np.dstack([ROWS * 5, COLUMNS * 4, 250 - ROWS * 2 - COLUMNS]).astype(np.uint8)
GREY = SCENE[:, :, 1]
FORMATS = ["JPEG", "PNG", "GIF", "WEBP", "BMP", "TIFF", "PPM", "AVIF", "HEIC"]


def encode(picture, file_format, **options):
    image = Image.fromarray(picture) if isinstance(picture, np.ndarray) else picture
    buffer = io.BytesIO()
    if file_format == "HEIC":
        pillow_heif.from_pillow(image).save(buffer, quality=90, **options)
    else:
        image.save(buffer, file_format, **options)
    return buffer.getvalue()


@cache
def scene_as(file_format):
    return encode(SCENE, file_format)


def distance(picture, expected):
    expected = np.dstack([expected] * 3) if expected.ndim == 2 else expected
    assert (picture.shape, picture.dtype) == (expected.shape, np.uint8)
    return np.abs(picture.astype(int) - expected).mean()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("pictures") / "tassé 杯.WAV"


@pytest.fixture(scope="module")
def load(path):
    def load(data, settings=SETTINGS):
        path.write_bytes(data)
        return load_picture(path, settings)

    return load


@pytest.mark.parametrize("file_format", FORMATS)
def test_every_format_is_known_by_content(load, path, file_format):
    assert distance(load(scene_as(file_format)), SCENE) < 4
    assert kind_of(path) == "picture"


@pytest.mark.parametrize("file_format", ["JPEG", "PNG", "WEBP", "TIFF", "AVIF", "HEIC"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(load, file_format, orientation):
    stored = [
        *(SCENE, SCENE[:, ::-1], SCENE[::-1, ::-1], SCENE[::-1]),
        *(SCENE.swapaxes(0, 1), np.rot90(SCENE), np.rot90(SCENE)[:, ::-1], np.rot90(SCENE, -1)),
    ][orientation - 1]
    exif = Image.Exif()
    exif[0x0112] = orientation
    assert distance(load(encode(stored, file_format, exif=exif.tobytes())), SCENE) < 4


@pytest.mark.parametrize(
    ("mode", "file_format", "options"),
    [
        ("CMYK", "JPEG", {}),
        ("CMYK", "TIFF", {}),
        ("RGB", "JPEG", {"progressive": True}),
        ("RGB", "JPEG", {"exif": b"Exif\0\0II*\0\xff\xff\0\0", "icc_profile": b"broken"}),
        ("RGB", "MPO", {"save_all": True, "append_images": [Image.new("RGB", (8, 8))]}),
        ("RGB", "TIFF", {"compression": "tiff_lzw"}),
        ("RGBA", "PNG", {}),
    ],
)
def test_kinds_of_colour_file(load, mode, file_format, options):
    image = Image.fromarray(SCENE).convert(mode)
    assert distance(load(encode(image, file_format, **options)), SCENE) < 3


@pytest.mark.parametrize("file_format", ["PNG", "TIFF", "PPM"])
def test_grey_of_8_and_16_bits(load, file_format):
    assert distance(load(encode(GREY, file_format)), GREY) == 0
    assert distance(load(encode(GREY.astype(np.uint16) * 257, file_format)), GREY) == 0


def test_transparency_shows_white(load):
    rgba = np.array([[[255, 0, 0, 255], [0, 0, 0, 0], [0, 0, 0, 128]]], np.uint8)
    assert load(encode(rgba, "PNG")).tolist() == [[[255, 0, 0], [255] * 3, [127] * 3]]
    assert (load(encode(Image.new("P", (2, 2)), "PNG", transparency=0)) == 255).all()


def icon(*, fill, outline=None, middle=None, side=200):
    image = Image.new("RGBA", (side, side))
    pen = ImageDraw.Draw(image)
    pen.ellipse([0.1 * side, 0.1 * side, 0.9 * side, 0.9 * side], fill, outline, width=2)
    if middle:
        pen.circle([side / 2, side / 2], middle * side, "red")
    return image


@pytest.mark.parametrize(
    ("image", "background"),
    [
        (icon(fill="white"), 96),
        (icon(fill="white").convert("LA"), 96),
        (icon(fill=(245, 245, 240, 100)), 96),
        (icon(fill=None, outline="white", side=1500), 96),
        (icon(fill="white", middle=0.1), 96),
        (icon(fill="white", middle=0.36), 255),  # a sticker with a white rim
        (icon(fill="white", outline="black"), 255),
        (icon(fill="white", outline="black", side=1500), 255),
        (icon(fill="yellow"), 255),
        (Image.new("RGBA", (9, 9)), 255),
    ],
)
def test_only_what_white_would_hide_is_laid_over_grey(load, image, background):
    assert load(encode(image, "PNG"))[0, 0].tolist() == [background] * 3


def test_a_page_with_rounded_corners_stays_on_white(load):
    page = Image.new("RGBA", (200, 200))
    ImageDraw.Draw(page).rounded_rectangle([0, 0, 199, 199], 8, "white")
    page.paste("black", (20, 20, 180, 30))
    assert load(encode(page, "PNG"))[0, 0].tolist() == [255] * 3


def png_row(row, *, width, depth, colour_type, transparent):
    def chunk(kind, body):
        return len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4)

    header = chunk(b"IHDR", struct.pack(">IIBB3x", width, 1, depth, colour_type))
    key = chunk(b"tRNS", np.array(transparent, ">u2").tobytes())
    pixels = chunk(b"IDAT", zlib.compress(b"\0" + row))
    return b"\x89PNG\r\n\x1a\n" + header + key + pixels + chunk(b"IEND", b"")


@pytest.mark.parametrize(
    ("depth", "colour_type", "row", "transparent", "greys"),
    [
        (2, 0, bytes([0b00_01_10_00]), [1], [0, 255, 170]),
        (4, 0, b"\x01\x20", [1], [0, 255, 34]),
        (16, 0, b"\x10\x20\x10\x21\x20\x20", [0x1020], [255, 16, 32]),
        (16, 2, b"\x10\x20" * 3 + b"\x10\x21" * 3 + b"\x20\x20" * 3, [0x1020] * 3, [255, 16, 32]),
    ],
)
def test_a_transparent_colour_at_every_depth(load, depth, colour_type, row, transparent, greys):
    data = png_row(row, width=3, depth=depth, colour_type=colour_type, transparent=transparent)
    assert distance(load(data), np.array([greys])) == 0


@pytest.mark.parametrize("padding", [0, 2_000_000])
def test_a_colour_profile_of_any_size_is_applied(load, padding):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    swapped = profile.replace(b"rXYZ", b"?XYZ").replace(b"bXYZ", b"rXYZ").replace(b"?XYZ", b"bXYZ")
    swapped = swapped.replace("sRGB".encode("utf-16-be"), "BGR ".encode("utf-16-be"))
    data = encode(SCENE[:, :, ::-1], "PNG", icc_profile=swapped + bytes(padding))
    assert distance(load(data), SCENE) < 1


@pytest.mark.parametrize("add", ["add_text", "add_itxt"])
def test_a_png_with_a_long_editing_history(load, add):
    history, exif = PngImagePlugin.PngInfo(), Image.Exif()
    getattr(history, add)("XML:com.adobe.xmp", "x" * 1_200_000, zip=True)
    exif[0x0112] = 6
    data = encode(np.rot90(SCENE), "PNG", pnginfo=history, exif=exif)
    assert distance(load(data), SCENE) == 0
    with pytest.raises(InputError, match="truncated"):
        load(data[:-100])


@pytest.mark.parametrize("white", [15, 255, 1023, 65535])
@pytest.mark.parametrize("magic", [2, 3, 5, 6])
def test_pnm_of_any_depth_without_pillows_slow_decoders(load, monkeypatch, magic, white):
    for decoder in PpmImagePlugin.PpmDecoder, PpmImagePlugin.PpmPlainDecoder:
        monkeypatch.delattr(decoder, "decode")
    scene = SCENE if magic % 3 == 0 else GREY
    samples = np.rint(scene / 255 * white).astype(">u2" if white > 255 else "u1")
    text = " # a comment\n".join(map(str, samples.ravel())).encode()
    data = b"P%d 64 48 %d\n" % (magic, white) + (samples.tobytes() if magic > 4 else text)
    assert distance(load(data), scene) < 0.5 + 128 / white
    with pytest.raises(InputError, match="truncated"):
        load(data[: len(data) // 2])


def test_dark_and_bitonal_pnm(load):
    assert (load(b"P5 2 2 65535\n" + (250).to_bytes(2) * 4) == 0).all()
    assert (load(b"P2 2 1 65535\n250 250") == 0).all()
    assert load(b"P1 3 1\n# ink is 1\n10 1")[0, :, 0].tolist() == [0, 255, 0]


def test_large_pictures_shrink_alike_from_file_and_array(load):
    large = np.asarray(Image.fromarray(SCENE).resize((2400, 1800)))
    expected = load_picture(large, SETTINGS)
    assert expected.shape == (375, 500, 3)
    assert distance(load(encode(large, "BMP")), expected) == 0
    assert distance(load(encode(large, "JPEG", quality=95)), expected) < 1


@pytest.mark.parametrize(("shape", "fitted"), [((1, 1), (1, 1)), ((2, 5000), (1, 500))])
def test_extreme_shapes(shape, fitted):
    assert load_picture(np.zeros(shape), SETTINGS).shape == (*fitted, 3)


@pytest.mark.parametrize(
    "array",
    [
        SCENE / 255,
        SCENE.astype(np.float16),
        SCENE.astype(np.int64),
        SCENE.astype(">u2") * 257,
        np.asfortranarray(SCENE),
        np.dstack([SCENE / 255, np.ones_like(GREY)]),
    ],
)
def test_arrays_of_any_type(array):
    assert distance(load_picture(array, SETTINGS), SCENE) == 0


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (np.full((4, 4), np.nan), "NaN"),
        (np.zeros((0, 4, 3)), "shape"),
        (np.zeros((3, 40, 40)), "shape"),
        (np.full((4, 4), -1.0), "Scale them"),
        (np.zeros((4, 4), complex), "complex"),
        (None, "got NoneType"),
        ("no/such.jpg", "such.jpg does not exist"),
        ("nul\0.jpg", "does not exist"),
        (Path(__file__).parent, "media is a folder"),
    ],
)
def test_bad_sources(source, cause):
    with pytest.raises(InputError, match=cause):
        load_picture(source, SETTINGS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"RIFF\0\0\0\0WAVEfmt ", "is a recording, not a picture"),
        (b"%!PS-Adobe-3.0 EPSF-3.0", "is not a picture"),
    ],
)
def test_bad_files(load, path, data, cause):
    with pytest.raises(InputError, match=f"{path.name} {cause}"):
        load(data)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("share", [0.3, 0.8])
def test_truncated_files_are_refused_quietly(load, capfd, file_format, share):
    data = scene_as(file_format)
    with pytest.raises(InputError, match="truncated"):
        load(data[: int(share * len(data))])
    assert capfd.readouterr().err == ""


def test_limits_are_read_from_the_header(load):
    bitmap = scene_as("BMP")
    with pytest.raises(InputError, match="20000 x 20000 pixels"):
        load(bitmap[:18] + struct.pack("<ii", 20_000, 20_000) + bitmap[26:])
    with pytest.raises(InputError, match="too large"):
        load(bitmap, Settings(max_file_bytes=1000))


def test_packing():
    assert distance(unpack_picture(pack_picture(SCENE), SETTINGS), SCENE) < 2
    large = np.zeros((500, 250, 3), np.uint8)
    assert unpack_picture(pack_picture(large), SETTINGS).shape == (320, 160, 3)
    for data in (b"", scene_as("PNG"), encode(Image.new("L", (2100, 2100)), "JPEG")):
        with pytest.raises(InputError, match="A kept picture"):
            unpack_picture(data, SETTINGS)


def test_rare_decoders_are_not_imported_up_front():
    code = "import sys, media; sys.exit('av' in sys.modules or 'pillow_heif' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], cwd=Path(media.__file__).parents[1])
    assert result.returncode == 0


@pytest.mark.parametrize("file_format", FORMATS)
@given(edits=st.lists(st.tuples(st.integers(0, 700), st.integers(0, 255)), min_size=1, max_size=6))
def test_a_corrupted_file_is_a_picture_or_an_input_error(load, file_format, edits):
    data = bytearray(scene_as(file_format))
    for position, value in edits:
        data[position % len(data)] = value
    with suppress(InputError):
        picture = load(data, Settings(max_pixels=10**6))
        assert (picture.dtype, picture.shape[2]) == (np.uint8, 3)


@given(arrays(scalar_dtypes(), array_shapes(min_dims=0, max_dims=4, min_side=0, max_side=4)))
def test_any_array_is_a_picture_or_an_input_error(array):
    with suppress(InputError):
        assert load_picture(array, SETTINGS).shape == (*array.shape[:2], 3)


@given(arrays(np.uint8, st.tuples(st.integers(1, 9), st.integers(1, 9), st.integers(2, 4))))
def test_an_array_and_its_file_agree(load, array):
    assert distance(load(encode(array, "PNG")), load_picture(array, SETTINGS)) == 0
