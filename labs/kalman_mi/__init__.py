"""Receptive fields from a Kalman filter and mutual information (Yashaswini et al., approach 2)."""

from labs.kalman_mi.experiment import Outcome, oddball, simulate, tuning_curves
from labs.kalman_mi.information import information, slopes
from labs.kalman_mi.model import KalmanMI
from labs.kalman_mi.parameters import KalmanParameters
from labs.kalman_mi.report import SUMMARY, TITLE, run
from labs.lab import Lab

__all__ = [
    "LAB",
    "KalmanMI",
    "KalmanParameters",
    "Outcome",
    "information",
    "oddball",
    "simulate",
    "slopes",
    "tuning_curves",
]

LAB = Lab(
    name="kalman-mi",
    title=TITLE,
    summary=SUMMARY,
    data_hint="It generates the paper's oddball sequence: leave the data out.",
    parameters=KalmanParameters,
    experiment=run,
    takes_data=False,
)
