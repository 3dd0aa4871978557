"""Where a view might be: its coarse grid is slid over every place and size, tilted and mirrored."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import cv2
import numpy as np

from arrays import FloatArray, IntArray, Region
from senses.search.parts import Parts, patches
from senses.search.rooms import Novelty
from senses.search.scene import Scene
from senses.search.views import COARSE, MARGIN, Graph, View, decoded
from signals import jets
from signals.compiled import compiled
from signals.pyramid import Pose, upright, widened

SIZES = 0.28 * 1.27 ** np.arange(8)  # of the window, as shares of the scene's size
PADDING = 2  # cells by which a window may hang over the picture's edge
TILTS = (0.0, -0.4, 0.4, -0.8, 0.8)  # radians
HUE_GAIN = 2.5
LIGHTNESS_GAIN = 0.2
COLOUR_CAP = 1.2  # one cell of the wrong colour, as under a finger, costs no more than this
CLUTTER = 0.6  # how far a cell's cost is forgiven for being unlike an average cell
DETAIL = 1.1  # the cost of a view's own detail; at 1, shape costs its squared distance
IMPOSSIBLE = 9.0
_SKETCHED = [0, 1, 2, 8, 9]  # the channels that a sketch keeps
_f32 = np.float32


@dataclass(frozen=True, eq=False)
class Detection:
    view: View
    pose: Pose
    cost: float
    mirrored: bool

    def region(self, scene: Scene) -> Region:
        return scene.region(decoded(self.view).mask, widened(self.pose, MARGIN))


class Canvas:
    """A scene's jets at every size, side by side in one grid, so that one pass covers them all."""

    def __init__(self, scene: Scene, novelty: Novelty | None = None) -> None:
        self._layout = layout = _layout(scene.width, scene.height)
        pixels = np.zeros((4 * layout.rows, 4 * layout.columns, 3), np.uint8)
        for row, column, rows, columns, pose in layout.levels:
            level = np.s_[4 * row : 4 * (row + rows), 4 * column : 4 * (column + columns)]
            pixels[level] = scene.pyramid.sample(pose, 4 * columns, 4 * rows)
        self._jets = scene.jets(pixels, step=4, sigma=0.55).reshape(jets.CHANNELS, -1)
        self._jets[0] -= jets.USUAL_ENERGY
        self._energy = (1 - CLUTTER) * (self._jets[jets.ORIENTED] ** 2).sum(0)
        self._prior = layout.prior if novelty is None else layout.prior + self._room(scene, novelty)

    def find(self, view: View, *, tilt: float = 0.0, mirrored: bool = False) -> Detection:
        cells, values, weights, constant = _template(view, tilt, mirrored)
        offsets = cells @ (self._layout.columns, 1)
        costs = _costs(self._jets, self._energy, self._prior, offsets, values, weights)
        best = int(costs.argmin())
        x, y, half = self._layout.windows[best]
        pose = np.column_stack([half * _turn(tilt, mirrored), (x, y)])
        return Detection(view, pose, float(costs[best]) + constant + 0.015 * abs(tilt), mirrored)

    def likeness(self, sketches: FloatArray) -> FloatArray:
        """(views,) a rough cost of each of many views, from `sketch`, in one product."""
        windows = self._sketched  # a view that fits nowhere well is judged by its best place
        return (sketches @ windows).min(1) - 0.2 * sketches @ windows.mean(1)

    @cached_property
    def parts(self) -> Parts:
        """Every patch that lies within the picture, at every size."""
        grid = self._jets.reshape(jets.CHANNELS, self._layout.rows, self._layout.columns).copy()
        grid[0] += jets.USUAL_ENERGY
        levels = [
            patches(
                grid[
                    :,
                    row + PADDING : row + rows - PADDING,
                    left + PADDING : left + columns - PADDING,
                ]
            )
            for row, left, rows, columns, _ in self._layout.levels
        ]
        return Parts(np.concatenate([level.reshape(-1, level.shape[2]) for level in levels]))

    @cached_property
    def _sketched(self) -> FloatArray:
        """(features, windows) at every second place, each cell pooled with its neighbours."""
        layout, pooled = self._layout, self._jets[_SKETCHED]
        pooled = pooled[:, :-1] + pooled[:, 1:]
        pooled = (pooled[:, : -layout.columns] + pooled[:, layout.columns :]) / 4
        powers = [(1 - CLUTTER) * (pooled[:3] ** 2).sum(0), (pooled[3:] ** 2).sum(0)]
        cells = np.mgrid[:COARSE:2, :COARSE:2].reshape(2, -1).T @ (layout.columns, 1)
        windows = np.vstack([pooled, *powers])[:, (layout.sparse + cells[:, None]).astype(int)]
        places = len(layout.sparse)
        return np.vstack(
            [windows.reshape(-1, places), self._prior[layout.sparse], np.ones(places, _f32)]
        )

    def _room(self, scene: Scene, novelty: Novelty) -> FloatArray:
        """The cost of each window for how much of its middle is the room as it was seen before."""
        sums = cv2.integral((novelty.log_odds < 0).astype(np.uint8))
        x, y, half = self._layout.windows.T * (scene.map_size[0] / scene.width)
        left, right = np.clip([x - half / 2, x + half / 2 + 1], 0, sums.shape[1] - 1).astype(int)
        top, bottom = np.clip([y - half / 2, y + half / 2 + 1], 0, sums.shape[0] - 1).astype(int)
        known = sums[bottom, right] - sums[top, right] - sums[bottom, left] + sums[top, left]
        area = np.maximum((right - left) * (bottom - top), 1)
        return (0.25 * novelty.same_scene * known / area).astype(_f32)


