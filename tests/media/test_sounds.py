import io
from contextlib import suppress
from functools import cache

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays, scalar_dtypes

from config import Settings
from errors import InputError
from media import Sound, kind_of, load_sound, pack_sound, unpack_sound

pytestmark = pytest.mark.filterwarnings("error")

SETTINGS = Settings()
RATE = SETTINGS.sample_rate
# Each is a container, a codec and the muxer's options.
ENCODINGS = {
    "wav": ("wav", "pcm_s16le", {}),
    "aiff": ("aiff", "pcm_s16be", {}),
    "flac": ("flac", "flac", {}),
    "mp3": ("mp3", "libmp3lame", {}),
    "mp3 without index": ("mp3", "libmp3lame", {"write_xing": "0", "id3v2_version": "0"}),
    "mp3 in wav": ("wav", "libmp3lame", {}),
    "mp2 in wav": ("wav", "mp2", {}),
    "opus": ("ogg", "libopus", {}),
    "aac": ("adts", "aac", {}),
    "m4a": ("ipod", "aac", {}),
    "m4a from a browser": ("mp4", "aac", {"movflags": "frag_keyframe+empty_moov"}),
    "webm": ("webm", "libopus", {}),
    "webm from a browser": ("webm", "libopus", {"live": "1"}),
}


def word(rate=RATE, pitch=137):
    """Half a second of a swelling vowel that peaks near 0.5."""
    time = np.arange(rate // 2) / rate
    vowel = sum(np.sin(2 * np.pi * pitch * k * time) / k for k in range(1, 6))
    return (0.3 * vowel * np.hanning(len(time))).astype(np.float32)


def write(samples, rate=RATE, file_format="WAV", subtype=None):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples, rate, format=file_format, subtype=subtype)
    return buffer.getvalue()


@cache
def word_as(encoding):
    container_format, codec, options = ENCODINGS[encoding]
    buffer = io.BytesIO()
    with av.open(buffer, "w", format=container_format, options=options) as container:
        stream = container.add_stream(codec, rate=48_000, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.stack([word(48_000)] * 2), "fltp", "stereo")
        frame.sample_rate, frame.pts = 48_000, 0
        container.mux(stream.encode(frame) + stream.encode(None))
    return buffer.getvalue()


def assert_is_the_word(sound, *, error=0.02):
    """Sample for sample and at its true level, allowing for a codec's delay."""
    assert (sound.sample_rate, sound.samples.dtype, sound.samples.ndim) == (RATE, np.float32, 1)
    expected, padded = word(), np.pad(sound.samples, 100)
    assert len(sound.samples) == pytest.approx(len(expected), abs=0.06 * RATE)
    delay = np.correlate(padded, expected).argmax()
    residue = padded[delay : delay + len(expected)] - expected
    assert np.linalg.norm(residue) < error * np.linalg.norm(expected)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("sounds") / "tassé 杯.JPG"


@pytest.fixture(scope="module")
def load(path):
    def load(data, settings=SETTINGS):
        path.write_bytes(data)
        return load_sound(path, settings)

    return load


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_format_is_known_by_content(load, path, encoding):
    sound = load(word_as(encoding))
    assert_is_the_word(sound, error=0.15)
    assert (sound.name, sound.clipped, kind_of(path)) == (path.name, 0, "sound")


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT"])
@pytest.mark.parametrize("rate", [8_000, 44_100, 96_000])
def test_wav_depths_and_rates(load, subtype, rate):
    sound = load(write(word(rate), rate, subtype=subtype))
    assert_is_the_word(sound, error=0.03)
    assert sound.clipped == 0


@pytest.mark.parametrize("file_format", ["OGG", "MP3", "RF64", "WAVEX"])
def test_files_from_another_encoder(load, file_format):
    assert_is_the_word(load(write(word(), file_format=file_format)), error=0.15)


@pytest.mark.parametrize("size", [0, 0x7FFFF000, 0xFFFFFFFF])
def test_a_wav_with_a_streaming_header(load, size):
    data, unknown = write(word()), size.to_bytes(4, "little")
    assert_is_the_word(load(data[:4] + unknown + data[8:40] + unknown + data[44:]))


