"""What a finding is worth, beside its rivals and beside what the lessons lead one to expect."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from arrays import FloatArray
from senses.search.findings import Finding
from senses.search.parts import Parts, margins
from senses.search.views import View

RIVALS = 2
DISTINCT_PARTS = 25
LIMIT = 12.0  # of any score but the finding's own
USUAL_AGREEMENT, USUAL_IMPOSTOR = 3.0, -2.0  # stand in until there are pictures to measure them on


class Standing(NamedTuple):
    """What is known of one examined concept besides its finding's score."""

    lead: float  # log mean of how much nearer the scene's parts are to it than to its rivals
    best_lead: float  # the same, of the parts that favour it most
    agreement: float  # how well its pictures score against each other, above what is usual
    moved: float  # it was told from a room, and this is another
    inexperience: float
    impostor: float  # how well its view scores where the thing is not, above what is usual


def standings(
    findings: Mapping[str, Finding],
    views: Mapping[str, Sequence[View]],
    scene: Parts,
    same_room: float,
) -> FloatArray:
    """(findings, fields of Standing)."""
    leads, rows = margins(scene, [each.scene_gaps for each in findings.values()]), []
    for (label, finding), lead in zip(findings.items(), leads, strict=True):
        own, impostor = views[label], finding.fit.view.impostor
        agreements = [view.agreement for view in own if view.agreement is not None]
        agreement = _limited(np.median(agreements or [USUAL_AGREEMENT])) - USUAL_AGREEMENT
        moved = (1 - same_room) * np.mean([view.references > 0 for view in own])
        standing = Standing(
            lead=np.log(lead.mean() + 0.01),
            best_lead=np.log(np.sort(lead)[-DISTINCT_PARTS:].mean() + 0.05),
            agreement=agreement * (1 - moved),  # pictures of one room agree for that reason too
            moved=moved,
            inexperience=1 / min(len(own), 4) - 1 / 3,
            impostor=0 if impostor is None else _limited(impostor) - USUAL_IMPOSTOR,
        )
        rows.append(standing)
    return np.array(rows)


def search_features(scores: FloatArray, known: FloatArray) -> FloatArray:
    """(..., concepts, 11): the search's evidence is these times `SearchCalibration.search`.

    They are a constant; the score; the rivals' mean score; the share of rivals that are missing,
    alone and times the score; and the `standings`. The last of those is the likeliest concept's
    for all, since a view that fits anywhere casts doubt on the answer and favours no rival.
    """
    count = scores.shape[-1]
    others = np.where(np.eye(count, dtype=bool), -np.inf, scores[..., None, :])
    rivals = np.sort(others)[..., ::-1][..., : min(RIVALS, count - 1)].clip(-LIMIT, LIMIT)
    missing = np.full(scores.shape, max(0, 1 - (count - 1) / RIVALS))
    doubt = (softmax(scores, axis=-1) * known[..., -1]).sum(-1, keepdims=True)
    first = [np.ones(scores.shape), scores, rivals.sum(-1) / RIVALS, missing, missing * scores]
    shared = np.broadcast_to(doubt, scores.shape)[..., None]
    return np.concatenate([np.stack(first, -1), known[..., :-1], shared], -1)


def _limited(score: float) -> float:
    return min(max(score, -LIMIT / 2), LIMIT)
