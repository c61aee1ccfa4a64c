"""The decision that a PSA poses, from its runs alone or with its priors."""

from typing import TypeAlias

import numpy as np

from ...arrays import Floats
from ...psa.draws import Draws
from ..estimator.decision import Decision
from ..with_priors.decision import EmulatedDecision
from ..with_priors.twins import emulate

AnyDecision: TypeAlias = Decision | EmulatedDecision


def decision_of(draws: Draws, wtp: Floats | None) -> AnyDecision:
    grid, increments = np.zeros(1) if wtp is None else np.sort(wtp), draws.increments()
    if draws.declared is None:
        return Decision.of(increments, grid, draws.dependence)
    if draws.emulation is None:  # it is slow to make, and then serves every measure and threshold
        draws.emulation = emulate(draws.declared, draws.parameter_values, increments, draws.dependence.copies)
    return EmulatedDecision.of(increments, draws.emulation, grid, draws.dependence)
