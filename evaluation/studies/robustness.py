"""Clean lessons, then questions in worse conditions, one sense at a time. Haider 2025, 5.1.2."""

from itertools import groupby, islice

from evaluation import charts
from evaluation.dataset import NOUNS
from evaluation.distortions import NUISANCES
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores, under
from evaluation.pupils import BABYAI, THESIS, Learner
from figures.reports import Section, Table

QUESTIONS = 2  # for each concept: every distorted one has to be encoded anew
CLEAN = "Clean"


def measure(whole: Episode) -> Scores:
    for sense in whole.senses:
        episode, rng = whole.only(sense), whole.rng(f"robustness of {sense}")
        learners = {
            v: Learner(episode.settings, v).learn(episode.lessons) for v in (BABYAI, THESIS)
        }
        by_concept = groupby(episode.questions, lambda question: question.label)
        clean = [question for _, own in by_concept for question in islice(own, QUESTIONS)]
        for name, nuisance in {CLEAN: None, **NUISANCES[sense]}.items():
            asked = [q.distorted({sense: nuisance}, rng) for q in clean] if nuisance else clean
            for variant, learner in learners.items():
                yield from under(
                    ("robustness", sense, name, variant), learner.answer_all(asked).scores()
                )


def section(measures: Measures) -> Section:
    tables, figures = [], {}
    for sense in measures.branches("robustness"):
        title, key = f"Robustness: {NOUNS[sense]}", ("robustness", sense)
        names = measures.branches(*key)
        rows = [
            (
                name,
                *measures.means((*key, name, BABYAI), ("top1", "oscr", "named", "fooled")),
                measures.mean(*key, name, THESIS, "top1"),
            )
            for name in names
        ]
        columns = ("Condition", "Top-1", "OSCR", "Named", "Fooled", "Thesis's top-1")
        tables.append(Table(title, columns, rows))
        series = {
            variant: {name: measures.estimate(*key, name, variant, "top1") for name in names}
            for variant in (BABYAI, THESIS)
        }
        figures[title] = charts.dots(series, title=title, x="Top-1 accuracy")
    return Section(
        "Robustness",
        f"The lessons are clean. Up to {QUESTIONS} questions for each concept, strangers too, are "
        "then distorted. A take in which no word can be heard counts as a miss.",
        tables,
        figures,
    )
