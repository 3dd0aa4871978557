"""A small generated example set, so that BabyAI can be tried with no camera or microphone."""

import os
from dataclasses import dataclass
from pathlib import Path

import soundfile
from PIL import Image

from errors import StoreError
from starter.babble import say
from starter.drawings import draw_thing

TAUGHT = ("ball", "fish", "star", "tree")
STRANGERS = ("house", "moon")
EXAMPLES = 3
SAMPLE_RATE = 16_000


@dataclass(frozen=True)
class StarterSet:
    """Lessons, one folder a label, and the questions: unseen examples first, then strangers."""

    lessons: Path
    pictures: list[Path]
    sounds: list[Path]


def write_starter_set(folder: str | os.PathLike[str]) -> StarterSet:
    """Write folder/lessons/<label>/ and folder/questions/; the files are the same every time."""
    lessons, questions = Path(folder) / "lessons", Path(folder) / "questions"
    try:
        for name in TAUGHT:
            for number in range(1, EXAMPLES + 1):
                _write_example(lessons / name / f"{name}_{number}", name, number)
        pairs = [_write_example(questions / name, name, 0) for name in TAUGHT + STRANGERS]
    except (OSError, soundfile.SoundFileError) as error:
        raise StoreError(
            f"The example set cannot be written to {folder} ({error}). Choose another folder."
        ) from error
    return StarterSet(lessons, [picture for picture, _ in pairs], [sound for _, sound in pairs])


def _write_example(stem: Path, name: str, number: int) -> tuple[Path, Path]:
    picture, sound = stem.with_suffix(".png"), stem.with_suffix(".wav")
    stem.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(draw_thing(name, view=number)).save(picture)
    soundfile.write(sound, say(name, take=number, sample_rate=SAMPLE_RATE), SAMPLE_RATE)
    return picture, sound
