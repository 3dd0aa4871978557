"""The brain's answers and lessons as HTML."""

from collections.abc import Sequence

import numpy as np

from arrays import Picture, Region
from brain import Brain
from media import pack_picture, unpack_picture
from media.folders import Skipped
from memory import Impressions
from recognition.answers import Answer
from senses import VISION
from tabs.panels import render

CLOSE_UP_MARGIN = 1.15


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
    if region:
        size = np.array(picture.shape[1::-1])
        corners = np.reshape(region, (2, 2)) * size
        side = np.clip(CLOSE_UP_MARGIN * np.ptp(corners, axis=0).max(), 1, size.min())
        left, top = np.clip(corners.mean(0) - side / 2, 0, size - side).astype(int)
        picture = picture[top : top + int(side), left : left + int(side)]
    return pack_picture(picture)


def news(
    text: str, *, advice: str = "", unnamed: str | None = None, skipped: Sequence[Skipped] = ()
) -> str:
    """What has just changed, and what the teacher may do next. `unnamed` is offered a name."""
    return render("news", text=text, advice=advice, unnamed=unnamed, skipped=skipped)
