import librosa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from dtw import align, align_to_canonical, euclidean_costs, path_costs, stretch

lattices = arrays(
    np.float32,
    array_shapes(min_dims=2, max_dims=2, max_side=20),
    elements=st.floats(0, 8, width=32),
)


@given(lattices)
def test_cost_is_librosas(costs):
    steps = {"weights_mul": np.array([2, 1, 1]), "backtrack": False}
    theirs = librosa.sequence.dtw(C=costs.astype(float), **steps)[-1, -1] + costs[0, 0]
    assert align(costs)[0] == pytest.approx(theirs / sum(costs.shape), abs=1e-4)
    assert path_costs(costs[None])[0] == pytest.approx(align(costs)[0], abs=1e-5)


@given(lattices)
def test_the_path_is_monotone_complete_and_costs_what_is_reported(costs):
    cost, path = align(costs)
    steps = np.diff(path, axis=0, prepend=-1)
    assert set(map(tuple, steps)) <= {(1, 1), (0, 1), (1, 0)}
    assert tuple(path[-1] + 1) == costs.shape
    assert costs[tuple(path.T)] @ steps.sum(1) / sum(costs.shape) == pytest.approx(cost, abs=1e-4)


def test_an_uneven_delivery_is_undone():
    canonical = np.eye(4, dtype=np.float32)
    drawled = np.repeat(canonical, [1, 6, 2, 1], axis=0)
    assert align(euclidean_costs(drawled, canonical))[0] == 0
    assert np.array_equal(align_to_canonical(drawled, canonical), canonical)


@given(st.integers(1, 200), st.integers(2, 80))
def test_stretching_keeps_a_constant(frames, length):
    assert stretch(np.full((frames, 2), 3.0), length) == pytest.approx(np.full((length, 2), 3))
