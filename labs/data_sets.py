"""Finding a lab's pictures and recordings in the folder that it was given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from errors import InputError
from media.folders import ConceptFiles, scan

Source = TypeVar("Source")
Example = TypeVar("Example")


@dataclass(frozen=True)
class Sets:
    """Files by label. One of the two may be empty."""

    pictures: dict[str, list[Path]]
    sounds: dict[str, list[Path]]

    @property
    def shared_labels(self) -> list[str]:
        """The labels that have both, and so need no pairing."""
        return [label for label in self.pictures if label in self.sounds]


def find_sets(data: Path, *, pictures: str, sounds: str, hint: str) -> Sets:
    """The sets of these names in `data`, or, if it has neither, `data` as <label>/<files>."""
    folders = [data / pictures, data / sounds]
    if not any(folder.is_dir() for folder in folders):
        folders = [data, data]
    found = {
        folder: _labelled(folder, hint) for folder in dict.fromkeys(folders) if folder.is_dir()
    }
    seen, heard = (found.get(folder, {}) for folder in folders)
    sets = Sets(
        {label: files.pictures for label, files in seen.items() if files.pictures},
        {label: files.sounds for label, files in heard.items() if files.sounds},
    )
    if not (sets.pictures or sets.sounds):
        raise InputError(f"{data} has no pictures in {pictures}, nor sounds in {sounds}. {hint}")
    return sets


def first_usable(
    sources: Iterable[Source], read: Callable[[Source], Example], *, most: int, refused: list[str]
) -> list[Example]:
    """Read sources until there are `most`. Why any was passed over is added to `refused`."""
    examples: list[Example] = []
    for source in sources:
        try:
            examples.append(read(source))
        except InputError as error:
            refused.append(str(error))
        if len(examples) == most:
            break
    return examples


def _labelled(folder: Path, hint: str) -> dict[str, ConceptFiles]:
    try:
        return scan(folder).concepts
    except InputError:
        raise InputError(f"{folder} has no sub-folder of pictures or recordings. {hint}") from None
