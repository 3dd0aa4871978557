"""The brain's answers and lessons as HTML."""

from collections.abc import Sequence

from brain import Brain
from media.folders import Skipped
from memory import Impressions
from recognition.answers import Answer
from senses import VISION
from tabs.panels import render
from teaching.conflicts import Conflict


def verdict(brain: Brain, answer: Answer, *, correctable: bool) -> str:
    """The sentence and the bars, with what the other senses remember of the concept."""
    picture, readings = None, {}
    if answer.label is not None:
        kept = brain.concept(answer.label).senses.get(VISION, Impressions()).positives
        picture, readings = kept[0].data if kept else None, brain.readings(answer.label)
    template = "answer" if correctable else "verdict"
    return render(template, answer=answer, picture=picture, readings=readings)


def news(
    text: str,
    *,
    advice: str = "",
    conflict: Conflict | None = None,
    skipped: Sequence[Skipped] = (),
) -> str:
    """What has just changed, and what the teacher may do next."""
    return render("news", text=text, advice=advice, conflict=conflict, skipped=skipped)
