import pytest

from brain import Brain
from errors import InputError


@pytest.fixture
def brain(teach):
    return teach(Brain(), "ball", "fish")


def lesson(brain, example, label, picture, word=None):
    return brain.enrol(label, example(picture)["image"], word and example(word)["voice"])


@pytest.mark.parametrize(
    ("label", "picture", "word", "kind", "others"),
    [
        ("moon", "moon", "moon", None, None),
        ("ball", "ball", "ball", None, None),
        ("orb", "ball", "moon", "known_picture", ["ball"]),
        ("orb", "ball", None, "known_picture", ["ball"]),
        ("ball", "moon", "ball", "known_word", []),
        ("orb", "moon", "ball", "known_word", ["ball"]),
        ("fish", "ball", "fish", "known_apart", ["ball"]),
        ("orb", "ball", "fish", "known_apart", ["ball", "fish"]),
    ],
)
def test_the_four_cases(brain, example, label, picture, word, kind, others):
    conflict = lesson(brain, example, label, picture, word).conflict
    assert (conflict and conflict.kind, conflict and conflict.others) == (kind, others)
    assert label in brain.labels


@pytest.mark.parametrize(
    ("choice", "labels", "name"),
    [
        ("keep", {"ball", "fish", "orb"}, "orb"),
        ("same", {"ball", "fish"}, "ball"),
        ("rename", {"orb", "fish"}, "orb"),
        ("discard", {"ball", "fish"}, "ball"),
    ],
)
def test_acts_on_the_answer(brain, example, choice, labels, name):
    brain.resolve(lesson(brain, example, "orb", "ball").conflict, choice)
    assert set(brain.labels) == labels
    assert brain.recognise(example("ball")["image"]).label == name


def test_an_answer_must_be_one_that_was_offered(brain, example):
    conflict = lesson(brain, example, "ball", "moon").conflict
    with pytest.raises(InputError, match="keep, discard"):
        brain.resolve(conflict, "same")
