import json

import numpy as np
import pytest

import labs
from errors import InputError
from figures.reports import write_report
from labs.cued_attention import (
    CONDITIONS,
    CuedAttentionParameters,
    Infants,
    Session,
    findings,
    looking_times,
    simulate,
    winner_take_all,
)
from labs.cued_attention.analysis import TABLE_1, filter_contrast
from labs.cued_attention.experiment import (
    CUED_PLACE,
    NO_CUE,
    OTHER_PLACE,
    SOCIAL_70,
    SOCIAL_90,
    SQUARE,
    attention_filter,
)
from labs.cued_attention.network import BANK, CENTRE, UNITS, UPPER_LEFT

DEFAULTS = CuedAttentionParameters()
EVEN = (0.2, 0.2, 0.2, 0.2, 0.2)
BOTH_CUED = (0.35, 0.05, 0.35, 0.05, 0.2)
RIGHT_CUED = (0.5, 0.1, 0.1, 0.1, 0.2)


@pytest.fixture(scope="module")
def report():
    return labs.load("cued-attention").run({"seeds": 5})


def staged(condition, shares):
    """A session in which every infant divides its looks in about these shares."""
    rng = np.random.default_rng(1)
    events = rng.integers(2, size=(20, 4, 8))
    places = [CUED_PLACE[events], OTHER_PLACE[events], CUED_PLACE[1 - events]]
    places = np.stack([*places, OTHER_PLACE[1 - events], np.full_like(events, CENTRE)], axis=-1)
    areas = rng.choice(5, (20, 4, 8, 10), p=shares)
    return Session(condition, events, np.take_along_axis(places, areas, axis=-1))


def test_the_strongest_place_wins_unless_it_was_just_seen():
    rng = np.random.default_rng(0)
    drive, seen = rng.normal(3, 1, (500, 5)), rng.integers(5, size=500)
    expected = np.where(np.arange(5) == seen[:, None], -np.inf, drive).argmax(1)
    assert (winner_take_all(drive, seen) == expected).all()


def test_an_exact_tie_still_moves_the_eyes():
    assert winner_take_all(np.ones((1, 5)), np.array([0]))[0] != 0


@pytest.mark.parametrize(
    ("condition", "expected"),
    [
        (NO_CUE, [0.5, 0.5, 0.5, 1, 0.5, 1]),
        (SQUARE, [0.7, 0.3, 0.3, 1, 0.3, 1]),
        (SOCIAL_90, [0.7, 0.1, 0.1, 1, 0.1, 1]),
        (SOCIAL_70, [0.7, 0.3, 0.3, 1, 0.3, 1]),
    ],
)
def test_the_filter_passes_the_seen_place_and_the_sound_whole(condition, expected):
    passed = attention_filter(condition, np.array([0]), np.array([UPPER_LEFT]), 0.7)
    assert passed[0] == pytest.approx(expected)


def test_one_network_learns_to_recall_a_pattern_and_the_other_to_ignore_it():
    infants = Infants(DEFAULTS, np.random.default_rng(0))
    pattern = np.zeros((DEFAULTS.infants, UNITS))
    pattern[:, :BANK] = pattern[:, -BANK:] = 1
    infants.perceive(pattern)
    first_novelty = infants.novelty.mean()
    for _ in range(60):
        infants.perceive(pattern)
        infants.learn(pattern)
    assert infants.novelty.mean() < first_novelty / 3
    pattern[:, :BANK] = 0
    for _ in range(3):
        infants.perceive(pattern)
    assert infants.hopfield[:, :BANK].min() > 0.6 > 0.3 > infants.hopfield[:, BANK:-BANK].max()


def test_a_session_follows_the_procedure_and_its_seed():
    session = simulate(SQUARE, DEFAULTS, seed=3)
    assert session.gaze.shape == (20, 4, 8, 10)
    training = session.events[..., :6]
    assert (training.sum(-1) == 3).all()
    assert (session.events[..., 6:].sum(-1) == 1).all()
    assert (np.diff(training)[..., 1:] | np.diff(training)[..., :-1]).all()  # never thrice running
    assert (session.gaze[..., 0] == CENTRE).all()
    assert np.diff(session.gaze).all()  # inhibition of return
    assert looking_times(session).sum(1) == pytest.approx(1)
    assert np.array_equal(session.gaze, simulate(SQUARE, DEFAULTS, seed=3).gaze)
    assert not np.array_equal(session.gaze, simulate(SQUARE, DEFAULTS, seed=4).gaze)


def test_the_cue_does_nothing_without_hopfield_learning():
    def cue_effect(**changes):
        session = simulate(SQUARE, CuedAttentionParameters(infants=60, **changes), seed=0)
        return looking_times(session).mean(0) @ [1, -1, 1, -1, 0]

    assert abs(cue_effect(hopfield_rate=0)) < 0.04 < 0.1 < cue_effect()


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        ((EVEN, BOTH_CUED, RIGHT_CUED, EVEN), (True, True, True)),
        ((BOTH_CUED, EVEN, EVEN, EVEN), (False, False, False)),
        ((EVEN, (0.5, 0.03, 0.25, 0.02, 0.2), RIGHT_CUED, RIGHT_CUED), (True, False, False)),
    ],
)
def test_findings_are_judged_from_the_looks(shares, expected):
    study = {each: staged(each, share) for each, share in zip(CONDITIONS, shares, strict=True)}
    assert findings(study)[:3] == expected


def test_finding_3_needs_the_two_filters_to_differ():
    # The right place leads the wrong one equally, but at 70% it fails to beat an uncued corner.
    shares = EVEN, BOTH_CUED, (0.35, 0.15, 0.15, 0.15, 0.2), (0.35, 0.35, 0.15, 0.05, 0.1)
    study = {each: staged(each, share) for each, share in zip(CONDITIONS, shares, strict=True)}
    found, contrast = findings(study), filter_contrast([study])
    assert (found.social_90_late, found.social_70_late) == (True, False)
    assert not found.social_only_at_90
    assert contrast.low < 0 < contrast.high


def test_table_1_adds_up():
    for panel in TABLE_1:
        for estimate in filter(None, (panel.infants, panel.model)):
            assert estimate.mean.sum() == pytest.approx(1, abs=0.015)


def test_the_first_two_findings_reproduce(report):
    showing = report.results["seeds_showing"]
    assert min(showing["no_preference"], showing["square_cues_places"]) >= 3
    gaps = report.results["mean_absolute_difference_over_seeds"]
    assert gaps["ours_to_infants"] < gaps["even_looking_to_infants"]


def test_the_report_holds_the_table_and_a_replay_of_every_look(report, tmp_path):
    write_report(report, tmp_path)
    times = json.loads((tmp_path / "results.json").read_text())["looking_times"]
    assert times["Square"]["infants"]["mean"] == [0.23, 0.15, 0.26, 0.18, 0.19]
    assert min(times["Square"]["ours"]["error"]) > 0
    (replay,) = (s.figures["gaze-replay"] for s in report.sections if "gaze-replay" in s.figures)
    assert len(replay.frames) == 4 * 8 * 10
    assert replay.frames[0].data[3].x != replay.frames[1].data[3].x


def test_data_is_refused_rather_than_ignored(tmp_path):
    with pytest.raises(InputError, match="takes no data"):
        labs.load("cued-attention").run({}, tmp_path)
