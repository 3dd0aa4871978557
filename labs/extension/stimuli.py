"""The things of the experiment, each with pictures, a spoken name, a call and a taste."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, permutations
from pathlib import Path
from typing import TypeVar

import numpy as np

from arrays import Picture, shuffled
from config import Settings
from errors import InputError
from frontend import hear
from labs.data_sets import Sets, find_sets, first_usable
from labs.extension import inventions
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import (
    CALL,
    NAME,
    PICTURE,
    TASTE,
    Stimulus,
    ear,
    hear_call,
    hear_name,
    see,
    taste,
)
from media import ImageSource, Sound, VoiceSource, load_picture, load_sound
from starter.babble import WORDS, say

FEWEST = 2  # things to tell apart, and examples of each: one to learn and one to test
MOST_PICTURES, MOST_TAKES, INVENTED = 16, 30, 16
GENERATED_SPEAKERS = 3
PAUSE_SECONDS = 0.15
DATA_HINT = (
    "Give a folder that holds objects/<thing>/<pictures> and digits/<word>/<recordings>, or one "
    "laid out as <thing>/<pictures and recordings>. If either kind is missing, it is generated."
)

T = TypeVar("T")
_Views = Mapping[str, Iterable[ImageSource]]
_Takes = Mapping[str, Iterable[VoiceSource]]


@dataclass(frozen=True)
class Thing:
    label: str  # for scoring and drawing; the network never gets it
    word: str
    lessons: Mapping[str, Sequence[Stimulus]]  # by sense
    tests: Mapping[str, Sequence[Stimulus]]
    picture: Picture
    spoken: Sound
    call: Sound


@dataclass(frozen=True)
class World:
    things: Sequence[Thing]
    origin: str  # sentences for the report
    left_out: Sequence[str]  # why, for each file or label


def gather(data: Path | None, parameters: ExtensionParameters) -> World:
    """Things from a data folder, or generated ones. Every second example is held out."""
    rng, left_out = np.random.default_rng(parameters.seed), list[str]()
    sets = Sets({}, {})
    if data is not None:
        sets = find_sets(data, pictures="objects", sounds="digits", hint=DATA_HINT)
    views: _Views = sets.pictures or _drawn(parameters.seed)
    takes: _Takes = {word: shuffled(paths, rng) for word, paths in sets.sounds.items()}
    takes = takes or _babbled(parameters.seed)
    if len(sets.shared_labels) >= FEWEST:
        left_out += [f"{name} has no recordings." for name in views if name not in takes]
        views = {label: views[label] for label in sets.shared_labels}
    labels = _evenly_sampled(list(views), parameters.things, rng) if sets.pictures else list(views)
    seen = first_usable(
        labels,
        lambda label: (label, _pictures(label, views[label], left_out)),
        most=parameters.things,
        refused=left_out,
    )
    # A thing is called by its own word where there is one, and else by one that is left over.
    own = [label for label, _ in seen if label in takes]
    words = first_usable(
        [*own, *(word for word in takes if word not in own)],
        lambda word: (word, _words(word, takes[word], left_out)),
        most=max(1, len(seen)),
        refused=left_out,
    )
    things = list(_things(dict(seen), dict(words), parameters.taste_noise, rng))
    if len(things) < FEWEST:
        raise InputError(
            f"The lab needs {FEWEST} things and {FEWEST} words with {FEWEST} usable examples each, "
            f"and found {len(seen)} and {len(words)}. " + " ".join([*left_out[-2:], DATA_HINT])
        )
    return World(things, _origin(sets), left_out)


def _things(
    seen: Mapping[str, list[tuple[Picture, Stimulus]]],
    words: Mapping[str, list[Sound]],
    taste_noise: float,
    rng: np.random.Generator,
) -> Iterator[Thing]:
    """When the words run out, a name is two of them."""
    singles = ((word,) for word in words if word not in seen)
    spare = chain(singles, shuffled([*permutations(words, 2)], rng))
    for (label, views), melody in zip(seen.items(), inventions.melodies(rng), strict=False):
        name = (label,) if label in words else next(spare, ())
        if not name:
            continue
        spoken = [_joined(take) for take in zip(*(words[word] for word in name), strict=False)]
        calls = [inventions.call(melody, rng) for _ in range(INVENTED)]
        stimuli = {
            PICTURE: [stimulus for _, stimulus in views],
            NAME: [*map(hear_name, spoken)],
            CALL: [*map(hear_call, calls)],
            TASTE: [*map(taste, inventions.bites(INVENTED, taste_noise, rng))],
        }
        lessons, tests = ({s: each[half::2] for s, each in stimuli.items()} for half in (0, 1))
        yield Thing(label, " ".join(name), lessons, tests, views[0][0], spoken[0], calls[0])


def _pictures(
    label: str, sources: Iterable[ImageSource], left_out: list[str]
) -> list[tuple[Picture, Stimulus]]:
    settings = Settings()

    def read(source: ImageSource) -> tuple[Picture, Stimulus]:
        picture = load_picture(source, settings)
        return picture, see(picture, name=source.name if isinstance(source, Path) else label)

    found = first_usable(sources, read, most=MOST_PICTURES, refused=left_out)
    return _enough(found, f"{label} has too few usable pictures")


def _words(word: str, sources: Iterable[VoiceSource], left_out: list[str]) -> list[Sound]:
    def read(source: VoiceSource) -> Sound:
        clip = hear(load_sound(source, ear()), ear()).clip()
        return Sound(0.1 * clip / clip.std(), ear().sample_rate, word)

    found = first_usable(sources, read, most=MOST_TAKES, refused=left_out)
    return _enough(found, f"{word} has too few usable recordings")


def _enough(examples: list[T], problem: str) -> list[T]:
    if len(examples) < FEWEST:
        raise InputError(f"{problem}: {len(examples)} of the {FEWEST} needed.")
    return examples


def _joined(words: Sequence[Sound]) -> Sound:
    pause = round(PAUSE_SECONDS * words[0].sample_rate / 2)
    samples = np.concatenate([np.pad(word.samples, pause) for word in words])
    return Sound(samples, words[0].sample_rate, words[0].name)


def _evenly_sampled(labels: list[str], count: int, rng: np.random.Generator) -> list[str]:
    """First `count` labels from all along the list, whose neighbours are often of one kind."""
    stretches = np.array_split(np.arange(len(labels)), min(count, len(labels)))
    chosen = [labels[rng.choice(stretch)] for stretch in stretches]
    return chosen + [label for label in labels if label not in chosen]


def _drawn(seed: int) -> _Views:
    def views(name: str) -> Iterator[Picture]:
        return (inventions.draw(name, seed * INVENTED + view) for view in range(INVENTED))

    return {name: views(name) for name in inventions.DRAWINGS}


def _babbled(seed: int) -> _Takes:
    def takes(word: str) -> Iterator[VoiceSource]:
        rate = ear().sample_rate
        for take in range(INVENTED):
            speaker = seed + take % GENERATED_SPEAKERS
            yield rate, say(word, speaker=speaker, take=take, sample_rate=rate)

    return {word: takes(word) for word in WORDS}


def _origin(sets: Sets) -> str:
    pictures = "come from the data" if sets.pictures else "are generated drawings"
    names = "are recordings from the data" if sets.sounds else "are synthesised"
    return f"The pictures {pictures}, and the names {names}. Calls and tastes are always generated."
