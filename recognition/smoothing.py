"""One steady answer from a stream of frames, each of which may be wrong."""

from dataclasses import dataclass, field

from recognition.answers import Opinion

RATE = 0.35  # the weight of the newest frame: one frame never names, and never unnames
RELEASE = 0.6  # a name is kept until its probability falls below this share of τ,
MARGIN = 0.25  # or a rival leads it by this much
NEGLIGIBLE = 1e-4


@dataclass(frozen=True)
class Belief:
    """A moving average of the probabilities, and a name that follows it with hysteresis."""

    label: str | None = None
    scores: dict[str, float] = field(default_factory=dict)  # highest first

    @property
    def best(self) -> str | None:
        return self.label or next(iter(self.scores), None)

    @property
    def confidence(self) -> float:
        return self.scores[self.best] if self.best else 0.0

    def after(self, opinion: Opinion, threshold: float, *, rate: float = RATE) -> "Belief":
        blend = {
            label: (1 - rate) * self.scores.get(label, 0) + rate * opinion.scores.get(label, 0)
            for label in [*opinion.scores, *self.scores]
        }
        scores = {
            label: score
            for label, score in sorted(blend.items(), key=lambda entry: -entry[1])
            if score >= NEGLIGIBLE or label in opinion.scores
        }
        if not scores:
            return Belief()
        leader, highest = next(iter(scores.items()))
        held = scores.get(self.label or "")
        if held is not None and held >= max(RELEASE * threshold, highest - MARGIN):
            return Belief(self.label, scores)
        return Belief(leader if highest >= threshold else None, scores)
