"""Fit the weights of the eye's search by maximum likelihood, on episodes with strangers.

    python -m benchmarks.fit_search OUT/fit
    BABYAI_VISION_ENCODER=things python -m benchmarks.fit_search OUT/fit

halves.py makes OUT. Paste the score's weights into senses/search/findings.py, or for `things` into
that encoder, and the calibration into the encoder. Lessons use the score too, so a large change
is worth a second fit.
"""

import argparse
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

from arrays import FloatArray
from benchmarks.everyday import Everyday
from benchmarks.scoring import Episode, read_pool, split
from brain import Brain
from recognition.recogniser import CROWDING
from recognition.search_evidence import search_features
from recognition.visual_search import SightGallery
from senses import VISION
from senses.innate_vision import SearchCalibration
from senses.pretrained.things import Things, score_features
from senses.search.findings import WEIGHTS

EPISODES = {
    "in_hand": 6, "belongings": 12, "at_webcam": 5, "next_day": 6, "one_side": 4, "roaming": 2,
    "people": 6, "characters": 3, "faces": 3, "things_moved": 3, "alike": 2,
}  # fmt: skip
SMALL_BRAINS = ((1, 3), (2, 3), (3, 1), (1, 1), (2, 2))  # concepts and examples of each
MOST_QUESTIONS = 50
RIDGE = 0.003
SLIPS = 0.003  # the share of questions that no weights could get right


class Lessons(Everyday):
    """More ways to be taught than the scoring scripts have."""

    def people(self, rng: random.Random) -> Episode:
        pool = read_pool(self.data / "rooms", "image")
        return split(pool, len(pool) - 1, self.shots, rng)

    def alike(self, rng: random.Random) -> Episode:
        pool = read_pool(self.data / "objects", "image")
        return split(pool, len(pool) // 2, self.shots, rng)

    def one_side(self, rng: random.Random) -> Episode:
        """Every lesson of a thing shows the same side, as a short video does."""
        room, plain = rng.choice(sorted(self.data.glob("rooms/*/*"))), self.things(rng)
        sides = dict(plain.lessons)
        lessons = [(x, self._frame(room, sides[x]["image"], rng)) for x, _ in plain.lessons]
        return Episode(lessons, self._asked(plain, [room, rng.choice(self._days(room))], rng))

    def roaming(self, rng: random.Random) -> Episode:
        """The same person is in every lesson, and the room is not."""
        rooms = self._days(rng.choice(sorted(self.data.glob("rooms/*/*"))))
        plain = self.things(rng)
        lessons = [(x, self._frame(rng.choice(rooms), e["image"], rng)) for x, e in plain.lessons]
        return Episode(lessons, self._asked(plain, rooms, rng))

    @staticmethod
    def _days(room: Path) -> list[Path]:
        return sorted(room.parent.iterdir())


@dataclass(frozen=True)
class Trial:
    """One question. Arrays have a row for each concept that was examined."""

    task: str
    cues: FloatArray
    standings: FloatArray
    whole: FloatArray  # evidence of the whole picture, or NaN
    concepts: int
    truth: int  # the row of the right concept; -1 for a stranger or one that was not examined
    known: bool


def episodes(tasks: Lessons, rng: random.Random) -> Iterator[tuple[str, Episode]]:
    for task, count in EPISODES.items():
        for index in range(count):
            episode = getattr(tasks, task)(rng)
            yield task, episode
            if index < len(SMALL_BRAINS):
                yield f"small {index}", _smaller(episode, *SMALL_BRAINS[index], rng)


def trials(task: str, episode: Episode, rng: random.Random) -> Iterator[Trial]:
    brain = Brain()
    for name in dict(episode.lessons):
        brain.enrol(name, [each["image"] for label, each in episode.lessons if label == name])
    gallery = brain.recogniser().gallery(VISION)
    assert isinstance(gallery, SightGallery)
    pretrained = isinstance(gallery.encoder, Things)
    for truth, example in rng.sample(episode.questions, len(episode.questions))[:MOST_QUESTIONS]:
        seen = gallery.sighting(brain.perceive(example["image"])[VISION])
        cues = [
            score_features(finding, gallery.views[label])[1:] if pretrained else finding.cues
            for label, finding in seen.findings.items()
        ]
        whole = [seen.whole[x].support if x in seen.whole else np.nan for x in seen.findings]
        row = list(seen.findings).index(truth) if truth in seen.findings else -1
        count, known = len(gallery.views), truth is not None
        yield Trial(task, np.array(cues), seen.standings, np.array(whole), count, row, known)


def fit(found: list[Trial]) -> tuple[float, FloatArray, SearchCalibration]:
    """The score's bias and weights, and the calibration. Every task counts alike."""
    sizes = Counter((trial.task, trial.known) for trial in found)
    mean = np.concatenate([trial.cues for trial in found]).mean(0)
    by_count = defaultdict(list)
    for trial in found:
        by_count[len(trial.cues)].append(trial)
    batches = [
        (
            np.array([trial.cues - mean for trial in batch]),
            np.array([trial.standings for trial in batch]),
            np.array([trial.whole for trial in batch]),
            np.array([[-CROWDING * np.log(trial.concepts)] for trial in batch]),
            np.array([trial.truth for trial in batch]),
            np.array([1 / sizes[trial.task, trial.known] for trial in batch]),
        )
        for batch in by_count.values()
    ]

    def unpacked(values: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        weights, search, with_whole = np.split(values, [len(mean), len(values) - 3])
        return weights, np.insert(search, 1, 1), with_whole  # the score sets the scale

    def loss(values: FloatArray) -> float:
        weights, search, (bias, of_search, of_whole) = unpacked(values)
        total = 2 * RIDGE * float(values @ values)
        for cues, standings, whole, prior, truth, shares in batches:
            evidence = search_features(cues @ weights, standings) @ search
            mixed = bias + of_search * evidence + of_whole * whole
            logits = np.where(np.isnan(whole), evidence, mixed) + prior
            chances = softmax(np.pad(logits, ((0, 0), (0, 1))), axis=1)  # the last is "unknown"
            total -= shares @ np.log(chances[np.arange(len(truth)), truth] + SLIPS)
        return total

    start = WEIGHTS if len(mean) == len(WEIGHTS) else Things.score_weights[1:]
    first = Things.search_calibration
    values = np.concatenate([start, np.delete(first.search, 1), first.with_whole])
    weights, search, with_whole = unpacked(minimize(loss, values, method="L-BFGS-B").x.round(2))
    calibration = SearchCalibration(search=(*search.tolist(),), with_whole=(*with_whole.tolist(),))
    return round(-float(weights @ mean), 2), weights, calibration


def _smaller(episode: Episode, concepts: int, shots: int, rng: random.Random) -> Episode:
    names = list(dict(episode.lessons))
    names = rng.sample(names, min(concepts, len(names)))
    lessons = [x for name in names for x in [y for y in episode.lessons if y[0] == name][:shots]]
    known = [each for each in episode.questions if each[0] in names][:10]
    strangers = [(None, example) for truth, example in episode.questions if truth not in names]
    return Episode(lessons, [*known, *rng.sample(strangers, min(len(strangers), 10))])


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    rng = random.Random(1)
    with tempfile.TemporaryDirectory() as scratch:
        tasks = Lessons(parser.parse_args().data, 3, Path(scratch))
        found = [trial for each in episodes(tasks, rng) for trial in trials(*each, rng)]
    bias, weights, calibration = fit(found)
    print(f"bias {bias}, weights {weights.tolist()}\n{calibration}")


if __name__ == "__main__":
    main()
