"""Summaries of a concept and of a folder's lessons, for lists and for JSON."""

from dataclasses import dataclass

from config import Settings
from media.folders import Skipped
from memory import Concept
from recognition.answers import counted
from teaching.learning import Lesson


@dataclass(frozen=True)
class Summary:
    label: str
    counts: dict[str, int]  # examples taught, by sense
    confirmations: int
    strength: float  # 0..1: it grows with each lesson and decays with time
    duration: float | None  # of the word, in seconds
    last_seen_utc: float

    @classmethod
    def of(cls, label: str, concept: Concept, now: float, settings: Settings) -> "Summary":
        return cls(
            label=label,
            counts={sense: impressions.count for sense, impressions in concept.senses.items()},
            confirmations=concept.confirmations,
            strength=concept.strength_at(now, half_life_days=settings.half_life_days),
            duration=concept.word.duration if concept.word else None,
            last_seen_utc=concept.last_seen_utc,
        )


@dataclass(frozen=True)
class Course:
    """Many lessons, taught at once."""

    lessons: list[Lesson]
    skipped: list[Skipped]

    @property
    def sentence(self) -> str:
        examples = sum(len(lesson.examples) for lesson in self.lessons)
        concepts = len({lesson.label for lesson in self.lessons})
        skipped = f" Skipped {counted(len(self.skipped), 'file')}." if self.skipped else ""
        learnt = f"Learnt {counted(concepts, 'concept')} from {counted(examples, 'example')}."
        return learnt + skipped
