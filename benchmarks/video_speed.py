"""Time the reading of two minutes of 1080p, against decoding every one of its frames.

    python -m benchmarks.video_speed [VIDEO ...]

With no file, it films a generated room as three kinds of encoder would. Times are CPU seconds.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import av
import cv2
import numpy as np

from config import Settings
from media.video import load_video
from starter.rooms import draw_scene
from teaching.sleep.moments import VIDEO_FRAMES

SECONDS, RATE, WIDTH, HEIGHT = 120, 30, 1920, 1080
# The codec, the frames from one keyframe to the next, and the encoder's options.
ENCODERS = {
    "H.264, a keyframe each second": ("libx264", 30, {"bf": "0"}),
    "HEVC, a keyframe each second": ("libx265", 30, {"x265-params": "log-level=none"}),
    "H.264, a keyframe each 8 seconds": ("libx264", 240, {}),
}


def film(path: Path, codec: str, group: int, options: dict[str, str]) -> Path:
    """A shaking, noisy view. One group of frames is encoded, and its packets are repeated."""
    room = cv2.resize(draw_scene("boat", room=1).picture, (WIDTH + 200, HEIGHT + 200))
    noise = np.random.default_rng(0).integers(0, 8, room.shape, np.uint8)
    with av.open(path, "w") as container:
        options = options | {"preset": "veryfast", "g": str(group), "b": "10M"}
        stream = container.add_stream(codec, RATE, options, width=WIDTH, height=HEIGHT)
        assert isinstance(stream, av.VideoStream)
        packets = []
        for number in range(group):
            x, y = (100 + 90 * np.sin(number / np.array([20, 31]))).astype(int)
            grain = np.roll(noise, 37 * number, 0)[:HEIGHT, :WIDTH]
            pixels = cv2.add(room[y : y + HEIGHT, x : x + WIDTH], grain).astype(np.uint8)
            packets += stream.encode(av.VideoFrame.from_ndarray(pixels, format="rgb24"))
        packets += stream.encode()
        for start in range(0, SECONDS * RATE, group):
            for packet in packets:
                copy = av.Packet(bytes(packet))
                copy.stream, copy.time_base = stream, packet.time_base
                copy.pts, copy.dts = (packet.pts or 0) + start, (packet.dts or 0) + start
                copy.is_keyframe = packet.is_keyframe
                container.mux(copy)
    return path


def decode_every_frame(path: Path) -> None:
    with av.open(path) as container:
        container.streams.video[0].thread_type = "AUTO"
        for _ in container.decode(video=0):
            pass


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def report(name: str, path: Path) -> None:
    whole = cpu_seconds(partial(decode_every_frame, path))
    load = partial(load_video, path, Settings())
    lesson = cpu_seconds(load)
    play = cpu_seconds(partial(load, max_frames=VIDEO_FRAMES, evenly=True))
    print(
        f"{name}: every frame {whole:.1f} s; as a lesson {lesson / whole:.2f} of that; "
        f"as play {play / whole:.2f}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("videos", type=Path, nargs="*")
    videos = parser.parse_args().videos
    for path in videos:
        report(path.name, path)
    with tempfile.TemporaryDirectory() as scratch:
        for name, encoder in {} if videos else ENCODERS.items():
            report(name, film(Path(scratch) / "video.mp4", *encoder))


if __name__ == "__main__":
    main()
