"""A network that grows new receptors and senses as it lives (cortex-receptor extension)."""

from labs.extension.areas import Feature, Neuron
from labs.extension.associations import Case
from labs.extension.experiment import STAGES, Outcome, grow
from labs.extension.network import Network, Response
from labs.extension.parameters import ExtensionParameters
from labs.extension.receptors import Stimulus, hear_call, hear_name, see, taste
from labs.extension.report import TITLE, run
from labs.extension.stimuli import DATA_HINT, Thing, gather
from labs.lab import Lab

__all__ = [
    "LAB",
    "STAGES",
    "Case",
    "ExtensionParameters",
    "Feature",
    "Network",
    "Neuron",
    "Outcome",
    "Response",
    "Stimulus",
    "Thing",
    "gather",
    "grow",
    "hear_call",
    "hear_name",
    "see",
    "taste",
]

LAB = Lab(
    name="extension",
    title=TITLE,
    summary="A network that sees only grey gains colour, hearing, ultrasound and taste in turn.",
    data_hint=DATA_HINT,
    parameters=ExtensionParameters,
    experiment=run,
)
