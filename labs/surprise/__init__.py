"""Auditory receptive fields that grow from surprise (Yashaswini et al., approach 1).

CochleaNet, in `cochleanet` and `training`, needs PyTorch and is imported only when chosen.
"""

from labs.lab import Lab
from labs.surprise.experiment import Outcome, develop
from labs.surprise.fields import Thresholds, grow, sparsity_gradient, surprise_change
from labs.surprise.parameters import SurpriseParameters
from labs.surprise.predictors import Predictor, linear_predictor
from labs.surprise.report import SUMMARY, TITLE, run
from labs.surprise.stimuli import DATA_HINT, Speech, gather
from labs.surprise.tuning import q10

__all__ = [
    "LAB",
    "Outcome",
    "Predictor",
    "Speech",
    "SurpriseParameters",
    "Thresholds",
    "develop",
    "gather",
    "grow",
    "linear_predictor",
    "q10",
    "sparsity_gradient",
    "surprise_change",
]

LAB = Lab(
    name="surprise",
    title=TITLE,
    summary=SUMMARY,
    data_hint=DATA_HINT,
    parameters=SurpriseParameters,
    experiment=run,
)
