"""The paper's claims, and whether one run bears them out."""

from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

from arrays import IntArray
from labs.extension.experiment import EMBEDDING, STAGES, Outcome
from labs.extension.receptors import CALL, NAME, PICTURE, TASTE
from labs.extension.scoring import EMBEDDED, OTHER_CALL, OWN_CALL, SILENCE, Score

RECALLED = 0.8  # the paper gives no figures, so these two bars are ours
TOLERATED_LOSS = 0.05

Series = dict[str, dict[str, Score]]  # by what is measured, then by stage


class Finding(NamedTuple):
    paper: str
    ours: str
    holds: bool | None  # None if these things cannot show it


class ConfusedPair(NamedTuple):
    things: str
    mistakes: dict[str, int]  # either way round, by eye


def recognition(outcome: Outcome) -> Series:
    series: Series = {}
    for stage, examination in outcome.examinations.items():
        for cue, score in examination.recognition.items():
            series.setdefault(cue, {})[stage] = score
    return series


def recall(outcome: Outcome) -> Series:
    series: Series = {}
    for stage, examination in outcome.examinations.items():
        for (cue, sense), score in examination.recall.items():
            series.setdefault(f"{cue} → {sense}", {})[stage] = score
    return series


def confusions(outcome: Outcome) -> dict[str, IntArray]:
    """By eye, each at the end of the stage that brought it."""
    return {s.eye: outcome.examinations[s.name].confusions for s in STAGES if s.partner is None}


def confused_pairs(outcome: Outcome) -> list[ConfusedPair]:
    """The pairs that any eye mistook for one another, the worst in grey first."""
    by_eye, things = confusions(outcome), outcome.things
    pairs = [
        ConfusedPair(
            f"{things[a].label} and {things[b].label}",
            {eye: int(counts[a, b] + counts[b, a]) for eye, counts in by_eye.items()},
        )
        for a, b in combinations(range(len(things)), 2)
    ]
    confused = [pair for pair in pairs if any(pair.mistakes.values())]
    return sorted(confused, key=lambda pair: -pair.mistakes["grey"])


def loss(by_stage: Mapping[str, Score]) -> float:
    """The furthest that a score ever falls below its first value."""
    shares = [score.right for score in by_stage.values()]
    return shares[0] - min(shares)


def findings(outcome: Outcome) -> dict[str, Finding]:
    pairs = [pair.mistakes for pair in confused_pairs(outcome)]
    grey, _, three = (sum(pair[eye] for pair in pairs) for eye in confusions(outcome))
    confused = [pair for pair in pairs if pair["grey"]]
    parted = sum(not pair["full colour"] for pair in confused)
    worst = max(map(loss, recognition(outcome).values()))
    return {
        "colour_separates": Finding(
            "Colour separates things of one shape.",
            f"Mistaken pictures: {grey} in grey, {three} in full colour. Pairs confused in grey: "
            f"{len(confused)}, of which colour parts {parted}.",
            three < grey if grey else None,
        ),
        "red_separates": _red(outcome),
        "names_bind": _binding(outcome, "Pictures are joined to their audible names.", NAME),
        "calls_bind": _binding(outcome, "Pictures are joined to ultrasonic names.", CALL),
        "tastes_bind": _binding(outcome, "Association neurons come to respond to taste.", TASTE),
        "old_senses_keep": Finding(
            "An extension leaves the old senses as they were.",
            f"The most that any eye or sense ever loses is {100 * worst:.1f} points.",
            worst <= TOLERATED_LOSS,
        ),
        "embedding_reuses": _embedding(outcome),
        "hosts_still_see": _sight(outcome),
    }


def _binding(outcome: Outcome, claim: str, sense: str) -> Finding:
    stage = next(stage.name for stage in STAGES if stage.partner == sense)
    scores = outcome.examinations[stage].recall
    there, back = scores[PICTURE, sense].right, scores[sense, PICTURE].right
    ours = f"Picture → {sense} {there:.0%}; {sense} → picture {back:.0%}."
    return Finding(claim, ours, min(there, back) >= RECALLED)


def _red(outcome: Outcome) -> Finding:
    score = outcome.twins[0]
    return Finding(
        "Red separates things that green and blue do not.",
        f"A thing is told from its twin with {score.red_kept:.0%} of the red in "
        f"{score.with_red:.0%} of pictures, and in {score.without_red:.0%} by green and blue.",
        score.with_red >= RECALLED,
    )


def _embedding(outcome: Outcome) -> Finding:
    reused = outcome.examinations[EMBEDDING].recall[EMBEDDED, TASTE].right
    return Finding(
        "Ultrasound embedded in shape neurons reuses their circuit.",
        f"Embedded call → taste {reused:.0%}.",
        reused >= RECALLED,
    )


def _sight(outcome: Outcome) -> Finding:
    """Silence cannot test this: a host's visual synapses are never written to."""
    sight = outcome.sight
    shares = ", ".join(f"{share:.0%} {condition}" for condition, share in sight.items())
    return Finding(
        "The shape neurons that host ultrasound still see.",
        f"Pictures recognised: {shares}.",
        sight[SILENCE] - min(sight[OWN_CALL], sight[OTHER_CALL]) <= TOLERATED_LOSS,
    )
