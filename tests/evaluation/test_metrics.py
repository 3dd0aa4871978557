"""Metrics and statistics against cases worked out on paper."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from evaluation import hypotheses
from evaluation.inference import Measures, estimate, holm, p_above, rank_correlation
from evaluation.metrics import Outcomes, mean_height, retention_scores
from evaluation.pupils import BABYAI, NO_MODULATOR

# Four known examples, the second of them misnamed, and two strangers.
SIX = Outcomes(
    known=np.array([True, True, True, True, False, False]),
    right=np.array([True, False, True, True, False, False]),
    confidence=np.array([0.95, 0.85, 0.65, 0.25, 0.62, 0.15]),
)


def test_ranking():
    assert SIX.ranking() == approx(
        {"top1": 3 / 4, "auroc": 7 / 8, "aupr": (3 + 4 / 5) / 4, "fpr95": 1 / 2, "oscr": 5 / 8}
    )


def test_decisions():
    # At 0.5 there are 2 TP, 2 FP (the misnamed one and a stranger) and 2 FN.
    assert SIX.decisions(0.5) == approx({"named": 2 / 4, "fooled": 1 / 2, "open_f1": 4 / 8})
    assert SIX.coverage(0.65) == 3 / 4
    assert SIX.open_f1(1.0) == 0
    assert SIX.f1_at_coverage(1.0) == approx(6 / 9)
    assert SIX.f1_at_coverage(0.75) == approx(4 / 7)


def test_calibration():
    doubts = np.array([0.05, 0.85, 0.35, 0.75, 0.62, 0.15])
    assert SIX.calibration() == approx(
        {
            "ece": (0.05 + 0.85 + 2 * (0.635 - 0.5) + 0.75 + 0.15) / 6,
            "nll": -np.log(1 - doubts).mean(),
            "brier": (doubts**2).mean(),
            "aurc": (0 + 1 / 2 + 1 / 3 + 2 / 4 + 2 / 5 + 3 / 6) / 6,
        }
    )


@pytest.mark.parametrize("right", [[True, False], [False, True]])
def test_ties_do_not_depend_on_order(right):
    tied = Outcomes(np.array(right), np.array(right), np.ones(2))
    assert (tied.aurc(), tied.oscr(), tied.ece(), tied.fpr95()) == (0.5, 0.5, 0.5, 1)
    assert np.isfinite(tied.nll())


def test_area_and_retention():
    assert mean_height([0.2, 0.8, 1.0]) == approx(0.7)
    assert retention_scores(np.array([[1.0, 0], [0.6, 0.6]])) == approx(
        {"final_top1": 0.6, "retention": 0.6, "forgetting": 0.4, "spi": 0.5}
    )
    assert retention_scores(np.array([[0.5, 0], [1.0, 1.0]]))["spi"] == 1
    assert np.isnan(retention_scores(np.zeros((2, 2)))["spi"])


def test_intervals_and_tests_agree_with_scipy():
    values = np.random.default_rng(0).normal(0.4, 1, 20)
    expected, found = stats.ttest_1samp(values, 0), estimate(np.append(values, np.nan))
    assert (found.low, found.high) == approx(tuple(expected.confidence_interval()))
    assert p_above(values, 0) == approx(expected.pvalue)
    assert p_above(values, found.low) == approx(0.05)
    assert p_above(-values, 0) == 1


def test_degenerate_samples():
    assert p_above(np.zeros(10), 0) == 1
    assert p_above(np.ones(10), 0) == 2 / 1024
    assert np.isnan(p_above(np.array([1, 2, np.nan]), 0))
    assert np.isnan(rank_correlation([1, 1, 1], [1, 2, 3]))


def test_holm():
    adjusted = holm([0.04, np.nan, 0.01, 0.03, 0.6])
    assert adjusted == approx([0.09, np.nan, 0.04, 0.09, 0.6], nan_ok=True)


def first_verdict(top1_gains, area_gains, off=0.5):
    episodes = [
        {
            ("learners", BABYAI, "top1"): off + top1,
            ("learners", NO_MODULATOR, "top1"): off,
            ("learning", BABYAI, "area"): off + area,
            ("learning", NO_MODULATOR, "area"): off,
        }
        for top1, area in zip(top1_gains, area_gains, strict=True)
    ]
    return hypotheses.judge(Measures(episodes))[0].verdict


def test_a_hypothesis_needs_every_claim():
    gain, none = np.linspace(0.05, 0.15, 10), np.zeros(10)
    assert first_verdict(gain, gain) == "supported"
    assert first_verdict(gain, gain - 0.1) == "not supported"
    assert first_verdict(-gain, -gain) == "not supported"
    assert first_verdict(none, none, off=1) == "not testable on this data"


def verdict(name, scores):
    """On ten episodes that scatter a little, and unequally, about these scores."""
    rng = np.random.default_rng(0)
    episodes = [{key: x + rng.normal(0, 0.005) for key, x in scores.items()} for _ in range(10)]
    findings = hypotheses.judge(Measures(episodes))
    return next(each.verdict for each in findings if each.hypothesis.name == name)


@pytest.mark.parametrize(
    ("fooled", "untuned_f1", "expected"),
    [(0.1, 0.7, "supported"), (0.9, 0.7, "not supported"), (0.1, 0.85, "not supported")],
    ids=["a real gain", "no better than chance", "no better than the present threshold"],
)
def test_a_tuned_threshold_can_lose_to_its_controls(fooled, untuned_f1, expected):
    tuned = {"fooled": fooled, "coverage": 0.88, "open_f1": 0.8}
    scores = {("point", "tuned", key): value for key, value in tuned.items()}
    assert verdict("H5", scores | {("point", "tuned_t", "open_f1"): untuned_f1}) == expected


@pytest.mark.parametrize(("fair", "expected"), [(0.2, "supported"), (-0.02, "not supported")])
def test_h6_and_h8_ignore_their_flattering_measures(fair, expected):
    scores = {("coupling", key): 0.5 for key in ("update", "gain", "learnt_cofiring")}
    scores |= {("coupling", "unmodulated", key): fair for key in ("update", "gain")}
    scores["coupling", "raw_cofiring"] = fair
    assert [verdict(name, scores) for name in ("H6", "H8")] == [expected] * 2
