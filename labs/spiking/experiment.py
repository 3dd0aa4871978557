"""Train the networks, choose their thresholds, and count their errors. Section 4.3."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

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
    protocol = Protocol.draw(people, seed=parameters.seed, folds=parameters.folds)
    progress(0.1, "Learning the voices")
    networks = _Networks(protocol, parameters, lambda done, doing: progress(0.1 + done / 2, doing))
    attempts, spiking, thresholds = protocol.attempts, {}, {}
    for views, methods in protocol.cross_validate(networks.accepted).items():
        settings = {m: best_setting(each.choice, attempts.choice) for m, each in methods.items()}
        spiking[views] = {
            m: errors_at(settings[m], methods[m].test, attempts.test) for m in methods
        }
        thresholds[views] = {m: networks.thresholds(m, settings[m]) for m in methods}
    errors = {SPIKING: spiking}
    if parameters.baselines:
        progress(0.6, "Vector quantisation")
        voices = networks.standardised_voices()
        errors[QUANTISER] = vector_quantisation(protocol, voices, seed=parameters.seed)
        progress(0.65, "BabyAI's own recogniser")
        errors[BABYAI] = own_recogniser(protocol)
    neurons = sum(map(len, networks.auditory.speakers + networks.auditory.backgrounds))
    shown = networks.demonstrate(np.array(thresholds[protocol.views[-1]][CROSSMODAL]))
    return Outcome(protocol, errors, thresholds, networks.visual_maps, neurons, shown)


class _Networks:
    """The visual and the auditory network of the latest fold, and each file's features."""

    def __init__(
        self, protocol: Protocol, parameters: SpikingParameters, progress: Progress
    ) -> None:
        self._protocol, self._parameters, self._progress = protocol, parameters, progress
        people = protocol.people
        self._voices = [[listen(sound, parameters) for sound in p.sounds] for p in people]
        self._glimpses = cache(lambda person, at: see(people[person].pictures[at], parameters))
        self._heard = cache(lambda person, at: self.auditory.potentials(self._voices[person][at]))
        self._seen = cache(lambda person, at: self.visual.potentials(self._glimpses(person, at)))
        self._levels = np.column_stack(
            [
                np.linspace(*FACE_RANGE, LEVELS),
                np.linspace(*VOICE_RANGE, LEVELS) * parameters.background_threshold,
            ]
        )
        self._stages_done = 0
        self.visual_maps: dict[int, tuple[int, int]] = {}

    def accepted(
        self, fold: Protocol, attempts: Sequence[Attempt]
    ) -> Iterator[dict[str, BoolArray]]:
        """A `Recogniser`: (attempts, *thresholds, enrolled) for each method."""
        enrolled = range(fold.enrolled)
        spoken = [[self._voices[p][at] for at in fold.sounds[p].train] for p in enrolled]
        self.auditory = AuditoryNetwork([*map(np.concatenate, spoken)], self._parameters)
        self.visual = VisualNetwork(fold.enrolled, self._parameters)
        self._heard.cache_clear()
        for shown, views in pairwise([0, *fold.views]):
            done = self._stages_done / (fold.folds * len(fold.views))
            self._progress(done, f"Spiking network, training views: {views}")
            self._stages_done += 1
            for person in enrolled:
                for at in fold.pictures[person].train[shown:views]:
                    self.visual.learn(person, fold.people[person].pictures[at])
            self._seen.cache_clear()
            maps = self.visual.maps
            self.visual_maps[views] = sum(sum(own.samples) for own in maps), sum(map(len, maps))
            each = [self._verdicts(self._evidence(attempt)) for attempt in attempts]
            yield {method: np.array([verdicts[method] for verdicts in each]) for method in each[0]}

    def thresholds(self, method: str, setting: tuple[int, ...]) -> list[float]:
        """The L3 thresholds at one place in the method's sweep."""
        senses = {"face": [0], "voice": [1]}.get(method, [0, 1])
        return self._levels[list(setting), senses].round(4).tolist()

    def demonstrate(self, thresholds: FloatArray) -> Demonstration:
        attempt = self._protocol.attempts.test[0]
        evidence = self._evidence(attempt)
        return Demonstration(
            attempt,
            self._glimpses(attempt.person, attempt.picture)[0],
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
