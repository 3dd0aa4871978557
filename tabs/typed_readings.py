"""The box for added senses: one reading a line, as in `taste: 0.7, 0.2` or `taste: sour=0.7`."""

import re

from config import Settings
from errors import InputError
from media.readings import Reading, Values, parse_values
from senses.stimuli import sense_name


def parse(text: str | None, settings: Settings) -> dict[str, list[Values]]:
    """Rows by sense. They are numbers by the time the brain sees them, never a file's name."""
    readings: dict[str, list[Values]] = {}
    for line in filter(str.strip, (text or "").splitlines()):
        if not (parts := re.fullmatch(r"(.*):(.*)" if ":" in line else r"(.*?)=(.*)", line)):
            raise InputError(
                f"The reading {line[:40]!r} does not name its sense. Write it as taste: 0.7, 0.2"
            )
        readings.setdefault(sense_name(parts[1], settings), []).append(parse_values(parts[2]))
    return readings


def written(sense: str, readings: list[Reading]) -> str:
    return "\n".join(f"{sense}: {', '.join(_cells(each))}" for each in readings)


def _cells(reading: Reading) -> list[str]:
    values = reading.headed
    if isinstance(values, dict):
        return [f"{heading}={value!r}" for heading, value in values.items()]
    return [repr(value) for value in values]
