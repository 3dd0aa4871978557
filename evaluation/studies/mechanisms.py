"""Each mechanism on and off, under the stress that it is meant for.

Both learners get the very same stream, and chance decides what is repeated or degraded, and when.
"""

from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from arrays import EPSILON, BoolArray
from evaluation import charts, distortions
from evaluation.episodes import USUAL_LESSONS, Episode, Example
from evaluation.inference import ALPHA, Estimate, Measures, Scores, estimate, holm, p_above, under
from evaluation.pupils import (
    BABYAI,
    DECAY_SWEEP,
    NO_CURIOSITY,
    NO_DECAY,
    NO_DOPAMINE,
    NO_DTW,
    NO_GATES,
    NO_MODULATOR,
    NO_REPEAT_FILTER,
    Learner,
    curiosity_ablations,
)
from evaluation.studies.alignment import dtw_costs, similarities
from figures.reports import Section, Table
from senses import HEARING

REPEATS = 5
DRIFT_DAYS = 30  # between lessons
FIXED_COVERAGE = 0.8

METRICS = {"oscr": "OSCR", "open_f1": "Open F1", "word_cost": "Spoken word's DTW cost"}


class Ablation(NamedTuple):
    name: str
    stress: str
    without: str  # the variant that lacks the mechanism
    metrics: tuple[str, ...] = ("oscr", "open_f1")


ABLATIONS = (
    Ablation("Curiosity's modulator, with repeats", "repeats", NO_MODULATOR),
    Ablation("Dopamine, with repeats", "repeats", NO_DOPAMINE),
    Ablation("Repeat filter, with repeats", "repeats", NO_REPEAT_FILTER),
    Ablation("All three, with repeats", "repeats", NO_CURIOSITY),
    Ablation("Decay, under drift", "drift", NO_DECAY),
    Ablation("Decay, if the drift is undone", "drift_undone", NO_DECAY),
    Ablation("DTW, at changing speed", "pace", NO_DTW),
    Ablation("Gates, with harsh takes", "harsh", NO_GATES, tuple(METRICS)),
)


def measure(episode: Episode) -> Scores:
    yield from _repeats(episode)
    yield from _drift(episode)
    if HEARING in episode.senses:
        yield from _pace(episode.only(HEARING))
        yield from _harsh(episode.only(HEARING))


def _repeats(episode: Episode) -> Scores:
    rng, stream = episode.rng("repeats"), episode.lessons
    for own in zip(*episode.rounds[:USUAL_LESSONS], strict=True):
        repeated = own[rng.integers(len(own))]
        stream += [repeated.distorted(distortions.AGAIN, rng) for _ in range(REPEATS)]
    stream = [stream[index] for index in rng.permutation(len(stream))]
    for variant in BABYAI, *curiosity_ablations(episode.senses):
        responses = Learner(episode.settings, variant).learn(stream).answer_all(episode.questions)
        yield from under(("stress", "repeats", variant), responses.scores())


def _drift(episode: Episode) -> Scores:
    rng = episode.rng("drift")

    def moved(examples: list[Example], share: float) -> list[Example]:
        return [example.distorted(distortions.drifted(share), rng) for example in examples]

    rounds = list(map(moved, episode.rounds, np.linspace(0, 1, len(episode.rounds))))
    tests = {"drift": moved(episode.questions, 1), "drift_undone": episode.questions}
    for variant in BABYAI, NO_DECAY, *(DECAY_SWEEP if episode.sweeps_decay else ()):
        learner = Learner(episode.settings, variant)
        for lessons in rounds:
            learner.learn(lessons).wait(DRIFT_DAYS)
        for name, questions in tests.items():
            yield from under(("stress", name, variant), learner.answer_all(questions).scores())


