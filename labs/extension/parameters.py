"""What a user may change in the extension lab."""

from labs.lab import Parameters, bounded


class ExtensionParameters(Parameters):
    things: int = bounded(10, 2, 40, "Things", "At most this many; ten can be generated.")
    shape_threshold: float = bounded(
        0.25,
        0.01,
        1,
        "Shape threshold",
        "A shape neuron fires within this share of the length of its weights.",
    )
    colour_threshold: float = bounded(
        0.25,
        0.01,
        1,
        "Colour threshold",
        "A colour neuron fires within this share of the length of its weights.",
    )
    syllable_threshold: float = bounded(
        2.4,
        0.1,
        30,
        "Syllable threshold",
        "An audible syllable neuron fires within this DTW cost for each frame.",
    )
    ultrasound_threshold: float = bounded(
        2.4,
        0.1,
        30,
        "Ultrasound threshold",
        "An ultrasonic syllable neuron fires within this DTW cost for each frame.",
    )
    flavour_threshold: float = bounded(
        0.015,
        0.001,
        0.5,
        "Flavour threshold",
        "A flavour neuron fires within this distance, on a scale from 0 to 1.",
    )
    taste_noise: float = bounded(
        0.01,
        0,
        0.3,
        "Taste noise",
        "The standard deviation of a flavour from one bite to the next.",
    )
