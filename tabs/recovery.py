"""A damaged brain: the app still opens, says what is wrong, and offers the backup."""

import sys
from collections.abc import Sequence
from functools import cached_property
from typing import Any, cast

import gradio as gr

from brain import Brain
from config import Settings
from errors import DamagedBrainError, StoreError
from store import FileStore
from tabs.panels import on_action, panel, render

RELOAD = 'element.onclick = (event) => event.target.matches(".reopen") && location.reload();'


class _Unopened:
    """Stands in for a damaged brain. Every use tries the file again, and raises until it opens."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings

    @cached_property
    def _brain(self) -> Brain:
        return Brain(self._settings.brain_json, settings=self._settings)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._brain, name)


def open_brain(settings: Settings) -> Brain:
    try:
        return Brain(settings.brain_json, settings=settings)
    except DamagedBrainError as error:
        print(error, file=sys.stderr)
        return cast(Brain, _Unopened(settings))


def banner() -> gr.HTML:
    return panel("recovery", script=RELOAD)


def watch(brain: Brain, settings: Settings, shown_in: gr.HTML, triggers: Sequence[Any]) -> None:
    """Try the brain's file on each of the triggers. The banner is empty while it reads."""
    path = settings.brain_json.expanduser()

    def trouble() -> str:
        try:
            _ = brain.memory
        except StoreError as error:
            has_backup = FileStore(path, settings).backup.is_file()
            restorable = has_backup and isinstance(error, DamagedBrainError)
            return render("trouble", text=str(error), restorable=restorable)
        return ""

    def restore() -> str:
        # If it has been mended meanwhile, going back would lose a lesson.
        aside = Brain.restore(path, settings=settings) if trouble() else None
        return render("restored", aside=aside)

    gr.on(triggers, trouble, None, shown_in, show_progress="hidden")
    on_action([shown_in], restore, None, shown_in)
