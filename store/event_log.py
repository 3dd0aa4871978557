"""With `log_events`, a line on standard error for each event. Haider 2025, section 4.3.8."""

import sys
from collections.abc import Callable, Iterable, Mapping
from datetime import UTC, datetime

import numpy as np

from arrays import decibels
from config import Settings
from media.provenance import settings_snapshot, versions
from recognition.answers import Answer
from synthesis import Speech
from teaching.learning import Lesson


class EventLog:
    """The environment comes before the first event, and the settings whenever they are new."""

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._told: Settings | None = None

    def taught(self, lessons: Iterable[Lesson], settings: Settings) -> None:
        for lesson in lessons if settings.log_events else ():
            self._event(settings, lesson.role, {"label": lesson.label, "examples": lesson.counts})

    def answered(self, answer: Answer, settings: Settings) -> None:
        if settings.log_events:
            verdict = {"label": answer.label, "best": answer.best}
            controls = {"tau": answer.threshold, "T": answer.temperature}
            confidence = {"confidence": round(answer.confidence, 3)}
            self._event(settings, "answered", verdict | confidence | controls)

    def spoke(self, label: str, speech: Speech, settings: Settings) -> None:
        if settings.log_events:
            level = float(decibels(np.sqrt(np.mean(speech.samples**2))))
            quality = {"seconds": round(speech.duration, 2), "rms_dbfs": round(level, 1)}
            self._event(settings, "spoke", {"label": label} | quality)

    def _event(self, settings: Settings, name: str, facts: Mapping[str, object]) -> None:
        if self._told is None:
            self._write("environment", versions())
        if settings != self._told:
            usual = settings_snapshot(Settings.model_construct())
            now = settings_snapshot(settings)
            self._write("settings", {key: now[key] for key in now if now[key] != usual[key]})
            self._told = settings
        self._write(name, facts)

    def _write(self, name: str, facts: Mapping[str, object]) -> None:
        time = datetime.fromtimestamp(self._clock(), UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
        line = " ".join([time, name, *(f"{key}={value!r}" for key, value in facts.items())])
        print(line + "\n", end="", file=sys.stderr)  # one write, so that threads do not mingle
