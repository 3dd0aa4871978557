import numpy as np
import pytest

from config import Settings
from memory import prototypes
from senses import Percept
from senses.added_senses import AddedSense

SETTINGS = Settings(max_prototypes=3)
ENCODER = AddedSense(SETTINGS, [np.array([0.0]), np.array([2.0])])


def percept(value):
    return Percept(np.array([value], np.float32))


def trace_of(*values, weight=1.0, settings=SETTINGS):
    trace = prototypes.first_trace(ENCODER, percept(values[0]), weight=1, kept=True)
    for value in values[1:]:
        trace = prototypes.learn(trace, ENCODER, percept(value), weight=weight, settings=settings)
    return trace


def views(trace):
    return sorted(float(view.values[0]) for view in trace.views)


def test_a_running_mean_while_examples_are_few_then_an_ema():
    assert trace_of(0, 3, 6).average.values == pytest.approx([3])
    assert trace_of(*[0] * 20, 1).average.values == pytest.approx([SETTINGS.alpha_enrol])


def test_the_thesis_uses_the_ema_from_the_start():
    trace = trace_of(0, 1, settings=Settings(profile="thesis"))
    assert (trace.average.values[0], trace.views) == (pytest.approx(0.1), ())


def test_alike_is_merged_and_unlike_is_split_up_to_the_bound():
    assert views(trace_of(0, 0.01, 5)) == pytest.approx([0.005, 5])
    assert views(trace_of(0, 1, 5, 10)) == pytest.approx([0.5, 5, 10])


def test_repeats_do_not_narrow_the_spread():
    assert trace_of(0, 1, 1, 1, 0).spread == trace_of(0, 1).spread


@pytest.mark.parametrize("values", [(0, 1, 0.02, 0.04), (0, 0.02, 0.04, 1)])
def test_near_repeats_do_not_narrow_a_wide_concept_whenever_they_come(values):
    assert trace_of(*values).spread == pytest.approx(trace_of(0, 1).spread, rel=0.05)


def test_close_takes_alone_make_a_narrow_concept():
    assert len(trace_of(0, 0.02, 0.04).spread) == 2


def test_novelty_runs_from_a_repeat_to_a_stranger():
    repeat, near, far = (prototypes.novelty(ENCODER, percept(v), trace_of(0)) for v in (0, 0.15, 9))
    assert repeat == 0
    assert 0.3 < near < 0.7 < far < 1


def test_fading_moves_no_prototype_but_makes_room_for_the_next():
    trace = trace_of(0, 1, 2)
    faded = prototypes.faded(trace, 1e9, SETTINGS)
    assert np.array_equal(faded.codes, trace.codes)
    assert 0 < faded.average.mass < 0.2 * trace.average.mass
