import numpy as np

from brain import Brain
from media import Sound
from starter.babble import say
from teaching.naming import is_stand_in, name_lesson, stand_in_label


def test_a_stand_in_is_the_first_that_is_free():
    brain = Brain()
    for label in "Thing 1", "thing 3":
        brain.enrol(label, senses={"weight": [1]})
    assert stand_in_label(brain.memory) == "thing 2"
    assert is_stand_in("thing 2")
    assert not is_stand_in("that thing 2")


def test_a_typed_name_comes_before_a_known_word_and_that_before_a_stand_in(teach):
    recogniser = teach(Brain(), "fish").recogniser()
    fish, moon = Sound(say("fish"), 16_000), Sound(say("moon"), 16_000)
    assert name_lesson(" carp ", fish, recogniser).label == "carp"
    assert name_lesson(" ", fish, recogniser).label == "fish"
    unknown = name_lesson(None, moon, recogniser)
    assert (unknown.label, unknown.voice) == ("thing 1", moon)


def test_silence_is_left_out_of_the_lesson_and_the_teacher_is_told():
    for sound in None, Sound(np.zeros(16_000, np.float32), 16_000):
        naming = name_lesson("cup", sound, Brain().recogniser())
        assert (naming.label, naming.voice) == ("cup", None)
        assert "heard no name" in naming.note
