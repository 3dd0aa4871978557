"""The study of which frames of a stream to keep."""

import numpy as np
import pytest

from config import Settings
from evaluation.episodes import Episode, Example
from evaluation.inference import Measures
from evaluation.studies import streams
from evaluation.studies.streams import BLIND_RULES, CURIOSITY, FRAMES
from senses import HEARING, VISION
from starter.drawings import draw_thing
from vision_babyai import Sight

SETTINGS = Settings()


def shown(name, view):
    return Example(name, (), {VISION: Sight(draw_thing(name, view=view), SETTINGS)})


def with_oscr(**by_rule):
    """Ten episodes, in which each rule scores about this."""
    rng, rules = np.random.default_rng(0), [CURIOSITY, *BLIND_RULES]
    means = dict(zip(rules, by_rule.values(), strict=True))
    return Measures(
        [{("streams", x, "oscr"): rng.normal(means[x], 0.01) for x in rules} for _ in range(10)]
    )


@pytest.mark.parametrize("views", [1, 2, 5])
def test_a_stream_shows_every_view_in_order_and_no_frame_twice(views):
    stream = streams.film([shown("fish", view) for view in range(views)], np.random.default_rng(0))
    sharp = [frame.view for frame in stream if not frame.blurred]
    assert sharp == sorted(sharp)
    assert set(sharp) == set(range(views))
    assert len({frame.example.stimuli[VISION].picture.tobytes() for frame in stream}) == FRAMES


def test_curiosity_keeps_more_views_than_the_first_frames_and_no_blur():
    rounds = [[shown(name, view) for name in ("fish", "star")] for view in range(4)]
    questions = [shown(name, 9) for name in ("fish", "star", "ball")]
    scores = dict(streams.measure(Episode((0, 0), SETTINGS, (VISION,), rounds, questions, {})))
    assert scores["streams", CURIOSITY, "views"] == scores["stream_budget",] == 3
    assert scores["streams", CURIOSITY, "blurred"] == 0
    assert scores["streams", "First", "views"] < 3
    measures = Measures([scores])
    chart = streams.section(measures, streams.judge(measures)).figures["Streams"]
    assert list(chart.data[0].y) == [CURIOSITY, *BLIND_RULES]


@pytest.mark.parametrize(
    ("evenly", "verdict"), [(0.8, "supported"), (0.9, "not supported"), (0.95, "not supported")]
)
def test_curiosity_has_to_beat_every_other_rule(evenly, verdict):
    measures = with_oscr(curiosity=0.9, first=0.6, evenly=evenly, random=0.7)
    assert streams.judge(measures).verdict == verdict


def test_without_pictures_it_is_not_testable():
    measures = Measures([dict(streams.measure(Episode((0, 0), SETTINGS, (HEARING,), [], [], {})))])
    finding = streams.judge(measures)
    assert finding.verdict == "not testable on this data"
    assert "needs pictures" in streams.section(measures, finding).text
