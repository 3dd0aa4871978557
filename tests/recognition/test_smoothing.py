from itertools import groupby

from recognition.answers import Opinion
from recognition.smoothing import Belief

CUP, KEY, NOTHING = {"cup": 0.99}, {"key": 0.99}, {"cup": 0.01}


def names(frames, threshold=0.5):
    """The names that are shown, each once for as long as it stays."""
    belief, shown = Belief(), []
    for scores in frames:
        opinion = Opinion(label=None, best=None, confidence=0, scores=scores, unknown=0)
        belief = belief.after(opinion, threshold)
        shown.append(belief.label)
    return [name for name, _ in groupby(shown)]


def test_one_odd_frame_changes_nothing():
    assert names([NOTHING, CUP, NOTHING, NOTHING]) == [None]
    assert names([CUP] * 4 + [KEY, CUP, NOTHING, CUP]) == [None, "cup"]


def test_it_does_not_flicker_between_rivals_or_about_the_threshold():
    assert names([CUP, KEY] * 20) == [None, "cup"]
    assert names(([{"cup": 0.65}] * 5 + [{"cup": 0.35}] * 5) * 4) == [None, "cup"]


def test_it_follows_a_real_change_within_three_frames():
    assert names([CUP] * 9 + [KEY] * 3) == [None, "cup", "key"]
    assert names([CUP] * 9 + [NOTHING] * 3) == [None, "cup", None]


def test_it_heeds_the_threshold_and_an_empty_brain():
    assert names([{"cup": 0.8}] * 20, threshold=0.9) == names([{}] * 3, threshold=0) == [None]
