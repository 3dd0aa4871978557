"""From frames and sound to the moments that wait for sleep."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from msgspec.structs import replace

import media
from arrays import FloatArray, Progress
from config import Settings
from errors import InputError, NoSpeechError
from frontend import Cochleagram
from media import Sound
from media.file_formats import FilePath, display_name
from media.video import load_video
from memory import Memory, Moment
from memory.records import MOMENT_FRAMES
from senses import HEARING, VISION
from senses.stimuli import Image, Images, Voice, listen, look, pack
from signals.sound.utterances import MARGIN_SECONDS, SoundStream

PAUSE_SECONDS = 0.6  # ends an utterance
LEAST_TALK_SECONDS = 0.15
VIDEO_FRAMES = 240

Said = tuple[list[Image], Sound]  # an utterance, and the frames that were taken during it


class Recorder:
    """Cuts a stream of frames and sound at the pauses in its talk, and lets go of the rest."""

    def __init__(self, sample_rate: int, settings: Settings) -> None:
        self.sample_rate, self._longest = sample_rate, settings.max_moment_seconds
        self._stream = SoundStream(sample_rate, silence_dbfs=settings.silence_dbfs)
        self._frames: deque[tuple[float, Image]] = deque()
        self._seconds = 0.0

    def see(self, frame: Image, time: float | None = None) -> None:
        """`time` is in seconds of sound; by default, the end of what has been heard."""
        self._frames.append((self._seconds if time is None else time, frame))

    def hear(self, samples: FloatArray) -> list[Said]:
        """The utterances that are now complete."""
        self._stream.add(samples)
        self._seconds += len(samples) / self.sample_rate
        said = []
        while utterance := self._stream.next_utterance(
            pause_seconds=PAUSE_SECONDS, longest_seconds=self._longest - 2 * MARGIN_SECONDS
        ):
            if utterance.talk_seconds >= LEAST_TALK_SECONDS:
                clip = Sound(utterance.samples, self.sample_rate)
                said.append((self._during(utterance.start, _seconds(clip)), clip))
        while self._frames and self._frames[0][0] < self._seconds - 2 * self._longest:
            self._frames.popleft()
        return said

    def finish(self) -> list[Said]:
        return self.hear(np.zeros(round((PAUSE_SECONDS + 0.1) * self.sample_rate), np.float32))

    def _during(self, start: float, seconds: float) -> list[Image]:
        """The frames within a clip, less its margins; else the one that is nearest to it."""
        middle, reach = start + seconds / 2, seconds / 2 - MARGIN_SECONDS
        inside = [frame for time, frame in self._frames if abs(time - middle) <= reach]
        nearest = sorted(self._frames, key=lambda pair: abs(pair[0] - middle))[:1]
        return inside or [frame for _, frame in nearest]


def experienced(
    image: Images | None, voice: Voice | None, now: float, settings: Settings
) -> list[Moment]:
    """One moment; or, of a long recording, one for each utterance, with frames spread evenly."""
    given: Any = [] if image is None else image
    frames = given if isinstance(given, list | tuple) else [given]
    if voice is None and not frames:
        raise InputError("There is no picture or voice. Give at least one.")
    if isinstance(voice, Cochleagram):
        voice = voice.sound
    sound = None if voice is None else media.load_sound(voice, settings)
    if sound is not None and (seconds := _seconds(sound)) > settings.max_moment_seconds:
        times = (np.arange(len(frames)) + 0.5) * seconds / max(len(frames), 1)
        return filmed(frames, times.tolist(), sound, now, settings)
    return [_moment(frames, sound, now, settings)]


def watched(
    paths: Sequence[FilePath], now: float, settings: Settings, progress: Progress
) -> list[Moment]:
    moments = []
    for path in paths:
        video = load_video(path, settings, progress, max_frames=VIDEO_FRAMES, evenly=True)
        if video.sound is None:
            raise InputError(f"{display_name(path)} has no sound. Film it with the microphone on.")
        moments += filmed(video.frames, video.times, video.sound, now, settings)
    return moments


def filmed(
    frames: Sequence[Image], times: Sequence[float], sound: Sound, now: float, settings: Settings
) -> list[Moment]:
    """A moment for each utterance, with the frames that were taken during it."""
    recorder, said = Recorder(sound.sample_rate, settings), []
    for frame, time in zip(frames, times, strict=True):
        recorder.see(frame, time)
    for second in np.array_split(sound.samples, int(_seconds(sound)) + 1):
        said += recorder.hear(second)
    moments = []
    for during, clip in said + recorder.finish():
        with suppress(NoSpeechError):  # a bump, with no frame beside it
            moments.append(_moment(during, clip, now, settings))
    if not any(moment.sound for moment in moments):
        raise NoSpeechError(f"{sound.name} has no speech. Say what things are as you show them.")
    ends = [_moment([frames[0], frames[-1]], None, now, settings)] if frames else []
    return moments + ends  # a film is likeliest to show the room alone as it starts and ends


def with_moments(memory: Memory, new: Sequence[Moment], settings: Settings) -> Memory:
    """The oldest make room. A moment that is waiting already is not evidence a second time."""
    by_content = {(each.pictures, each.sound): each for each in (*memory.moments, *new)}
    return replace(memory, moments=tuple(by_content.values())[-settings.max_moments :])


def _moment(frames: Sequence[Image], sound: Sound | None, now: float, settings: Settings) -> Moment:
    count = min(len(frames), MOMENT_FRAMES)
    spread = [frames[(2 * at + 1) * len(frames) // (2 * count)] for at in range(count)]
    pictures = tuple(pack(VISION, look(frame, settings)) for frame in spread)
    try:
        said = None if sound is None else pack(HEARING, listen(sound, settings))
    except NoSpeechError:
        if not pictures:
            raise
        said = None  # the frames still show the room
    return Moment(now, pictures, said, kept=settings.keep_examples)


def _seconds(sound: Sound) -> float:
    return len(sound.samples) / sound.sample_rate
