"""Readings of an added sense (taste, touch, any vector): from code, typed, or in a CSV file."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

import labels
from arrays import FloatArray
from config import Settings
from errors import InputError
from file_formats import FilePath, display_name
from spreadsheets import Row, decimal_mark, is_number, parse_number, read_rows

MAX_MAGNITUDE = 1e12  # squares of differences, summed over receptors, stay far inside float32
LABEL_HEADINGS = ("label", "concept", "name", "class")

_EXAMPLE = "Give numbers such as 0.7, 0.2."
_MISSING = {"nan", "na", "n/a", "#n/a", "null", "inf", "-inf", "#div/0!", "#value!", "#ref!"}


@dataclass(frozen=True)
class Reading:
    label: str | None
    values: list[float]


def as_vector(values: Any, settings: Settings) -> FloatArray:
    """(receptors,) float32 from a sequence, an array or a single number."""
    try:
        array = np.atleast_1d(np.squeeze(values))
    except (TypeError, ValueError):
        raise InputError(f"A reading is one flat list of numbers. {_EXAMPLE}") from None
    if array.dtype.kind not in "buif" or array.ndim != 1:
        raise InputError(f"A reading is one flat list of numbers; got {values!r:.40}. {_EXAMPLE}")
    if not 1 <= len(array) <= settings.max_receptors:
        raise InputError(
            f"A reading has {len(array):,} values. Give 1 to {settings.max_receptors:,}."
        )
    usable = np.abs(array.astype(np.float64)) <= MAX_MAGNITUDE
    if not usable.all():
        raise InputError(
            f"A reading holds {array[~usable][0]:g}. "
            f"Give finite numbers between -{MAX_MAGNITUDE:g} and {MAX_MAGNITUDE:g}."
        )
    return array.astype(np.float32)


def parse_reading(text: str) -> list[float]:
    """Typed numbers: "0.7, 0.2", "0.7 0.2", "0,7; 0,2" or "[0.7,0.2]"."""
    body = text.strip().strip("[]()").strip().rstrip(",;")
    if not body:
        raise InputError(f"The reading is empty. {_EXAMPLE}")
    cells = _split_typed(body, bracketed=text.lstrip().startswith(("[", "(")))
    mark = decimal_mark(cells)
    try:
        return [parse_number(cell, mark) for cell in cells]
    except InputError as error:
        raise InputError(f"In the reading {text[:40]!r}, {error}") from None


def read_table(path: FilePath, settings: Settings) -> list[Reading]:
    """One reading for each row of a CSV file. A title, a header and a label column are optional."""
    name = display_name(path)
    header, rows = _split_header(read_rows(path))
    if not rows:
        raise InputError(f"{name} has no numbers. Give one reading a row, such as lemon,0.7,0.2.")
    label_column = _label_column(header, rows)
    width = max(len(row.cells) for row in rows)
    if width > settings.max_receptors + 2:
        raise InputError(f"{name} has {width:,} columns. Give at most {settings.max_receptors:,}.")
    columns = [c for c in range(width) if c != label_column and _holds_values(c, header, rows)]
    mark = decimal_mark(row[column] for row in rows for column in columns)
    readings = []
    for row in rows:
        try:
            values = [parse_number(row[column], mark) for column in columns]
            as_vector(values, settings)
            label = None if label_column is None else _label(row[label_column], settings)
        except InputError as error:
            raise InputError(f"{name}, line {row.line}: {error}") from None
        readings.append(Reading(label, values))
    return readings


def _split_typed(body: str, *, bracketed: bool) -> list[str]:
    if ";" in body:
        return [cell.strip() for cell in body.split(";")]
    has_tight_comma = re.search(r"\d,\d", body)
    if bracketed or "." in body or not has_tight_comma:
        return re.split(r"\s*,\s*|\s+", body)
    if re.fullmatch(r"[^\s,]+(,[^\s,]+){2,}", body):  # 1,0,1 cannot be a decimal
        return body.split(",")
    if re.fullmatch(r"([^\s,]+,\d+,?\s+)+[^\s,]+,\d+", body):  # 0,7 0,2
        return re.split(r",?\s+", body)
    raise InputError(
        f"The reading {body[:40]!r} is ambiguous: a comma may mark decimals or part two numbers. "
        "Write decimals with a point, and a space between numbers: 0.7, 2."
    )


def _split_header(rows: list[Row]) -> tuple[Row, list[Row]]:
    """The data starts at the first row with a number; the header is the row above it."""
    header = Row(0, [])
    for index, row in enumerate(rows):
        cells = [cell.casefold() for cell in row.cells]
        has_values = any(is_number(cell) or cell in _MISSING for cell in cells)
        if has_values and "label" not in cells:  # a header may number its receptors
            return header, rows[index:]
        header = row
    return header, []


def _label_column(header: Row, rows: list[Row]) -> int | None:
    """The column so headed, else the first that holds words."""
    headings = [cell.casefold() for cell in header.cells]
    for heading in LABEL_HEADINGS:
        if heading in headings:
            return headings.index(heading)
    words = Counter(
        column
        for row in rows
        for column, cell in enumerate(row.cells)
        if cell and not re.fullmatch(r"[-+\d.,\s]+", cell) and not is_number(cell)
        if cell.casefold() not in _MISSING
    )
    filled = Counter(column for row in rows for column, cell in enumerate(row.cells) if cell)
    return min((column for column in words if 2 * words[column] > filled[column]), default=None)


def _holds_values(column: int, header: Row, rows: list[Row]) -> bool:
    """False for an empty column, and for the unheaded row numbers that pandas and R write."""
    cells = [row[column] for row in rows]
    if column == 0 and header.cells and not header[0] and header[len(rows[0].cells) - 1]:
        counts = [str(number) for number in range(len(rows) + 1)]
        return any(cells) and cells not in (counts[:-1], counts[1:])
    return any(cells)


def _label(cell: str, settings: Settings) -> str | None:
    if "\N{REPLACEMENT CHARACTER}" in cell:
        raise InputError(f'{cell[:40]!r} is in an unknown encoding. Save the file as "CSV UTF-8".')
    return labels.clean(cell, settings) if cell else None
