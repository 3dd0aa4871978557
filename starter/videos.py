"""Generated videos of things that are held up in a cluttered room and talked about."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arrays import FloatArray, Picture, Span, shuffled
from errors import StoreError
from starter.babble import ROOM_NOISE, SMALL_TALK, say_words
from starter.rooms import HEIGHT, WIDTH, Pose, film_scene

PLAY_THINGS = ("apple", "boat", "house", "moon")
SHOWINGS = 5  # of each thing, and as many remarks in the empty room
FRAME_RATE = 10
SAMPLE_RATE = 16_000
ENTRY_SECONDS = 0.4  # that a thing takes to rise into view, and to sink out of it
EMPTY_SECONDS = 0.4  # between showings
LESSON_LEAD_SECONDS = 1.0  # of the empty room, before a lesson


@dataclass(frozen=True, eq=False)
class Showing:
    """One utterance, and the thing that is in view throughout it."""

    thing: str | None  # None: the room is empty
    words: tuple[str, ...]
    span: Span  # of the utterance in the video
    samples: FloatArray
    poses: tuple[Pose, Pose]  # at its start and its end


def write_play_video(
    path: str | os.PathLike[str],
    *,
    things: Sequence[str] = PLAY_THINGS,
    showings: int = SHOWINGS,
    room: int = 0,
    seed: int = 0,
) -> list[Showing]:
    """An MP4 in which things come and go, each named among small talk. Returns what is in it."""
    rng = np.random.default_rng(seed)
    script, start = [], EMPTY_SECONDS + ENTRY_SECONDS
    for take, thing in enumerate(shuffled([*things, None] * showings, rng)):
        words = shuffled(SMALL_TALK, rng)[:2]
        if thing:
            words.insert(rng.integers(3), thing)
        samples = say_words(words, gap_seconds=rng.uniform(0.05, 0.2), take=take)
        first = Pose.at_random(rng)
        last = Pose(*(first + rng.uniform(-1, 1, 4) * (0.05, 0.04, 0.04, 8)).tolist())
        end = start + len(samples) / SAMPLE_RATE
        script.append(Showing(thing, tuple(words), (start, end), samples, (first, last)))
        start = end + 2 * ENTRY_SECONDS + EMPTY_SECONDS
    _write(Path(path), script, room)
    return script


def write_lesson_video(path: str | os.PathLike[str], thing: str, *, room: int = 0) -> Showing:
    """An MP4 of the empty room, and then of one thing that is turned and named three times."""
    words = (thing,) * 3
    samples = say_words(words, gap_seconds=0.7, take=1)
    span = LESSON_LEAD_SECONDS, LESSON_LEAD_SECONDS + len(samples) / SAMPLE_RATE
    poses = Pose(0.32, 0.55, 0.52, -12), Pose(0.68, 0.45, 0.64, 12)
    showing = Showing(thing, words, span, samples, poses)
    _write(Path(path), [showing], room)
    return showing


def _frames(script: list[Showing], seconds: float, room: int) -> Iterator[Picture]:
    for time in np.arange(0, seconds, 1 / FRAME_RATE):
        showing = min(script, key=lambda each: _seconds_from(each.span, time))
        progress = np.interp(time, showing.span, (0, 1))
        pose = Pose(*np.average(showing.poses, 0, weights=(1 - progress, progress)).tolist())
        sunk = _seconds_from(showing.span, time) / ENTRY_SECONDS
        thing = showing.thing if sunk < 1 else None
        yield film_scene(thing, pose._replace(y=pose.y + sunk**2), room=room).picture


def _seconds_from(span: Span, time: float) -> float:
    return max(span[0] - time, time - span[1], 0.0)


def _sound_track(script: list[Showing], seconds: float) -> FloatArray:
    track = np.random.default_rng(0).normal(0, ROOM_NOISE, round(seconds * SAMPLE_RATE))
    for showing in script:
        start = round(showing.span[0] * SAMPLE_RATE)
        track[start : start + len(showing.samples)] = showing.samples
    return track.astype(np.float32)


def _write(path: Path, script: list[Showing], room: int) -> None:
    import av

    seconds = script[-1].span[1] + ENTRY_SECONDS + EMPTY_SECONDS
    sound = av.AudioFrame.from_ndarray(_sound_track(script, seconds)[None], "flt", "mono")
    sound.sample_rate, sound.pts = SAMPLE_RATE, 0
    try:
        with path.open("wb") as file, av.open(file, "w", format="mp4") as container:
            video = container.add_stream("h264", FRAME_RATE, {"preset": "ultrafast", "crf": "20"})
            video.width, video.height, video.pix_fmt = WIDTH, HEIGHT, "yuv420p"
            audio = container.add_stream("aac", SAMPLE_RATE, layout="mono")
            container.mux([*audio.encode(sound), *audio.encode()])
            for picture in _frames(script, seconds, room):
                container.mux(video.encode(av.VideoFrame.from_ndarray(picture, format="rgb24")))
            container.mux(video.encode())
    except OSError as error:
        raise StoreError(
            f"The example video cannot be written to {path} ({error}). Choose another place."
        ) from error
