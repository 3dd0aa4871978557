"""What a user may change in the Kalman-MI lab. The rates are those of the paper's table 2."""

from typing import Literal

from pydantic import Field

from labs.lab import Parameters, bounded


class KalmanParameters(Parameters):
    steps: int = bounded(30_000, 100, 100_000, "Steps", "Frames of 10 ms.")
    tone_frames: int = bounded(
        1, 1, 100, "Tone length", "Frames for which a tone lasts; 1 draws a new one in each."
    )
    seeds: int = bounded(5, 1, 20, "Seeds", "Runs, on seeds that count up from the first.")
    deviant_share: float = bounded(0.1, 0, 0.5, "Deviant share", "How often the rare tone sounds.")
    update: Literal["maximise", "minimise"] = Field(
        "maximise",
        title="Sign of the update",
        description="Raise the information, as in the appendix, or lower it, as in the main text.",
    )
    noise: Literal["tracked", "fixed"] = Field(
        "tracked",
        title="Observation noise",
        description="Whether the filter's noise covariance follows its recent prediction errors.",
    )
    weight_rate: float = bounded(5e-4, 0, 5e-3, "Synaptic rate", "η_W, for the neurons' weights.")
    generative_rate: float = bounded(1e-4, 0, 1e-3, "Generative rate", "η_H, for the predictor.")
    state_rate: float = bounded(1e-4, 0, 1e-3, "State rate", "η_h, for the push on the state.")
    sparsity: float = bounded(5e-6, 0, 1e-2, "Sparsity", "λ, the penalty on activity.")
    activation_noise: float = bounded(
        0.05, 0.005, 1, "Activation noise", "α: a neuron's variance over its mean activation."
    )
    covariance_interval: int = bounded(
        20, 1, 100, "Covariance interval", "Frames between updates of the state's covariance."
    )
