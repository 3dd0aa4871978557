"""Judging a network that has no labels, by which things made each of its neurons fire."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arrays import IntArray
from labs.extension.areas import Neuron
from labs.extension.network import Network, Response
from labs.extension.receptors import CALL, NAME, PICTURE, TASTE
from labs.extension.stimuli import Thing

EYES = {"grey": (), "green and blue": ("green", "blue"), "full colour": ("green", "blue", "red")}
EMBEDDED = "embedded call"
SILENCE, OWN_CALL, OTHER_CALL = "in silence", "during its own call", "during another thing's call"

Answers = list[tuple[int, Response]]  # the thing that was presented, and what it evoked


class Score(NamedTuple):
    """Shares of the held-out stimuli."""

    right: float  # by the nearest concept
    strict: float  # right, and within every threshold, as the paper's neurons require


@dataclass(frozen=True)
class Examination:
    recognition: dict[str, Score]  # by cue: the eye, or the sense
    recall: dict[tuple[str, str], Score]  # by cue and recalled sense
    confusions: IntArray  # (things shown, things answered), with the best eye


class FiringCounts:
    """How often each neuron fired for each thing. The network cannot read these counts."""

    def __init__(self) -> None:
        self._firings: defaultdict[Neuron, Counter[int]] = defaultdict(Counter)

    def note(self, neurons: Iterable[Neuron], thing: int) -> None:
        for neuron in neurons:
            self._firings[neuron][thing] += 1

    def preferred_thing(self, *neurons: Neuron | None) -> int | None:
        """The thing for which these neurons fired most often."""
        firings = sum((self._firings[neuron] for neuron in neurons if neuron), Counter[int]())
        return max(sorted(firings), key=firings.__getitem__, default=None)

    def has_fired(self, neuron: Neuron, thing: int) -> bool:
        return thing in self._firings[neuron]


def examine(
    network: Network, firings: FiringCounts, things: Sequence[Thing], *, eye: str
) -> Examination:
    """Present every held-out stimulus that the network has receptors for."""
    senses = [sense for sense in (NAME, CALL, TASTE) if network.concepts[sense]]
    eyes = list(EYES)[: list(EYES).index(eye) + 1]
    answers = {name: _answers(network, things, PICTURE, EYES[name]) for name in eyes}
    answers |= {sense: _answers(network, things, sense) for sense in senses}
    cues = {PICTURE: answers[eye]} | {sense: answers[sense] for sense in senses}
    recall = {
        (cue, sense): _recall(network, firings, found, sense)
        for cue, found in cues.items()
        for sense in cues
        if sense != cue
    }
    if network.embedded:
        recall[EMBEDDED, TASTE] = _recall(network, firings, embedded(network, things), TASTE)
    meant = {
        cue: [firings.preferred_thing(*response.concepts) for _, response in found]
        for cue, found in answers.items()
    }
    confusions = np.zeros((len(things), len(things)), int)
    for (shown, _), answered in zip(answers[eye], meant[eye], strict=True):
        confusions[shown, answered] += 1
    return Examination(
        {cue: _score(answers[cue], meant[cue]) for cue in answers}, recall, confusions
    )


def embedded(network: Network, things: Sequence[Thing]) -> Answers:
    """Held-out calls, sent to the shape neurons instead of the ear."""
    return [
        (number, network.respond_embedded(call))
        for number, thing in enumerate(things)
        for call in thing.tests[CALL]
    ]


def sight_during_calls(
    network: Network, firings: FiringCounts, things: Sequence[Thing]
) -> dict[str, float]:
    """Share of held-out pictures recognised in silence, and while a call reaches the hosts."""
    right: dict[str, list[bool]] = {SILENCE: [], OWN_CALL: [], OTHER_CALL: []}
    for number, thing in enumerate(things):
        others = [other for other in things if other is not thing]
        for turn, picture in enumerate(thing.tests[PICTURE]):
            own, other = (each.tests[CALL] for each in (thing, others[turn % len(others)]))
            calls = None, own[turn % len(own)], other[turn % len(other)]
            for answers, call in zip(right.values(), calls, strict=True):
                seen = network.respond(picture, during=call)
                answers.append(firings.preferred_thing(*seen.concepts) == number)
    return {condition: float(np.mean(answers)) for condition, answers in right.items()}


def _answers(
    network: Network, things: Sequence[Thing], sense: str, cones: Collection[str] = ()
) -> Answers:
    return [
        (number, network.respond(stimulus.through(cones) if sense == PICTURE else stimulus))
        for number, thing in enumerate(things)
        for stimulus in thing.tests[sense]
    ]


def _recall(network: Network, firings: FiringCounts, answers: Answers, sense: str) -> Score:
    return _score(answers, [firings.preferred_thing(network.recall(r, sense)) for _, r in answers])


def _score(answers: Answers, meanings: Sequence[int | None]) -> Score:
    right = np.array([thing == meant for (thing, _), meant in zip(answers, meanings, strict=True)])
    fired = np.array([response.fired for _, response in answers])
    return Score(float(right.mean()), float((right & fired).mean()))
