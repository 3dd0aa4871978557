import numpy as np
import pytest

from config import Settings
from memory import plasticity

SETTINGS = Settings(n_bands=20)
DAY = 86_400


def spikes(*frames):
    raster = np.zeros((len(frames), 20))
    for row, bands in zip(raster, frames, strict=True):
        row[bands] = 1
    return raster


def trained(raster, times, settings=SETTINGS, synapses=None, modulation=1.0):
    synapses = plasticity.synapses_at(synapses, 0, settings)
    for _ in range(times):
        modulator = np.full(len(raster), modulation)
        synapses = plasticity.learn_utterance(synapses, raster, modulator, settings)
    return synapses


def test_hebb_joins_bands_that_fire_together():
    change = plasticity.hebb(spikes([0, 1], [2]), np.array([0.5, 1]), rate=0.1)
    assert change[:3, :3] == pytest.approx(np.array([[0, 0.05, 0], [0.05, 0, 0], [0, 0, 0]]))


def test_stdp_follows_the_order_and_fades_with_the_gap():
    change = plasticity.stdp(spikes([0], [1], [2]), np.ones(3), a_plus=1, a_minus=2, tau_frames=1)
    assert change[[0, 1, 0], [1, 0, 2]] == pytest.approx([np.exp(-1), -2 * np.exp(-1), np.exp(-2)])


def test_eligibility_credits_a_late_reward():
    late = np.array([0, 0, 0, 1.0])
    change = plasticity.eligibility(spikes([0], [1], [], []), late, rate=1, decay=0.5)
    assert (change[0, 1], change.sum()) == (0.25, 0.25)


def test_the_delta_rule_converges_on_a_sequence():
    raster, weights = spikes(*[[0], [1], [2]] * 5), np.zeros((20, 20))
    for _ in range(200):
        weights += plasticity.delta(raster, np.ones(len(raster)), weights, rate=0.3)
    assert plasticity.predict(raster[:-1], weights) == pytest.approx(raster[1:], abs=0.02)


def test_pruning_is_relative_and_homeostasis_only_caps():
    weights = np.array([[0.002, 0.00001], [3, 1]])
    assert plasticity.prune(weights, threshold=0.05).tolist() == [[0.002, 0], [3, 1]]
    assert plasticity.homeostasis(weights, row_mass=1).sum(1) == pytest.approx([0.00201, 1])


def test_weights_stay_bounded_and_one_utterance_survives():
    raster = (np.random.default_rng(0).random((60, 20)) < 0.15).astype(float)
    assert trained(raster, 1).weights.any()
    weights = trained(raster, 50).weights
    assert weights.min() >= 0
    assert weights.sum(1).max() <= SETTINGS.row_mass + 1e-3


def test_the_modulator_scales_learning():
    raster = spikes([0, 5], [1], [2])
    weak, strong = (trained(raster, 1, modulation=m).weights.sum() for m in (0.3, 1))
    assert weak == pytest.approx(0.3 * strong, rel=0.02)


def test_idle_synapses_fade_and_used_ones_fade_slower():
    synapses = trained(spikes([4], [5]), 1, synapses=None)
    synapses = trained(spikes([0], [1]), 8, synapses=synapses)
    later = plasticity.synapses_at(synapses, 30 * DAY, SETTINGS).weights
    used, unused = later[[0, 4], [1, 5]] / synapses.weights[[0, 4], [1, 5]]
    assert 0.49 < unused < 0.55 < used < 1
    assert np.array_equal(
        plasticity.synapses_at(synapses, -DAY, SETTINGS).weights, synapses.weights
    )


def test_synapses_follow_a_change_of_bands():
    finer = plasticity.synapses_at(trained(spikes([0], [19]), 3), 0, Settings(n_bands=40))
    assert finer.weights.shape == (40, 40)
    assert finer.weights[0, 39] > 0
