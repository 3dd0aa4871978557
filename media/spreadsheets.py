"""CSV files as spreadsheets save them, and numbers as people in different countries write them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice

from errors import InputError
from media.file_formats import FilePath, display_name, read_file

MAX_TABLE_BYTES = 10_000_000
DELIMITERS = "\t;|,"  # the comma comes last, since it may also be the decimal mark
SAMPLE_ROWS = 50

_SAVE_AS_CSV = 'Save the sheet as "CSV UTF-8".'
_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
# By decimal mark. Thousands may be parted by the other mark, a space or an apostrophe.
_NUMBERS = {
    mark: re.compile(
        rf"[-+]?(?=\{mark}?\d)([1-9]\d{{0,2}}([{other} '’]\d{{3}})+|\d*)"
        rf"(\{mark}\d*)?([eE][-+]?\d+)?( ?%)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN_CHARACTERS = {mark: re.compile(rf"[-+0-9eE{mark}]*") for mark in ".,"}


@dataclass(frozen=True, slots=True)
class Row:
    line: int
    cells: list[str]  # trimmed, without the empty ones at the end

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


def read_rows(path: FilePath) -> list[Row]:
    """The rows that are not empty. Bytes of an unknown code page come back as U+FFFD."""
    name, data = display_name(path), read_file(path, max_bytes=MAX_TABLE_BYTES)
    text = data.decode(_encoding(data), errors="replace").lstrip("\ufeff").rstrip("\x1a\0")
    if data.startswith(_WORKBOOKS) or "\0" in text:
        raise InputError(f"{name} is not a CSV file. {_SAVE_AS_CSV}")
    try:
        if declared := re.match(r'"?sep=(.)"?[^\S\r\n]*(?=[\r\n])', text, re.IGNORECASE):
            return list(_rows(text[declared.end() :], declared[1]))
        delimiter = _delimiter(text)
        rows = list(_rows(text, delimiter))
    except (csv.Error, ValueError) as error:
        raise InputError(f"{name} is not a valid CSV file: {error}. {_SAVE_AS_CSV}") from None
    if delimiter == ",":
        _refuse_split_decimals(rows, name)
    return rows


def is_number(cell: str) -> bool:
    return bool(_possible_marks(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of these cells, if they leave no doubt about it."""
    distinct = set(cells)
    proven = [mark for mark, other in (".,", ",.") if _is_proven(mark, other, distinct)]
    return proven[0] if len(proven) == 1 else None


def parse_numbers(cells: list[str], mark: str | None) -> list[float]:
    """`parse_number` of each cell, and many times quicker where all are plain numbers."""
    if _PLAIN_CHARACTERS[mark or "."].fullmatch("".join(cells)):
        try:
            return [float(cell.replace(",", ".")) for cell in cells]
        except ValueError:
            pass
    return [parse_number(cell, mark) for cell in cells]


def parse_number(cell: str, mark: str | None) -> float:
    """The value of a cell. `mark`, from `decimal_mark`, decides ambiguous ones like 1,234."""
    marks = _possible_marks(cell)
    if not marks:
        problem = f"{cell[:40]!r} is not a number" if cell else "a value is missing"
        raise InputError(f"{problem}. Give a plain number for every receptor, such as 0.7.")
    if len(marks) > 1 and mark is None and "," in cell:
        raise InputError(
            f"{cell!r} is ambiguous. Write {cell.replace(',', '.')} or {cell.replace(',', '')}."
        )
    mark = mark if mark and mark in marks else marks[0]
    digits = re.sub(rf"[^\d{mark}eE+-]", "", _plain(cell)).replace(",", ".")
    return float(digits) / 100 if _plain(cell).endswith("%") else float(digits)


def _is_proven(mark: str, other: str, cells: set[str]) -> bool:
    telling = (c for c in cells if mark in c or c.count(other) > 1 or not c.isascii())
    return any(_possible_marks(cell) == mark for cell in telling)


def _possible_marks(cell: str) -> str:
    text = _plain(cell)
    return "".join(mark for mark, pattern in _NUMBERS.items() if pattern.fullmatch(text))


def _plain(cell: str) -> str:
    """With ASCII in place of full-width digits, typographic spaces and minus signs."""
    return cell if cell.isascii() else re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[::2].count(0), data[1::2].count(0)
    if even + odd > len(data) / 4:  # digits in UTF-16 are half zero bytes
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def _delimiter(text: str) -> str:
    """The first that leaves a number by itself, beside other cells, in half of the first rows."""
    for delimiter in DELIMITERS:
        rows = [row for row in islice(_rows(text, delimiter), SAMPLE_ROWS) if _has_digit(row)]
        parted = [row for row in rows if len(row.cells) > 1 and any(map(is_number, row.cells))]
        if parted and 2 * len(parted) >= len(rows):
            return delimiter
    return ","


def _has_digit(row: Row) -> bool:
    return any(re.search(r"\d", cell) for cell in row.cells)


def _rows(text: str, delimiter: str) -> Iterable[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [cell.strip().strip("\ufeff\u200b") for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(reader.line_num, cells)


def _refuse_split_decimals(rows: list[Row], name: str) -> None:
    """One column with decimal commas looks just like two columns of whole numbers."""
    pairs = [row for row in rows if len(row.cells) > 1]
    if pairs and all(re.fullmatch(r"-?\d+,\d+", ",".join(row.cells)) for row in pairs):
        raise InputError(
            f"{name}, line {pairs[0].line}: {','.join(pairs[0].cells)!r} may be one number or two. "
            "Write decimals with a point, or add a header that names both columns."
        )
