"""Train the networks, choose their thresholds, and count their errors. Section 4.3."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from arrays import BoolArray, FloatArray, Progress, no_progress
from labs.spiking.baselines import own_recogniser, vector_quantisation
from labs.spiking.hearing import AuditoryNetwork, listen
from labs.spiking.integration import AND, OR, Decision, Evidence, decide, supramodal
from labs.spiking.parameters import SpikingParameters
from labs.spiking.protocol import Attempt, Errors, Protocol, best_setting, errors_at
from labs.spiking.stimuli import Person
from labs.spiking.vision import Frame, VisualNetwork, see

SPIKING, QUANTISER, BABYAI = "spiking", "vector quantisation", "BabyAI"
CROSSMODAL = "crossmodal AND"
LEVELS = 33
FACE_RANGE = (0.2, 1.0)
VOICE_RANGE = (0.68, 1.32)  # as shares of the background's threshold


@dataclass(frozen=True)
class Demonstration:
    """One true claim of the test, as the crossmodal network met it."""

    attempt: Attempt
    frame: Frame
    auditory_code: FloatArray
    evidence: Evidence
    decision: Decision
    thresholds: FloatArray  # of the visual and the auditory L3


@dataclass(frozen=True)
class Outcome:
    protocol: Protocol
    errors: dict[str, dict[int, dict[str, Errors]]]  # by recogniser, training views and method
    thresholds: dict[int, dict[str, list[float]]]  # the spiking network's, by views and method
    visual_maps: dict[int, tuple[int, int]]  # by views: created, and left after merging
    auditory_neurons: int
    demonstration: Demonstration


def authenticate(
    people: Sequence[Person], parameters: SpikingParameters, progress: Progress = no_progress
) -> Outcome:
    """The whole experiment, on at least three people with three pictures and three sounds each."""
    protocol = Protocol.draw(people, seed=parameters.seed)
    progress(0.1, "Learning the voices")
    bench = _Bench(protocol, parameters)
    spiking, thresholds, visual_maps = {}, {}, {}
    for done, views in enumerate(protocol.views):
        progress(
            0.2 + 0.4 * done / len(protocol.views), f"Spiking network, training views: {views}"
        )
        bench.learn_faces(views)
        spiking[views], thresholds[views] = bench.measure()
        maps = bench.visual.maps
        visual_maps[views] = sum(sum(own.samples) for own in maps), sum(map(len, maps))
    errors = {SPIKING: spiking}
    if parameters.baselines:
        progress(0.6, "Vector quantisation")
        runs = vector_quantisation(protocol, bench.standardised_voices(), seed=parameters.seed)
        errors[QUANTISER] = dict(zip(protocol.views, runs, strict=True))
        progress(0.65, "BabyAI's own recogniser")
        errors[BABYAI] = dict(zip(protocol.views, own_recogniser(protocol), strict=True))
    neurons = sum(map(len, bench.auditory.speakers + bench.auditory.backgrounds))
    shown = bench.demonstrate(np.array(thresholds[protocol.views[-1]][CROSSMODAL]))
    return Outcome(protocol, errors, thresholds, visual_maps, neurons, shown)


class _Bench:
    """The two networks, with what they have already made of each file."""

    def __init__(self, protocol: Protocol, parameters: SpikingParameters) -> None:
        self._protocol, self._parameters = protocol, parameters
        people = protocol.people
        self._voices = [[listen(sound, parameters) for sound in p.sounds] for p in people]
        self._film = cache(lambda person, at: see(people[person].pictures[at], parameters))
        self._heard = cache(lambda person, at: self.auditory.potentials(self._voices[person][at]))
        self._seen = cache(lambda person, at: self.visual.potentials(self._film(person, at)))
        self._views = 0
        self._levels = np.column_stack(
            [
                np.linspace(*FACE_RANGE, LEVELS),
                np.linspace(*VOICE_RANGE, LEVELS) * parameters.background_threshold,
            ]
        )
        spoken = [
            np.concatenate([self._voices[person][at] for at in protocol.sounds[person].train])
            for person in range(protocol.enrolled)
        ]
        self.auditory = AuditoryNetwork(spoken, parameters)
        self.visual = VisualNetwork(protocol.enrolled, parameters)

    def learn_faces(self, views: int) -> None:
        """Go on learning until everyone enrolled has been seen in this many views."""
        for person in range(self._protocol.enrolled):
            for at in self._protocol.pictures[person].train[self._views : views]:
                self.visual.learn(person, self._protocol.people[person].pictures[at])
        self._views = views
        self._seen.cache_clear()

    def measure(self) -> tuple[dict[str, Errors], dict[str, list[float]]]:
        """Each method's test errors, and the L3 thresholds that it chose on the other files."""
        attempts = self._protocol.attempts
        choice, test = self._accepted(attempts.choice), self._accepted(attempts.test)
        errors, thresholds = {}, {}
        for method, accepted in choice.items():
            setting = best_setting(accepted, attempts.choice)
            errors[method] = errors_at(setting, test[method], attempts.test)
            senses = {"face": [0], "voice": [1]}.get(method, [0, 1])
            thresholds[method] = self._levels[list(setting), senses].round(4).tolist()
        return errors, thresholds

    def demonstrate(self, thresholds: FloatArray) -> Demonstration:
        attempt = self._protocol.attempts.test[0]
        evidence = self._evidence(attempt)
        return Demonstration(
            attempt,
            self._film(attempt.person, attempt.picture)[0],
            self.auditory.code(self._voices[attempt.person][attempt.sound]),
            evidence,
            decide(evidence, thresholds[None], self._parameters, coupled=True),
            thresholds,
        )

    def standardised_voices(self) -> list[list[FloatArray]]:
        return [[self.auditory.standardise(frames) for frames in own] for own in self._voices]

    def _evidence(self, attempt: Attempt) -> Evidence:
        person, picture, sound = attempt
        return Evidence(self._seen(person, picture), *self._heard(person, sound))

    def _accepted(self, attempts: Sequence[Attempt]) -> dict[str, BoolArray]:
        """(attempts, *thresholds, enrolled) for each method."""
        each = [self._verdicts(self._evidence(attempt)) for attempt in attempts]
        return {method: np.array([verdicts[method] for verdicts in each]) for method in each[0]}

    def _verdicts(self, evidence: Evidence) -> dict[str, BoolArray]:
        # Uncoupled senses ignore each other, so one sweep serves every pair of thresholds.
        apart = decide(evidence, self._levels, self._parameters, coupled=False)
        pairs = np.stack(np.meshgrid(*self._levels.T, indexing="ij"), axis=-1).reshape(-1, 2)
        coupled = decide(evidence, pairs, self._parameters, coupled=True)
        crossmodal = supramodal(coupled.by_face, coupled.by_voice, threshold=AND)
        return {
            "face": apart.by_face,
            "voice": apart.by_voice,
            "OR": supramodal(apart.by_face[:, None], apart.by_voice, threshold=OR),
            "AND": supramodal(apart.by_face[:, None], apart.by_voice, threshold=AND),
            CROSSMODAL: crossmodal.reshape(LEVELS, LEVELS, -1),
        }
