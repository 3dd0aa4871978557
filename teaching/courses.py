"""Many lessons at once: a folder of <label>/<files>, or a table of labelled readings."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

from arrays import Progress
from config import Settings
from errors import InputError
from media import labels
from media.file_formats import FilePath, display_name
from media.folders import ConceptFiles, Folder, Skipped
from media.readings import read_table
from senses.stimuli import Stimuli, gather, listen, look
from teaching.receptors import Receptors

Lessons = Iterator[tuple[str, list[Stimuli]]]
T = TypeVar("T")


def folder_lessons(
    found: Folder, skipped: list[Skipped], settings: Settings, progress: Progress
) -> Lessons:
    """One lesson for each label, read only when it is asked for: a label may have many frames.

    What cannot be used is added to `skipped`.
    """
    skipped += found.skipped
    for done, (name, files) in enumerate(found.concepts.items()):
        try:
            label = labels.clean(name, settings)
        except InputError as error:
            skipped += [Skipped(path, str(error)) for path in files.pictures + files.sounds]
            continue
        progress(done / len(found.concepts), f"Learning {label}")
        if rounds := _rounds(files, skipped, settings):
            yield label, rounds


def table_lessons(sense: str, path: FilePath, receptors: Receptors, settings: Settings) -> Lessons:
    """One lesson for each row of a CSV file that has a column of labels."""
    for reading in read_table(path, settings):
        if reading.label is None:
            raise InputError(
                f"{display_name(path)} has a row with no label. Add a column of labels, "
                "or name the concept that all its rows belong to."
            )
        senses = receptors.arranged({sense: reading.headed})
        yield reading.label, gather(None, None, senses, None, settings)


def _rounds(files: ConceptFiles, skipped: list[Skipped], settings: Settings) -> list[Stimuli]:
    sights = _usable(files.pictures, lambda path: look(path, settings), skipped)
    takes = _usable(files.sounds, lambda path: listen(path, settings), skipped)
    return gather(sights, takes, None, None, settings) if sights or takes else []


def _usable(paths: list[Path], perceive: Callable[[Path], T], skipped: list[Skipped]) -> list[T]:
    usable = []
    for path in paths:
        try:
            usable.append(perceive(path))
        except InputError as error:
            skipped.append(Skipped(path, str(error)))
    return usable
