"""Each mechanism on and off, under the stress that it is meant for.

Both learners get the very same stream, and chance decides what is repeated or spoilt, and when.
"""

from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from arrays import EPSILON, BoolArray
from evaluation import charts, distortions
from evaluation.episodes import USUAL_LESSONS, Episode, Example
from evaluation.inference import ALPHA, Estimate, Measures, Scores, estimate, holm, p_above, under
from evaluation.pupils import BABYAI, DECAY_SWEEP, NO_CURIOSITY, NO_DECAY, NO_DTW, NO_GATES, Pupil
from evaluation.studies.alignment import dtw_costs, similarities
from figures.reports import Section, Table
from senses import HEARING

REPEATS = 5
DRIFT_DAYS = 30  # between lessons
FIXED_COVERAGE = 0.8

METRICS = {"oscr": "OSCR", "open_f1": "Open F1", "word_cost": "Spoken word's DTW cost"}


class Stress(NamedTuple):
    name: str
    without: str  # the variant that lacks the mechanism
    metrics: tuple[str, ...] = ("oscr", "open_f1")


STRESSES = {
    "repeats": Stress("Curiosity, with repeats", NO_CURIOSITY),
    "drift": Stress("Decay, under drift", NO_DECAY),
    "drift_undone": Stress("Decay, if the drift is undone", NO_DECAY),
    "pace": Stress("DTW, at changing speed", NO_DTW),
    "harsh": Stress("Gates, with harsh takes", NO_GATES, tuple(METRICS)),
}


def measure(episode: Episode) -> Scores:
    yield from _repeats(episode)
    yield from _drift(episode)
    if HEARING in episode.senses:
        yield from _pace(episode.only(HEARING))
        yield from _harsh(episode.only(HEARING))


def _repeats(episode: Episode) -> Scores:
    rng, stream = episode.rng("repeats"), episode.lessons
    for own in zip(*episode.rounds[:USUAL_LESSONS], strict=True):
        favourite = own[rng.integers(len(own))]
        stream += [favourite.distorted(distortions.AGAIN, rng) for _ in range(REPEATS)]
    stream = [stream[index] for index in rng.permutation(len(stream))]
    for variant in BABYAI, NO_CURIOSITY:
        exam = Pupil(episode.settings, variant).learn(stream).sit(episode.questions)
        yield from under(("stress", "repeats", variant), exam.scores())


def _drift(episode: Episode) -> Scores:
    rng = episode.rng("drift")

    def moved(examples: list[Example], share: float) -> list[Example]:
        return [example.distorted(distortions.drifted(share), rng) for example in examples]

    rounds = list(map(moved, episode.rounds, np.linspace(0, 1, len(episode.rounds))))
    exams = {"drift": moved(episode.questions, 1), "drift_undone": episode.questions}
    for variant in BABYAI, NO_DECAY, *DECAY_SWEEP:
        pupil = Pupil(episode.settings, variant)
        for lessons in rounds:
            pupil.learn(lessons).wait(DRIFT_DAYS)
        for name, questions in exams.items():
            yield from under(("stress", name, variant), pupil.sit(questions).scores())


def _pace(episode: Episode) -> Scores:
    rng = episode.rng("pace")
    lessons, questions = (
        [example.distorted({HEARING: distortions.any_pace}, rng) for example in examples]
        for examples in (episode.lessons, episode.questions)
    )
    for variant in BABYAI, NO_DTW:
        exam = Pupil(episode.settings, variant).learn(lessons).sit(questions)
        f1 = exam.outcomes().f1_at_coverage(FIXED_COVERAGE)
        scores = exam.scores() | similarities(exam, HEARING) | {"f1": f1}
        yield from under(("stress", "pace", variant), scores)


def _harsh(episode: Episode) -> Scores:
    rng, clean = episode.rng("harsh"), episode.lessons
    spoilt = {
        own[rng.integers(len(own))] for own in zip(*episode.rounds[:USUAL_LESSONS], strict=True)
    }
    stream = [
        lesson.distorted({HEARING: distortions.harsh}, rng) if lesson in spoilt else lesson
        for lesson in clean
    ]
    false = ~_heard_links(clean)
    for variant in BABYAI, NO_GATES:
        pupil = Pupil(episode.settings, variant, speaks=True).learn(stream)
        unspoilt = Pupil(episode.settings, variant).learn(clean)
        weights = pupil.synapses.weights
        scores = pupil.sit(episode.questions).scores() | {
            "word_cost": dtw_costs(episode, pupil)["own"],
            "weight_variance": weights.var(),
            "false_links": weights[false].sum() / (weights.sum() + EPSILON),
            "clean_top1": unspoilt.sit(episode.known_questions).outcomes().top1(),
        }
        yield from under(("stress", "harsh", variant), scores)


def _heard_links(lessons: list[Example]) -> BoolArray:
    """(bands, bands) which bands ever fired with, or a frame before, which."""
    rasters = [lesson.stimuli[HEARING].spikes for lesson in lessons]
    return np.any([(spikes.T @ spikes) | (spikes[:-1].T @ spikes[1:]) for spikes in rasters], 0)


def section(measures: Measures) -> Section:
    tests = [(key, x) for key in measures.branches("stress") for x in STRESSES[key].metrics]
    on = [measures["stress", key, BABYAI, metric] for key, metric in tests]
    off = [measures["stress", key, STRESSES[key].without, metric] for key, metric in tests]
    adjusted = holm([np.fmin(p_above(x, 0), p_above(-x, 0)) for x in np.subtract(on, off)])
    rows, series = [], dict[str, dict[str, Estimate]]()
    for (key, metric), ours, theirs, p in zip(tests, on, off, adjusted, strict=True):
        name, change, is_cost = STRESSES[key].name, estimate(ours - theirs), metric == "word_cost"
        finding = "harms" if (change.mean > 0) == is_cost else "helps"
        figures = np.round([ours.mean(), theirs.mean(), *astuple(change)], 3)
        rows.append((name, METRICS[metric], *figures, p, finding if p < ALPHA else "unclear"))
        if not is_cost:
            series.setdefault(METRICS[metric], {})[name] = change
    sweep = [
        (
            name,
            *(measures.mean("stress", key, name, "open_f1") for key in ("drift", "drift_undone")),
        )
        for name in DECAY_SWEEP
    ]
    columns = ("Mechanism", "Measure", "On", "Off", "Change", "From", "To", "Holm p", "Finding")
    return Section(
        "Mechanisms under stress",
        f"Repeats: one lesson of each concept comes {REPEATS} more times, barely changed. Drift: "
        f"lessons are {DRIFT_DAYS} days apart, while pictures tilt and warm in colour and voices "
        "rise; the questions are as the last lesson or, to show what decay costs, as the first. "
        "Changing speed: each half of every word is at 2/3 to 3/2 of its speed. Harsh takes: one "
        "lesson of each concept is clipped, rough or noisy. The last two need recordings.\n\n"
        "OSCR judges the order of confidence, and open F1 the answers at the present τ. The spoken "
        "word's cost is its distance in dB from clean, unheard takes; lower is better.",
        [
            Table("Each mechanism on and off", columns, rows),
            Table("Open F1 by decay rate", ("Rate", "Under drift", "Drift undone"), sweep),
        ],
        {
            "Mechanisms": charts.dots(
                series,
                title="What each mechanism gains",
                x="On minus off",
                shapes=[charts.marker(0)],
            )
        },
    )
