"""Where a table's header ends and its readings begin, also when the header is made of numbers."""

import re
from collections import Counter
from itertools import pairwise

from errors import InputError
from media import labels
from media.spreadsheets import SAMPLE_ROWS, Row, is_number, parse_number

LABEL_HEADINGS = ("label", "concept", "name", "class")
MISSING = {"nan", "na", "n/a", "#n/a", "null", "inf", "-inf", "#div/0!", "#value!", "#ref!"}
NO_HEADER = Row(0, [])

_SURE_CAPTIONS = {"label", "concept"}
# What stands before a header of numbers. Any of these could also be the name of a concept.
_CAPTIONS = {*LABEL_HEADINGS, "sample", "id", "wavelength", "wavenumber", "frequency", "nm", "hz"}
_UNIT = re.compile(r".{0,3}|[(\[].*|.{1,4}/.{1,4}|units?", re.IGNORECASE)
_LEAST_AXIS_VALUE = 100  # wavelengths, wavenumbers, frequencies and years lie above it
_LEAST_EVEN_RUN = 4  # fewer numbers are often evenly spaced by chance


def split_header(rows: list[Row], name: str) -> tuple[Row, list[Row]]:
    """The header, or a title in its place, and the rows of readings."""
    above = NO_HEADER
    for index, row in enumerate(rows):
        if _has_values(row) and not _is_title(rows, index):
            below = rows[index + 1 : index + 1 + SAMPLE_ROWS]
            if _is_header(row, above, below, name):
                return row, rows[index + 1 :]
            return above, rows[index:]
        above = above if _gives_units(row, above) else row
    return above, []


def label_heading(row: Row) -> int | None:
    """The column that is headed as the labels."""
    cells = [cell.casefold() for cell in row.cells]
    return next((cells.index(heading) for heading in LABEL_HEADINGS if heading in cells), None)


def receptor_names(headings: list[str]) -> tuple[str, ...]:
    """Distinct names, free of case and of separators; none for headings that only count columns."""
    if not any(headings) or _counts(headings, 0) or _counts(headings, 1):
        return ()
    names: dict[str, None] = {}
    repeats = Counter[str]()
    for stem in map(_receptor_name, headings):
        name = stem
        while name in names:
            repeats[stem] += 1
            name = f"{stem} {repeats[stem] + 1}"
        names[name] = None
    return tuple(names)


def _receptor_name(heading: str) -> str:
    if is_number(heading):
        return f"{_number(heading):.12g}"
    return labels.key(re.sub(r"[,;:=\x00-\x1f]", " ", heading[:100])) or "unnamed"


def _has_values(row: Row) -> bool:
    return any(is_number(cell) or cell.casefold() in MISSING for cell in row.cells)


def _gives_units(row: Row, above: Row) -> bool:
    """A line such as -,g,(mg/l) under the header."""
    is_under_header = len(above.cells) >= max(2, len(row.cells)) and label_heading(row) is None
    return is_under_header and all(map(_UNIT.fullmatch, row.cells))


def _is_title(rows: list[Row], index: int) -> bool:
    """A number by itself, such as a year, above the header."""
    if not len(rows[index].cells) == 1 < len(rows[-1].cells):
        return False
    return not _has_values(rows[index + 1]) or label_heading(rows[index + 1]) is not None


def _is_header(row: Row, above: Row, below: list[Row], name: str) -> bool:
    """Whether the first row with numbers names the columns. If unclear, it is an error."""
    is_sure = bool(_SURE_CAPTIONS & {cell.casefold() for cell in row.cells})
    if len(above.cells) >= len(row.cells) and (label_heading(above) is not None or not is_sure):
        return False
    if is_sure or not below:
        return bool(below)
    if (verdict := _heads_columns(row, below)) is None:
        raise InputError(
            f"{name}, line {row.line}: {', '.join(row.cells)[:60]!r} may be a header or a reading. "
            "If it is a reading, put a header of words above it. If it is a header, head the "
            'labels "label", or put a letter in each heading, as in 450nm.'
        )
    return verdict


def _heads_columns(row: Row, below: list[Row]) -> bool | None:
    """Judges by how the row's numbers differ from those below it; None if that is unclear."""
    words = {_first_word(cell) for cell in row.cells if cell and not is_number(cell)}
    cells = [cell for cell in row.cells if is_number(cell)]
    numbers, readings = _numbers(row), [_numbers(each) for each in below]
    steps = _steps(numbers)
    is_whole = all(cell.isdigit() for cell in cells)
    is_only_whole = is_whole and any(value % 1 for values in readings for value in values)
    largest = max((abs(value) for values in readings for value in values), default=0)
    rises, falls = min(steps, default=0) > 0, max(steps, default=0) < 0
    is_high = (rises or falls) and min(numbers) >= _LEAST_AXIS_VALUE
    is_far = is_high and min(numbers) >= 2 * largest
    is_even = len(numbers) >= _LEAST_EVEN_RUN and _is_even(numbers) and not _is_even(readings[0])
    is_index = len(cells) > 1 and _counts(cells, 0) and not _is_even(readings[0])

    if words & _CAPTIONS or (not row[0] and below[0][0]):
        counts = _counts(cells, 0) or _counts(cells, 1)
        is_header = is_far or is_even or (counts and (is_only_whole or not row[0]))
        is_doubtful = is_whole or rises
    else:
        is_header = not words and is_even and (is_far or (is_index and is_only_whole))
        is_doubtful = is_far or (is_even and is_high) or (is_index and not words)
    return None if is_doubtful and not is_header else is_header


def _first_word(cell: str) -> str:
    return re.split(r"[\W_]", cell.casefold(), maxsplit=1)[0]


def _numbers(row: Row) -> list[float]:
    return [_number(cell) for cell in row.cells if is_number(cell)]


def _number(cell: str) -> float:
    return parse_number(cell, "," if "," in cell else ".")


def _counts(cells: list[str], start: int) -> bool:
    return cells == [str(number) for number in range(start, start + len(cells))]


def _steps(numbers: list[float]) -> list[float]:
    return [after - before for before, after in pairwise(numbers)]


def _is_even(numbers: list[float]) -> bool:
    """Evenly spaced, to within the rounding of a printed axis."""
    steps = _steps(numbers)
    return len(steps) > 1 and max(steps) - min(steps) < 0.1 * abs(steps[0])
