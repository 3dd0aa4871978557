"""From frames and sound to the moments that wait for sleep."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

import media
from arrays import Progress, Span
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
from signals.utterances import MARGIN_SECONDS, SoundStream

PAUSE_SECONDS = 0.6  # ends an utterance
LEAST_TALK_SECONDS = 0.15
VIDEO_FRAMES = 240


def experienced(
    image: Images | None, voice: Voice | None, now: float, settings: Settings
) -> list[Moment]:
    """One moment; or, of a long recording, one for each utterance, with the frames spread evenly."""
    frames = [] if image is None else image if isinstance(image, list | tuple) else [image]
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
        video = load_video(path, settings, progress, max_frames=VIDEO_FRAMES)
        if video.sound is None:
            raise InputError(f"{display_name(path)} has no sound. Film it with the microphone on.")
        moments += filmed(video.frames, video.times, video.sound, now, settings)
    return moments


def filmed(
    frames: Sequence[Image], times: Sequence[float], sound: Sound, now: float, settings: Settings
) -> list[Moment]:
    """A moment for each utterance, with the frames that were taken during it."""
    stream = SoundStream(sound.sample_rate, silence_dbfs=settings.silence_dbfs)
    longest = settings.max_moment_seconds - 2 * MARGIN_SECONDS
    seconds = np.array_split(sound.samples, int(_seconds(sound)) + 1)
    closing_pause = np.zeros(round((PAUSE_SECONDS + 0.1) * sound.sample_rate), np.float32)
    moments = []
    for samples in *seconds, closing_pause:
        stream.add(samples)
        while said := stream.next_utterance(pause_seconds=PAUSE_SECONDS, longest_seconds=longest):
            if said.talk_seconds >= LEAST_TALK_SECONDS:
                clip = Sound(said.samples, sound.sample_rate, sound.name)
                during = _during(times, (said.start, said.start + _seconds(clip)))
                moments.append(_moment([frames[at] for at in during], clip, now, settings))
    if not moments:
        raise NoSpeechError(f"{sound.name} has no speech. Say what things are as you show them.")
    return moments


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


def _during(times: Sequence[float], clip: Span) -> list[int]:
    """The frames within a clip, less its margins; else the one that is nearest to it."""
    start, end = clip[0] + MARGIN_SECONDS, clip[1] - MARGIN_SECONDS
    inside = [at for at, time in enumerate(times) if start <= time <= end]
    return inside or np.argsort(np.abs(np.subtract(times, np.mean(clip))))[:1].tolist()


def _seconds(sound: Sound) -> float:
    return len(sound.samples) / sound.sample_rate
