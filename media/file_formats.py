"""Reading a user's file within limits, and telling what it holds from its first bytes."""

import os
import re
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from errors import InputError

Kind = Literal["picture", "sound"]
FilePath = str | os.PathLike[str]

HEADER_BYTES = 1024

_NOUNS = {"picture": "a picture", "sound": "a recording"}
_ADVICE = {
    "picture": "Use a JPEG, PNG, HEIC, AVIF, WebP, GIF, BMP, TIFF or PGM file.",
    "sound": "Use a WAV, FLAC, MP3, OGG, Opus, M4A, WebM or AIFF file.",
}


@dataclass(frozen=True)
class Format:
    name: str
    kind: Kind
    signature: bytes  # a regular expression for the start of the file


# The first match wins: AVIF, HEIC and M4A share one container.
_FORMATS = (
    Format("JPEG", "picture", rb"\xff\xd8\xff"),
    Format("PNG", "picture", rb"\x89PNG"),
    Format("GIF", "picture", rb"GIF8[79]a"),
    Format("WebP", "picture", rb"RIFF....WEBP"),
    Format("BMP", "picture", rb"BM.{13}\0\0\0"),
    Format("TIFF", "picture", rb"II[*+]\0|MM\0[*+]"),
    Format("PNM", "picture", rb"P[1-6]\s+[#\d]"),
    Format("AVIF", "picture", rb"....ftyp(....){0,8}avi[fs]"),
    Format("HEIC", "picture", rb"....ftyp(hei[cxms]|hev[cxms]|m[is]f1)"),
    Format("WAV", "sound", rb"(RIF[FX]|RF64)....WAVE"),
    Format("AIFF", "sound", rb"FORM....AIF[FC]"),
    Format("FLAC", "sound", rb"fLaC"),
    Format("OGG", "sound", rb"OggS"),
    # Not QuickTime: the clip beside an iPhone's Live Photo must not be taught as a word.
    Format("M4A", "sound", rb"....ftyp(?!qt  )"),
    Format("WebM", "sound", rb"\x1a\x45\xdf\xa3"),
    Format("AAC", "sound", rb"\xff[\xf0\xf1\xf8\xf9]"),
    Format("MP3", "sound", rb"ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"),
)
_PATTERNS = [(each, re.compile(each.signature, re.DOTALL)) for each in _FORMATS]


def sniff(data: bytes) -> Format | None:
    """The format that `data` starts as, if it is one that BabyAI reads."""
    return next((each for each, pattern in _PATTERNS if pattern.match(data)), None)


def require_format(data: bytes, kind: Kind, name: str) -> Format:
    """The format of `data`, which must be of this kind."""
    found = sniff(data)
    if found is None:
        raise InputError(f"{name} is not {_NOUNS[kind]} that BabyAI can read. {_ADVICE[kind]}")
    if found.kind != kind:
        raise InputError(f"{name} is {_NOUNS[found.kind]}, not {_NOUNS[kind]}. {_ADVICE[kind]}")
    return found


def read_file(path: FilePath, *, max_bytes: int) -> bytes:
    """The whole of a file that is neither empty nor over the limit."""
    size = _size(path)
    if size > max_bytes:
        raise InputError(
            f"{display_name(path)} is too large: {size / 1e6:,.4g} MB, and the limit is "
            f"{max_bytes / 1e6:,.4g} MB. Use a smaller file."
        )
    return _read(path, size)


def read_header(path: FilePath) -> bytes:
    """Enough of a file for `sniff`."""
    return _read(path, min(_size(path), HEADER_BYTES))


def display_name(path: FilePath) -> str:
    """What messages call a file: its name, printable on one line."""
    return printable(Path(path).name or os.fspath(path))


def printable(text: str) -> str:
    """`text` with a mark in place of each control character and undecodable byte."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", "?", text)


def damaged(name: str, file_format: Format) -> InputError:
    return InputError(
        f"{name} is a damaged or truncated {file_format.name} file. Copy or save it again."
    )


def _size(path: FilePath) -> int:
    name = display_name(path)
    try:
        status = Path(path).stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        where = printable(os.fspath(path))
        raise InputError(f"{where} does not exist. Check the path.") from None
    except OSError as error:
        raise _unreadable(path, error) from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{name or 'An empty path'} is a folder, not a file. Name a file in it.")
    if not stat.S_ISREG(status.st_mode):  # opening a pipe could wait for ever
        raise InputError(f"{name} is not an ordinary file. Save its content to a file first.")
    if status.st_size == 0:
        raise InputError(f"{name} is empty (0 bytes). Copy or save it again.")
    return status.st_size


def _read(path: FilePath, size: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            return file.read(size)
    except OSError as error:
        raise _unreadable(path, error) from None


def _unreadable(path: FilePath, error: OSError) -> InputError:
    return InputError(
        f"{display_name(path)} cannot be read: {error.strerror}. Check its path and permissions."
    )
