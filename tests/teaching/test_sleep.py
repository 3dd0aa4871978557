"""Learning with no labels, on generated things in a generated room."""

import json
from functools import cache

import numpy as np
import pytest

from brain import Brain
from config import Settings
from errors import DamagedBrainError, InputError, NoSpeechError
from figures.sleep import bindings
from starter.babble import SMALL_TALK, say, say_words
from starter.rooms import Pose, film_scene
from teaching.sleep.binding import togetherness

RATE = 16_000
THINGS = ("boat", "moon")
QUICK = Settings(max_examples=4)


@cache
def frame(thing, number=0):
    """Held in much the same place every time, as people do."""
    return film_scene(thing, Pose(x=0.48 + 0.01 * number, y=0.5)).picture


@cache
def talk(word, number):
    words = [SMALL_TALK[number % len(SMALL_TALK)]]
    if word:
        words.insert(number % 2, word)
    return RATE, say_words(words, gap_seconds=0.1, take=number)


def play(brain, things=THINGS, *, named=True, numbers=range(4)):
    for number in numbers:
        for thing in things:
            brain.experience(frame(thing, number), talk(thing if named else None, number))
    brain.experience(frame(None))
    return brain


def heard_as(brain, word):
    return brain.recognise(voice=(RATE, say(word, take=9))).label


def test_things_are_bound_to_their_words_in_one_undoable_change(tmp_path):
    play(Brain(tmp_path / "brain.json"))
    brain, shares = Brain(tmp_path / "brain.json", settings=QUICK), []
    assert (brain.waiting, brain.last_change) == (9, None)
    formed = brain.sleep(lambda done, doing: shares.append(done))
    assert formed == brain.labels == ["thing 1", "thing 2"]
    assert shares == sorted(shares)
    assert {heard_as(brain, thing) for thing in THINGS} == set(formed)
    for thing in THINGS:
        assert brain.recognise(frame(thing, 7)).label == heard_as(brain, thing)
    assert brain.recognise(frame(None)).label is None
    assert heard_as(brain, SMALL_TALK[0]) is None
    assert len(brain.speak("thing 1").samples)
    assert "“thing 2” looks" in str(bindings(brain.last_sleep).layout.annotations)
    assert brain.waiting == 1

    Brain(tmp_path / "brain.json").experience(frame("house"))
    assert brain.undo() == "the sleep"
    assert (brain.labels, brain.waiting) == ([], 10)
    assert not any(moment.replayed for moment in brain.memory.moments)


def test_small_talk_names_nothing_and_waits_for_more():
    brain = play(Brain(settings=QUICK), named=False)
    assert brain.sleep() == []
    assert "No sight and sound kept recurring" in brain.last_sleep.sentence
    assert brain.waiting == 9


def test_a_known_concept_is_strengthened_and_keeps_what_was_taught():
    brain = Brain(settings=QUICK)
    brain.enrol("yacht", [frame("boat", n) for n in (5, 6)], (RATE, say("boat", take=8)))
    before = brain.concept("yacht")
    assert play(brain).sleep() == ["thing 1"]
    after = brain.concept("yacht")
    assert after.strength > before.strength
    for sense, taught in before.senses.items():
        assert {x.data for x in taught.positives} < {x.data for x in after.senses[sense].positives}
    assert (heard_as(brain, "boat"), heard_as(brain, "moon")) == ("yacht", "thing 1")


def test_a_known_word_is_not_given_to_another_known_thing():
    brain = Brain(settings=QUICK)
    brain.enrol("spoken", frame("house"), (RATE, say("boat", take=8)))
    brain.enrol("seen", [frame("boat", n) for n in (5, 6, 7)], (RATE, say("house", take=8)))
    counts = [brain.concept(label).rehearsals for label in ("spoken", "seen")]
    assert play(brain).sleep() == ["thing 1"]
    assert [brain.concept(label).rehearsals for label in ("spoken", "seen")] == counts


def test_an_interrupted_sleep_loses_nothing(tmp_path):
    brain = play(Brain(tmp_path / "brain.json", settings=QUICK))
    saved = brain.path.read_bytes()

    def interrupt(done, doing):
        if done > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        brain.sleep(interrupt)
    assert (brain.path.read_bytes(), brain.labels, brain.waiting) == (saved, [], 9)


def test_without_kept_examples_no_moment_reaches_the_file(tmp_path):
    brain = play(Brain(tmp_path / "brain.json", settings=QUICK.replace(keep_examples=False)))
    Brain(brain.path).configure(tau_threshold=0.45)  # so that the file is read again
    assert "moments" not in json.loads(brain.path.read_text())
    assert len(brain.sleep()) == 2
    assert brain.recognise(frame("moon", 7)).label == heard_as(brain, "moon") is not None
    assert "/9j/" not in brain.path.read_text()  # how a JPEG starts


def test_moments_are_bounded_and_can_be_cleared(tmp_path):
    brain = Brain(tmp_path / "brain.json", settings=Settings(max_moments=3))
    for number in 0, 1, 2, 3, 3:
        brain.experience([frame("boat", number)] * 20, talk("boat", number))
    assert [len(moment.pictures) for moment in brain.memory.moments] == [3, 3, 3]
    assert len({moment.sound for moment in brain.memory.moments}) == 3
    brain.clear_moments()
    assert all("moments" not in file.read_text() for file in tmp_path.glob("brain.json*"))
    brain.undo()
    assert Brain(brain.path).waiting == 3


def test_a_long_recording_becomes_a_moment_for_each_utterance():
    brain = Brain()
    assert brain.experience(frame("boat"), (RATE, say_words(["boat"] * 5, gap_seconds=1.5))) == 6
    assert sum(moment.sound is not None for moment in brain.memory.moments) == 5


def test_moments_that_lack_a_sense():
    brain, silence = Brain(), (RATE, np.zeros(RATE))
    assert brain.sleep() == []
    with pytest.raises(InputError, match="no picture or voice"):
        brain.experience()
    with pytest.raises(NoSpeechError):
        brain.experience(voice=silence)
    for number in range(4):
        brain.experience(voice=talk("boat", number))
    assert brain.sleep() == []
    brain.experience(frame("boat"), silence)
    assert (brain.sleep(), brain.waiting) == ([], 5)


def test_a_damaged_moment_is_named(tmp_path):
    Brain(path := tmp_path / "brain.json").experience(frame(None))
    path.write_text(path.read_text().replace('"replayed":false', '"replayed":7'))
    with pytest.raises(DamagedBrainError, match="moments"):
        Brain(path)


def test_togetherness_is_the_area_under_the_roc_curve():
    places = np.array([0.0, 0.1, 5.0, 1.0, 9.0])
    distances = np.abs(places[:, None] - places)
    assert togetherness(distances, 0, [0, 1]) == 1
    assert togetherness(distances, 0, [0, 1, 2]) == 0.75
