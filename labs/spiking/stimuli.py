"""The people of the experiment: generated, paired from two sets, or kept in a brain."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from arrays import Picture
from brain import Brain
from config import Settings
from errors import InputError
from frontend import hear
from labs.data_sets import Sets, find_sets, first_usable
from labs.spiking.hearing import ear
from media import ImageSource, Sound, VoiceSource, load_picture, load_sound
from starter.babble import WORDS, say
from starter.drawings import draw_face

FEWEST_PEOPLE = 3  # two to enrol, so that each has a background, and an impostor
FEWEST_EXAMPLES = 3  # one each for training, threshold choice and test
MOST_PICTURES, MOST_SOUNDS = 11, 14
PHRASE_WORDS = 3
BRAIN_FILE = "brain.json"
DATA_HINT = (
    "Give a folder that holds faces/<person>/<pictures> and speakers/<speaker>/<recordings>, one "
    "laid out as <person>/<pictures and recordings>, or a brain file: at least "
    f"{FEWEST_PEOPLE} people, each with {FEWEST_EXAMPLES} pictures and as many recordings."
)

_Sources = tuple[str, Iterable[ImageSource], Iterable[VoiceSource]]


@dataclass(frozen=True)
class Person:
    name: str
    pictures: Sequence[Picture]
    sounds: Sequence[Sound]


@dataclass(frozen=True)
class Population:
    people: Sequence[Person]
    origin: str  # a sentence for the report
    left_out: Sequence[str] = ()  # why, for each file or person


def gather(data: Path | None, *, most: int) -> Population:
    """Up to `most` people from a data folder or a brain file, or generated ones."""
    if data is None:
        return _paired(Sets({}, {}), most)
    if (data / BRAIN_FILE).is_file() and not (data / "faces").is_dir():
        data /= BRAIN_FILE
    if data.is_file():
        brain = Brain(data)
        kept = ((name, brain.pictures(name), brain.recordings(name)) for name in brain.labels)
        origin = "Each identity is a concept of your brain, with the examples kept for it."
        return _population(kept, origin, most)
    sets = find_sets(data, pictures="faces", sounds="speakers", hint=DATA_HINT)
    if len(sets.shared_labels) < FEWEST_PEOPLE:
        return _paired(sets, most)
    own = (
        (name, sets.pictures.get(name, []), sets.sounds.get(name, []))
        for name in sets.pictures | sets.sounds
    )
    return _population(
        own, "Each identity has the pictures and recordings filed under its name.", most
    )


def _paired(sets: Sets, most: int) -> Population:
    """Composite identities. A set that is missing is generated."""
    faces = sets.pictures.items() or ((f"drawing {n + 1}", _drawn(n)) for n in range(most))
    voices = sets.sounds.items() or ((f"voice {n + 1}", _babbled(n)) for n in range(most))
    pairs = (
        (f"{face} + {voice}", pictures, sounds)
        for (face, pictures), (voice, sounds) in zip(faces, voices, strict=False)
    )
    seen = "faces from the data" if sets.pictures else "drawn faces"
    heard = "speakers from the data" if sets.sounds else "synthetic voices"
    origin = (
        f"The identities are composite: {seen} are paired in order with {heard}, so a face and its "
        "voice do not belong to the same person."
    )
    return _population(pairs, origin, most)


def _drawn(person: int) -> Iterator[ImageSource]:
    return (draw_face(person, view=view) for view in range(MOST_PICTURES))


def _babbled(person: int) -> Iterator[VoiceSource]:
    """Short phrases, because one synthetic word has too few sounds to tell its speaker by."""
    rate, rng = ear().sample_rate, np.random.default_rng(person)
    for take in range(MOST_SOUNDS):
        words = rng.choice(WORDS, PHRASE_WORDS, replace=False)
        said = (Sound(say(w, speaker=person, take=take, sample_rate=rate), rate) for w in words)
        yield rate, np.concatenate([hear(word, ear()).clip() for word in said])


def _population(candidates: Iterable[_Sources], origin: str, most: int) -> Population:
    settings = Settings()
    left_out: list[str] = []

    def speech(source: VoiceSource) -> Sound:
        sound = load_sound(source, ear())
        hear(sound, ear())  # raises if there is no word in it
        return sound

    def person(candidate: _Sources) -> Person:
        name, images, voices = candidate
        pictures = first_usable(
            images, lambda s: load_picture(s, settings), most=MOST_PICTURES, refused=left_out
        )
        sounds = first_usable(voices, speech, most=MOST_SOUNDS, refused=left_out)
        if min(len(pictures), len(sounds)) < FEWEST_EXAMPLES:
            raise InputError(
                f"{name} has {len(pictures)} of the {FEWEST_EXAMPLES} pictures and "
                f"{len(sounds)} of the {FEWEST_EXAMPLES} recordings needed."
            )
        return Person(name, pictures, sounds)

    people = first_usable(candidates, person, most=most, refused=left_out)
    if len(people) < FEWEST_PEOPLE:
        raise InputError(
            f"The lab needs {FEWEST_PEOPLE} identities with at least {FEWEST_EXAMPLES} pictures "
            f"and {FEWEST_EXAMPLES} recordings each, and found {len(people)}. "
            + " ".join([*left_out[-2:], "Add more examples, or run it on generated stimuli."])
        )
    return Population(people, origin, left_out)
