"""What a user may change in the spiking lab."""

from typing import Literal, Self

from pydantic import Field, model_validator

from labs.lab import Parameters, bounded


class SpikingParameters(Parameters):
    identities: int = bounded(
        20, 3, 40, "Identities", "At most this many take part; a fifth of them are impostors."
    )
    visual_mod: float = bounded(
        0.999, 0.99, 0.9995, "Visual modulation", "Each visual spike counts this much of the last."
    )
    merge_similarity: float = bounded(
        2.5, 0.5, 100, "Merge similarity", "Visual maps merge above this inverse distance."
    )
    mirror: bool = Field(
        True, title="Mirror images", description="Also learn the mirror image of each view."
    )
    frames: int = bounded(5, 1, 9, "Frames", "Glimpses of each picture, shown one after another.")
    opinions: int = bounded(
        2, 1, 9, "Opinions", "Frames that must agree before a face is accepted."
    )
    front_end: Literal["mfcc", "wavelet"] = Field(
        "mfcc", title="Auditory front end", description="Rank-coded MFCC, or spiking wavelets."
    )
    auditory_mod: float = bounded(
        0.95, 0.5, 0.99, "Auditory modulation", "Each auditory spike counts this much of the last."
    )
    auditory_neurons: int = bounded(
        80, 4, 200, "Auditory neurons", "The most in each speaker map and each background map."
    )
    background_threshold: float = bounded(
        0.6, 0.2, 0.75, "Background threshold", "Share of its greatest potential at which it fires."
    )
    voice_share: float = bounded(
        0.3, 0.01, 1, "Voice share", "Share of a word's frames by which a speaker must lead."
    )
    excitation: float = bounded(
        0.2, 0, 0.5, "Crossmodal excitation", "Lowers the other sense's threshold for that person."
    )
    inhibition: float = bounded(
        0.0, 0, 0.5, "Crossmodal inhibition", "Raises the other sense's thresholds for the others."
    )
    folds: int = bounded(
        3, 1, 5, "Folds", "Trainings on other files, whose pooled claims choose the thresholds."
    )
    baselines: bool = Field(
        True,
        title="Baselines",
        description="Also measure vector quantisation and BabyAI's own recogniser.",
    )

    @model_validator(mode="after")
    def _check_opinions(self) -> Self:
        if self.opinions > self.frames:
            raise ValueError(
                f"opinions must not exceed frames; got {self.opinions} and {self.frames}"
            )
        return self
