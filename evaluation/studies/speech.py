"""How close the spoken names come to the remembered words. Haider 2025, section 5.2.4."""

from itertools import islice
from typing import get_args

import numpy as np

from brain import Brain
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores, under
from figures.reports import Exhibit, Section, Table
from media import Sound
from speech.self_evaluation import SelfEvaluation
from speech.speech_controls import Method

WORDS = 3  # said in each episode; the first is also practised
HEADINGS = {
    "mcd_db": "MCD (dB)",
    "spectral_error": "Spectral error (dB²)",
    "dtw_distance": "DTW distance (dB)",
}


def measure(episode: Episode) -> Scores:
    brain = _speaker(episode)
    if not brain.labels:
        return
    for method in get_args(Method):
        said = [brain.listen_back(x, brain.speak(x, method=method)) for x in brain.labels]
        yield from under(("speech", method), _means(said))
    practice = brain.practise(brain.labels[0])
    yield from under(("speech", "default, one word unpractised"), _means([practice.before]))
    yield from under(("speech", "default, that word practised"), _means([practice.after]))


def section(measures: Measures, episode: Episode) -> Section:
    """The words that can be listened to are those of this episode."""
    voices = measures.branches("speech")
    if not voices:
        return Section("Speech", "There are no recordings, so there is nothing to say back.")
    rows = [(voice, *measures.means(("speech", voice), list(HEADINGS))) for voice in voices]
    brain, exhibits = _speaker(episode), []
    for label in brain.labels:
        speech = brain.speak(label)
        exhibits += [
            Exhibit(f"“{label}”, as it was taught", sound=episode.words[label][0].sound),
            Exhibit(f"“{label}”, said back", sound=Sound(speech.samples, speech.sample_rate)),
        ]
    return Section(
        "Speech",
        "BabyAI says a name with each synthesiser, listens with its own ear, and compares that "
        "with the word it remembers. Lower is closer. None of these measures intelligibility.",
        [Table("Speech against its prototype", ("Voice", *HEADINGS.values()), rows)],
        exhibits=exhibits,
    )


def _speaker(episode: Episode) -> Brain:
    brain = Brain(settings=episode.settings, clock=lambda: 0.0)
    for label, takes in islice(episode.words.items(), WORDS):
        brain.enrol(label, voice=takes)
    return brain


def _means(results: list[SelfEvaluation]) -> dict[str, float]:
    return {key: float(np.mean([getattr(each, key) for each in results])) for key in HEADINGS}
