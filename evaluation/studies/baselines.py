"""The same lessons and questions for each baseline and ablation. Haider 2025, section 5.3."""

from contextlib import suppress

import numpy as np

from config import Settings
from errors import NoSpeechError
from evaluation import charts
from evaluation.dataset import NOUNS
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores, under
from evaluation.metrics import Outcomes
from evaluation.pupils import (
    BABYAI,
    NO_DECAY,
    NO_DTW,
    NO_GATES,
    THESIS,
    Learner,
    curiosity_ablations,
    variant_settings,
)
from figures.reports import Section, Table
from senses import HEARING
from senses.encoders import chosen_encoder

NO_TEMPERATURE = "No temperature (T = 1)"
HEADINGS = {
    "top1": "Top-1",
    "auroc": "AUROC",
    "oscr": "OSCR",
    "fpr95": "FPR at 95%",
    "named": "Named",
    "fooled": "Fooled",
    "ece": "ECE",
    "nll": "NLL",
}


def measure(episode: Episode) -> Scores:
    variants = [BABYAI, THESIS, *curiosity_ablations(episode.senses), NO_DECAY]
    for variant in variants + [NO_DTW, NO_GATES] * (HEARING in episode.senses):
        responses = (
            Learner(episode.settings, variant).learn(episode.lessons).answer_all(episode.questions)
        )
        readings = {variant: responses.outcomes()}
        if variant == BABYAI:
            for sense in episode.senses if len(episode.senses) > 1 else ():
                readings[f"{BABYAI}, {NOUNS[sense]} alone"] = responses.outcomes(sense=sense)
            readings[NO_TEMPERATURE] = responses.outcomes(temperature=1.0)
        for name, outcomes in readings.items():
            decisions = outcomes.decisions(responses.settings.tau_threshold)
            yield from under(
                ("learners", name), outcomes.ranking() | decisions | outcomes.calibration()
            )
    for name, variant in ("Nearest neighbour", BABYAI), ("Nearest neighbour, thesis codes", THESIS):
        outcomes = nearest_neighbour(episode, variant_settings(episode.settings, variant))
        yield from under(("learners", name), outcomes.ranking())


def nearest_neighbour(episode: Episode, settings: Settings) -> Outcomes:
    """Keep every lesson's code, and answer with the nearest. Confidence is only an order."""
    lessons, questions = episode.lessons, episode.questions
    distances = np.ones((len(questions), len(lessons)))
    for sense in episode.senses:
        encoder = chosen_encoder(sense, settings)
        percepts = {}
        for example in lessons + questions:
            with suppress(NoSpeechError):  # the thesis's ear may miss a word that ours found
                percepts[example] = encoder.perceive(example.stimuli[sense])
        usable = [lesson in percepts for lesson in lessons]
        codes = [percepts[lesson].code for lesson in lessons if lesson in percepts]
        for row, question in zip(distances, questions, strict=True):
            measured = np.full(len(lessons), np.inf)
            if codes and question in percepts:
                measured[usable] = encoder.compare(percepts[question], codes)
            row *= measured
    truths, taught = (np.array([each.label for each in part]) for part in (questions, lessons))
    nearest = distances.min(1)
    right = (taught[distances.argmin(1)] == truths) & np.isfinite(nearest)
    return Outcomes(np.isin(truths, taught), right, 1 / (1 + nearest))


def section(measures: Measures) -> Section:
    learners = measures.branches("learners")
    rows = [(name, *measures.means(("learners", name), list(HEADINGS))) for name in learners]
    series = {
        HEADINGS[key]: {name: measures.estimate("learners", name, key) for name in learners}
        for key in ("top1", "oscr")
    }
    return Section(
        "Baselines and ablations",
        "Every learner has the same ordinary lessons and questions. Nearest neighbour keeps each "
        "lesson's code, from BabyAI's encoders or the thesis's, and has no probabilities or "
        "threshold. “Curiosity off” is the setting of that name, which also turns off dopamine and "
        "the filter of repeats; the rows after it turn off one at a time. Curiosity's modulator, "
        "DTW and the gates act on recordings only.",
        [Table("Baselines and ablations", ("Learner", *HEADINGS.values()), rows)],
        {"Baselines": charts.dots(series, title="Baselines and ablations", x="Higher is better")},
    )
