"""Finding the pictures and recordings in a folder laid out as <label>/<files>."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from unicodedata import normalize

from errors import InputError
from media import labels
from media.file_formats import FilePath, Kind, display_name, printable, read_header, sniff

LAYOUT = "Give a folder with one sub-folder for each label, such as cup/1.jpg and cup/1.wav."
MAX_DEPTH = 32

_CLUTTER = {
    "thumbs.db",
    "ehthumbs.db",
    "desktop.ini",
    "__macosx",
    "icon\r",
    "@eadir",
    "$recycle.bin",
    "system volume information",
}


@dataclass(frozen=True)
class ConceptFiles:
    pictures: list[Path] = field(default_factory=list)
    sounds: list[Path] = field(default_factory=list)


@dataclass(frozen=True)
class Skipped:
    path: Path
    reason: str  # a sentence that names the file


@dataclass(frozen=True)
class Folder:
    concepts: dict[str, ConceptFiles]  # by folder name, sorted; each has at least one file
    skipped: list[Skipped]


def scan(folder: FilePath) -> Folder:
    """Sort a folder's files by label and kind. Only their first bytes are read."""
    root = _require_folder(folder, LAYOUT)
    concepts: dict[str, ConceptFiles] = {}
    spellings: dict[str, str] = {}
    skipped: list[Skipped] = []
    for entry in _entries(root):
        if not _is_folder(entry):
            skipped.append(Skipped(entry, f"{display_name(entry)} is not in a label's folder."))
            continue
        found = list(_walk(entry, skipped, (root.resolve(),)))
        if not found:
            skipped.append(Skipped(entry, f"{display_name(entry)} has no pictures or recordings."))
        for path, kind in found:
            spelling = normalize("NFC", entry.name.strip())  # macOS decomposes accents
            label = spellings.setdefault(labels.key(spelling), spelling)
            files = concepts.setdefault(label, ConceptFiles())
            (files.pictures if kind == "picture" else files.sounds).append(path)
    if not concepts:
        name = display_name(root)
        raise InputError(f"{name} has no sub-folder with pictures or recordings. {LAYOUT}")
    return Folder(concepts, skipped)


def scan_one(folder: FilePath, label: str) -> Folder:
    """A folder whose files all belong to one label."""
    files, skipped = ConceptFiles(), list[Skipped]()
    for path, kind in _walk(_require_folder(folder, "Give a folder of examples."), skipped, ()):
        (files.pictures if kind == "picture" else files.sounds).append(path)
    return Folder({label: files}, skipped)


def media_files(folder: FilePath, kind: Kind) -> list[Path]:
    """Every file of one kind in a folder and its sub-folders, in sorted order."""
    root = _require_folder(folder, f"Give a folder of {kind} files.")
    return [path for path, found in _walk(root, [], ()) if found == kind]


def _walk(
    path: Path, skipped: list[Skipped], parents: tuple[Path, ...]
) -> Iterator[tuple[Path, Kind]]:
    """Links are followed, since data sets are often assembled from them, but not in circles."""
    try:
        if not _is_folder(path):
            yield path, _kind(path)
        elif path.resolve() in parents or len(parents) > MAX_DEPTH:
            raise InputError(f"{display_name(path)} links to a folder above, or lies too deep.")
        else:
            for entry in _entries(path):
                yield from _walk(entry, skipped, (*parents, path.resolve()))
    except InputError as error:
        skipped.append(Skipped(path, str(error)))


def _kind(path: Path) -> Kind:
    file_format = sniff(read_header(path))
    if file_format is None:
        raise InputError(f"{display_name(path)} is neither a picture nor a recording.")
    return file_format.kind


def _entries(folder: Path) -> list[Path]:
    """What a person sees in a folder, in the same order on every system."""
    try:
        entries = [
            entry
            for entry in folder.iterdir()
            if not entry.name.startswith(".") and entry.name.lower() not in _CLUTTER
        ]
    except OSError as error:
        raise InputError(
            f"{display_name(folder)} cannot be listed: {error.strerror}. Check its permissions."
        ) from None
    return sorted(entries, key=lambda entry: (labels.key(entry.name), entry.name))


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it as a file will report why
        return False


def _require_folder(folder: FilePath, advice: str) -> Path:
    if folder == "":  # Path would take a blank for the current folder
        raise InputError(f"No folder was named. {advice}")
    try:
        root = Path(folder)
    except TypeError:
        raise InputError(f"A folder is a path; got {type(folder).__name__}. {advice}") from None
    if not _is_folder(root):
        raise InputError(f"There is no folder at {printable(str(root))}. {advice}")
    return root
