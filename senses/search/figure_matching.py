"""Graph matching for a picture of one thing alone, which needs no search."""

from collections.abc import Mapping, Sequence

import numpy as np

from senses.search.cosegmentation import cued_thing
from senses.search.graph_matching import Fit, fit_jets
from senses.search.scene import Scene
from senses.search.views import NODES, View, fine_jets, window_around, window_pose

MIRRORED = 0.8  # what it costs to fit only as a mirror image
STRANGER = -1.0  # the usual misfit of another thing

# Both grounds are plain, so a stroke counts where the view has none as much as where it has one.
_EVERY_NODE = np.ones((2, NODES, NODES), np.float32)


def figure_likeness(scene: Scene, concepts: Mapping[str, Sequence[View]]) -> dict[str, float]:
    """How well each concept's best view bends onto the figure: about 0 for another thing."""
    pose = window_pose(window_around(scene, cued_thing(scene).mask), scene)
    mirrored = pose * (-1, 1, 1)
    ways = [(fine_jets(scene, x), x, cost) for x, cost in ((pose, 0), (mirrored, MIRRORED))]

    def likeness(views: Sequence[View]) -> float:
        fits = [
            (fit_jets(found, view, way, _EVERY_NODE), cost)
            for view in views
            for found, way, cost in ways
        ]
        rough, cost = min(fits, key=lambda pair: _misfit(pair[0]) + pair[1])
        better = rough.better_pose()
        again = fit_jets(fine_jets(scene, better), rough.view, better, _EVERY_NODE)
        return STRANGER - (_misfit(rough) + 2 * _misfit(again)) / 3 - cost

    return {label: likeness(views) for label, views in concepts.items()}


def _misfit(fitted: Fit) -> float:
    ambiguity, roughness, shape = fitted.misfits
    return ambiguity + 1.7 * roughness + shape
