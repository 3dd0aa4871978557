"""What a user may change in the cued-attention lab."""

from typing import Literal

from pydantic import Field

from labs.lab import Parameters, bounded


class CuedAttentionParameters(Parameters):
    infants: int = bounded(20, 3, 200, "Infants", "Simulated infants in each condition.")
    seeds: int = bounded(
        20, 1, 200, "Seeds", "Repeats of the whole study, on seeds that count up from the first."
    )
    cued_pass: float = bounded(
        0.7, 0, 1, "Cued share", "What the filter lets through from a cued place that is not seen."
    )
    hopfield_rule: Literal["delta", "printed"] = Field(
        "delta", title="Hopfield rule", description="The delta rule, or the paper's as printed."
    )
    hopfield_rate: float = bounded(
        0.05, 0, 1, "Hopfield rate", "Learning rate of the Hopfield network."
    )
    novelty_rate: float = bounded(
        0.8, 0, 2, "Novelty rate", "Learning rate of the novelty detector, which habituates."
    )
    gaze_noise: float = bounded(
        0.65, 0, 5, "Gaze noise", "Standard deviation of the noise in each place's pull on the eye."
    )
