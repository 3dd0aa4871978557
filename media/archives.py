"""Unpacking a zip file, such as a Teachable Machine project, within limits and within a folder."""

import os
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from config import Settings
from errors import InputError
from media.file_formats import FilePath, display_name, printable, read_header
from media.layouts import MANIFEST, MAX_DEPTH, frame_of, is_clutter, storable

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800  # an entry's flag bits
# zipfile inflates the other methods without a bound, before it looks at the stated size.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_LEGACY_NAMES = "oem" if os.name == "nt" else "cp437"
_UNPACK_IT = "Unpack it yourself, and give the folder."


def is_archive(path: FilePath) -> bool:
    try:
        return read_header(path).startswith((b"PK\3\4", b"PK\5\6"))
    except InputError:
        return False


@contextmanager
def as_folder(path: Path, settings: Settings) -> Iterator[Path]:
    """A zip file's content for as long as the block runs; any other path as it is."""
    if not is_archive(path):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="babyai-") as temporary:
        yield unpack(path, Path(temporary), settings)


def unpack(archive: Path, into: Path, settings: Settings) -> Path:
    """Unpack into an empty folder, and return the folder in it that stands for the archive."""
    name = display_name(archive)
    root = into / (archive.stem.strip(". ") or "archive")
    try:
        with zipfile.ZipFile(archive) as packed:
            _check_limits(packed.infolist(), name, settings)
            root.mkdir()
            for number, entry in enumerate(packed.infolist()):
                if parts := _place(entry, name):
                    _write(packed, entry, root.joinpath(*parts), number)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
        raise InputError(f"{name} is a damaged or truncated zip file. Copy it again.") from None
    except OSError as error:
        raise InputError(f"{name} cannot be unpacked: {error.strerror}. {_UNPACK_IT}") from None
    return _unwrapped(root)


def _check_limits(entries: list[zipfile.ZipInfo], name: str, settings: Settings) -> None:
    """zipfile stops reading an entry at its stated size, so the sum can be trusted."""
    if len(entries) > settings.max_archive_entries:
        raise InputError(
            f"{name} has {len(entries):,} entries, and the limit is "
            f"{settings.max_archive_entries:,}. {_UNPACK_IT}"
        )
    if (size := sum(entry.file_size for entry in entries)) > settings.max_archive_bytes:
        raise InputError(
            f"{name} unpacks to {size / 1e6:,.6g} MB, and the limit is "
            f"{settings.max_archive_bytes / 1e6:,.6g} MB. {_UNPACK_IT}"
        )
    if any(entry.flag_bits & _ENCRYPTED for entry in entries):
        raise InputError(f"{name} needs a password. {_UNPACK_IT}")
    if any(entry.compress_type not in _METHODS for entry in entries):
        raise InputError(f"{name} is compressed by a method other than Deflate. {_UNPACK_IT}")


def _place(entry: zipfile.ZipInfo, archive_name: str) -> list[str]:
    """The parts of an entry's path; none for a folder or for clutter."""
    path = _decoded_name(entry)
    parts = [part for part in re.split(r"[/\\]", path) if part not in ("", ".")]
    if ".." in parts or len(parts) > MAX_DEPTH:
        raise InputError(
            f"{archive_name} holds {printable(path)[:80]}, which lies outside it or too deep. "
            "Pack the folder again."
        )
    if path.endswith(("/", "\\")) or any(map(is_clutter, parts)):
        return []
    return [storable(part) for part in parts]


def _decoded_name(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 without saying so, and Windows writes its own code page."""
    if entry.flag_bits & _UTF8_NAME or entry.filename != entry.orig_filename.replace(os.sep, "/"):
        return entry.filename
    written = entry.orig_filename.encode("cp437")
    try:
        return written.decode()
    except UnicodeDecodeError:
        return written.decode(_LEGACY_NAMES, errors="replace")


def _write(packed: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path, number: int) -> None:
    """Always an ordinary file, never a link. A manifest is left empty: it only marks a project."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if target.name == MANIFEST:
        target.touch()
        return
    if target.exists():  # a repeated name, or one that differs in a case that this disk ignores
        target = target.with_suffix(f"{target.suffix}_{number}")
    with packed.open(entry) as source, target.open("xb") as file:
        shutil.copyfileobj(source, file)


def _unwrapped(root: Path) -> Path:
    """Zipping a folder puts that folder in the zip. A lone folder of plain files is a label."""
    match list(root.iterdir()):
        case [only] if only.is_dir() and any(
            entry.is_dir() or frame_of(entry.name) for entry in only.iterdir()
        ):
            return only
    return root
