"""What is new in a scene that other pictures show too."""

from collections.abc import Iterable
from dataclasses import dataclass

import cv2
import numpy as np

from arrays import EPSILON, FloatArray
from senses.search.scene import Scene
from signals.change_detection import Change, change

ALIKE = 0.45  # scenes whose gists have a lower cosine are not worth comparing
LIMIT = 1.5  # of the log-odds that a pixel is new


@dataclass(frozen=True, eq=False)
class Novelty:
    log_odds: FloatArray  # a map of the scene: above 0 where no other picture explains it
    same_scene: float  # 0 to 1: how surely any of the others shows this scene
    references: int  # how many of them do

    @property
    def area(self) -> float:
        """The share of the scene that is new, without specks and slivers."""
        new = (self.log_odds > 0.3).astype(np.uint8)
        return float(cv2.morphologyEx(new, cv2.MORPH_OPEN, np.ones((3, 3))).mean())


def compared(scene: Scene, other: Scene) -> Change | None:
    """None if they are not the same scene."""
    if scene.gist @ other.gist < ALIKE:
        return None
    found = change(scene.frame(scene.map_size), other.frame(scene.map_size))
    return found if found.same_scene else None


def novelty(scene: Scene, others: Iterable[tuple[Scene, FloatArray | None]]) -> Novelty | None:
    """Each other scene comes with a map of where it hides the room, if that is known."""
    maps, certainties = [], []
    for other, hidden in others:
        if found := compared(scene, other):
            log_odds = np.log(found.residual + 1e-3).clip(-LIMIT, LIMIT)
            if hidden is not None:  # to match the thing there is not to be the room
                covered = found.fetched(cv2.resize(hidden, scene.map_size))
                log_odds += covered * (LIMIT - log_odds)
            maps.append(log_odds)
            certainties.append(found.same_scene)
    return Novelty(np.min(maps, 0), max(certainties), len(maps)) if maps else None


def occlusion(scene: Scene, other: Scene) -> float | None:
    """Towards 1 if this scene has a thing that the other lacks, and towards -1 the other way.

    The outline of what has changed is an edge in the picture that has the thing. None if they are
    different scenes, or if nothing has changed.
    """
    found = compared(scene, other)
    if found is None:
        return None
    square = np.ones((3, 3))
    changed = cv2.morphologyEx((found.residual > 1.5).astype(np.uint8), cv2.MORPH_OPEN, square)
    if changed.mean() < 0.01:
        return None
    filled = cv2.morphologyEx(changed, cv2.MORPH_CLOSE, np.ones((5, 5)))
    outline = filled > cv2.erode(filled, square, iterations=2)
    own, others = (
        np.minimum(edges, 0.5)[outline].sum()
        for edges in (
            scene.thumbnail.steps.max(0),
            found.fetched(cv2.resize(other.thumbnail.steps.max(0), scene.map_size)),
        )
    )
    return float((own - others) / (own + others + EPSILON))
