import io

import av
import numpy as np
import pytest
import soundfile
from PIL import Image

from config import Settings
from errors import InputError
from media import video as video_module
from media.video import load_video

RATE = 48_000
CODECS = {"mp4": ("h264", "aac"), "mov": ("hevc", "aac"), "webm": ("libvpx", "libopus")}


class Pipe(io.BytesIO):
    """A muxer cannot go back to write the duration here, and nor can a browser."""

    def seekable(self):
        return False


def film(path, *, seconds=2, sound=True, picture=True, turn=None, streamed=False):
    """96 x 64 at 10 frames a second: red at the top left, a grey that tells the time, a tone."""
    kind, file = path.suffix[1:], Pipe() if streamed else io.BytesIO()
    with av.open(file, "w", format=kind) as container:
        if picture:
            options = {"x265-params": "log-level=none"} if kind == "mov" else {}
            video = container.add_stream(CODECS[kind][0], 10, options)
            video.width, video.height, video.pix_fmt = 96, 64, "yuv420p"
            if turn:
                video.set_display_rotation(**turn)
        if sound:
            audio = container.add_stream(CODECS[kind][1], RATE, layout="stereo")
            tone = 0.3 * np.sin(2 * np.pi * 440 * np.arange(seconds * RATE) / RATE)
            frame = av.AudioFrame.from_ndarray(np.float32([tone, tone]), "fltp", "stereo")
            frame.sample_rate, frame.pts = RATE, 0
            container.mux([*audio.encode(frame), *audio.encode()])
        if picture:
            for number in range(10 * seconds):
                pixels = np.full((64, 96, 3), 200 * number // (10 * seconds), np.uint8)
                pixels[:24, :24] = 255, 0, 0
                container.mux(video.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24")))
            container.mux(video.encode())
    path.write_bytes(file.getvalue())
    return path


@pytest.mark.parametrize("name", ["a.mp4", "a.mov", "a.webm"])
def test_four_frames_a_second_and_the_sound_at_its_level(tmp_path, name):
    path = film(tmp_path / name).rename(tmp_path / "no extension")
    video = load_video(path, Settings())
    assert video.times == pytest.approx(np.arange(8) / 4, abs=0.11)
    assert [f[-1, -1, 1] / 100 for f in video.frames] == pytest.approx(video.times, abs=0.1)
    assert len(video.sound.samples) / video.sound.sample_rate == pytest.approx(2, abs=0.1)
    assert video.sound.samples.std() == pytest.approx(0.3 / 2**0.5, rel=0.1)


@pytest.mark.parametrize(
    ("turn", "shape", "red"),
    [
        ({"degrees": -90}, (96, 64), (5, -5)),  # a phone held upright
        ({"degrees": 90}, (96, 64), (-5, 5)),
        ({"degrees": 180}, (64, 96), (-5, -5)),
        ({"degrees": 0, "hflip": True}, (64, 96), (5, -5)),
    ],
)
def test_frames_are_shown_as_a_player_would(tmp_path, turn, shape, red):
    frame = load_video(film(tmp_path / "a.mp4", turn=turn), Settings()).frames[0]
    assert frame.shape[:2] == shape
    assert frame[red][0] > 200


def test_a_long_video_is_thinned_from_its_first_frame_to_its_end(tmp_path):
    video = load_video(film(tmp_path / "a.mp4", seconds=20, sound=False), Settings(), max_frames=10)
    assert video.sound is None
    assert len(video.frames) == 10
    assert video.times[0] == 0
    assert np.diff([*video.times, 20]).max() <= 3


def test_a_browsers_webm_has_no_duration_and_is_still_limited(tmp_path):
    path = film(tmp_path / "a.webm", seconds=3, streamed=True)
    with av.open(path) as container:
        assert container.duration is None
    assert len(load_video(path, Settings()).frames) == 12
    with pytest.raises(InputError, match=r"a\.webm is too long: the limit is 2 seconds"):
        load_video(path, Settings(max_seconds=2))


def test_refusals_name_the_cause(tmp_path, monkeypatch):
    whole = film(tmp_path / "whole.mp4").read_bytes()
    (tmp_path / "cut.mp4").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "unfinished.mp4").write_bytes(whole[: whole.rindex(b"moov") - 4])
    (tmp_path / "odd.mp4").write_bytes(whole.replace(b"avc1", b"zzzz"))
    (tmp_path / "list.mp4").write_text("#EXTM3U\nwhole.mp4\n")
    Image.new("RGB", (8, 8)).save(tmp_path / "photo.png")
    soundfile.write(tmp_path / "word.wav", np.zeros(100), RATE)
    film(tmp_path / "sound.mp4", picture=False)
    for name, cause in {
        "cut.mp4": "truncated",
        "unfinished.mp4": "damaged or unfinished",
        "odd.mp4": "codec",
        "list.mp4": "not a video",
        "photo.png": "is a picture",
        "word.wav": "no picture",
        "sound.mp4": "no picture",
        "absent.mp4": "does not exist",
    }.items():
        with pytest.raises(InputError, match=f"{name}.*{cause}"):
            load_video(tmp_path / name, Settings())
    with pytest.raises(InputError, match="too large"):
        load_video(tmp_path / "whole.mp4", Settings(max_file_bytes=100))
    monkeypatch.setattr(video_module, "MAX_FRAME_PIXELS", 1000)
    with pytest.raises(InputError, match="96 x 64"):
        load_video(tmp_path / "whole.mp4", Settings())