def sketch(view: View) -> FloatArray:
    """(features,) a view's template at half the resolution, alike either way round."""
    graph = Graph(view)
    variants = [_cells(graph, 0.0, mirrored) for mirrored in (False, True)]
    grid = np.mean(variants, 0).reshape(-1, COARSE // 2, 2, COARSE // 2, 2).mean((2, 4))
    values, (outline, interior) = grid[_SKETCHED].reshape(5, -1), grid[-2:].reshape(2, -1)
    shape, hue = outline / outline.sum(), HUE_GAIN * interior**2 / outline / outline.sum()
    weights = np.array([shape, shape, shape, hue, hue])
    constant = (weights * values**2).sum()
    return np.concatenate([(-2 * weights * values).ravel(), shape, hue, [1, constant]], dtype=_f32)


@dataclass(frozen=True, eq=False)
class _Layout:
    rows: int
    columns: int
    levels: list[tuple[int, int, int, int, Pose]]  # row, column, rows and columns of each
    windows: FloatArray  # (cells, 3) x, y and half side of the window whose first cell this is
    prior: FloatArray  # (cells,) its cost before any comparison
    sparse: IntArray  # every second possible window


@lru_cache(maxsize=32)
def _layout(width: int, height: int) -> _Layout:
    size, levels = math.sqrt(width * height), []
    row = column = bottom = total_columns = 0
    for cell in SIZES * size / COARSE:
        rows, columns = (max(round(n / cell) + 2 * PADDING, COARSE) for n in (height, width))
        total_columns = total_columns or columns
        if column + columns > total_columns:
            row, column = bottom, 0
        pose = upright(width / 2, height / 2, columns * cell / 2, rows * cell / 2)
        levels.append((row, column, rows, columns, pose))
        column, bottom = column + columns, max(bottom, row + rows)
    windows = np.zeros((bottom - COARSE + 1, total_columns, 3))
    for row, column, rows, columns, pose in levels:
        cell = 2 * pose[0, 0] / columns
        y, x = np.mgrid[: rows - COARSE + 1, : columns - COARSE + 1]
        x, y = width / 2 + (x - x.mean()) * cell, height / 2 + (y - y.mean()) * cell
        level = np.dstack([x, y, np.full(x.shape, cell * COARSE / 2)])
        windows[row : row + len(x), column : column + x.shape[1]] = level
    x, y, half = windows.reshape(-1, 3).T
    off_centre = (2 * x / width - 1) ** 2 + (2 * y / height - 1) ** 2
    odd_size = np.log(np.maximum(2 * half / size, 1e-3) / 0.7) ** 2
    prior = np.where(half > 0, 0.03 * (off_centre + odd_size), IMPOSSIBLE).astype(_f32)
    rows_and_columns = np.divmod(np.arange(len(half)), total_columns)
    sparse = np.flatnonzero((half > 0) & (np.sum(rows_and_columns, 0) % 2 == 0))
    return _Layout(bottom + 1, total_columns, levels, windows.reshape(-1, 3), prior, sparse)


@cache
def _turn(tilt: float, mirrored: bool) -> FloatArray:
    cos, sin = math.cos(tilt), math.sin(tilt)
    return np.array([[cos, -sin], [sin, cos]]) @ np.diag([-1 if mirrored else 1, 1])


@cache
def _jet_turn(tilt: float, mirrored: bool) -> FloatArray:
    return jets.transform(_turn(tilt, mirrored))


@cache
def _resampling(side: int, tilt: float, mirrored: bool) -> FloatArray:
    """(side², COARSE²): from a grid over the window and its margin to the turned window's cells."""
    centres = np.mgrid[:COARSE, :COARSE][::-1].reshape(2, -1) - (COARSE - 1) / 2
    x, y = _turn(tilt, mirrored).T @ centres
    width = side / (COARSE + 2)  # of a cell, in the grid's own steps
    steps = (np.arange(side)[:, None] - (side - 1) / 2) / width
    down, across = (np.maximum(0, 1 - np.abs(steps - places)) / width for places in (y, x))
    return (down[:, None] * across).reshape(side**2, -1).astype(_f32)


def _cells(graph: Graph, tilt: float, mirrored: bool) -> FloatArray:
    """(CHANNELS + 2, COARSE²): jets, then the weights of the outline and of the interior."""
    turned = _jet_turn(tilt, mirrored) @ graph.coarse.reshape(jets.CHANNELS, -1)
    turned[0] -= jets.USUAL_ENERGY
    masks = np.array([graph.outline.ravel(), graph.mask.ravel()])
    return np.vstack(
        [
            turned @ _resampling(COARSE + 2, tilt, mirrored),
            masks @ _resampling(len(graph.mask), tilt, mirrored) + 1e-4,
        ]
    )


@lru_cache(maxsize=4096)
def _template(
    view: View, tilt: float, mirrored: bool
) -> tuple[IntArray, FloatArray, FloatArray, float]:
    """The cells on the thing: their (row, column), jets and two weights; and a constant cost."""
    cells = _cells(decoded(view), tilt, mirrored).T
    chosen = np.flatnonzero(cells[:, -2] >= 0.3 * cells[:, -2].max())
    values, (outline, interior) = cells[chosen, :-2], cells[chosen, -2:].T
    weights = np.column_stack([outline / outline.sum(), (interior / outline) ** 2])
    values[:, 5:7] *= weights[:, 1:]  # polarity along the contour depends on the ground
    constant = DETAIL * float(weights[:, 0] @ (values[:, jets.SHAPE] ** 2).sum(1))
    return np.column_stack(np.divmod(chosen, COARSE)), values, weights, constant


@compiled(fastmath=True, error_model="numpy")
def _costs(
    grid: FloatArray,
    energy: FloatArray,
    prior: FloatArray,
    offsets: IntArray,
    values: FloatArray,
    weights: FloatArray,
) -> FloatArray:
    """(windows,) squared distance of shape, less its constant, plus a capped one of colour."""
    costs, count = prior.copy(), len(prior)
    for cell in range(len(offsets)):
        start, weight, interior = offsets[cell], weights[cell, 0], weights[cell, 1]
        e, c2, s2, c4, s4, px, py, light, red, yellow = values[cell]
        at = slice(start, start + count)
        g0, g1, g2, g3, g4 = grid[0, at], grid[1, at], grid[2, at], grid[3, at], grid[4, at]
        g5, g6, g7, g8, g9 = grid[5, at], grid[6, at], grid[7, at], grid[8, at], grid[9, at]
        own = energy[at]
        for i in range(count):
            shape = e * g0[i] + c2 * g1[i] + s2 * g2[i] + c4 * g3[i] + s4 * g4[i]
            shape += px * g5[i] + py * g6[i]
            hue = (g8[i] - red) ** 2 + (g9[i] - yellow) ** 2
            tint = interior * (_f32(HUE_GAIN) * hue + _f32(LIGHTNESS_GAIN) * (g7[i] - light) ** 2)
            costs[i] += weight * (own[i] - _f32(2) * shape + min(tint, _f32(COLOUR_CAP / 2)))
    return costs
