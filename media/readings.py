"""Readings of an added sense (taste, touch, any vector): from code, typed, or in a CSV file."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from arrays import FloatArray
from config import Settings
from errors import InputError
from media import labels
from media.file_formats import FilePath, display_name
from media.spreadsheets import Row, decimal_mark, is_number, parse_number, read_rows

MAX_MAGNITUDE = 1e12  # squares of differences, summed over receptors, stay far inside float32
LABEL_HEADINGS = ("label", "concept", "name", "class")
TOTAL_LABELS = ("total", "totals", "grand total")  # what spreadsheets call their summary row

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
    width = len(header.cells)
    if width == 1 or _label_heading(header) is None:  # then it may be a title
        width = max(width, len(rows[0].cells))
    if width > settings.max_receptors + 2:
        raise InputError(f"{name} has {width:,} columns. Give at most {settings.max_receptors:,}.")
    columns = [c for c in range(width) if c != label_column and _holds_values(c, header, rows)]
    mark = decimal_mark(
        cell for row in rows for column, cell in enumerate(row.cells) if column != label_column
    )
    readings = []
    for row in rows:
        try:
            if len(row.cells) > width:
                raise InputError(
                    f"the row has more cells than the {width} expected. "
                    "Write decimals with a point, and give every column a heading."
                )
            values = [parse_number(row[column], mark) for column in columns]
            as_vector(values, settings)
            label = None if label_column is None else _label(row[label_column], settings)
        except InputError as error:
            raise InputError(f"{name}, line {row.line}: {error}") from None
        readings.append(Reading(label, values))
    return readings[:-1] if _ends_in_total(readings) else readings


def _split_typed(body: str, *, bracketed: bool) -> list[str]:
    if ";" in body:
        return [cell.strip() for cell in body.split(";")]
    if not re.search(r"(?<![\d.])\d+,\d+(?![\d.])", body):  # no comma could mark decimals
        return re.split(r"\s*,\s*|\s+", body)
    if len(body.split()) == 1 and (bracketed or "." in body or body.count(",") > 1):  # 1,0,1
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
        is_title = len(row.cells) == 1 < len(rows[-1].cells) and not _is_data(rows[index + 1])
        if _is_data(row) and not is_title:
            return header, rows[index:]
        header = row
    return header, []


def _is_data(row: Row) -> bool:
    if _label_heading(row) is not None:  # a header may number its receptors: name,1,2
        return any(is_number(cell) and not cell.isdigit() for cell in row.cells)
    return any(is_number(cell) or cell.casefold() in _MISSING for cell in row.cells)


def _label_heading(row: Row) -> int | None:
    cells = [cell.casefold() for cell in row.cells]
    return next((cells.index(heading) for heading in LABEL_HEADINGS if heading in cells), None)


def _label_column(header: Row, rows: list[Row]) -> int | None:
    """The column so headed, else the first that holds words."""
    if (headed := _label_heading(header)) is not None:
        return headed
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
    """False for notes, an empty column, and the unheaded row numbers that pandas and R write."""
    cells = [row[column] for row in rows]
    is_notes = not any(re.search(r"\d", cell) or cell.casefold() in _MISSING for cell in cells)
    if is_notes and _label_heading(header) is not None:  # otherwise they might be the labels
        return False
    if column == 0 and header.cells and not header[0] and header[len(rows[0].cells) - 1]:
        counts = [str(number) for number in range(len(rows) + 1)]
        return any(cells) and cells not in (counts[:-1], counts[1:])
    return any(cells)


def _ends_in_total(readings: list[Reading]) -> bool:
    return len(readings) > 1 and labels.key(readings[-1].label or "") in TOTAL_LABELS


def _label(cell: str, settings: Settings) -> str | None:
    if "\N{REPLACEMENT CHARACTER}" in cell:
        raise InputError(f'{cell[:40]!r} is in an unknown encoding. Save the file as "CSV UTF-8".')
    return labels.clean(cell, settings) if cell else None
