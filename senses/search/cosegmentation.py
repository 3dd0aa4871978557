"""Which part of each lesson is the thing: what recurs in a concept's lessons and not in others'."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import cv2
import numpy as np

from arrays import FloatArray
from senses.search import rooms
from senses.search.parts import Parts, patches
from senses.search.scene import Scene, Segment
from signals.pyramid import upright
from signals.segmentation import main_parts, refined, refined_together

GRIDS = (24, 19)  # cells a side; a patch is 3 x 3 of them
REFERENCES = 6  # the other concepts' pictures that a lesson is laid over
SIBLINGS = 3  # and the concept's own
RECURRENCE = 0.6  # how much nearness to its own lessons counts, against distance from others'
GAIN = 8.0  # log-odds for each unit of that
THRESHOLD = 0.5  # of the way from a usual patch's score to the highest
PLACE = (1.2, 2.2, 3.0)  # log-odds at the centre; less for each squared radius; less at the rim
SMALLEST_THING = 0.008  # as a share of the picture
BARE_GROUND = 0.035  # the share of its pixels on edges, with no shoulders before it
SMALLEST_MOVER = 0.025

_parts: WeakKeyDictionary[Scene, tuple[Parts, Parts]] = WeakKeyDictionary()
_gaps: WeakKeyDictionary[Scene, WeakKeyDictionary[Scene, FloatArray]] = WeakKeyDictionary()


def find_things(lessons: Sequence[Scene], others: Sequence[Scene]) -> list[Segment]:
    """The thing in each lesson. `others` are pictures that it is not in, the most alike first."""
    priors, changes = [], []
    for scene in lessons:
        siblings = [each for each in lessons if each is not scene][-SIBLINGS:]
        new = _against_others(scene, others) or _against_siblings(scene, siblings)
        prior = _expected_place(scene)
        if new or not scene.is_simple:
            prior = _with_novelty(prior + _distinctiveness(scene, siblings, others), new)
        priors.append(prior)
        changes.append(new)
    everywhere = [x.thumbnail.density(np.ones(x.map_size[::-1])) for x in others]
    elsewhere = np.mean(everywhere, 0) if others else None
    masks = refined_together([scene.thumbnail for scene in lessons], priors, elsewhere)
    return [_segment(*each) for each in zip(lessons, masks, changes, strict=True)]


def cued_thing(scene: Scene) -> Segment:
    """The teacher has cut the thing out, so it is what fills the middle."""
    if scene.has_plain_ground:
        return Segment(scene.figure_mask, 0, isolated=True)
    middle = _middle(scene)
    if scene.is_filled:
        return Segment(middle, 0, isolated=True)
    inner = (3 * (0.6 - _squared_radius(scene))).clip(0, 1)
    mask = refined(scene.thumbnail, inner, 4 * (inner - 0.3))
    return Segment(main_parts(mask), 0, isolated=False)


def quick_segment(scene: Scene, others: Sequence[Scene]) -> Segment:
    """The thing in one frame, by its place and by what is new, at a fraction of the cost."""
    new = _against_others(scene, others)
    prior = _with_novelty(_expected_place(scene), new)
    return _segment(scene, refined_together([scene.thumbnail], [prior], None)[0], new)


def _with_novelty(log_odds: FloatArray, new: rooms.Novelty | None) -> FloatArray:
    if new is None:
        return log_odds
    return (1 - 0.85 * new.same_scene) * log_odds + 3 * new.same_scene * new.log_odds


def _segment(scene: Scene, mask: FloatArray, new: rooms.Novelty | None) -> Segment:
    if scene.has_plain_ground:
        if not (new and _is_the_teacher(scene, new)):
            return Segment(scene.figure_mask, 0, isolated=True)
    elif scene.is_filled and not (new and new.same_scene > 0.8):
        return Segment(_middle(scene), 0, isolated=True)
    return Segment(mask, new.references if new else 0, isolated=False)


def _is_the_teacher(scene: Scene, new: rooms.Novelty) -> bool:
    """Whether what stands out from a plain wall is someone who is in other pictures too.

    A lookalike of another concept's thing recurs as well, but has no body that leaves the frame.
    """
    explained = scene.figure_mask[new.log_odds < 0].sum() / scene.figure_mask.sum()
    has_a_body = scene.figure_mask[-2].mean() > 0.1 or scene.ground_edges > BARE_GROUND
    return bool(new.same_scene > 0.55 and explained > 0.25 and has_a_body)


def _against_others(scene: Scene, others: Sequence[Scene]) -> rooms.Novelty | None:
    """If nothing is new, the thing is in the others too, as a teacher is who teaches "me"."""
    new = rooms.novelty(scene, [(other, None) for other in others[:REFERENCES]])
    if new is None or new.area <= SMALLEST_THING:
        return None
    return rooms.without_ghosts(new, scene, others) if new.references < REFERENCES else new


def _against_siblings(scene: Scene, siblings: Sequence[Scene]) -> rooms.Novelty | None:
    """With no other picture of the room, the thing is what moves about in it."""
    new = rooms.novelty(scene, [(sibling, None) for sibling in siblings])
    if new is None or new.area < SMALLEST_MOVER:
        return None
    return rooms.Novelty(new.log_odds, 0.6 * new.same_scene, new.references)


def _squared_radius(scene: Scene) -> FloatArray:
    x, y = (np.linspace(-1, 1, side, dtype=np.float32) ** 2 for side in scene.map_size)
    return x + y[:, None]


def _middle(scene: Scene) -> FloatArray:
    return (3 * (0.95 - _squared_radius(scene))).clip(0, 1)


def _expected_place(scene: Scene) -> FloatArray:
    """Log-odds before any comparison: things are shown near the middle, and have an outline."""
    centre, falloff, rim = PLACE
    return centre - falloff * _squared_radius(scene) - rim * scene.thumbnail.rim_connection()


def _distinctiveness(
    scene: Scene, siblings: Sequence[Scene], others: Sequence[Scene]
) -> FloatArray | float:
    """Log-odds from how far each patch is from other concepts', and how near to its own."""
    chance = _parts_of(scene)[0].chance
    rarity = np.min([_log_gaps(scene, other) for other in others], 0) if others else chance
    if siblings:
        rarity = rarity - RECURRENCE * np.mean([_log_gaps(scene, x) for x in siblings], 0)
    score = cv2.GaussianBlur(rarity.reshape(_grid_shape(scene, GRIDS[0])), (0, 0), 0.6)
    usual, highest = np.percentile(score, [30, 96])
    # With nothing to tell it from, detail is only a hint.
    gain, threshold = (GAIN, THRESHOLD) if others else (GAIN / 4, THRESHOLD / 2)
    return gain * cv2.resize(score - usual - threshold * (highest - usual), scene.map_size)


