"""Play and Sleep on Live: talk becomes moments, and the teacher reviews what a sleep found."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from typing import Any

import media
from arrays import FloatArray, Picture
from brain import Brain
from errors import InputError, NoSpeechError
from figures.sleep import bindings
from media import labels
from starter.videos import write_play_video
from tabs import replies
from tabs.panels import render
from tabs.plot_frame import frame
from tabs.shared import served_folder, url_of
from teaching.sleep.consolidation import CHANGE, Sleep
from teaching.sleep.moments import Recorder, Said


class LivePlay:
    """One page's. Long work runs in the background, and the page asks how far it has got."""

    def __init__(self, brain: Brain) -> None:
        self._brain = brain
        self._recorder: Recorder | None = None
        self._job: Future[None] | None = None
        self._progress = (0.0, "")
        self._sleep: Sleep | None = None
        self._undecided: list[str] = []  # the concepts that it formed
        self._example_url: str | None = None
        self._found: str | None = None  # HTML that the page has yet to be sent

    def record(self, frame: Picture | None, samples: FloatArray, sample_rate: int) -> None:
        if self._recorder is None or self._recorder.sample_rate != sample_rate:
            self._recorder = Recorder(sample_rate, self._brain.settings)
            if frame is not None:  # most likely the room alone
                self._brain.experience(frame)
        self._keep(self._recorder.hear(samples))
        if frame is not None:
            self._recorder.see(frame)

    def stop_recording(self) -> None:
        recorder, self._recorder = self._recorder, None
        if recorder:
            self._keep(recorder.finish())

    def act(self, step: str, fields: dict[str, Any]) -> None:
        """While it is busy, all that it does is look whether it still is."""
        if job := self._job:
            if step == "look" and job.done():
                self._job = None
                job.result()  # raises what went wrong
        elif step == "sleep":
            self.stop_recording()
            self._start(self._go_to_sleep, "Falling asleep")
        elif step == "example":
            self._start(self._watch_example, "Filming the example")
        elif step != "look":
            self._review(step, fields)

    def view(self) -> dict[str, str]:
        """Its slots of live.html."""
        values = {
            "waiting": self._brain.waiting,
            "settings": self._brain.settings,
            "progress": self._progress if self._job else None,
            "example_url": self._example_url,
        }
        slots = {x: render("play", slot=x, **values).strip() for x in ("waiting", "example")}
        if not self._job and self._found is not None:
            slots["found"], self._found = self._found, None
        return slots

    def _review(self, step: str, fields: dict[str, Any]) -> None:
        brain, label = self._brain, str(fields.get("label"))
        match step:
            case "clear":
                self._recorder = None
                brain.clear_moments()
            case "undo":
                if not self._can_undo():
                    raise InputError("The brain has changed since. Use Undo on the Memory tab.")
                brain.undo()
                self._sleep = None
            case "rename":
                self._rename(label, labels.clean(fields["name"], brain.settings))
            case "drop":
                brain.forget(label)
            case "keep":
                pass
            case _:
                raise InputError(f"The page asked for {step!r}, which is unknown. Reload it.")
        self._undecided = [each for each in self._undecided if each != label]
        self._found = self._drawn()

    def _keep(self, said: list[Said]) -> None:
        for frames, sound in said:
            with suppress(NoSpeechError):  # a bump, with no frame beside it
                self._brain.experience(frames, sound)

    def _start(self, work: Callable[[], None], doing: str) -> None:
        self._report(0.0, doing)
        worker = ThreadPoolExecutor(1)
        self._job = worker.submit(work)
        worker.shutdown(wait=False)

    def _report(self, done: float, doing: str) -> None:
        self._progress = done, doing

    def _watch_example(self) -> None:
        write_play_video(path := served_folder() / "example.mp4")
        self._example_url = url_of(path)
        self._brain.watch(path, self._report)

    def _go_to_sleep(self) -> None:
        self._undecided = self._brain.sleep(self._report)
        self._sleep = self._brain.last_sleep
        self._example_url, self._found = None, self._drawn()

    def _can_undo(self) -> bool:
        return self._brain.last_change == CHANGE and self._brain.last_sleep is self._sleep

    def _rename(self, old: str, new: str) -> None:
        """A name that is known already takes the concept in."""
        known = self._brain.memory.find(new)
        if known and known != old:
            self._brain.merge(old, known)
        else:
            self._brain.rename(old, new)
        if sleep := self._sleep:
            renamed = [
                replace(each, label=known or new) if each.label == old else each
                for each in sleep.discoveries
            ]
            self._sleep = replace(sleep, discoveries=renamed)

    def _drawn(self) -> str:
        if (sleep := self._sleep) is None:
            return ""
        brain, cards = self._brain, []
        standing = [each for each in sleep.discoveries if each.label in brain.labels]
        for each in standing:
            glimpse = sleep.replay.glimpses(each.binding)[0]
            picture = media.unpack_picture(glimpse.picture, brain.settings)
            speech = brain.speak(each.label) if brain.concept(each.label).word else None
            sound = speech and media.pack_sound(speech.samples, speech.sample_rate)
            cards.append((each, replies.close_up(picture, glimpse.region), sound))
        figure = bindings(replace(sleep, discoveries=standing)) if standing else None
        return render(
            "sleep",
            sleep=sleep,
            cards=cards,
            undecided=self._undecided,
            can_undo=bool(cards) and self._can_undo(),
            figure=figure and frame(figure, "sleep"),
        )
