"""The matchers' features joined with the read-out's, and what they add up to.

A concept may be one thing, which the search finds, or a kind, which the read-out knows alone.
Where its lessons leave that open, the likelier of the two accounts of a picture stands.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from memory.coherence import INCOHERENT
from recognition.picture_readout import Reading
from recognition.sighting import ConceptFeatures, Sighting, scaled
from recognition.strictness import Parts
from senses.vision.encoder import InnateVision
from senses.vision.weights import weighted_sum, weights

MATCHERS = "search", "prototypes", "figure", "read_out", "kind"
BEHIND = 1.0
GAIN = 3  # it brings an output, a gap or a coherence to the size of the other features


def with_read_out(
    sighting: Sighting, readings: Mapping[str, Reading], kinds: Mapping[str, float], trust: float
) -> Sighting:
    """`kinds` has the coherence of each concept that may be one.

    Beside the search, the read-out counts by the `trust` that it has earned on held-out pictures,
    and by its practice.
    """
    features = {label: dict(own) for label, own in sighting.matched.items()}
    for label, reading in readings.items():
        practice, own = reading.practice, features.setdefault(label, {})
        read = {"read": 1.0, "output": GAIN * reading.output, "rival": GAIN * reading.rival}
        if own or label not in kinds:
            own["read_out"] = scaled(read, trust * practice)
        if label in kinds:
            read |= {
                "familiarity": GAIN * reading.familiarity,
                "gap": GAIN * reading.gap,
                "spread": reading.spread,
            }
            doubt = {"coherence": GAIN * max(kinds[label] - INCOHERENT, 0)}
            own["kind"] = read | scaled(read, practice, "practised_") | doubt
    return replace(sighting, features=features, gaps={x: own.gap for x, own in readings.items()})


def accounts(features: ConceptFeatures) -> list[ConceptFeatures]:
    """The concept as one thing, and as a kind, as far as it may be either."""
    split = ({m: x for m, x in features.items() if (m == "kind") == kind} for kind in (False, True))
    return [each for each in split if each]


def evidence_parts(
    features: Mapping[str, ConceptFeatures],
    tables: Mapping[str, Mapping[str, float]],
    truth: str | None = None,
) -> Parts:
    """Log-odds from each of MATCHERS. What the search gave up stays behind what it found."""

    def parts_of(account: ConceptFeatures) -> list[float]:
        return [weighted_sum(tables[x], account[x]) if x in account else 0 for x in MATCHERS]

    likelier = [
        max(accounts(own), key=lambda each: sum(parts_of(each))) if "kind" in own else own
        for own in features.values()
    ]
    parts = np.array([parts_of(own) for own in likelier], float).reshape(-1, len(MATCHERS))
    searches = [own.get("search", {}) for own in likelier]
    found, missed = (np.array([x in own for own in searches], bool) for x in ("found", "missed"))
    parts[missed, 0] = np.minimum(parts[missed, 0], parts[found, 0].min(initial=np.inf) - BEHIND)
    # Each of the search's features is scaled by its say, which is the value of "found".
    worst = np.array([x["worst_part"] / x["found"] if "found" in x else np.nan for x in searches])
    return Parts(parts, list(features).index(truth) if truth and truth in features else -1, worst)


def matcher_tables(encoder: type[InnateVision] | InnateVision) -> dict[str, dict[str, float]]:
    own = {name: weights()[f"{encoder.table}_{name}"] for name in MATCHERS}
    return own | {"self_check": weights()["self_check"]}
