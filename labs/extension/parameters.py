"""What a user may change in the extension lab."""

from pydantic import Field

from labs.lab import Parameters


class ExtensionParameters(Parameters):
    things: int = Field(
        10, ge=2, le=40, title="Things", description="At most this many; ten can be generated."
    )
    shape_threshold: float = Field(
        0.25,
        ge=0.01,
        le=1,
        title="Shape threshold",
        description="A shape neuron fires within this share of the length of its weights.",
    )
    colour_threshold: float = Field(
        0.25,
        ge=0.01,
        le=1,
        title="Colour threshold",
        description="A colour neuron fires within this share of the length of its weights.",
    )
    syllable_threshold: float = Field(
        2.4,
        ge=0.1,
        le=30,
        title="Syllable threshold",
        description="An audible syllable neuron fires within this DTW cost for each frame.",
    )
    ultrasound_threshold: float = Field(
        2.4,
        ge=0.1,
        le=30,
        title="Ultrasound threshold",
        description="An ultrasonic syllable neuron fires within this DTW cost for each frame.",
    )
    flavour_threshold: float = Field(
        0.015,
        ge=0.001,
        le=0.5,
        title="Flavour threshold",
        description="A flavour neuron fires within this distance, on a scale from 0 to 1.",
    )
    taste_noise: float = Field(
        0.01,
        ge=0,
        le=0.3,
        title="Taste noise",
        description="The standard deviation of a flavour from one bite to the next.",
    )
