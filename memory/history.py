"""A change to memory, and taking it back without touching what others have changed since."""

from dataclasses import dataclass

from msgspec.structs import replace

from errors import InputError
from memory.records import Concept, Memory


@dataclass(frozen=True, eq=False)
class Change:
    description: str  # such as: teaching “cup”
    before: Memory
    after: Memory

    def undone(self, memory: Memory) -> Memory:
        old, new = self.before.labels, self.after.labels
        touched = {label for label in old | new if old.get(label) is not new.get(label)}
        for label in touched:
            if _concept(memory, label) is not _concept(self.after, label):
                raise InputError(f"I cannot undo {self.description}: “{label}” has changed since.")
        labels = {label: old[label] for label in old if label in touched or label in memory.labels}
        labels |= {label: each for label, each in memory.labels.items() if label not in touched}
        restored = {
            part: getattr(self.before, part)
            for part in ("synapses", "associations")
            if getattr(memory, part) is getattr(self.after, part)
        }
        if memory.meta.preferences == self.after.meta.preferences:
            restored["meta"] = replace(memory.meta, preferences=self.before.meta.preferences)
        return replace(memory, labels=labels, **restored)


def _concept(memory: Memory, label: str) -> Concept | None:
    return memory.labels.get(memory.find(label) or label)
