"""Few-shot learning: accuracy and prediction error after each lesson. Haider 2025, 5.2.5."""

from evaluation import charts
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores
from evaluation.metrics import mean_height
from evaluation.pupils import BABYAI, NO_CURIOSITY, NO_MODULATOR, THESIS, Learner
from figures import style
from figures.reports import Section, Table
from senses import HEARING


def measure(episode: Episode) -> Scores:
    questions = episode.known_questions
    for variant in BABYAI, NO_CURIOSITY, *[NO_MODULATOR] * (HEARING in episode.senses), THESIS:
        learner, accuracies = Learner(episode.settings, variant), []
        predicts = HEARING in episode.senses and variant != THESIS
        errors = [learner.prediction_error(questions)] if predicts else []
        for count, lessons in enumerate(episode.rounds, 1):
            accuracies.append(learner.learn(lessons).answer_all(questions).outcomes().top1())
            yield ("learning", variant, "top1", count), accuracies[-1]
            if predicts:
                errors.append(learner.prediction_error(questions))
        yield ("learning", variant, "area"), mean_height(accuracies)
        yield from ((("learning", variant, "error", n), error) for n, error in enumerate(errors))
        if predicts:
            yield ("learning", variant, "improvement"), errors[0] - mean_height(errors)


def section(measures: Measures) -> Section:
    variants = measures.branches("learning")
    counts = measures.branches("learning", BABYAI, "top1")
    heard = "error" in measures.branches("learning", BABYAI)
    areas = {"area": "Area (AULC)"} | ({"improvement": "AUC-improve"} if heard else {})
    rows = [
        (
            variant,
            *measures.means(("learning", variant, "top1"), counts),
            *measures.means(("learning", variant), list(areas)),
        )
        for variant in variants
    ]
    columns = ("Learner", *(f"After {count}" for count in counts), *areas.values())
    text = (
        "Top-1 is the share of unseen examples of taught concepts whose closest concept is their "
        "own. The area is the curve's mean height."
    )
    curves = {"top1": ("Learning curves", "Top-1 accuracy", variants)}
    if heard:
        predicting = [variant for variant in variants if variant != THESIS]
        curves["error"] = ("Predicting unheard takes", "Prediction error", predicting)
        text += " AUC-improve is the mean fall in the error of predicting each next frame of sound."
    figures = {
        title: style.figure(
            [_curve(measures, variant, key) for variant in shown],
            title=title,
            x="Lessons for each concept",
            y=y,
            xaxis={"dtick": 1},
        )
        for key, (title, y, shown) in curves.items()
    }
    table = Table("Top-1 accuracy by number of lessons", columns, rows)
    return Section("Few-shot learning", text, [table], figures)


def _curve(measures: Measures, variant: str, measure: str) -> style.Trace:
    key = ("learning", variant, measure)
    return charts.points(variant, {n: measures.estimate(*key, n) for n in measures.branches(*key)})
