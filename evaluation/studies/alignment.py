"""How closely unseen examples lie to their prototypes. Haider 2025, section 5.2.3."""

import numpy as np

from dtw import align, stretch
from evaluation.dataset import NOUNS
from evaluation.episodes import Episode
from evaluation.inference import Measures, Scores, under
from evaluation.pupils import Learner, Responses
from figures.reports import Section, Table
from senses import HEARING
from speech.articulation import alignment_costs, canonical_sheet, levels


def measure(episode: Episode) -> Scores:
    learner = Learner(episode.settings, speaks=True).learn(episode.lessons)
    responses = learner.answer_all(episode.known_questions)
    for sense in episode.senses:
        yield from under(("compactness", sense), similarities(responses, sense))
    if HEARING in episode.senses:
        yield from under(("dtw_cost",), dtw_costs(episode, learner))


def similarities(responses: Responses, sense: str) -> dict[str, float]:
    """1 - distance, from known questions to their own concept and to the nearest other."""
    pairs = []
    for trial in responses.trials:
        distances = dict(trial.answer.distances[sense]) if trial.answer else {}
        if trial.label in distances and len(distances) > 1:
            pairs.append((distances.pop(trial.label), min(distances.values())))
    own, other = 1 - np.mean(pairs, axis=0) if pairs else (np.nan, np.nan)
    return {"own": own, "other": other}


def dtw_costs(episode: Episode, learner: Learner) -> dict[str, float]:
    """From known questions to the word that it would say, and to the nearest other word."""
    sheets = {
        label: canonical_sheet(concept.word, episode.settings)
        for label, concept in learner.memory.labels.items()
        if concept.word is not None
    }
    pairs = []
    for question in episode.known_questions:
        take = stretch(levels(question.stimuli[HEARING].word), episode.settings.canon_frames)
        costs = {label: align(alignment_costs(take, sheet))[0] for label, sheet in sheets.items()}
        pairs.append((costs.pop(question.label), min(costs.values())))
    own, other = np.mean(pairs, axis=0)
    return {"own": own, "other": other}


def section(measures: Measures) -> Section:
    keys: dict[str, tuple[str, ...]] = {
        f"Compactness of {NOUNS[sense]}": ("compactness", sense)
        for sense in measures.branches("compactness")
    }
    text = "Compactness is the similarity (1 - the encoder's distance) of an unseen example"
    text += " to a concept's prototypes."
    if measures.branches("dtw_cost"):
        keys["DTW cost (dB a frame)"] = ("dtw_cost",)
        text += " The DTW cost is that of aligning an unheard take with the remembered word."
    rows = [(name, *measures.means(key, ("own", "other"))) for name, key in keys.items()]
    columns = ("Measure", "Its own concept", "The nearest other")
    return Section("Prototypes", text, [Table("Prototype quality", columns, rows)])
