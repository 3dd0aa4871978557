"""What the names in a folder or an archive mean: clutter, and Teachable Machine's frames."""

import os
import re

MANIFEST = "manifest.json"  # a project's may hold its owner's publishing token, so none is read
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
_FRAME = re.compile(r"(?!\._)(.+)-!-(\d{1,9})\.\w+", re.DOTALL)
_WINDOWS_FORBIDS = r'[\x00-\x1f<>:"\\|?*]|[ .]$|^(?=(?i:con|prn|aux|nul|(com|lpt)\d) *(\.|$))'
_FORBIDDEN = re.compile(_WINDOWS_FORBIDS if os.name == "nt" else r"\x00")


def is_clutter(name: str) -> bool:
    """True for hidden files, and for those that a file manager makes, such as Thumbs.db."""
    return (name.startswith(".") and not frame_of(name)) or name.lower() in _CLUTTER


def frame_of(name: str) -> tuple[str, int] | None:
    """The label and number of a Teachable Machine frame, which is named <label>-!-<n>.jpg."""
    found = _FRAME.fullmatch(name)
    return (found[1], int(found[2])) if found else None


def storable(name: str) -> str:
    """One part of a path from another machine, with _ for what this system forbids."""
    return _FORBIDDEN.sub("_", name)