def _pace(episode: Episode) -> Scores:
    rng = episode.rng("pace")
    lessons, questions = (
        [example.distorted({HEARING: distortions.any_pace}, rng) for example in examples]
        for examples in (episode.lessons, episode.questions)
    )
    for variant in BABYAI, NO_DTW:
        responses = Learner(episode.settings, variant).learn(lessons).answer_all(questions)
        f1 = responses.outcomes().f1_at_coverage(FIXED_COVERAGE)
        scores = responses.scores() | similarities(responses, HEARING) | {"f1": f1}
        yield from under(("stress", "pace", variant), scores)


def _harsh(episode: Episode) -> Scores:
    rng, clean = episode.rng("harsh"), episode.lessons
    degraded = {
        own[rng.integers(len(own))] for own in zip(*episode.rounds[:USUAL_LESSONS], strict=True)
    }
    stream = [
        lesson.distorted({HEARING: distortions.harsh}, rng) if lesson in degraded else lesson
        for lesson in clean
    ]
    false = ~_heard_links(clean)
    for variant in BABYAI, NO_GATES:
        learner = Learner(episode.settings, variant, speaks=True).learn(stream)
        on_clean = Learner(episode.settings, variant).learn(clean)
        weights = learner.synapses.weights
        scores = learner.answer_all(episode.questions).scores() | {
            "word_cost": dtw_costs(episode, learner)["own"],
            "weight_variance": weights.var(),
            "false_links": weights[false].sum() / (weights.sum() + EPSILON),
            "clean_top1": on_clean.answer_all(episode.known_questions).outcomes().top1(),
        }
        yield from under(("stress", "harsh", variant), scores)


def _heard_links(lessons: list[Example]) -> BoolArray:
    """(bands, bands) which bands ever fired with, or a frame before, which."""
    rasters = [lesson.stimuli[HEARING].spikes for lesson in lessons]
    return np.any([(spikes.T @ spikes) | (spikes[:-1].T @ spikes[1:]) for spikes in rasters], 0)


def section(measures: Measures) -> Section:
    measured = [x for x in ABLATIONS if x.without in measures.branches("stress", x.stress)]
    tests = [(ablation, metric) for ablation in measured for metric in ablation.metrics]
    on = [measures["stress", x.stress, BABYAI, metric] for x, metric in tests]
    off = [measures["stress", x.stress, x.without, metric] for x, metric in tests]
    adjusted = holm([np.fmin(p_above(x, 0), p_above(-x, 0)) for x in np.subtract(on, off)])
    rows, series = [], dict[str, dict[str, Estimate]]()
    for (ablation, metric), ours, theirs, p in zip(tests, on, off, adjusted, strict=True):
        name, change, is_cost = ablation.name, estimate(ours - theirs), metric == "word_cost"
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
        for name in measures.branches("stress", "drift")
        if name in DECAY_SWEEP
    ]
    columns = ("Mechanism", "Measure", "On", "Off", "Change", "From", "To", "Holm p", "Finding")
    tables = [
        Table("Each mechanism on and off", columns, rows),
        Table("Open F1 by decay rate", ("Rate", "Under drift", "Drift undone"), sweep),
    ]
    return Section(
        "Mechanisms under stress",
        f"Repeats: one lesson of each concept comes {REPEATS} more times, barely changed. Drift: "
        f"lessons are {DRIFT_DAYS} days apart, while pictures tilt and warm in colour and voices "
        "rise; the questions are as the last lesson or, to show what decay costs, as the first. "
        "Changing speed: each half of every word is at 2/3 to 3/2 of its speed. Harsh takes: one "
        "lesson of each concept is clipped, rough or noisy. The last two need recordings.\n\n"
        "The curiosity setting turns off three mechanisms together, so each is also turned off "
        "alone: the modulator that weighs a recording by its curiosity, dopamine, and the filter "
        "that discounts a repeat.\n\n"
        "OSCR judges the order of confidence, and open F1 the answers at the present τ. The spoken "
        "word's cost is its distance in dB from clean, unheard takes; lower is better.",
        [table for table in tables if table.rows],
        {
            "Mechanisms": charts.dots(
                series,
                title="What each mechanism gains",
                x="On minus off",
                shapes=[charts.marker(0)],
            )
        },
    )
