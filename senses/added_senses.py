"""A sense that the user adds: taste, touch, any vector of numbers. It may gain receptors later."""

from collections.abc import Sequence

import numpy as np

from arrays import FloatArray
from config import Settings
from senses.interface import Calibration, Encoder, Percept

TINY = 1e-30


class AddedSense(Encoder):
    """The code is the reading itself; only receptors that both sides have are compared.

    Receptors come in any units, so each is scaled by how much it differs between `concepts`.
    """

    name = "receptors"
    floor = 0.03
    calibration = Calibration(
        typical=0.18, stranger=1.1, bias=4.0, slope=5.0, spread=1.5, background=1.0, experience=0.0
    )

    def __init__(self, settings: Settings, concepts: Sequence[FloatArray] = ()) -> None:
        super().__init__(settings)
        self._scales = _scales(concepts) if concepts else np.empty(0)

    @property
    def receptors(self) -> int:
        return len(self._scales)

    def encode(self, stimulus: FloatArray) -> Percept:
        return Percept(stimulus)

    def perceive(self, stimulus: FloatArray) -> Percept:
        return self.encode(stimulus)

    def accepts(self, code: FloatArray) -> bool:
        return code.ndim == 1

    def compare(self, percept: Percept, codes: Sequence[FloatArray]) -> FloatArray:
        readings = _side_by_side([percept.code, *codes])
        scales = _scales([percept.code, *codes])
        shared = min(self.receptors, len(scales))
        scales[:shared] = self._scales[:shared]
        steps = (readings[1:] - readings[0]) / scales
        return np.sqrt(_mean(steps**2, axis=1)) + self.floor

    def merge(self, code: FloatArray, new: FloatArray, step: float) -> FloatArray:
        """A receptor that only one side has is taken as it is."""
        merged, shared = max(code, new, key=len).copy(), min(len(code), len(new))
        merged[:shared] = code[:shared] + step * (new[:shared] - code[:shared])
        return merged

    def sketch(self, code: FloatArray) -> None:
        return None


def _scales(concepts: Sequence[FloatArray]) -> FloatArray:
    """While concepts are few, a receptor's own size stands in for its spread between them."""
    readings = _side_by_side(concepts)
    size = np.sqrt(_mean(readings**2, axis=0))
    # A receptor that rests near zero is not thereby a very fine one.
    guess = 0.5 * np.maximum(size, min(1.0, size.max() or 1.0))
    trust = 1 - 1 / np.isfinite(readings).sum(0)
    spread = np.sqrt(_mean((readings - _mean(readings, axis=0)) ** 2, axis=0))
    measured = np.maximum(spread, 0.3 * guess)
    return measured**trust * guess ** (1 - trust) + TINY


def _mean(table: FloatArray, *, axis: int) -> FloatArray:
    """np.nanmean, without the overhead that would be most of a small reading's cost."""
    present = ~np.isnan(table)
    return table.sum(axis, where=present) / present.sum(axis)


def _side_by_side(readings: Sequence[FloatArray]) -> FloatArray:
    """(readings, receptors), with NaN where a receptor had not yet grown."""
    table = np.full((len(readings), max(map(len, readings))), np.nan)
    for row, reading in zip(table, readings, strict=True):
        row[: len(reading)] = reading
    return table
