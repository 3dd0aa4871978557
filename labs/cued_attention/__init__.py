"""Cued multimodal learning in infancy (Hannagan and Wu)."""

from labs.cued_attention.analysis import Findings, findings, looking_times
from labs.cued_attention.experiment import CONDITIONS, Condition, Session, simulate
from labs.cued_attention.network import Infants, winner_take_all
from labs.cued_attention.parameters import CuedAttentionParameters
from labs.cued_attention.report import SUMMARY, TITLE, run
from labs.lab import Lab

__all__ = [
    "CONDITIONS",
    "LAB",
    "Condition",
    "CuedAttentionParameters",
    "Findings",
    "Infants",
    "Session",
    "findings",
    "looking_times",
    "simulate",
    "winner_take_all",
]

LAB = Lab(
    name="cued-attention",
    title=TITLE,
    summary=SUMMARY,
    data_hint="Its toys and sounds are random patterns, as in the paper: leave the data out.",
    parameters=CuedAttentionParameters,
    experiment=run,
    takes_data=False,
)
