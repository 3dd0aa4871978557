"""The brain's answers and lessons as HTML."""

from collections.abc import Sequence

from arrays import Picture, Region
from brain import Brain
from figures.sleep import square_around
from media import pack_picture, unpack_picture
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
    """A JPEG of the thing in the concept's first kept picture, if there is one."""
    if label is None:
        return None
    kept = brain.concept(label).senses.get(VISION, Impressions()).positives
    if not kept:
        return None
    region = brain.regions(label)[0]
    return (
        close_up(unpack_picture(kept[0].data, brain.settings), region) if region else kept[0].data
    )


def close_up(picture: Picture, region: Region | None) -> bytes:
    """A JPEG of the square around a region."""
    return pack_picture(square_around(picture, region) if region else picture)


def news(
    text: str, *, advice: str = "", unnamed: str | None = None, skipped: Sequence[Skipped] = ()
) -> str:
    """What has just changed, and what the teacher may do next. `unnamed` is offered a name."""
    return render("news", text=text, advice=advice, unnamed=unnamed, skipped=skipped)
