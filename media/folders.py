"""Finding the pictures and recordings of each label, in a folder or a zip file.

The layout is <label>/<files>, or that of a Teachable Machine project: <label>-!-<n>.jpg.
"""

import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from unicodedata import normalize

from config import Settings
from errors import InputError
from media import labels
from media.archives import is_archive, unpack
from media.file_formats import FilePath, Kind, display_name, printable, read_header, sniff
from media.layouts import MANIFEST, MAX_DEPTH, frame_of, is_clutter

LAYOUT = (
    "Give a folder or a zip file with one sub-folder for each label, such as cup/1.jpg and "
    "cup/1.wav, or a Teachable Machine image project."
)


class _Source:
    """A folder, or the unpacked copy of a zip file. The copy is deleted along with this object."""

    def __init__(self, folder: FilePath, advice: str, settings: Settings | None) -> None:
        self.root = _as_path(folder, advice)
        if is_archive(self.root):
            temporary = tempfile.mkdtemp(prefix="babyai-")
            weakref.finalize(self, shutil.rmtree, temporary, ignore_errors=True)
            self.root = unpack(self.root, Path(temporary), settings or Settings())
        _require_folder(self.root, advice)


@dataclass(frozen=True)
class ConceptFiles:
    """Files that came from a zip exist for as long as this object does."""

    pictures: list[Path] = field(default_factory=list)
    sounds: list[Path] = field(default_factory=list)
    source: _Source | None = field(default=None, repr=False, compare=False, kw_only=True)

    def add(self, path: Path, kind: Kind) -> None:
        (self.pictures if kind == "picture" else self.sounds).append(path)


@dataclass(frozen=True)
class Skipped:
    path: Path
    reason: str  # a sentence that names the file


@dataclass(frozen=True)
class Folder:
    concepts: dict[str, ConceptFiles]  # by folder name, sorted; each has at least one file
    skipped: list[Skipped]
    root: Path = Path()  # every file lies under it


def scan(folder: FilePath, settings: Settings | None = None) -> Folder:
    """Sort the files by label and kind. Only their first bytes are read."""
    source = _Source(folder, LAYOUT, settings)
    root, entries = source.root, _entries(source.root)
    is_project = root / MANIFEST in entries
    concepts: dict[str, ConceptFiles] = {}
    spellings: dict[str, str] = {}
    skipped: list[Skipped] = []
    for entry in entries:
        is_folder = _is_folder(entry)
        if not (is_folder or frame_of(entry.name) or entry.name == MANIFEST):
            skipped.append(Skipped(entry, f"{display_name(entry)} is not in a label's folder."))
            continue
        found = list(_walk(entry, skipped, (root.resolve(),)))
        if is_folder and not found:
            skipped.append(Skipped(entry, f"{display_name(entry)} has no pictures or recordings."))
        for path, kind in found:
            # In a project, a label such as yes/no puts its frames in a folder.
            frame = (is_project or not is_folder) and frame_of(path.relative_to(root).as_posix())
            name = frame[0] if frame else entry.name
            spelling = normalize("NFC", name.strip())  # macOS decomposes accents
            label = spellings.setdefault(labels.key(spelling), spelling)
            concepts.setdefault(label, ConceptFiles(source=source)).add(path, kind)
    if not concepts:
        name = display_name(folder)
        raise InputError(f"{name} has no sub-folder with pictures or recordings. {LAYOUT}")
    return Folder(concepts, skipped, root)


def scan_one(folder: FilePath, label: str, settings: Settings | None = None) -> Folder:
    """A folder or a zip file whose files all belong to one label."""
    source = _Source(folder, "Give a folder or a zip file of examples.", settings)
    files, skipped = ConceptFiles(source=source), list[Skipped]()
    for path, kind in _walk(source.root, skipped, ()):
        files.add(path, kind)
    return Folder({label: files}, skipped, source.root)


def media_files(folder: FilePath, kind: Kind) -> list[Path]:
    """Every file of one kind in a folder and its sub-folders, in sorted order."""
    advice = f"Give a folder of {kind} files."
    root = _as_path(folder, advice)
    _require_folder(root, advice)
    return [path for path, found in _walk(root, [], ()) if found == kind]


def _walk(
    path: Path, skipped: list[Skipped], parents: tuple[Path, ...]
) -> Iterator[tuple[Path, Kind]]:
    """Links are followed, since data sets are often assembled from them, but loops are not."""
    if path.name == MANIFEST:
        return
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
    if file_format is None and is_archive(path):
        raise InputError(f"{display_name(path)} is a zip file. Teach it by itself, or unpack it.")
    if file_format is None:
        raise InputError(f"{display_name(path)} is neither a picture nor a recording.")
    return file_format.kind


def _entries(folder: Path) -> list[Path]:
    """The visible entries of a folder, in the same order on every system."""
    try:
        entries = [entry for entry in folder.iterdir() if not is_clutter(entry.name)]
    except OSError as error:
        raise InputError(
            f"{display_name(folder)} cannot be listed: {error.strerror}. Check its permissions."
        ) from None
    return sorted(entries, key=lambda entry: _order(entry.name))


def _order(name: str) -> tuple[str, int, str]:
    """Alphabetical, but with frames in the order in which they were taken."""
    label, number = frame_of(name) or (name, 0)
    return labels.key(label), number, name


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # reading it as a file will report why
        return False


def _as_path(folder: FilePath, advice: str) -> Path:
    if folder == "":  # Path would take a blank for the current folder
        raise InputError(f"No folder was named. {advice}")
    try:
        return Path(folder)
    except TypeError:
        raise InputError(f"A folder is a path; got {type(folder).__name__}. {advice}") from None


def _require_folder(path: Path, advice: str) -> None:
    if not _is_folder(path):
        raise InputError(f"There is no folder at {printable(str(path))}. {advice}")