@pytest.mark.parametrize("first", ["vorbis", "opus"])
@pytest.mark.parametrize("second", ["vorbis", "opus"])
def test_a_chained_ogg_is_read_to_its_end(load, first, second):
    links = {"vorbis": write(word(), file_format="OGG"), "opus": word_as("opus")}
    chain = links[first] + links[second]
    for half in np.array_split(load(chain).samples, 2):
        assert_is_the_word(Sound(half, RATE), error=0.15)
    with pytest.raises(InputError, match="too long"):
        load(chain, Settings(max_seconds=0.8))


def test_a_flac_of_unstated_length(load):
    data = write(word(), file_format="FLAC")
    assert_is_the_word(load(data[:22] + bytes(4) + data[26:]))


@pytest.mark.parametrize("encoding", ["mp3", "mp3 without index", "flac"])
def test_tags_around_the_sound(load, encoding):
    before, after = b"ID3\3\0\0\0\0\1\0" + bytes(128), b"TAG" + b"cup".ljust(125)
    assert_is_the_word(load(before + word_as(encoding) + after), error=0.15)


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0.01, 1), (0, 0, 1, 0, 0, 0)])
def test_silent_and_inverted_channels(load, gains):
    channels = np.outer(word(), gains)
    assert_is_the_word(load(write(channels)))
    assert_is_the_word(load_sound((RATE, channels.T), SETTINGS))


@pytest.mark.parametrize(
    "samples",
    [
        word().tolist(),
        word()[:, None],
        word() * 2**15,
        (word() * 2**7).round().astype(np.int8),
        (word() * 2**7 + 2**7).round().astype(np.uint8),
        (word() * 2**15).astype(np.int16),
        (word() * 2**15).astype(np.int64),
        (word() * 2**31).astype(np.int32),
    ],
)
def test_arrays_of_any_type(samples):
    assert_is_the_word(load_sound((RATE, samples), SETTINGS))


def test_a_sound_passes_through():
    sound = Sound(word(), RATE, "mine", 0.25)
    assert load_sound(sound, SETTINGS) is sound
    resampled = load_sound(Sound(word(8_000), 8_000, "mine", 0.25), SETTINGS)
    assert_is_the_word(resampled)
    assert (resampled.name, resampled.clipped) == ("mine", 0.25)


def test_an_offset_goes_even_from_part_of_a_clip():
    assert_is_the_word(load_sound((44_100, word(44_100) + 0.3), SETTINGS))
    padded = load_sound((RATE, np.pad(word() + 0.3, RATE)), SETTINGS)
    assert np.abs(padded.samples - np.pad(word(), RATE)).max() < 0.005
    hiss = np.random.default_rng(0).normal(0, 1e-3, 2 * RATE)
    stepped = load_sound((RATE, hiss + 0.3 * (np.arange(2 * RATE) > RATE)), SETTINGS)
    assert (np.abs(stepped.samples) > 0.01).sum() < 0.08 * RATE


@pytest.mark.parametrize("rate", [8_000, 48_000])
@pytest.mark.parametrize("scale", [1, 0.1])
def test_clipping_is_measured_even_after_scaling_down(load, rate, scale):
    clipped = np.clip(6 * word(rate), -1, 1)
    share = (np.abs(clipped) == 1).mean()
    assert share <= load(write(scale * clipped, rate)).clipped <= 1.5 * share
    padded = np.pad(scale * clipped, 3 * rate)
    assert share <= load_sound((rate, padded), SETTINGS).clipped <= 1.5 * share


@pytest.mark.parametrize("pitch", [100, 200, 440])
def test_a_clipped_tone(load, pitch):
    tone = np.clip(3 * np.sin(2 * np.pi * pitch * np.arange(RATE) / RATE), -1, 1)
    assert load(write(tone)).clipped == pytest.approx((np.abs(tone) == 1).mean())


