"""Writing a file so that a crash, a full disk or a power cut leaves either the old or the new."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from typing_extensions import Buffer

WINDOWS_RETRIES = 40  # it cannot replace a file while another process is reading it
_UNSUPPORTED = (errno.ENOTSUP, errno.EINVAL, errno.ENOTTY)  # as network shares answer


@contextmanager
def staged(path: Path, pieces: Iterable[Buffer], *, like: Path | None = None) -> Iterator[None]:
    """Flush the pieces to a file beside `path`, run the block, then put that file in its place.

    The file gets the permissions of `like`, or of the one that it replaces.
    """
    draft = _draft(path)
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # there is no such file, or the disk has no permissions
                shutil.copymode(like or path, draft)
            file.writelines(pieces)
            file.flush()
            _flush_to_disk(file.fileno())
        yield
        _replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write(path: Path, pieces: Iterable[Buffer], *, like: Path | None = None) -> None:
    with staged(path, pieces, like=like):
        pass


def duplicate(source: Path, target: Path) -> None:
    """Make `target` what `source` is now. A link costs nothing, where the disk allows one."""
    draft = _draft(target)
    try:
        os.link(source, draft)
    except OSError:
        write(target, [source.read_bytes()], like=source)
    else:
        _replace(draft, target)
        draft.unlink(missing_ok=True)  # still there if the target was this same file already


def _flush_to_disk(descriptor: int) -> None:
    os.fsync(descriptor)
    if sys.platform == "darwin":  # there, fsync leaves the data in the drive's own cache
        import fcntl

        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
        except OSError as error:
            if error.errno not in _UNSUPPORTED:
                raise


def _draft(path: Path) -> Path:
    draft = path.with_name(f"{path.name}.tmp")
    draft.unlink(missing_ok=True)
    return draft


def _replace(draft: Path, path: Path) -> None:
    for _ in range(WINDOWS_RETRIES if os.name == "nt" else 0):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.05)
    draft.replace(path)
    with suppress(OSError):  # not every system can flush a folder, and the file is in place
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            _flush_to_disk(folder)
        finally:
            os.close(folder)
