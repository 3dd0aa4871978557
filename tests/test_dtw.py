import librosa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from dtw import (
    align,
    align_to_canonical,
    banded_costs,
    euclidean_costs,
    local_costs,
    open_ended,
    path_costs,
    stretch,
)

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


@given(st.integers(2, 12), st.integers(0, 99))
def test_a_wide_band_gives_the_plain_cost_of_the_best_reading(frames, seed):
    similarity = np.random.default_rng(seed).uniform(-1, 1, (frames, 2, frames, 3))
    mean, worst = banded_costs(similarity, np.array([1, 2, frames]), band=frames, penalty=0)
    plain = [path_costs(1 - similarity[:, reading].transpose(2, 0, 1)) for reading in (0, 1)]
    assert mean == pytest.approx(np.min(plain, axis=0), abs=1e-4)
    assert worst[2] == pytest.approx(mean[2], abs=1e-4)


def test_no_band_is_the_diagonal_and_the_worst_stretch_is_found():
    similarity = np.ones((8, 1, 8, 1))
    similarity[[3, 4], 0, [3, 4]] = 0
    mean, worst = banded_costs(similarity, np.array([2]), band=0, penalty=0.1)
    assert (mean[0], worst[0]) == pytest.approx((0.25, 1))


def mismatches(first, second):
    return np.array([[float(a != b) for b in second] for a in first])


def test_an_open_ended_match_finds_a_drawled_word_in_a_stream():
    costs, starts, stops = open_ended(mismatches("abcd", "xxxabbccdxx"), 1.0, penalty=0.01)
    best = costs.argmin()
    assert (costs[best], starts[best], stops[best]) == pytest.approx((0, 3, 9), abs=0.01)


def test_local_alignment_is_free_only_for_the_shared_stretch():
    costs = local_costs(mismatches("xyabcz", "ppabbcq"), 4, penalty=0)
    assert costs[2].tolist() == [0, 0, 0, 1]
    assert costs[1, 3] == 1
    assert costs[5, 1] > 1e6
