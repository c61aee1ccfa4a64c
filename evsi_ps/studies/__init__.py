"""Study designs: parameters in, the study's summaries out.

A value that a design takes is the name of a PSA column, or a number if it is known. Designs add up: `a + b` measures
both in the same participants. Most designs also take the options below.

Parameters
----------
follow_up
    The time from a participant's entry to their outcome. With a `time_unit`, it counts towards the wait.
dropout
    The share of participants who are recruited, and so paid for, but give no data.
allocation
    The number treated for each control.
informs
    With two arms: "effect" if only the relative effect carries over to the model, or "both" if the trial's baseline is
    the model's too. Left out it is "both", with a warning where the choice matters.
heterogeneity
    The standard deviation of the chance difference between the study's own effect and the model's, on the link scale.
bias
    How far the study's effect is off, on the link scale. As a column it is uncertain.
cluster_size, icc
    People are randomised in clusters of this size, with this intracluster correlation.
"""

from ..options.declaring import show_without_types
from .among import Among
from .base import Study
from .composite import Combined, Separate
from .constant_hazard import Survival
from .continuous import NormalMean, TwoArmNormal
from .counts import Binary, Diagnostic, Multinomial, Poisson, TwoArmBinary
from .curves import Exponential, Gamma, GeneralisedGamma, Gompertz, LogLogistic, LogNormal, Weibull, WeibullPH
from .custom import Custom
from .effective_size import EffectiveSize
from .multi_arm import MultiArm
from .skewed import BetaMean, GammaMean, LogNormalMean
from .tabulated import SurvivalAt
from .time_to_event import OngoingTrial, TimeToEvent

__all__ = [
    "Among",
    "BetaMean",
    "Binary",
    "Combined",
    "Custom",
    "Diagnostic",
    "EffectiveSize",
    "Exponential",
    "Gamma",
    "GammaMean",
    "GeneralisedGamma",
    "Gompertz",
    "LogLogistic",
    "LogNormal",
    "LogNormalMean",
    "MultiArm",
    "Multinomial",
    "NormalMean",
    "OngoingTrial",
    "Poisson",
    "Separate",
    "Study",
    "Survival",
    "SurvivalAt",
    "TimeToEvent",
    "TwoArmBinary",
    "TwoArmNormal",
    "Weibull",
    "WeibullPH",
]

show_without_types(globals())
