"""The brain's answers and lessons as HTML."""

from collections.abc import Sequence

from brain import Brain
from media.folders import Skipped
from memory import Impressions
from recognition.answers import Answer
from senses import VISION
from tabs.panels import render


def verdict(brain: Brain, answer: Answer) -> str:
    """The sentence and the bars, with what the other senses remember of the concept."""
    readings = {} if answer.label is None else brain.readings(answer.label)
    picture = remembered_picture(brain, answer.label)
    return render("answer", answer=answer, picture=picture, readings=readings)


def remembered_picture(brain: Brain, label: str | None) -> bytes | None:
    """A JPEG of the concept, if one is kept."""
    kept = brain.concept(label).senses.get(VISION, Impressions()).positives if label else []
    return kept[0].data if kept else None


def news(
    text: str, *, advice: str = "", unnamed: str | None = None, skipped: Sequence[Skipped] = ()
) -> str:
    """What has just changed, and what the teacher may do next. `unnamed` is offered a name."""
    return render("news", text=text, advice=advice, unnamed=unnamed, skipped=skipped)
