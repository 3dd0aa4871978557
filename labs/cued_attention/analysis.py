"""Looking times at test, the paper's table 1, and whether its three findings hold."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import stats

from arrays import FloatArray
from labs.cued_attention.experiment import (
    CUED_PLACE,
    NO_CUE,
    OTHER_PLACE,
    SOCIAL_70,
    SOCIAL_90,
    SQUARE,
    TRAINING_TRIALS,
    Condition,
    Session,
)
from labs.cued_attention.network import CENTRE

AREAS = ("Cued, correct", "Non-cued, correct", "Cued, incorrect", "Non-cued, incorrect", "Central")
ALL_BLOCKS, EARLY, LATE = (1, 2, 3, 4), (1, 2), (3, 4)
SIGNIFICANCE = 0.05

Study = Mapping[Condition, Session]


class Estimate(NamedTuple):
    mean: FloatArray  # a share of the looking time for each of AREAS
    error: FloatArray  # its standard error over infants


@dataclass(frozen=True)
class Panel:
    """One part of table 1."""

    condition: Condition
    blocks: tuple[int, ...]
    infants: Estimate | None  # real infants never met Social 70%
    model: Estimate

    @property
    def name(self) -> str:
        when = "" if self.blocks == ALL_BLOCKS else ", blocks {} and {}".format(*self.blocks)
        return self.condition.name + when

    def ours(self, study: Study) -> Estimate:
        times = looking_times(study[self.condition], self.blocks)
        return Estimate(times.mean(0), _standard_error(times))


def _percent(means: list[int], errors: list[int]) -> Estimate:
    return Estimate(np.array(means) / 100, np.array(errors) / 100)


TABLE_1 = (
    Panel(
        NO_CUE,
        ALL_BLOCKS,
        infants=_percent([21, 18, 17, 22, 23], [3, 2, 2, 3, 3]),
        model=_percent([14, 22, 18, 18, 27], [4, 5, 4, 4, 5]),
    ),
    Panel(
        SQUARE,
        ALL_BLOCKS,
        infants=_percent([23, 15, 26, 18, 19], [3, 3, 3, 3, 3]),
        model=_percent([31, 11, 33, 11, 14], [4, 2, 4, 3, 3]),
    ),
    Panel(
        SOCIAL_90,
        EARLY,
        infants=_percent([15, 18, 25, 16, 25], [3, 3, 3, 3, 3]),
        model=_percent([24, 14, 23, 6, 33], [2, 2, 2, 2, 3]),
    ),
    Panel(
        SOCIAL_90,
        LATE,
        infants=_percent([26, 11, 17, 14, 32], [4, 2, 3, 3, 4]),
        model=_percent([26, 10, 20, 13, 32], [3, 2, 2, 2, 3]),
    ),
    Panel(SOCIAL_70, EARLY, infants=None, model=_percent([19, 16, 17, 14, 33], [4, 3, 4, 2, 4])),
    Panel(SOCIAL_70, LATE, infants=None, model=_percent([15, 14, 18, 15, 37], [4, 3, 4, 3, 4])),
)


class Findings(NamedTuple):
    no_preference: bool
    square_cues_places: bool
    social_only_at_90: bool
    social_90_early: bool  # the last three: the right cued place beats every other corner
    social_90_late: bool
    social_70_late: bool


class Contrast(NamedTuple):
    """A difference between two groups of infants, with Welch's 95% interval."""

    difference: float
    low: float
    high: float


def looking_times(session: Session, blocks: tuple[int, ...] = ALL_BLOCKS) -> FloatArray:
    """(infants, AREAS) share of test cycles; "correct" places are those of the sound's toy."""
    chosen = np.array(blocks) - 1
    event = session.events[:, chosen, TRAINING_TRIALS:, None]
    gaze = session.gaze[:, chosen, TRAINING_TRIALS:]
    areas = (CUED_PLACE[event], OTHER_PLACE[event], CUED_PLACE[1 - event], OTHER_PLACE[1 - event])
    return np.stack([(gaze == place).mean((1, 2, 3)) for place in (*areas, CENTRE)], axis=1)


def findings(study: Study) -> Findings:
    """Judge the paper's claims by t tests over infants."""
    no_cue, square = looking_times(study[NO_CUE]), looking_times(study[SQUARE])
    right, right_other, wrong, wrong_other, _ = square.T
    late_90 = _finds_the_place(study[SOCIAL_90], LATE)
    return Findings(
        no_preference=not _differs(no_cue @ [1, -1, 1, -1, 0]),
        square_cues_places=_positive(right - right_other)
        and _positive(wrong - wrong_other)
        and not _differs(right - wrong),
        social_only_at_90=late_90 and _positive_between(*_late_advantages([study])),
        social_90_early=_finds_the_place(study[SOCIAL_90], EARLY),
        social_90_late=late_90,
        social_70_late=_finds_the_place(study[SOCIAL_70], LATE),
    )


def late_advantage(session: Session) -> FloatArray:
    """(infants,) the right cued place's lead over the wrong one, in blocks 3 and 4."""
    right, _, wrong, _, _ = looking_times(session, LATE).T
    return right - wrong


def filter_contrast(studies: Sequence[Study]) -> Contrast:
    """The late advantage under the 90% filter less that under the 70%, over all their infants."""
    strong, weak = _late_advantages(studies)
    low, high = stats.ttest_ind(strong, weak, equal_var=False).confidence_interval(1 - SIGNIFICANCE)
    return Contrast(float(strong.mean() - weak.mean()), float(low), float(high))


def mean_absolute_differences(study: Study) -> dict[str, float]:
    """Between the columns of table 1 and ours, over every cell that both columns have."""
    real = [(panel, panel.infants.mean) for panel in TABLE_1 if panel.infants is not None]
    gaps: dict[str, list[FloatArray]] = {
        "ours_to_infants": [panel.ours(study).mean - mean for panel, mean in real],
        "ours_to_paper_model": [panel.ours(study).mean - panel.model.mean for panel in TABLE_1],
        "paper_model_to_infants": [panel.model.mean - mean for panel, mean in real],
        "even_looking_to_infants": [1 / len(AREAS) - mean for _, mean in real],
    }
    return {name: float(np.abs(gap).mean()) for name, gap in gaps.items()}


def _finds_the_place(session: Session, blocks: tuple[int, ...]) -> bool:
    right, *other_corners, _ = looking_times(session, blocks).T
    return all(_positive(right - corner) for corner in other_corners)


def _late_advantages(studies: Sequence[Study]) -> list[FloatArray]:
    return [
        np.concatenate([late_advantage(study[condition]) for study in studies])
        for condition in (SOCIAL_90, SOCIAL_70)
    ]


def _positive_between(first: FloatArray, second: FloatArray) -> bool:
    test = stats.ttest_ind(first, second, equal_var=False, alternative="greater")
    return bool(test.pvalue < SIGNIFICANCE)


def _positive(differences: FloatArray, level: float = SIGNIFICANCE) -> bool:
    critical = stats.t.isf(level, len(differences) - 1)
    return bool(differences.mean() > critical * _standard_error(differences))


def _differs(differences: FloatArray) -> bool:
    return any(_positive(sign * differences, SIGNIFICANCE / 2) for sign in (1, -1))


def _standard_error(values: FloatArray) -> FloatArray:
    return values.std(0, ddof=1) / np.sqrt(len(values))
