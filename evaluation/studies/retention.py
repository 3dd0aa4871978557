"""What survives later lessons, idle time and a restart. Haider 2025, section 5.2.5."""

from copy import copy
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from evaluation import charts
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores, under
from evaluation.metrics import retention_scores
from evaluation.pupils import BABYAI, DECAY_SWEEP, NO_DECAY, THESIS, Learner
from figures import style
from figures.reports import Section, Table
from senses import HEARING
from store import read_brain, write_brain

STAGES = 4
IDLE_DAYS = (0, 1, 7, 30, 365)
IDLE_MEASURES = {
    "top1": "Top-1",
    "named": "Named",
    "strength": "Concept strength",
    "synapses": "Synaptic weight left",
}


def measure(episode: Episode) -> Scores:
    for variant in BABYAI, NO_DECAY, THESIS, *(DECAY_SWEEP if episode.sweeps_decay else ()):
        yield from _in_sequence(episode, variant)
    learner = Learner(episode.settings).learn(episode.lessons)
    yield from _restarted(episode, learner)
    yield from _idle(episode, learner)


def _in_sequence(episode: Episode, variant: str) -> Scores:
    """Groups of concepts are taught a day apart, and never again."""
    stages = min(STAGES, len(episode.taught))
    group = {label: at * stages // len(episode.taught) for at, label in enumerate(episode.taught)}
    learner, accuracy = Learner(episode.settings, variant), np.zeros((stages, stages))
    for stage in range(stages):
        learner.wait(days=1)
        learner.learn(lesson for lesson in episode.lessons if group[lesson.label] == stage)
        for earlier in range(stage + 1):
            if earlier in (0, stage) or stage == stages - 1:  # no score needs the other cells
                asked = [each for each in episode.questions if group.get(each.label) == earlier]
                accuracy[stage, earlier] = learner.answer_all(asked).outcomes().top1()
        yield ("sequence", variant, "first_group", stage + 1), accuracy[stage, 0]
    yield from under(("sequence", variant), retention_scores(accuracy))
    if HEARING in episode.senses and variant != THESIS:
        first = [each for each in episode.questions if group.get(each.label) == 0]
        yield ("sequence", variant, "first_error"), learner.prediction_error(first)


def _restarted(episode: Episode, learner: Learner) -> Scores:
    reloaded = copy(learner)
    with TemporaryDirectory() as folder:
        path = Path(folder) / "brain.json"
        write_brain(learner.memory, path, learner.settings)
        reloaded.memory = read_brain(path, learner.settings)
    before, after = (each.answer_all(episode.questions).outcomes() for each in (learner, reloaded))
    yield ("restart", "top1_before"), before.top1()
    yield ("restart", "top1_after"), after.top1()
    yield ("restart", "largest_change"), np.abs(after.confidence - before.confidence).max()


def _idle(episode: Episode, learner: Learner) -> Scores:
    fresh, half_life = learner.synapses.weights.sum(), learner.settings.half_life_days
    for days, since in zip(IDLE_DAYS, (0, *IDLE_DAYS), strict=False):
        learner.wait(days - since)
        yield from under(("idle", days), learner.answer_all(episode.questions).scores())
        strengths = [
            concept.strength_at(learner.now, half_life_days=half_life)
            for concept in learner.memory.labels.values()
        ]
        yield ("idle", days, "strength"), float(np.mean(strengths))
        if fresh:
            yield ("idle", days, "synapses"), learner.synapses.weights.sum() / fresh


def section(measures: Measures) -> Section:
    sequence = [
        (name, *measures.means(("sequence", name), ("retention", "forgetting", "spi")))
        for name in measures.branches("sequence")
    ]
    shown = {
        key: name for key, name in IDLE_MEASURES.items() if key in measures.branches("idle", 0)
    }
    idle = [(days, *measures.means(("idle", days), list(shown))) for days in IDLE_DAYS]
    stages = measures.branches("sequence", BABYAI, "first_group")
    first_group = [
        charts.points(v, {n: measures.estimate("sequence", v, "first_group", n) for n in stages})
        for v in (BABYAI, NO_DECAY, THESIS)
    ]
    fading = [
        charts.points(name, {str(days): measures.estimate("idle", days, key) for days in IDLE_DAYS})
        for key, name in shown.items()
    ]
    before, after = measures.means(("restart",), ("top1_before", "top1_after"))
    return Section(
        "Retention",
        f"The concepts are taught in {len(stages)} groups, a day apart. Retention is the earlier "
        "groups' final top-1 over their top-1 when fresh, and forgetting is the difference; both "
        "include the effect of having more concepts to choose from. The stability-plasticity "
        "index (SPI) is 1 - forgetting / what was gained. Any λ rows sweep the decay rate.\n\n"
        "By design, idle time weakens synapses and a concept's strength but mutes no concept. "
        f"After saving and a restart, top-1 went from {before:.3f} to {after:.3f}, and no "
        f"confidence moved by more than {measures['restart', 'largest_change'].max():.2g}.",
        [
            Table("Sequential teaching", ("Learner", "Retention", "Forgetting", "SPI"), sequence),
            Table("Simulated idle time", ("Days", *shown.values()), idle),
        ],
        {
            "Sequential teaching": style.figure(
                first_group,
                title="The first group, as others are taught",
                x="Groups taught",
                y="Top-1 accuracy",
                xaxis={"dtick": 1},
            ),
            "Idle time": style.figure(
                fading,
                title="After idle time",
                x="Days",
                y="Share",
                xaxis={"type": "category"},
                yaxis=charts.SHARE_AXIS,
            ),
        },
    )
