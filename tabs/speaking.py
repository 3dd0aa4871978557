"""Saying a name in the page."""

from dataclasses import dataclass

from brain import Brain
from speech.speech_controls import Method
from synthesis import SelfEvaluation, Speech
from tabs.panels import render
from tabs.shared import offer, served_folder, url_of


@dataclass(frozen=True)
class Manner:
    """The speech controls, in the order in which the page has them."""

    method: Method | None = None
    pitch: float = 1.0
    formant: float = 1.0
    tilt: float = 0.0
    speed: float = 1.0


def speak(brain: Brain, label: str, manner: Manner, *, preface: str = "") -> str:
    """A player that starts at once, with the brain's opinion of itself. The speech is saved."""
    speech = brain.speak(label, **vars(manner))
    note = f"{preface} It listened to itself: {_errors(brain.listen_back(label, speech))}."
    saved = brain.save_speech(label, speech)
    return render("speech", label=label, url=url_of(offer(saved)), saved=saved.name, note=note)


def recall(brain: Brain, label: str | None, manner: Manner) -> str:
    """A player of the remembered word, if there is one. Nothing is saved."""
    if label is None or brain.concept(label).word is None:
        return ""
    return _unsaved(label, brain.speak(label, **vars(manner)), note="")


def practise(brain: Brain, label: str, manner: Manner) -> str:
    practice = brain.practise(label, method=manner.method)
    note = f"Before practice: {_errors(practice.before)}. After: {_errors(practice.after)}."
    return _unsaved(label, brain.speak(label, **vars(manner)), note)


def _unsaved(label: str, speech: Speech, note: str) -> str:
    # The address is new each time, so the same word plays again.
    url = url_of(speech.save(served_folder() / "speech.wav"))
    return render("speech", label=label, url=url, saved=None, note=note)


def _errors(heard: SelfEvaluation) -> str:
    return f"spectral error {heard.spectral_error:.1f} dB², MCD {heard.mcd_db:.2f} dB"
