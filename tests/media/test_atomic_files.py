import errno
import sys
from types import SimpleNamespace

import pytest

from media import atomic_files


@pytest.fixture
def drive(monkeypatch):
    """Stands in for macOS: notes each full flush, and fails with `drive.error` if that is set."""
    drive = SimpleNamespace(F_FULLFSYNC=51, flushes=[], error=None)

    def fcntl(descriptor, command):
        drive.flushes.append(command)
        if drive.error:
            raise OSError(drive.error, "refused")

    drive.fcntl = fcntl
    monkeypatch.setitem(sys.modules, "fcntl", drive)
    monkeypatch.setattr(atomic_files, "sys", SimpleNamespace(platform="darwin"))
    return drive


@pytest.mark.parametrize("error", [None, errno.ENOTSUP])
def test_macos_is_asked_to_flush_the_drive(drive, tmp_path, error):
    drive.error = error
    atomic_files.write(tmp_path / "file", [b"new"])
    assert set(drive.flushes) == {drive.F_FULLFSYNC}
    assert (tmp_path / "file").read_bytes() == b"new"


def test_a_failed_flush_keeps_the_old_file(drive, tmp_path):
    atomic_files.write(tmp_path / "file", [b"old"])
    drive.error = errno.EIO
    with pytest.raises(OSError, match="refused"):
        atomic_files.write(tmp_path / "file", [b"new"])
    assert (tmp_path / "file").read_bytes() == b"old"
