"""Each mechanism on and off, under the stress that it is meant for.

Both learners get the very same stream, and chance decides what is repeated or spoilt, and when.
"""

from dataclasses import astuple

import numpy as np

from arrays import EPSILON
from evaluation import charts, distortions
from evaluation.episodes import USUAL_LESSONS, Episode, Example
from evaluation.inference import ALPHA, Measures, Scores, estimate, holm, p_above, under
from evaluation.pupils import BABYAI, DECAY_SWEEP, NO_CURIOSITY, NO_DECAY, NO_DTW, NO_GATES, Pupil
from evaluation.studies.alignment import similarities
from reports import Section, Table
from senses import HEARING

REPEATS = 5
DRIFT_DAYS = 30  # between lessons
FIXED_COVERAGE = 0.8

# By the key of each stress: the mechanism and its condition, and the learner that lacks it.
STRESSES = {
    "repeats": ("Curiosity, with repeats", NO_CURIOSITY),
    "drift": ("Decay, under drift", NO_DECAY),
    "drift_undone": ("Decay, if the drift is undone", NO_DECAY),
    "pace": ("DTW, at changing speed", NO_DTW),
    "harsh": ("Gates, with harsh takes", NO_GATES),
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
    for variant in BABYAI, NO_GATES:
        pupil, unspoilt = (Pupil(episode.settings, variant).learn(x) for x in (stream, clean))
        weights = pupil.synapses.weights
        yield from under(
            ("stress", "harsh", variant),
            pupil.sit(episode.questions).scores()
            | {
                "weight_variance": weights.var(),
                "false_links": weights[unspoilt.synapses.weights == 0].sum()
                / (weights.sum() + EPSILON),
                "clean_top1": unspoilt.sit(episode.known_questions).outcomes().top1(),
            },
        )


def section(measures: Measures) -> Section:
    tested = {key: STRESSES[key] for key in measures.branches("stress")}
    gains = {
        metric: {
            name: measures["stress", key, BABYAI, metric] - measures["stress", key, off, metric]
            for key, (name, off) in tested.items()
        }
        for metric in ("oscr", "top1")
    }
    two_sided = [np.fmin(p_above(gain, 0), p_above(-gain, 0)) for gain in gains["oscr"].values()]
    rows = []
    for (key, (name, off)), p in zip(tested.items(), holm(two_sided), strict=True):
        gain = estimate(gains["oscr"][name])
        finding = ("helps" if gain.mean > 0 else "harms") if p < ALPHA else "no clear effect"
        levels = (measures.mean("stress", key, variant, "oscr") for variant in (BABYAI, off))
        rows.append((name, *levels, *np.round(astuple(gain), 4), p, finding))
    sweep = [
        (name, *(measures.mean("stress", key, name, "oscr") for key in ("drift", "drift_undone")))
        for name in DECAY_SWEEP
    ]
    series = {
        heading: {name: estimate(gain) for name, gain in gains[metric].items()}
        for metric, heading in (("oscr", "OSCR"), ("top1", "Top-1"))
    }
    columns = ("Mechanism", "On", "Off", "Gain", "From", "To", "Holm p", "Finding")
    return Section(
        "Mechanisms under stress",
        f"Repeats: one lesson of each concept comes {REPEATS} more times, barely changed. Drift: "
        f"lessons are {DRIFT_DAYS} days apart, while pictures tilt and warm in colour and voices "
        "rise; the questions are as the last lesson or, to show what decay costs, as the first. "
        "Changing speed: each half of every word is at 2/3 to 3/2 of its speed. Harsh takes: one "
        "lesson of each concept is clipped, rough or noisy. The last two need recordings.",
        [
            Table("OSCR with each mechanism on and off", columns, rows),
            Table("OSCR by decay rate", ("Rate", "Under drift", "Drift undone"), sweep),
        ],
        {
            "Mechanisms": charts.dots(
                series,
                title="What each mechanism gains",
                x="On minus off",
                shapes=[charts.marker(0, "")],
            )
        },
    )
