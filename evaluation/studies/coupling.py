"""The correlations that hypotheses 6 and 8 predict. They are reported with the hypotheses."""

import numpy as np
from scipy.stats import rankdata

from arrays import FloatArray
from curiosity import appraise
from evaluation.episodes import Episode
from evaluation.inference import Scores, rank_correlation, under
from evaluation.pupils import BABYAI, NO_MODULATOR, Learner
from frontend import Cochleagram
from memory.associations import agreement
from senses import HEARING, VISION


def measure(episode: Episode) -> Scores:
    if HEARING in episode.senses:
        voices = episode.only(HEARING)
        # The modulator multiplies each update by curiosity, which builds a correlation in.
        yield from under(("coupling", "unmodulated"), _curiosity(voices, NO_MODULATOR))
        yield from under(("coupling",), _curiosity(voices, BABYAI))
    if len(episode.senses) > 1:
        yield from _cofiring(episode)


def _curiosity(episode: Episode, variant: str) -> dict[str, float]:
    """Spearman's ρ of curiosity with the size of the update, and with the gain in recognition."""
    learner = Learner(episode.settings, variant)
    frames, updates, lessons, probabilities = [], [], [], []
    for examples in episode.rounds:
        scores = []
        for example in examples:
            heard = example.stimuli[HEARING]
            score = appraise(heard, learner.synapses, learner.settings).score
            sizes = _update_sizes(learner.learn([example]), heard)
            frames += score[1:].tolist()
            updates += sizes.tolist()
            scores.append(score.mean())
        lessons.append(scores)
        probabilities.append(_own_probabilities(learner, episode))
    # Ranked within each round: early lessons are both more curious and more useful, by any rule.
    curious, gains = rankdata(lessons[1:], axis=1), rankdata(np.diff(probabilities, axis=0), axis=1)
    return {
        "update": rank_correlation(frames, updates),
        "gain": rank_correlation(curious.ravel(), gains.ravel()),
    }


def _update_sizes(learner: Learner, heard: Cochleagram) -> FloatArray:
    """(frames - 1,) mean change that the last lesson made to the synapses into each frame."""
    before, after = heard.spikes[:-1], heard.spikes[1:]
    total = ((before @ np.abs(learner.synapses.last_change)) * after).sum(1)
    return total / np.maximum(before.sum(1) * after.sum(1), 1)


def _own_probabilities(learner: Learner, episode: Episode) -> list[float]:
    """For each concept, the mean probability that its unheard takes give it."""
    shares: dict[str, list[float]] = {label: [] for label in episode.taught}
    for trial in learner.answer_all(episode.known_questions).trials:
        shares[trial.label].append(trial.answer.scores.get(trial.label, 0) if trial.answer else 0)
    return [float(np.mean(own)) for own in shares.values()]


def _cofiring(episode: Episode) -> Scores:
    learner, questions = Learner(episode.settings).learn(episode.lessons), episode.known_questions
    confidence = learner.answer_all(questions).outcomes().confidence
    pairs = [(each.stimuli[VISION], each.stimuli[HEARING]) for each in questions]
    learnt = [agreement(learner.memory.associations, *pair) for pair in pairs]
    raw = [sight.units.mean() * heard.spikes.mean() for sight, heard in pairs]
    yield ("coupling", "learnt_cofiring"), rank_correlation(learnt, confidence)
    yield ("coupling", "raw_cofiring"), rank_correlation(raw, confidence)
