"""The Live tab: the camera or the microphone, recognised continuously.

The page sends a frame only when the one before it has been answered, so none ever waits in a queue.
"""

import binascii
import tempfile
from base64 import b64decode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import gradio as gr

import media
from brain import Brain
from errors import BabyAIError, InputError, NoSpeechError
from recognition.answers import Answer
from senses.stimuli import listen
from tabs import replies
from tabs.panels import data_url, panel, render
from tabs.shared import asset

PAUSE_SECONDS = 0.45  # of quiet, after which a name is taken to be complete
BACKGROUND_SECONDS = 1.0  # kept from before a word, for the ear to judge the noise by
LONGEST_SECONDS = 5.0

Reply = dict[str, Any]


def build(brain: Brain, tab: gr.Tab, selection: gr.State) -> None:
    def sense(message: dict[str, str]) -> Reply:
        try:
            if message["kind"] == "name":
                return pronounce(brain, message["data"])
            with _as_file(message["data"]) as path:
                return watch(brain, path) if message["kind"] == "frame" else overhear(brain, path)
        except BabyAIError as error:
            return {"error": str(error)}

    panel("live", render("live"), script=asset("live.js"), server_functions=[sense])


def watch(brain: Brain, frame: Path) -> Reply:
    return _reply(brain, brain.recognise(frame))


def overhear(brain: Brain, latest: Path) -> Reply:
    """Answer once a word has ended. "used" is how many seconds the page may drop."""
    settings = brain.settings
    sound = replace(media.load_sound(latest, settings), name="The microphone")
    seconds = len(sound.samples) / sound.sample_rate
    try:
        heard = listen(sound, settings)
    except NoSpeechError:
        return {"used": max(0.0, seconds - BACKGROUND_SECONDS)}
    quiet = seconds - heard.span.stop * settings.hop_seconds
    if quiet < PAUSE_SECONDS and seconds < LONGEST_SECONDS:
        return {"used": 0.0}
    return _reply(brain, brain.recognise(voice=heard)) | {"used": seconds}


def pronounce(brain: Brain, label: str) -> Reply:
    if brain.concept(label).word is None:
        return {}
    speech = brain.speak(label)
    return {"sound": data_url(media.pack_sound(speech.samples, speech.sample_rate), "audio/flac")}


def _reply(brain: Brain, answer: Answer) -> Reply:
    return {"label": answer.label, "html": replies.verdict(brain, answer, correctable=False)}


@contextmanager
def _as_file(encoded: str) -> Iterator[Path]:
    """Nothing that Live sees or hears outlasts its answer."""
    try:
        data = b64decode(encoded, validate=True)
    except binascii.Error:
        raise InputError("The page sent a damaged frame. Reload it.") from None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "The live input")
        path.write_bytes(data)
        yield path
