"""Matching a reading's values to an added sense's receptors by heading, where it has headings."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from config import Settings
from errors import InputError
from media.readings import as_vector
from media.table_headers import receptor_names
from memory import Concept, Memory
from senses.stimuli import Readings, reading_rows, sense_name

Headings = tuple[str, ...]


class Receptors:
    """The order of each sense's receptors: the one in memory, then any new ones as they come."""

    def __init__(self, memory: Memory, settings: Settings) -> None:
        self._memory, self._settings = memory, settings
        self._grown: dict[str, Headings] = {}
        self._orders: dict[tuple[str, tuple[Any, ...]], list[Any]] = {}

    def arranged(self, senses: Readings | None) -> Readings | None:
        """The same readings as rows of plain values. One without headings keeps its order."""
        if not isinstance(senses, Mapping):
            return senses
        return {
            name: [self._row(name, row) for row in reading_rows(values, self._settings)]
            for name, values in senses.items()
        }

    def recorded(self, memory: Memory, labels: Iterable[str]) -> Memory:
        """With the headings noted in the concepts that have just been taught."""
        if not self._grown:
            return memory
        known = joined([headings_in(memory.labels.values()), self._grown])  # it may have changed
        taught = {}
        for label in labels:
            concept = memory.labels[label]
            own = {sense: known[sense] for sense in concept.senses if sense in known}
            taught[label] = replace(concept, headings=own)
        return replace(memory, labels=memory.labels | taught)

    @cached_property
    def _known(self) -> dict[str, Headings]:
        return headings_in(self._memory.labels.values())

    def _row(self, name: str, row: Any) -> Any:
        if not isinstance(row, Mapping):
            return as_vector(row, self._settings)
        if (form := (name, tuple(row))) not in self._orders:
            self._orders[form] = self._order(sense_name(name, self._settings), list(row))
        return [row[key] for key in self._orders[form]]

    def _order(self, sense: str, keys: list[Any]) -> list[Any]:
        """A reading may add receptors or stop short of the latest, but may not leave a gap."""
        if not (names := receptor_names([str(key) for key in keys])):
            return keys
        given = dict(zip(names, keys, strict=True))
        known = self._grown.get(sense) or self._known.get(sense, ())
        order = tuple(dict.fromkeys([*known, *given]))
        if missing := [name for name in order[: len(given)] if name not in given]:
            raise InputError(
                f'The reading has no "{missing[0]}". The receptors of {sense} are '
                f"{_listed(known)}, and it gives {_listed(names)}. Use the same headings."
            )
        self._grown[sense] = order
        return [given[name] for name in order[: len(given)]]


def headings_in(concepts: Iterable[Concept]) -> dict[str, Headings]:
    return joined(concept.headings for concept in concepts)


def joined(records: Iterable[Mapping[str, Headings]]) -> dict[str, Headings]:
    """The fullest headings of each sense. Receptors are only ever added at the end."""
    fullest: dict[str, Headings] = {}
    for record in records:
        for sense, headings in record.items():
            shorter, longer = sorted([fullest.get(sense, ()), headings], key=len)
            if longer[: len(shorter)] != shorter:
                raise InputError(
                    f"The receptors of {sense} are {_listed(shorter)} on one side, and "
                    f"{_listed(longer)} on the other. Teach both from their tables instead."
                )
            fullest[sense] = longer
    return fullest


def _listed(headings: Headings, most: int = 8) -> str:
    return ", ".join(headings[:most]) + (", ..." if len(headings) > most else "")
