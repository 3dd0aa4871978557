import json
import sys

import numpy as np
import pytest
import soundfile
from scipy.special import expit

import labs
from errors import InputError, MissingExtraError
from figures.reports import write_report
from labs.surprise import (
    SurpriseParameters,
    Thresholds,
    gather,
    grow,
    q10,
    sparsity_gradient,
    surprise_change,
)
from labs.surprise.stimuli import centres_hz, cochleagram, tone_power
from starter import babble

DEFAULTS = SurpriseParameters()
SMALL = {"time_scale": 64, "runs": 1, "recordings": 2}


@pytest.fixture(scope="module")
def lab():
    return labs.load("surprise")


@pytest.fixture(scope="module")
def report(lab):
    return lab.run({"seconds": 20, "runs": 2})


def record(path, words, rate=8000):
    path.parent.mkdir(exist_ok=True)
    said = [babble.say(word, sample_rate=rate) for word in words]
    soundfile.write(path, np.concatenate(said), rate)


def test_a_tone_peaks_in_its_own_channel_at_every_time_scale():
    assert centres_hz()[[0, -1]] == pytest.approx([75, 4800])
    power = tone_power(np.random.default_rng(0))
    for scale in DEFAULTS.time_scales_ms:
        sheets = cochleagram(power, scale)
        assert sheets.shape == (51, 640 // scale, 50)
        assert (sheets[:-1].mean(1).argmax(1) == np.arange(50)).all()


def test_the_three_branches_of_the_rule():
    thresholds = Thresholds.quartiles(np.arange(9.0))
    assert thresholds == (2, 6)
    rates = SurpriseParameters(alpha=1e-3, beta=2e-3, gamma=5e-3)
    change = surprise_change(np.array([1.0, 4.0, 7.0, 70.0]), thresholds, rates)
    assert change == pytest.approx([-2e-3, 4e-3, 30e-3, 30e-3])


def test_the_sparsity_gradient_matches_finite_differences():
    rng = np.random.default_rng(0)
    weights, direction = rng.normal(0, 0.3, (2, 3, 5))
    surprise = rng.uniform(1, 3, 5)
    up, down = (expit((weights + step * direction) @ surprise).sum() for step in (1e-6, -1e-6))
    slope = (sparsity_gradient(weights, surprise) * direction).sum()
    assert slope == pytest.approx((up - down) / 2e-6)


def test_synapses_grow_where_surprise_is_and_only_within_their_patch():
    surprise = np.ones((1, 200, 50))
    surprise[..., 21] = 9
    first, last = grow(surprise, Thresholds(2, 6), DEFAULTS).weights[0, [0, -1]]
    assert first.shape == (11, 50)
    assert np.array_equal(first != 0, last != 0)
    assert np.argwhere(last > first).tolist() == [[3, 21], [4, 21], [5, 21]]


def test_q10_of_known_curves():
    hz = np.linspace(0, 2000, 201)
    triangle = np.maximum(1 - np.abs(hz - 1000) / 500, 0)
    assert q10(triangle, hz) == pytest.approx(1 / (1 - 10**-0.5))
    assert q10(triangle[100:], hz[100:]) == pytest.approx(2 / (1 - 10**-0.5))
    assert np.isnan(q10(-triangle, hz))


def test_surprise_gives_tuning_near_the_papers_and_sparsity_alone_none(report):
    scales = report.results["time_scales_ms"]
    assert list(scales) == [4, 8, 16, 32, 64]
    for measured in scales.values():
        assert measured["learnt"]["excited"] >= 14
        assert measured["learnt"]["q10_median"] == pytest.approx(0.59, abs=0.12)
        assert measured["sparsity_only"]["excited"] == 0


def test_shuffled_surprise_excites_as_many_neurons_but_favours_no_channel(report):
    for measured in report.results["time_scales_ms"].values():
        real, shuffled, in_time, _ = measured["conditions"].values()
        assert shuffled["excited"] >= real["excited"]
        assert abs(shuffled["profile_correlation"]) < 0.3
        assert min(real["profile_correlation"], in_time["profile_correlation"]) > 0.9


def test_a_negative_gamma_leaves_no_neuron_excited(report):
    for measured in report.results["time_scales_ms"].values():
        negative = measured["conditions"]["γ of the opposite sign"]
        assert negative["mean_weight"] < 0 == negative["excited"]


def test_the_default_predictor_is_named_as_linear(report, tmp_path):
    page = write_report(report, tmp_path).read_text(encoding="utf-8")
    assert "a linear autoregressive model, not CochleaNet" in page
    results = json.loads((tmp_path / "results.json").read_text())
    assert results["predictor"] == "linear autoregressive model"


def test_the_seed_decides_the_speech():
    first, again, other = (gather(None, seconds=2, seed=seed).power for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_any_folder_of_speech_will_do_and_unusable_files_are_listed(lab, tmp_path):
    record(tmp_path / "deep" / "one long take.flac", babble.WORDS + babble.WORDS[:3])
    soundfile.write(tmp_path / "silent.wav", np.zeros(8000), 8000)
    (tmp_path / "cut.wav").write_bytes((tmp_path / "silent.wav").read_bytes()[:30])
    results = lab.run(SMALL | {"probe": "surprise"}, tmp_path).results
    assert sorted(reason.split()[0] for reason in results["refused"]) == ["cut.wav", "silent.wav"]
    assert np.isfinite(results["time_scales_ms"][64]["thresholds"]["saturation"])


def test_too_little_speech_is_refused(lab, tmp_path):
    record(tmp_path / "word.wav", ["ball"])
    with pytest.raises(InputError, match="at least 10 seconds"):
        lab.run({}, tmp_path)


def test_a_run_in_which_nothing_is_excited_still_reports(lab, tmp_path):
    report = lab.run(SMALL | {"seconds": 10, "alpha": 0, "gamma": 0, "beta": 0.01, "patch": 50})
    assert "no tone excites any neuron" in write_report(report, tmp_path).read_text("utf-8")


def test_real_speech_gives_the_same_sharpness(lab, data):
    results = lab.run({"seconds": 30, "time_scale": "16", "runs": 2}, data / "speakers").results
    assert results["time_scales_ms"][16]["learnt"]["q10_median"] == pytest.approx(0.59, abs=0.12)


def test_cochleanet_without_its_extra_says_how_to_install_it(lab, monkeypatch):
    monkeypatch.setitem(sys.modules, "torch", None)
    with pytest.raises(MissingExtraError, match="install cochleanet"):
        lab.run({"predictor": "cochleanet"})
