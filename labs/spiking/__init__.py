"""Evolving spiking networks for faces and voices (Wysoski, Benuskova and Kasabov, 2010)."""

from labs.lab import Lab
from labs.spiking.experiment import Outcome, authenticate
from labs.spiking.hearing import AuditoryNetwork, listen
from labs.spiking.integration import AND, OR, Decision, Evidence, decide, supramodal
from labs.spiking.parameters import SpikingParameters
from labs.spiking.report import CAUTION, TITLE, run
from labs.spiking.stimuli import DATA_HINT, Person, gather
from labs.spiking.vision import VisualNetwork, see

__all__ = [
    "AND",
    "LAB",
    "OR",
    "AuditoryNetwork",
    "Decision",
    "Evidence",
    "Outcome",
    "Person",
    "SpikingParameters",
    "VisualNetwork",
    "authenticate",
    "decide",
    "gather",
    "listen",
    "see",
    "supramodal",
]

LAB = Lab(
    name="spiking",
    title=TITLE,
    summary=f"Rank-order coded neurons learn faces and voices and judge who is there. {CAUTION}",
    data_hint=DATA_HINT,
    parameters=SpikingParameters,
    experiment=run,
    takes_brain=True,
)
