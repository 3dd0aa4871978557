"""Names for what BabyAI writes into mem/, and clearing the old ones."""

import os
import re
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from errors import StoreError
from media.labels import file_stem

_OURS = re.compile(r"(speech_|fig-).*\d{8}T\d{6}Z(-\d+)?\.\w+")


def unused_path(folder: Path, stem: str, suffix: str, now: float, *, joint: str = "-") -> Path:
    """folder/<stem>-<UTC><suffix>, numbered if that second has a file already."""
    name = f"{stem}{joint}{datetime.fromtimestamp(now, UTC):%Y%m%dT%H%M%SZ}"
    paths = (folder / f"{name}{f'-{n}' * (n > 1)}{suffix}" for n in count(1))
    return next(path for path in paths if not path.exists())


def speech_path(folder: Path, label: str, now: float) -> Path:
    return unused_path(folder, f"speech_{file_stem(label)}", ".wav", now, joint="_")


def check_writable(folder: Path) -> None:
    """Fail now, rather than after a long run, if the results could not be written."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise StoreError(f"{nearest} is not a folder that can be written to. Choose another.")


def clear_old(folder: Path, *, days: float | None, now: float) -> list[Path]:
    """Delete speech and figures older than `days`, and no other file. None keeps them all."""
    if days is None or not folder.is_dir():
        return []
    ours = [path for path in folder.iterdir() if _OURS.fullmatch(path.name) and path.is_file()]
    old = [path for path in ours if path.stat().st_mtime < now - days * 86_400]
    for path in old:
        path.unlink(missing_ok=True)
    return old
