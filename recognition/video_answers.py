"""What is seen and heard over the time of a video."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from arrays import FloatArray, Progress, Span, no_progress
from config import Settings
from errors import NoSpeechError
from media import Sound
from media.file_formats import FilePath, display_name
from media.video import FRAMES_PER_SECOND, Video, load_video
from recognition.answers import Answer, counted
from recognition.findings import Findings, SpokenWord, Thing
from signals.sound.utterances import SoundStream

MOST_FRAMES = 240
PAUSE_SECONDS = 0.45  # of quiet, after which an utterance is complete
SEARCH_SECONDS = 3.0  # unbroken talk is searched in windows this long
READING, LOOKING = 0.1, 0.9  # the shares of the work that are done when each ends

Ask = Callable[..., list[Answer]]  # `Brain.recognise_all`


@dataclass(frozen=True)
class Event:
    label: str
    sense: str  # "seen" or "heard"
    span: Span
    confidence: float  # of a thing, the mean over its frames


@dataclass(frozen=True, eq=False)
class VideoAnswers:
    name: str
    video: Video
    things: list[list[Thing]]  # in each frame, the doubtful ones included
    words: list[SpokenWord]
    threshold: float

    @property
    def seconds(self) -> float:
        sound = self.video.sound
        heard = len(sound.samples) / sound.sample_rate if sound else 0.0
        return round(max(self.video.times[-1] + 1 / FRAMES_PER_SECOND, heard), 3)

    @cached_property
    def confidences(self) -> dict[str, FloatArray]:
        """(frames,) for each concept: the median of three frames, so one odd frame has no say."""
        raw: dict[str, FloatArray] = {}
        for at, things in enumerate(self.things):
            for thing in things:
                raw.setdefault(thing.label, np.zeros(len(self.things)))[at] = thing.confidence
        return {label: _median_of_three(values) for label, values in raw.items()}

    @cached_property
    def events(self) -> list[Event]:
        """Each stay of a thing in view, and each word, in order of their starts."""
        times = np.maximum(self.video.times, 0)
        edges = np.r_[times[0], (times[1:] + times[:-1]) / 2, times[-1] + 1 / FRAMES_PER_SECOND]
        events = [Event(word.label, "heard", word.span, word.confidence) for word in self.words]
        for label, values in self.confidences.items():
            is_seen = (values >= self.threshold) & (values > 0)
            changes = np.flatnonzero(np.diff(is_seen, prepend=False, append=False))
            for first, stop in changes.reshape(-1, 2):
                start, end = edges[[first, stop]].round(3).tolist()
                events.append(Event(label, "seen", (start, end), float(values[first:stop].mean())))
        return sorted(events, key=lambda event: event.span)

    @property
    def labels(self) -> list[str]:
        """In the order of their first events."""
        return list(dict.fromkeys(event.label for event in self.events))

    @property
    def sentence(self) -> str:
        seen = {event.label for event in self.events if event.sense == "seen"}
        saw = f"In {self.name} ({self.seconds:.1f} s) it saw {counted(len(seen), 'known thing')}"
        if self.video.sound is None:
            return f"{saw}. The video has no sound."
        return f"{saw} and heard {counted(len(self.words), 'known word')}."

    def named_in(self, frame: int) -> list[Thing]:
        steady = {x for x, values in self.confidences.items() if values[frame] >= self.threshold}
        return [thing for thing in self.things[frame] if thing.label in steady]

    def as_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        frames = [
            {"time": round(time, 3), "things": [vars(thing) for thing in self.named_in(at)]}
            for at, time in enumerate(self.video.times)
        ]
        events = [vars(event) for event in self.events]
        return {"file": self.name, "seconds": self.seconds, "events": events, "frames": frames}


def answer_video(
    path: FilePath, ask: Ask, settings: Settings, progress: Progress = no_progress
) -> VideoAnswers:
    """`settings` gives T and τ. Eye and ear answer apart, so that each can check the other."""

    def reading(done: float, doing: str) -> None:
        progress(READING * done, doing)

    name, temperature = display_name(path), settings.temp_softmax
    video, things = load_video(path, settings, reading, max_frames=MOST_FRAMES, evenly=True), []
    for at, frame in enumerate(video.frames):
        done = READING + (LOOKING - READING) * at / len(video.frames)
        progress(done, f"Looking at frame {at + 1} of {len(video.frames)}")
        things.append(list(Findings.of(ask(frame, temperature=temperature, threshold=0)).things))
    words = list(_words(video.sound, ask, settings, progress)) if video.sound else []
    return VideoAnswers(name, video, things, words, settings.tau_threshold)


def _words(sound: Sound, ask: Ask, settings: Settings, progress: Progress) -> Iterator[SpokenWord]:
    """The sound is cut at its pauses, a second at a time, as Live cuts what it hears."""
    rate, temperature, threshold = sound.sample_rate, settings.temp_softmax, settings.tau_threshold
    stream = SoundStream(rate, silence_dbfs=settings.silence_dbfs)
    samples = np.append(sound.samples, np.zeros(rate, np.float32))  # a pause ends the last talk
    for start in range(0, len(samples), rate):
        progress(LOOKING + (1 - LOOKING) * start / len(samples), "Listening")
        stream.add(samples[start : start + rate])
        while utterance := stream.next_utterance(
            pause_seconds=PAUSE_SECONDS, longest_seconds=SEARCH_SECONDS
        ):
            with suppress(NoSpeechError):
                talk = Sound(utterance.samples, rate)
                answers = ask(voice=talk, temperature=temperature, threshold=threshold)
                for word in Findings.of(answers).words:
                    first, last = (round(utterance.start + each, 3) for each in word.span)
                    stream.drop_until(last)
                    yield replace(word, span=(first, last))


def _median_of_three(values: FloatArray) -> FloatArray:
    padded = np.pad(values, 1, mode="edge")
    return np.asarray(np.median([padded[:-2], values, padded[2:]], axis=0))