def _log_gaps(scene: Scene, other: Scene) -> FloatArray:
    """(patches,) log distance of each from the nearest anywhere in the other scene."""
    known = _gaps.setdefault(scene, WeakKeyDictionary())
    if (gaps := known.get(other)) is None:
        gaps = known[other] = _parts_of(scene)[0].gaps(_parts_of(other)[1])
    return gaps


def _parts_of(scene: Scene) -> tuple[Parts, Parts]:
    """Its patches on the first of GRIDS, and on all of them."""
    if (parts := _parts.get(scene)) is None:
        grids = [_patches(scene, cells) for cells in GRIDS]
        parts = _parts[scene] = Parts(grids[0]), Parts(np.concatenate(grids))
    return parts


def _grid_shape(scene: Scene, cells: int) -> tuple[int, int]:
    return round(cells * scene.height / scene.size), round(cells * scene.width / scene.size)


def _patches(scene: Scene, cells: int) -> FloatArray:
    (rows, columns), cell = np.add(_grid_shape(scene, cells), 2), scene.size / cells
    pose = upright(scene.width / 2, scene.height / 2, columns * cell / 2, rows * cell / 2)
    grid = patches(
        scene.jets(scene.pyramid.sample(pose, 4 * columns, 4 * rows), step=4, sigma=0.55)
    )
    return grid.reshape(-1, grid.shape[2])
