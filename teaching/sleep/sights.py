"""What each moment shows that the room does not, and how alike those things are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arrays import FloatArray, Progress, Region, unit
from config import Settings
from memory import Moment
from memory.pictures import kept_scene
from senses.search import rooms
from senses.search.cosegmentation import SMALLEST_THING, quick_segment
from senses.search.scene import Scene, Segment
from senses.search.views import appearance, decoded, view_of
from signals.segmentation import refined_together
from teaching.frames import EMPTY

REFERENCES = 7  # frames of other moments that a frame is laid over
NEIGHBOURS = 24  # they are spread over this many moments, whose scenes are most like its own
PROBES = 3  # of them are asked whether they have a thing that it lacks


@dataclass(frozen=True, eq=False)
class Glimpse:
    """The thing in one frame."""

    picture: bytes
    region: Region
    code: FloatArray  # a unit vector


@dataclass(frozen=True, eq=False)
class Sights:
    things: list[list[Glimpse]]  # by moment; none if its frames show only the room
    empty: list[bytes]  # frames of the room alone
    distances: FloatArray  # (moments, moments); infinite where either has no thing


def find_sights(moments: Sequence[Moment], settings: Settings, progress: Progress) -> Sights:
    filmed = [at for at, moment in enumerate(moments) if moment.pictures]
    scenes = {at: kept_scene(moments[at].pictures[0], settings) for at in filmed}
    gists = np.array([scene.gist for scene in scenes.values()])
    things: list[list[Glimpse]] = [[] for _ in moments]
    empty = []
    for done, at in enumerate(filmed):
        progress(done / len(filmed), "Looking for what is new in each moment")
        for picture in moments[at].pictures:
            scene = kept_scene(picture, settings)
            likeness = gists @ scene.gist
            nearest = [filmed[i] for i in np.argsort(-likeness)[: NEIGHBOURS + 1] if i != done]
            if segment := _thing(scene, [scenes[i] for i in _spread_first(nearest)]):
                things[at].append(_glimpse(picture, scene, segment))
            else:
                empty.append(picture)
    return Sights(things, empty, _distances(things))


def _spread_first(items: list[int]) -> list[int]:
    """Every third first, since the most alike of all are those that show the same thing."""
    return items[2::3] + items[1::3] + items[::3]


def _thing(scene: Scene, others: Sequence[Scene]) -> Segment | None:
    """What most other pictures of the room lack. Some may hold the same thing in the same place."""
    references, maps = [], []
    for other in others:
        if new := rooms.novelty(scene, [(other, None)]):
            references.append(other)
            maps.append(new.log_odds)
        if len(maps) == REFERENCES:
            break
    if len(maps) < 2:
        return quick_segment(scene, references)
    signs = [rooms.occlusion(scene, other) for other in references[:PROBES]]
    if 2 * sum(sign is not None and sign < EMPTY for sign in signs) > len(signs):
        return None
    for share in 0.3, 0.7:
        new = rooms.Novelty(np.quantile(maps, share, axis=0), 1.0, len(maps))
        if new.area > SMALLEST_THING:
            mask = refined_together([scene.thumbnail], [3 * new.log_odds], None)[0]
            return Segment(mask, len(maps), isolated=False)
    return None


def _glimpse(picture: bytes, scene: Scene, segment: Segment) -> Glimpse:
    view = view_of(scene, segment, contrasts=0)
    code = np.concatenate([appearance(view), 2 * decoded(view).histogram])
    return Glimpse(picture, view.region, unit(code))


def _distances(things: list[list[Glimpse]]) -> FloatArray:
    shown = [at for at, glimpses in enumerate(things) if glimpses]
    distances = np.full((len(things), len(things)), np.inf)
    if shown:
        codes = unit(np.array([sum(each.code for each in things[at]) for at in shown]))
        distances[np.ix_(shown, shown)] = 1 - codes @ codes.T
    return distances
