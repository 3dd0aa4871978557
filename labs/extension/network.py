"""The perception coordination network: feature, concept and association neurons, no labels."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from arrays import FloatArray
from dtw import align, align_to_canonical, stretch
from labs.extension.areas import Neuron, SyllableArea, VectorArea, warped_distances
from labs.extension.associations import ASSOCIATION, AssociationArea, Teacher
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import (
    CALL,
    COLOUR,
    FLAVOURS,
    NAME,
    PICTURE,
    SHAPE,
    SYLLABLE,
    TASTE,
    ULTRASOUND,
    Stimulus,
)

ORDERED = (NAME, CALL)
EMBEDDED_FRAMES = 32

Circuit = tuple[Neuron, ...]  # the feature neurons of one concept neuron


@dataclass(frozen=True)
class Response:
    """The concept neurons nearest to a stimulus. Several tie when it lacks what parts them."""

    concepts: Sequence[Neuron] = ()
    fired: bool = False  # every feature was within its neuron's threshold


class Network:
    def __init__(self, parameters: ExtensionParameters) -> None:
        self.areas: dict[str, VectorArea | SyllableArea] = {
            SHAPE: VectorArea(parameters.shape_threshold, relative=True),
            COLOUR: VectorArea(parameters.colour_threshold, relative=True),
            SYLLABLE: SyllableArea(parameters.syllable_threshold),
            ULTRASOUND: SyllableArea(parameters.ultrasound_threshold),
            **{name: VectorArea(parameters.flavour_threshold, relative=False) for name in FLAVOURS},
        }
        self.concepts: dict[str, list[Circuit]] = {s: [] for s in (PICTURE, NAME, CALL, TASTE)}
        self.associations = AssociationArea()
        self.embedded: dict[Neuron, FloatArray] = {}  # the second synapses of shape neurons
        self._embeddings: Counter[Neuron] = Counter()
        self._embedded_threshold = parameters.ultrasound_threshold

    def learn(
        self, first: Stimulus, second: Stimulus | None = None, *, teacher: Teacher | None = None
    ) -> list[Neuron]:
        """Learn a stimulus, or two that come together. Returns every neuron that fired.

        A `teacher` is asked when a pair conflicts with memory; without one, every pair is bound.
        """
        concepts = [self._learn_concept(s) for s in (first, second) if s is not None]
        fired = [neuron for concept in concepts for neuron in (*self.circuit(concept), concept)]
        binding = second and self.associations.bind(concepts[0], concepts[1], teacher)
        return [*fired, binding] if binding else fired

    def respond(self, stimulus: Stimulus, *, during: Stimulus | None = None) -> Response:
        """What a stimulus evokes in its own sense. Changes nothing.

        If a picture is seen `during` a call, a host answers by whichever synapses match better.
        """
        known = [Neuron(stimulus.sense, n) for n in range(len(self.concepts[stimulus.sense]))]
        # A concept that fell out of use before it was ever bound could recall nothing.
        rivals = [concept for concept in known if self.associations.is_bound(concept)] or known
        if not rivals:
            return Response()
        distances = [self.areas[area].distances(signals) for area, signals in stimulus.features]
        if during is not None and stimulus.sense == PICTURE:
            hosts, to_shapes = [host.number for host in self.embedded], distances[0]
            to_shapes[hosts] = np.minimum(to_shapes[hosts], self._host_distances(during))
        match = _match_in_order if stimulus.sense in ORDERED else _match_by_area
        matches = [match(self.circuit(concept), stimulus, distances) for concept in rivals]
        best = min(matches)
        winners = [c for c, found in zip(rivals, matches, strict=True) if found == best]
        return Response(winners, fired=best[1])

    def recall(self, response: Response, sense: str) -> Neuron | None:
        """The concept of another sense that a response drives most strongly."""
        drives = self.associations.spread(response.concepts, to=sense)
        return max(drives, key=drives.__getitem__, default=None)

    def embed(self, call: Stimulus, *, guide: Stimulus) -> Neuron | None:
        """Store a call in the shape neuron that `guide` recalls. Returns that host, if any."""
        seen = self.recall(self.respond(guide), PICTURE)
        if seen is None:
            return None
        host, pattern = self.circuit(seen)[0], _whole(call)
        weights = self.embedded.get(host, pattern)
        self._embeddings[host] += 1
        step = (align_to_canonical(pattern, weights) - weights) / self._embeddings[host]
        self.embedded[host] = weights + step
        return host

    def respond_embedded(self, call: Stimulus) -> Response:
        """The visual concepts that a call evokes through the shape neurons, bypassing the ear."""
        if not self.embedded:
            return Response()
        distances = self._host_distances(call)
        host = list(self.embedded)[distances.argmin()]
        seen = [
            Neuron(PICTURE, n) for n, parts in enumerate(self.concepts[PICTURE]) if host in parts
        ]
        return Response(seen, fired=bool(distances.min() <= 1))

    def circuit(self, concept: Neuron) -> Circuit:
        return self.concepts[concept.area][concept.number]

    def synapses(self) -> Iterator[tuple[Neuron, Neuron]]:
        """Every pair of joined neurons, the one nearer to the receptors first."""
        for sense, circuits in self.concepts.items():
            for number, circuit in enumerate(circuits):
                yield from ((feature, Neuron(sense, number)) for feature in circuit)
        for number, members in enumerate(self.associations.members):
            yield from ((concept, Neuron(ASSOCIATION, number)) for concept in sorted(members))

    def _host_distances(self, call: Stimulus) -> FloatArray:
        """(hosts,) from a call to each set of embedded synapses, in thresholds."""
        return warped_distances(_whole(call), [*self.embedded.values()]) / self._embedded_threshold

    def _learn_concept(self, stimulus: Stimulus) -> Neuron:
        circuit = tuple(
            Neuron(area, self.areas[area].learn(signals)) for area, signals in stimulus.features
        )
        known = self.concepts[stimulus.sense]
        if circuit not in known:
            if stimulus.sense == PICTURE and circuit[:1] in known:
                known[known.index(circuit[:1])] = circuit  # it grows a synapse to its first colour
            else:
                known.append(circuit)
        return Neuron(stimulus.sense, known.index(circuit))


def _match_by_area(
    circuit: Circuit, stimulus: Stimulus, distances: list[FloatArray]
) -> tuple[float, bool]:
    """Summed distance, and whether all fire. An area without a synapse counts one threshold."""
    numbers = dict(circuit)
    gaps = [
        float(row[numbers[feature.area]]) if feature.area in numbers else 1.0
        for feature, row in zip(stimulus.features, distances, strict=True)
    ]
    return sum(gaps), max(gaps) <= 1


def _match_in_order(
    circuit: Circuit, stimulus: Stimulus, distances: list[FloatArray]
) -> tuple[float, bool]:
    """The same for syllables, which are aligned in case one was split or two ran together."""
    gaps = np.array([[row[neuron.number] for neuron in circuit] for row in distances])
    complete = len(circuit) == len(stimulus.features)
    return align(gaps)[0], bool(complete and gaps.diagonal().max() <= 1)


def _whole(call: Stimulus) -> FloatArray:
    syllables = [frames for feature in call.features for frames in feature.signals.values()]
    return stretch(np.concatenate(syllables), EMBEDDED_FRAMES)
