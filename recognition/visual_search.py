"""Evidence from a picture: each concept is searched for, and judged where it was found.

A picture of one thing alone is also compared whole with concepts that were taught that way.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np

from arrays import FloatArray, Region
from config import Settings
from memory import Example, Impressions, Memory
from memory.pictures import kept_scene, views_of
from recognition.evidence import Gallery, Match, Shelf
from recognition.search_evidence import search_features, standings
from senses import VISION
from senses.encoders import searching_eye
from senses.innate_vision import InnateVision
from senses.search import rooms
from senses.search.detection import sketch
from senses.search.findings import Finding, Search, lamp_warmth
from senses.search.scene import Scene, scene_of
from senses.search.views import View, gists
from signals.colour import white_balanced
from signals.cue import box_overlaps
from vision_babyai import Sight

DETECTED = 18  # views that are slid over the picture; sketches choose them
EXAMINED = 4  # concepts whose graphs are fitted
ROOMS = 2  # kept pictures that a question is laid over
UNEXAMINED = 2.0  # how far a concept that was not examined stands below those that were
OTHER_LAMP = 0.5  # the evidence that a change of lamp costs
TWIN_SCORE = 3.0  # a mirror twin has at least this score,
TWIN_SHARE, TWIN_COLOUR = 0.6, 0.5  # this share of the other score, and colours no worse than this
ONE_HANDED = 0.1  # the least difference in detection cost between a view and its mirror image
REJECTION_SLOPE, REJECTION_MARGIN = 1.5, 1.0
SAME_PLACE = 0.4  # intersection over union

_sketches: WeakKeyDictionary[View, FloatArray] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Sighting:
    """All that one picture gave."""

    findings: dict[str, Finding]
    counters: dict[str, Finding]  # of what a concept was once mistaken for, in the same place
    standings: FloatArray  # a row for each finding
    whole: dict[str, Match]  # of the concepts that were also compared whole


class SightGallery(Gallery):
    """Concepts with no views, such as those of other encoders, are left to `Gallery`."""

    def __init__(self, memory: Memory, settings: Settings) -> None:
        super().__init__(memory, VISION, settings)
        eye, self._concepts = searching_eye(settings), memory.in_sense(VISION)
        if eye is None:  # another encoder has taken over the kept pictures
            self._concepts = {x: Impressions(views=own.views) for x, own in self._concepts.items()}
        self.encoder = eye or InnateVision(settings)
        every = {label: views_of(impressions) for label, impressions in self._concepts.items()}
        self.views = {label: own for label, own in every.items() if own and label in self.labels}
        self._isolated = {
            label
            for label, own in self.views.items()
            if 2 * sum(view.isolated for view in own) >= len(own)
        }
        self._sightings: WeakKeyDictionary[Sight, Sighting] = WeakKeyDictionary()

    def shortlist(self, stimulus: Sight) -> set[str]:
        size, sighting = self.settings.shortlist, self.sighting(stimulus)
        return {*sighting.findings, *sighting.whole}.union(
            *(
                labels.intersection(shelf.shortlist(shelf.find(stimulus, size), size))
                for shelf, labels in self._unsearched(stimulus)
            )
        )

    def weigh(self, stimulus: Sight, wanted: Collection[str]) -> dict[str, Match]:
        matches, judged = self._searched(stimulus, wanted), set()
        for shelf, labels in self._unsearched(stimulus):
            percept = shelf.encoder.perceive(stimulus)
            for label, match in shelf.weigh(percept, labels.intersection(wanted)):
                other = matches.setdefault(label, match)
                settled = shelf.encoder.finds_things and label not in judged
                if settled or match.evidence > other.evidence:
                    matches[label] = replace(match, region=other.region)
                judged.add(label)
        return matches

    def sighting(self, sight: Sight) -> Sighting:
        if (sighting := self._sightings.get(sight)) is None:
            sighting = self._look(sight) if self.views else Sighting({}, {}, np.empty(0), {})
            self._sightings[sight] = sighting
        return sighting

    def _unsearched(self, sight: Sight) -> list[tuple[Shelf, set[str]]]:
        """Each shelf with the concepts that it answers for by itself, if there are any."""
        pairs = []
        for shelf, without_views, codes in self._shelf_index:
            labels = without_views | {shelf.labels[i] for i in shelf.encoder.settles(sight, codes)}
            pairs += [(shelf, labels)] if labels else []
        return pairs

    @cached_property
    def _shelf_index(self) -> list[tuple[Shelf, set[str], list[FloatArray]]]:
        return [
            (
                shelf,
                set(shelf.labels).difference(self.views if shelf.encoder.finds_things else ()),
                [trace.average.values for trace in shelf.traces],
            )
            for shelf in self.shelves
        ]

    def _look(self, sight: Sight) -> Sighting:
        scene, most = scene_of(sight), min(EXAMINED, self.settings.shortlist)
        novelty = rooms.novelty(scene, self._rooms(scene))
        search, same_room = Search(scene, novelty), novelty.same_scene if novelty else 0.0
        views = self._likely_views(search)
        whole = self._compared_whole(sight, views) if self._isolated and scene.is_simple else {}
        leaders = sorted(whole, key=lambda label: -whole[label].support)[: EXAMINED - 1]
        leaders = list(dict.fromkeys(leaders + self.encoder.nominees(scene, self.views)))[:most]
        views += [view for label in leaders for view in self.views[label] if view not in views]
        concepts = {self._owners[view]: self.views[self._owners[view]] for view in views}
        findings = search.find(concepts, views, most=most, always=leaders)
        findings = {x: self.encoder.reviewed(each, concepts[x]) for x, each in findings.items()}
        findings, twins = _without_twins(findings)
        whole = {label: match for label, match in whole.items() if label not in twins}
        known = standings(findings, self.views, search.canvas.parts, same_room)
        counters = {x: self._counter(search, x, finding) for x, finding in findings.items()}
        return Sighting(
            findings,
            {label: counter for label, counter in counters.items() if counter},
            known,
            whole,
        )

    def _searched(self, sight: Sight, wanted: Collection[str]) -> dict[str, Match]:
        sighting, calibration = self.sighting(sight), self.encoder.search_calibration
        if not sighting.findings:
            return {}
        scores = np.array([finding.score for finding in sighting.findings.values()])
        by_search = search_features(scores, sighting.standings) @ calibration.search
        found = dict(zip(sighting.findings, by_search.tolist(), strict=True))
        floor = min(found.values()) - UNEXAMINED
        farthest = max(finding.distance for finding in sighting.findings.values())
        matches = {}
        for label in filter(self.views.__contains__, wanted):
            finding, whole = sighting.findings.get(label), sighting.whole.get(label)
            match = Match(finding.distance if finding else farthest, found.get(label, floor))
            if whole:
                evidence = np.dot(calibration.with_whole, (1, match.support, whole.support))
                match = replace(whole, support=float(evidence))
            elif sighting.whole and label in self._isolated:  # not even its sketch was close
                match = Match(
                    farthest,
                    min(0, floor, *(x.support for x in sighting.whole.values())) - UNEXAMINED,
                )
            if finding:
                match = _corrected(match, finding, sighting.counters.get(label), bool(whole))
                match = replace(match, region=_in_picture(sight, finding.region))
            matches[label] = match
        return matches

    def _compared_whole(self, sight: Sight, views: list[View]) -> dict[str, Match]:
        """As the picture is, or without the lamp that its ground suggests, if that fits better."""
        options = [(sight, 0.0)]
        if warmth := lamp_warmth(scene_of(sight), views):
            balanced = Sight(white_balanced(sight.picture, warmth), sight.settings)
            options.append((balanced, OTHER_LAMP))
        readings = [self._whole(*option) for option in options]
        return max(readings, key=lambda x: max((m.evidence for m in x.values()), default=0))

    def _whole(self, sight: Sight, cost: float) -> dict[str, Match]:
        matches: dict[str, Match] = {}
        for shelf in filter(lambda each: each.encoder.finds_things, self.shelves):
            percept = shelf.encoder.perceive(sight)
            wanted = self._isolated.intersection(shelf.shortlist(percept, self.settings.shortlist))
            for label, match in shelf.weigh(percept, wanted):
                if label not in matches or match.evidence - cost > matches[label].evidence:
                    matches[label] = replace(match, support=match.support - cost)
        return matches

    def _counter(self, search: Search, label: str, finding: Finding) -> Finding | None:
        """The concept's likeliest counter-example, if one is in the same place."""
        views = views_of(self._concepts[label], rejected=True)
        for detection in search.detect(views) if views else ():
            if _same_place(detection.region(search.scene), finding.region):
                own = [detection.view]
                return self.encoder.reviewed(search.examine([detection], own), own)
        return None

    def _likely_views(self, search: Search) -> list[View]:
        views = list(self._owners)
        if len(views) <= DETECTED:
            return views
        costs = search.canvas.likeness(self._sketch_table)
        return [views[index] for index in np.argsort(costs, kind="stable")[:DETECTED]]

    def _rooms(self, scene: Scene) -> list[tuple[Scene, FloatArray | None]]:
        """The kept pictures that are most like this scene, each with where its thing is."""
        examples, table = self._room_index
        likeness, found = table @ scene.gist, []
        for index in np.argsort(-likeness, kind="stable")[:ROOMS]:
            if likeness[index] >= rooms.ALIKE:
                example = examples[index]
                kept = kept_scene(example.data, self.settings)
                view = None if example.background else example.view
                found.append((kept, view.mask_in(kept) if view else None))
        return found

    @cached_property
    def _room_index(self) -> tuple[list[Example], FloatArray]:
        pairs = [
            (example, example.view)
            for impressions in self._concepts.values()
            for example in impressions.examples
            if example.view and (example.background or example.view.references)
        ]
        return [example for example, _ in pairs], gists([view for _, view in pairs])

    @cached_property
    def _owners(self) -> dict[View, str]:
        return {view: label for label, own in self.views.items() for view in own}

    @cached_property
    def _sketch_table(self) -> FloatArray:
        for view in self._owners:
            if view not in _sketches:
                _sketches[view] = sketch(view)
        return np.array([_sketches[view] for view in self._owners])


