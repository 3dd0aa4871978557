import json

import numpy as np
import pytest
from scipy.special import expit

import labs
from errors import SettingsError
from figures.reports import write_report
from labs.kalman_mi import KalmanMI, KalmanParameters, information, oddball, simulate, slopes
from labs.kalman_mi import model as sizes
from labs.kalman_mi.experiment import DEVIANT, deviant_selective, sideband_inhibited, tones
from labs.kalman_mi.information import mean_activation, printed_slopes, sparsity_slope
from labs.kalman_mi.model import CHANNELS, NEURONS, STATE, patches

ALPHA = 0.05
QUICK = {"steps": 4000, "seeds": 2, "weight_rate": 1e-3}


def difference(function, point, direction=1.0, step=1e-6):
    return (function(point + step * direction) - function(point - step * direction)) / (2 * step)


def moments(weights, generative, state, covariance, noise):
    frame = generative @ covariance @ generative.T + noise + sizes.PATCH_NOISE * np.eye(CHANNELS)
    return weights @ generative @ state, np.diag(weights @ frame @ weights.T), frame


def test_the_default_is_the_size_of_the_paper():
    assert (KalmanParameters().steps, CHANNELS, NEURONS, STATE) == (30_000, 22, 6, 440)
    assert [np.flatnonzero(row)[[0, -1]].tolist() for row in patches()[[0, 5]]] == [
        [0, 6],
        [15, 21],
    ]


def test_one_tone_in_ten_is_deviant():
    spectra = oddball(5000, 0.1, np.random.default_rng(0))
    assert (spectra[:, DEVIANT] > 0.5).mean() == pytest.approx(0.1, abs=0.015)


def test_a_tone_lasts_as_long_as_it_is_told():
    deviant = oddball(5000, 0.1, np.random.default_rng(0), tone_frames=10)[:, DEVIANT] > 0.5
    by_tone = deviant.reshape(-1, 10)
    assert (by_tone == by_tone[:, :1]).all()
    assert deviant.mean() == pytest.approx(0.1, abs=0.04)


def test_information_is_that_of_a_gaussian_channel():
    # At m = 0 the gain is 1/4, and the noise has variance α/2.
    assert information(np.array(0.0), np.array(2.0), ALPHA) == pytest.approx(0.5 * np.log(6))


def test_derived_slopes_match_finite_differences_and_printed_ones_do_not():
    m, s = np.meshgrid(np.linspace(-4, 4, 9), [0.01, 0.3, 3, 60])  # 60 floors some means
    by_m = difference(lambda m: information(m, s, ALPHA), m)
    by_s = difference(lambda s: information(m, s, ALPHA), s)
    np.testing.assert_allclose(slopes(m, s, ALPHA), (by_m, by_s), rtol=1e-5, atol=1e-7)
    for printed, true in zip(printed_slopes(m, s, ALPHA), (by_m, by_s), strict=True):
        assert np.abs(printed - true)[:3].max() > 1


def test_the_sparsity_slope_matches_finite_differences():
    drive = np.linspace(-3, 3, 7)
    expected = difference(lambda drive: np.log1p((expit(drive) + 0.1) ** 2), drive)
    np.testing.assert_allclose(sparsity_slope(drive, np.array(0.1)), expected, rtol=1e-6)


