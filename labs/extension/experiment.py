"""The whole experiment: the paper's six stages, then modality embedding."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from arrays import Progress, no_progress
from labs.extension.areas import Neuron
from labs.extension.associations import Case
from labs.extension.network import Network
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import CALL, NAME, PICTURE, TASTE, Stimulus
from labs.extension.scoring import (
    EYES,
    Examination,
    FiringCounts,
    embedded,
    examine,
    sight_during_calls,
)
from labs.extension.stimuli import Thing
from labs.extension.twins import TwinScore, twin_scores

SNAPSHOTS_IN_A_STAGE = 4

_Pair = tuple[int, Stimulus, Stimulus]  # a thing's number, and two stimuli of it


class Stage(NamedTuple):
    name: str
    eye: str
    partner: str | None = None  # the sense that comes with each picture


STAGES = (
    Stage("grey", "grey"),
    Stage("green and blue", "green and blue"),
    Stage("red", "full colour"),
    Stage("audible names", "full colour", NAME),
    Stage("ultrasonic names", "full colour", CALL),
    Stage("taste", "full colour", TASTE),
)
EMBEDDING = "embedding"


@dataclass(frozen=True)
class Snapshot:
    stage: str
    lessons: int  # since birth
    synapses: Sequence[tuple[Neuron, Neuron]]
    hosts: Sequence[Neuron]  # shape neurons with an embedded call

    @property
    def neurons(self) -> list[Neuron]:
        return sorted({neuron for synapse in self.synapses for neuron in synapse})


@dataclass
class Life:
    """A network, and the record of its lessons that scoring and figures need."""

    network: Network
    firings: FiringCounts = field(default_factory=FiringCounts)
    questions: Counter[Case] = field(default_factory=Counter)
    snapshots: list[Snapshot] = field(default_factory=list)
    lessons: int = 0

    def go_through(self, stage: Stage, things: Sequence[Thing], rng: np.random.Generator) -> None:
        # The paper asks about names; a new channel is bound without questions.
        teacher = self._agree if stage.partner in (NAME, CALL) else None
        pairs = _pairs(things, PICTURE, stage.partner or PICTURE, rng)
        for thing, picture, other in self._with_snapshots(stage.name, pairs):
            seen = picture.through(EYES[stage.eye])
            fired = self.network.learn(seen, other if stage.partner else None, teacher=teacher)
            self.firings.note(fired, thing)

    def embed_calls(self, things: Sequence[Thing], rng: np.random.Generator) -> None:
        for _, call, bite in self._with_snapshots(EMBEDDING, _pairs(things, CALL, TASTE, rng)):
            self.network.embed(call, guide=bite)

    def _agree(self, case: Case) -> bool:
        """Every pair that is shown is a true one, so the teacher always says yes."""
        self.questions[case] += 1
        return True

    def _with_snapshots(self, stage: str, pairs: Sequence[_Pair]) -> Iterator[_Pair]:
        moments = np.ceil(np.linspace(0, len(pairs), SNAPSHOTS_IN_A_STAGE + 1))
        for done, pair in enumerate(pairs, 1):
            yield pair
            self.lessons += 1
            if done in moments:
                synapses, hosts = [*self.network.synapses()], [*self.network.embedded]
                self.snapshots.append(Snapshot(stage, self.lessons, synapses, hosts))


@dataclass(frozen=True)
class Outcome:
    things: Sequence[Thing]
    life: Life
    examinations: dict[str, Examination]  # after each stage, and after the embedding
    right_host: float  # share of held-out calls that reach a shape neuron of their own thing
    sight: Mapping[str, float] = field(default_factory=dict)  # by what sounds meanwhile
    twins: Sequence[TwinScore] = ()


def grow(
    things: Sequence[Thing], parameters: ExtensionParameters, progress: Progress = no_progress
) -> Outcome:
    """Take a new network through every stage, and examine it after each."""
    rng = np.random.default_rng(parameters.seed)
    life, examinations = Life(Network(parameters)), {}
    for done, stage in enumerate(STAGES):
        progress(0.4 + 0.3 * done / len(STAGES), f"Learning: {stage.name}")
        life.go_through(stage, things, rng)
        found = examine(life.network, life.firings, things, eye=stage.eye)
        if stage.partner is None:
            found = replace(found, recall=_named_copy(life, stage, things, rng).recall)
        examinations[stage.name] = found
    progress(0.7, "Embedding ultrasound in the shape neurons")
    life.embed_calls(things, rng)
    examinations[EMBEDDING] = examine(life.network, life.firings, things, eye=STAGES[-1].eye)
    hosted = [
        life.firings.has_fired(life.network.circuit(response.concepts[0])[0], thing)
        for thing, response in embedded(life.network, things)
    ]
    sight = sight_during_calls(life.network, life.firings, things)
    progress(0.75, "Learning twins that differ only in red")
    twins = twin_scores(things, parameters)
    return Outcome(things, life, examinations, float(np.mean(hosted)), sight, twins)


def _named_copy(
    life: Life, stage: Stage, things: Sequence[Thing], rng: np.random.Generator
) -> Examination:
    """With one sense there is nothing to recall, so a copy learns names with this stage's eye."""
    copy = Life(deepcopy(life.network), deepcopy(life.firings))
    copy.go_through(stage._replace(partner=NAME), things, rng)
    return examine(copy.network, copy.firings, things, eye=stage.eye)


def _pairs(
    things: Sequence[Thing], first: str, second: str, rng: np.random.Generator
) -> list[_Pair]:
    """Each lesson of two senses at least once, in a random order."""
    pairs = []
    for number, thing in enumerate(things):
        one, other = thing.lessons[first], thing.lessons[second]
        turns = range(max(len(one), len(other)))
        pairs += [(number, one[turn % len(one)], other[turn % len(other)]) for turn in turns]
    return [pairs[at] for at in rng.permutation(len(pairs))]
