"""A concept's name: as it is shown, as it is compared, and as part of a file name."""

import hashlib
import re
import unicodedata
from functools import lru_cache

from config import Settings
from errors import InputError

MAX_STEM_BYTES = 80

# What copying and pasting leaves behind: BOM, zero-width space, word joiner, soft hyphen,
# and the marks that would reverse the text around a label.
_STRAY = re.compile(r"[\ufeff\u200b\u2060\u00ad\u202a-\u202e\u2066-\u2069]")
# Direction hints and variation selectors change how a label is drawn, not what it says.
_PRESENTATION = re.compile(r"[\u200e\u200f\u061c\ufe00-\ufe0f]")
_FORBIDDEN = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def clean(label: object, settings: Settings) -> str:
    """The label as it is stored and shown: NFC, trimmed, with single spaces."""
    if not isinstance(label, str):
        raise InputError(f'A label is text, such as "cup"; got {type(label).__name__}.')
    if forbidden := _FORBIDDEN.search(label):
        raise InputError(
            f"The label {label[:40]!r} holds a control or broken character "
            f"(U+{ord(forbidden[0]):04X}). Type it again without."
        )
    text = " ".join(_STRAY.sub("", label).split())
    # Normalising is quadratic in combining marks, and composes at most four characters into one.
    if len(text) <= 4 * settings.max_label_length:
        text = unicodedata.normalize("NFC", text)
    if len(text) > settings.max_label_length:
        raise InputError(
            f"The label {text[:20]!r}... is too long: {len(text):,} characters, and the limit is "
            f"{settings.max_label_length}. Use a shorter name."
        )
    if all(unicodedata.category(character) in {"Cf", "Zs"} for character in key(text)):
        raise InputError('The label is empty. Give a name, such as "cup".')
    return text


@lru_cache(maxsize=2**14)
def key(label: str) -> str:
    """Equal for labels of one concept, whatever their case, spacing and Unicode form."""
    visible = _PRESENTATION.sub("", _STRAY.sub("", label))
    folded = unicodedata.normalize("NFKD", visible).casefold()
    return " ".join(unicodedata.normalize("NFKC", folded).split())


def file_stem(label: str) -> str:
    """A file name, less its extension, that Windows, macOS and Linux all accept.

    A label that had to be changed gains a short hash, so that "a/b" and "a:b" stay apart.
    """
    text = unicodedata.normalize("NFC", label)
    safe = "".join(character if _is_safe(character) else "_" for character in text)
    stem = safe.encode()[:MAX_STEM_BYTES].decode(errors="ignore").strip(" _-")
    if stem and stem == text and not _WINDOWS_DEVICE.fullmatch(stem):
        return stem
    digest = hashlib.sha256(key(label).encode(errors="surrogatepass")).hexdigest()
    return f"{stem or 'concept'}-{digest[:6]}"


def _is_safe(character: str) -> bool:
    category = unicodedata.category(character)
    return category[0] in "LMN" or category == "So" or character in " -_"
