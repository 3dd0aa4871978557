"""Pay for compiling and loading before the first click, not during it."""

from contextlib import suppress

from brain import Brain
from errors import BabyAIError
from starter.babble import say
from starter.drawings import draw_thing
from starter.starter_set import SAMPLE_RATE


def warm_up(brain: Brain) -> None:
    """Rehearse a lesson on a scratch brain, then put a question to the real one."""
    picture, voice = draw_thing("ball"), (SAMPLE_RATE, say("ball", sample_rate=SAMPLE_RATE))
    # An encoder that cannot start says why at its first use; the app must open to change it.
    with suppress(BabyAIError):
        scratch = Brain(settings=brain.settings)
        scratch.enrol("ball", [picture] * 2, [voice] * 2)
        scratch.recognise(picture, voice)
        scratch.listen_back("ball", scratch.speak("ball"))
        brain.recognise(picture, voice)
