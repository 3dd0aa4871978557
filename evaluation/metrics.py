"""The metrics of Haider 2025, section 5.2. Arrays have one entry for each question."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from sklearn import metrics

from arrays import BoolArray, FloatArray, IntArray

BINS = 10
PROBABILITY_CLIP = 1e-6  # or one confident mistake would make the NLL infinite


@dataclass(frozen=True, eq=False)
class Outcomes:
    """How some questions were answered. There must be known ones and strangers among them."""

    known: BoolArray  # it is an example of a taught concept
    right: BoolArray  # the closest concept is its own; never so for a stranger
    confidence: FloatArray

    @classmethod
    def pooled(cls, parts: list[Self]) -> Self:
        columns = zip(*((part.known, part.right, part.confidence) for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    # Closed and open set

    def top1(self) -> float:
        return float(self.right[self.known].mean())

    def named(self, tau: float) -> float:
        """The share of known examples that are accepted and named rightly."""
        return float((self.right & (self.confidence >= tau))[self.known].mean())

    def coverage(self, tau: float) -> float:
        """The share of known examples that are accepted."""
        return float((self.confidence >= tau)[self.known].mean())

    def fooled(self, tau: float) -> float:
        """The share of strangers that are given a name."""
        return float((self.confidence >= tau)[~self.known].mean())

    def auroc(self) -> float:
        return float(metrics.roc_auc_score(self.known, self.confidence))

    def aupr(self) -> float:
        return float(metrics.average_precision_score(self.known, self.confidence))

    def roc(self) -> tuple[FloatArray, FloatArray]:
        """False and true positive rates, known examples being the positives."""
        return metrics.roc_curve(self.known, self.confidence, drop_intermediate=False)[:2]

    def fpr95(self) -> float:
        """The fewest strangers accepted by a threshold that accepts 95% of known examples."""
        false, true = self.roc()
        return float(false[np.argmax(true >= 0.95)])

    def oscr(self) -> float:
        """The area under `named` against `fooled`: an AUROC in which a wrong name never wins."""
        lead = self.confidence[self.right, None] - self.confidence[~self.known]
        return float((1 + np.sign(lead)).sum() / (2 * self.known.sum() * (~self.known).sum()))

    def open_f1(self, tau: float) -> float:
        """2 TP / (2 TP + FP + FN). A wrong name for a known example is both an FP and an FN."""
        accepted = self.confidence >= tau
        return float(2 * (accepted & self.right).sum() / (accepted.sum() + self.known.sum()))

    def f1_at_coverage(self, share: float) -> float:
        """Open F1 at the threshold that accepts this share of the known examples."""
        tau = -np.quantile(-self.confidence[self.known], share, method="inverted_cdf")
        return self.open_f1(float(tau))

    def risk_coverage(self) -> tuple[FloatArray, FloatArray]:
        """The share of questions answered, surest first, and the share of those that are wrong.

        Questions of equal confidence share their mistakes, so their order does not matter.
        """
        _, tie, counts = np.unique(-self.confidence, return_inverse=True, return_counts=True)
        mistakes = np.repeat(np.bincount(tie, ~self.right) / counts, counts)
        answered = np.arange(1, len(mistakes) + 1)
        return answered / len(mistakes), mistakes.cumsum() / answered

    def aurc(self) -> float:
        return float(self.risk_coverage()[1].mean())

    # Calibration

    def reliability(self) -> tuple[FloatArray, FloatArray, IntArray]:
        """The mean confidence, the accuracy and the size of each bin that is not empty."""
        bins = np.minimum((self.confidence * BINS).astype(int), BINS - 1)
        _, bins, counts = np.unique(bins, return_inverse=True, return_counts=True)
        confidence, right = np.bincount(bins, self.confidence), np.bincount(bins, self.right)
        return confidence / counts, right / counts, counts

    def ece(self) -> float:
        confidence, accuracy, counts = self.reliability()
        return float(np.average(np.abs(accuracy - confidence), weights=counts))

    def nll(self) -> float:
        confidence = self.confidence.clip(PROBABILITY_CLIP, 1 - PROBABILITY_CLIP)
        return float(metrics.log_loss(self.right, confidence, labels=[False, True]))

    def brier(self) -> float:
        return float(metrics.brier_score_loss(self.right, self.confidence, pos_label=True))

    # Several at once

    def ranking(self) -> dict[str, float]:
        """The metrics that need only an order of confidence."""
        return {
            "top1": self.top1(),
            "auroc": self.auroc(),
            "aupr": self.aupr(),
            "fpr95": self.fpr95(),
            "oscr": self.oscr(),
        }

    def decisions(self, tau: float) -> dict[str, float]:
        return {"named": self.named(tau), "fooled": self.fooled(tau), "open_f1": self.open_f1(tau)}

    def calibration(self) -> dict[str, float]:
        return {"ece": self.ece(), "nll": self.nll(), "brier": self.brier(), "aurc": self.aurc()}


def mean_height(curve: list[float]) -> float:
    """The area under two or more evenly spaced points, over a width of 1."""
    return float(np.trapezoid(curve) / (len(curve) - 1))


def retention_scores(accuracy: FloatArray) -> dict[str, float]:
    """From (stages, groups) accuracy, where group g is taught at stage g and is 0 before it."""
    fresh, final = accuracy.diagonal()[:-1].mean(), accuracy[-1, :-1].mean()
    forgetting, gain = fresh - final, accuracy.diagonal().mean()
    return {
        "final_top1": float(final),
        "retention": float(final / fresh) if fresh else np.nan,
        "forgetting": float(forgetting),
        "spi": float(np.clip(1 - forgetting / gain, 0, 1)) if gain else np.nan,
    }
