"""What a user may change in the surprise lab. The rates are those of the paper's table 1."""

from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from labs.lab import Parameters, bounded

PAPER_HIDDEN_SIZES = {4: 16, 8: 32, 16: 32, 32: 32, 64: 64}  # by time scale in ms; table 3


class SurpriseParameters(Parameters):
    predictor: Literal["linear", "cochleanet"] = Field(
        "linear",
        title="Predictor",
        description="A linear autoregressive model, or CochleaNet, which needs its extra and "
        "trains for minutes.",
    )
    time_scale: Literal["all", "4", "8", "16", "32", "64"] = Field(
        "all", title="Time scale", description="The length of a frame in ms, or all five in turn."
    )
    seconds: int = bounded(300, 10, 3600, "Seconds of speech", "The most that is read or made.")
    runs: int = bounded(5, 1, 20, "Runs", "Times that the neurons learn afresh from other speech.")
    recordings: int = bounded(10, 1, 50, "Recordings", "Random stretches of speech in each run.")
    frames: int = bounded(400, 20, 1000, "Frames", "The length of each of those stretches.")
    patch: int = bounded(10, 2, 50, "Patch", "b, the channels that reach each neuron.")
    stride: int = bounded(4, 1, 25, "Stride", "The channels from one neuron's patch to the next.")
    alpha: float = bounded(1e-5, 0, 1e-2, "α", "Strengthening by middling surprise.")
    beta: float = bounded(1e-5, 0, 1e-2, "β", "Weakening by low surprise.")
    gamma: float = bounded(
        1e-4, -1e-2, 1e-2, "γ", "Change by saturating surprise; the report also tries its negative."
    )
    sparsity: float = bounded(1e-4, 0, 1e-2, "Sparsity", "η, the step against total activity.")
    probe: Literal["cochleagram", "surprise"] = Field(
        "cochleagram",
        title="Tuning probe",
        description="What the neurons receive of a test tone: its levels, or its surprise.",
    )
    training_steps: int = bounded(
        400, 1, 100_000, "CochleaNet steps", "Steps of Adam at each time scale."
    )
    learning_rate: float = bounded(3e-3, 1e-6, 0.03, "CochleaNet rate", "Adam's learning rate.")
    layers: int = bounded(5, 1, 8, "CochleaNet layers", "The depth of both stacks.")
    hidden: int = bounded(
        0, 0, 128, "CochleaNet width", "Hidden size; 0 takes the paper's for each time scale."
    )
    checkpoints: Path | None = Field(
        None,
        title="CochleaNet checkpoints",
        description="Where training is saved and resumed; mem/cochleanet if left empty.",
    )

    @field_validator("time_scale", mode="before")
    @classmethod
    def _number_as_text(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value

    @property
    def time_scales_ms(self) -> list[int]:
        return list(PAPER_HIDDEN_SIZES) if self.time_scale == "all" else [int(self.time_scale)]