def _without_twins(findings: Mapping[str, Finding]) -> tuple[dict[str, Finding], set[str]]:
    """A concept that fits only mirrored gives way to one that fits as well as it was taught."""
    twins = {
        label
        for (label, mirrored), other in product(findings.items(), findings.values())
        if mirrored.handedness < -ONE_HANDED < ONE_HANDED < other.handedness
        and other.score > max(TWIN_SHARE * mirrored.score, TWIN_SCORE)
        and other.cues.colour < mirrored.cues.colour + TWIN_COLOUR
        and _same_place(other.region, mirrored.region)
    }
    return {label: each for label, each in findings.items() if label not in twins}, twins


def _corrected(match: Match, finding: Finding, counter: Finding | None, whole: bool) -> Match:
    """What is nearer to a counter-example than to the concept is not the concept."""
    if counter is None:
        return match
    if counter.handedness < -ONE_HANDED < ONE_HANDED < finding.handedness:
        return replace(match, ceiling=math.inf, rejected=False)  # that was its mirror image
    if whole:  # the whole picture's code has judged it already, and more finely
        return match
    ceiling = REJECTION_SLOPE * (finding.score - counter.score) - REJECTION_MARGIN
    return replace(match, ceiling=ceiling, rejected=counter.score >= finding.score)


def _same_place(first: Region, second: Region) -> bool:
    return bool(box_overlaps(np.array([first, second]))[0, 1] > SAME_PLACE)


def _in_picture(sight: Sight, region: Region | None) -> Region | None:
    """A region of what a cue cut out, as shares of the picture that it was cut from."""
    if region is None or sight.cued is None:
        return region
    start, stop = np.reshape(sight.cued, (2, 2))
    left, top, right, bottom = (start + np.reshape(region, (2, 2)) * (stop - start)).round(4).flat
    return float(left), float(top), float(right), float(bottom)
