"""A test of the red receptor: every thing gets a twin that differs from it in red alone."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from arrays import shuffled
from labs.extension.network import Network
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import PICTURE, Stimulus, dim_red
from labs.extension.scoring import EYES, FiringCounts
from labs.extension.stimuli import Thing

ORIGINAL, TWIN = range(2)
MOST_THINGS = 10  # the cost grows with their square
RED_KEPT = (0.5, 0.75)
THRESHOLD_FACTORS = (1.0, 0.6, 0.4)


class TwinScore(NamedTuple):
    """Shares of held-out pictures that are rightly taken for an original or for a twin."""

    red_kept: float
    colour_threshold: float
    without_red: float  # the control: chance is one half
    with_red: float


def twin_scores(things: Sequence[Thing], parameters: ExtensionParameters) -> list[TwinScore]:
    """The first score is at the lab's own colour threshold, for twins with half the red."""
    thresholds = [round(factor * parameters.colour_threshold, 4) for factor in THRESHOLD_FACTORS]
    return [
        _score(
            things[:MOST_THINGS],
            kept,
            parameters.model_copy(update={"colour_threshold": threshold}),
        )
        for kept in RED_KEPT
        for threshold in thresholds
    ]


def _score(things: Sequence[Thing], red_kept: float, parameters: ExtensionParameters) -> TwinScore:
    """Take a new network through the visual stages, and test it after each that has colour."""
    lessons = _with_twins([each for thing in things for each in thing.lessons[PICTURE]], red_kept)
    tests = _with_twins([each for thing in things for each in thing.tests[PICTURE]], red_kept)
    rng = np.random.default_rng(parameters.seed)
    network, firings, shares = Network(parameters), FiringCounts(), []
    for cones in EYES.values():
        for kind, picture in shuffled(lessons, rng):
            firings.note(network.learn(picture.through(cones)), kind)
        if cones:
            right = [
                firings.preferred_thing(*network.respond(picture.through(cones)).concepts) == kind
                for kind, picture in tests
            ]
            shares.append(float(np.mean(right)))
    return TwinScore(red_kept, parameters.colour_threshold, *shares)


def _with_twins(pictures: list[Stimulus], red_kept: float) -> list[tuple[int, Stimulus]]:
    twins = [(TWIN, dim_red(picture, red_kept)) for picture in pictures]
    return [(ORIGINAL, picture) for picture in pictures] + twins