@pytest.mark.parametrize(("update", "sign"), [("maximise", 1), ("minimise", -1)])
def test_each_step_is_a_dense_kalman_filter_following_the_numerical_gradient(update, sign):
    rng = np.random.default_rng(0)
    rates = {"weight_rate": 5e-3, "generative_rate": 1e-3, "state_rate": 1e-3}
    parameters = KalmanParameters(update=update, sparsity=0, covariance_interval=1, **rates)
    model = KalmanMI(rng.normal(0, 0.5, (1, NEURONS, CHANNELS)), parameters)
    shift, covariance = np.eye(STATE, k=-CHANNELS), np.eye(STATE)
    for spectrum in oddball(8, 0.3, rng):
        covariance = shift @ covariance @ shift.T + sizes.PROCESS_NOISE * np.eye(STATE)
        before = {
            "weights": model.weights[0].copy(),
            "generative": model.generative[0].copy(),
            "state": shift @ model.state[0, 0],
            "covariance": covariance,
            "noise": model.noise[0].copy(),
        }
        generative = before["generative"]
        gain = covariance @ generative.T @ np.linalg.inv(moments(**before)[2])
        corrected = before["state"] + gain @ (spectrum - generative @ before["state"])
        covariance = covariance - gain @ generative @ covariance

        model.step(spectrum[None], np.zeros((1, NEURONS)))

        assert np.array_equal(model.state[0, 0, :CHANNELS], spectrum)
        moved = {
            "weights": (sign * (model.weights[0] - before["weights"]) / 5e-3, patches()),
            "generative": (sign * (model.generative[0] - generative) / 1e-3, 1),
            "state": ((model.state[0, 0] - corrected) / 1e-3, np.arange(STATE) >= CHANNELS),
        }
        for name, (gradient, free) in moved.items():

            def total(value, name=name, before=before):
                return information(*moments(**before | {name: value})[:2], ALPHA).sum()

            direction = free * rng.normal(size=gradient.shape)
            expected = difference(total, before[name], direction)
            assert (gradient * direction).sum() == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_the_mean_activation_stays_positive():
    assert mean_activation(np.array(1.3), np.array(100.0)) > 0


def test_updating_the_covariance_less_often_changes_little():
    short = QUICK | {"steps": 600, "seeds": 1}
    exact = simulate(KalmanParameters(**short, covariance_interval=1))
    assert np.abs(simulate(KalmanParameters(**short)).tuning - exact.tuning).max() < 0.01
    assert np.abs(exact.weights[0, -1] - exact.weights[0, 0]).max() > 0.03


def test_under_fixed_noise_the_weights_ignore_the_deviant():
    fixed = QUICK | {"steps": 2000, "seeds": 1, "noise": "fixed"}
    heard, unheard = (
        simulate(KalmanParameters(**fixed, deviant_share=share)).weights[0] for share in (0.1, 0)
    )
    assert np.abs(heard[-1] - unheard[-1]).max() < 0.05 * np.abs(heard[-1] - heard[0]).max()


def test_a_seed_gives_the_same_run_alone_or_in_company():
    together = simulate(KalmanParameters(steps=100, seeds=2))
    alone = simulate(KalmanParameters(steps=100, seeds=1, seed=1))
    np.testing.assert_allclose(together.weights[1], alone.weights[0], atol=1e-6)


def test_only_a_neighbour_of_a_selective_neuron_is_a_sideband():
    tuning = 0.5 + 0.4 * np.array([0, -1, 0, -1, 1, 0.3])[:, None] * tones()[DEVIANT]
    assert np.flatnonzero(deviant_selective(tuning)).tolist() == [4]
    assert np.flatnonzero(sideband_inhibited(tuning)).tolist() == [3]


def test_selectivity_needs_information_deviants_and_tracked_noise(tmp_path):
    shares = []
    report = labs.load("kalman-mi").run(QUICK, progress=lambda done, _: shares.append(done))
    write_report(report, tmp_path)
    results = json.loads((tmp_path / "results.json").read_text())
    model, *controls = results["conditions"].values()
    assert (model["seeds_selective"], model["seeds_with_sideband"]) == (2, 2)
    assert [control["seeds_selective"] for control in controls[:4]] == [0, 0, 0, 0]
    lasting = results["conditions"]["Tones of 100 ms, fixed noise"]
    assert abs(model["predictable"]) < 0.05 < 0.5 < lasting["predictable"]
    assert lasting["predicted"] < 0
    assert results["conditions"]["Sparsity only"]["most_changed_row"] is None
    assert shares == sorted(shares)


def test_divergence_is_an_error_with_a_way_out():
    unchecked = KalmanParameters(steps=200, seeds=1).model_copy(update={"generative_rate": 1e30})
    with pytest.raises(SettingsError, match=r"diverged.*generative_rate"):
        simulate(unchecked)