@pytest.mark.parametrize("rate", [8_000, 96_000])
@pytest.mark.parametrize("peak", [1, 0.01, 0.0005])
def test_smooth_peaks_are_not_clipping(load, rate, peak):
    tone = np.sin(2 * np.pi * 100 * np.arange(rate // 2) / rate)
    for samples in (tone, word(rate) / np.abs(word(rate)).max()):
        assert load(write(peak * samples, rate)).clipped == 0


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ((RATE, np.array([])), "is empty"),
        ((RATE, np.full(99, np.nan)), "NaN"),
        ((RATE, np.zeros((2, 2, 2))), "shape"),
        ((RATE, np.zeros((99, 99))), "99 channels"),
        ((RATE, [[1], [1, 2]]), "not an array"),
        ((0, word()), "sample rate"),
        ((10**400, word()), "rate"),
        ((word(), RATE), "rate in hertz first"),
        (word(), "got ndarray"),
        ("no/such.wav", "such.wav does not exist"),
    ],
)
def test_bad_sources(source, cause):
    with pytest.raises(InputError, match=cause):
        load_sound(source, SETTINGS)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (write(np.zeros(0)), "is empty"),
        (write(np.full(99, np.nan), subtype="FLOAT"), "holds NaN"),
        (b"\x89PNG\r\n", "is a picture, not a recording"),
        (b"ffconcat version 1.0\nfile cup.wav\n", "is not a recording"),
        (b"ID3\3\0\0\0\0\0\0#EXTM3U\ncup.wav\n", "is a damaged"),
        (b"ID3\3\0\0\0\0\0\0\x89PNG\r\n", "is a picture"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(load, path, data, cause):
    with pytest.raises(InputError, match=f"{path.name} {cause}"):
        load(data)


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("share", [0.02, 0.51, 0.93])
def test_truncated_files_are_refused_quietly(load, capfd, encoding, share):
    data = word_as(encoding)
    with pytest.raises(InputError, match="truncated"):
        load(data[: int(share * len(data))])
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_the_limit_on_duration(load, encoding):
    with pytest.raises(InputError, match="too long"):
        load(word_as(encoding), Settings(max_seconds=0.2))


def test_the_limit_on_bytes_holds_after_unpacking(load):
    with pytest.raises(InputError, match="unpacks to over"):
        load(write(np.zeros(RATE), file_format="FLAC"), Settings(max_file_bytes=10_000))


def test_a_very_quiet_take_survives_packing():
    samples = unpack_sound(pack_sound(1e-5 * word(), RATE), SETTINGS).samples
    assert np.corrcoef(samples, word())[0, 1] > 0.9999


@pytest.mark.parametrize("data", [b"", b"fLaC", b"OggS"])
def test_unpacking_takes_only_flac(data):
    with pytest.raises(InputError, match="A kept recording"):
        unpack_sound(data, SETTINGS)


@pytest.mark.parametrize("encoding", ENCODINGS)
@given(edits=st.lists(st.tuples(st.integers(-900, 900), st.integers(0, 255)), max_size=6))
def test_a_corrupted_file_is_a_sound_or_an_input_error(load, encoding, edits):
    data = bytearray(word_as(encoding))
    for position, value in edits:
        data[position] = value
    with suppress(InputError):
        assert np.isfinite(load(data).samples).all()


@given(
    st.sampled_from([4_000, RATE, 384_000]),
    arrays(scalar_dtypes(), array_shapes(min_dims=0, max_dims=2, min_side=0, max_side=40)),
)
def test_any_array_is_a_sound_or_an_input_error(rate, samples):
    with suppress(InputError):
        sound = load_sound((rate, samples), SETTINGS)
        assert np.isfinite(sound.samples).all()
        assert 0 <= sound.clipped <= 1


@pytest.mark.parametrize("encoding", ["m4a", "webm"])
def test_a_tag_that_is_not_utf8(load, encoding):
    assert b"Lavf" in word_as(encoding)
    assert_is_the_word(load(word_as(encoding).replace(b"Lavf", b"L\xe9\xfff")), error=0.15)
