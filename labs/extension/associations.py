"""The multimodal area: association neurons that bind the concepts of different senses."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from enum import StrEnum

from labs.extension.areas import Neuron

ASSOCIATION = "association"
MOST_HOPS = 3


class Case(StrEnum):
    """How a pair of concepts stands to what has been learnt."""

    BOTH_NEW = "both new"
    FIRST_NEW = "first new"
    SECOND_NEW = "second new"
    APART = "known but apart"
    TOGETHER = "known together"


CONFLICTS = (Case.FIRST_NEW, Case.SECOND_NEW, Case.APART)

Teacher = Callable[[Case], bool]  # whether the pair does belong together


class AssociationArea:
    def __init__(self) -> None:
        self.members: list[set[Neuron]] = []  # the concepts that each neuron has a synapse with
        # The paper's ρ: how often the connection between two concepts has been active.
        self._connections: defaultdict[Neuron, Counter[Neuron]] = defaultdict(Counter)

    def bind(self, first: Neuron, second: Neuron, teacher: Teacher | None) -> Neuron | None:
        """The neuron that now joins two concepts; None if the teacher denies that they belong."""
        by_first, by_second = self._reached(first), self._reached(second)
        case = _case(by_first, by_second)
        if teacher and case in CONFLICTS and not teacher(case):
            if case is Case.FIRST_NEW:  # the view is kept without a name: a type O circuit
                self.members.append({first})
            return None
        number = min(by_first & by_second or by_first or by_second, default=len(self.members))
        if case is Case.BOTH_NEW:
            self.members.append(set())
        self.members[number] |= {first, second}
        self._connections[first][second] += 1
        self._connections[second][first] += 1
        return Neuron(ASSOCIATION, number)

    def is_bound(self, concept: Neuron) -> bool:
        return concept in self._connections

    def spread(self, concepts: Iterable[Neuron], *, to: str) -> dict[Neuron, int]:
        """How strongly each concept of one sense is driven, by the shortest routes to any."""
        active = Counter(concepts)
        for _ in range(MOST_HOPS):
            sources, active = active, Counter()
            for source, drive in sources.items():
                for target, uses in self._connections.get(source, Counter()).items():
                    active[target] += drive * uses
            if arrived := {concept: n for concept, n in active.items() if concept.area == to}:
                return arrived
        return {}

    def _reached(self, concept: Neuron) -> set[int]:
        return {number for number, members in enumerate(self.members) if concept in members}


def _case(by_first: set[int], by_second: set[int]) -> Case:
    if by_first and by_second:
        return Case.TOGETHER if by_first & by_second else Case.APART
    if by_first:
        return Case.SECOND_NEW
    return Case.FIRST_NEW if by_second else Case.BOTH_NEW
