"""Study designs: parameters in, the study's summaries out.

A value that a design takes is the name of a PSA column, or a number if it is known. Every design takes `dropout`, the
share of participants who are recruited, and so paid for, but give no data. Designs add up: `a + b` measures both in
the same participants.
"""

from .base import Combined, Custom, Study
from .continuous import NormalMean, Survival, TwoArmNormal
from .counts import Binary, Diagnostic, Multinomial, Poisson, TwoArmBinary

__all__ = [
    "Binary",
    "Combined",
    "Custom",
    "Diagnostic",
    "Multinomial",
    "NormalMean",
    "Poisson",
    "Study",
    "Survival",
    "TwoArmBinary",
    "TwoArmNormal",
]
