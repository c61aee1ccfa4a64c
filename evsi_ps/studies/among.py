"""An outcome that is seen only in those who had another."""

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, quoted
from .arms import Arms, Observed
from .base import Plan, Summaries
from .composite import Composite
from .continuous import NormalMean, TwoArmNormal
from .counts import Binary, Poisson, TwoArmBinary
from .noise import Noise
from .skewed import BetaMean, GammaMean, LogNormalMean
from .values import Theta

_OUTCOMES = (Binary, TwoArmBinary, NormalMean, TwoArmNormal, Poisson, GammaMean, LogNormalMean, BetaMean)


def _shrunk(observed: Observed, level: Floats, variance: Floats, size: Floats) -> Floats:
    """The estimate's distance from the prior mean, shrunk the more the fewer it rests on.

    One summary then serves whatever the number of people. With a conjugate prior it is the posterior mean.
    """
    prior_size = variance.mean() / max(float(level.var()), 1e-300)
    return np.asarray((observed.mean - level.mean()) * size / np.maximum(size + prior_size, 1e-300))


class Among(Composite):
    """An outcome among those who had an event, such as admission among those with a side effect. Both are observed.

    Parameters
    ----------
    outcome
        A design for a binary, normal, Poisson or skewed outcome. With one arm it pools all who had the event; with
        two, each arm has its own.
    those_with
        The design that counts the event, such as `Binary` or `TwoArmBinary`. It sets the size and the head count.

    Examples
    --------
    >>> from evsi_ps.studies import Binary
    >>> Among(Binary("p_admitted"), those_with=Binary("p_side_effect")).parameters
    ['p_side_effect', 'p_admitted']
    """

    _parts: list[Arms]  # type: ignore[assignment]

    def __init__(self, outcome: Arms, those_with: Arms) -> None:
        if not isinstance(those_with, Arms) or not those_with._counts_events:
            raise InputError(
                f"Among: {argument('those_with')} must be a design that counts events, such as Binary or TwoArmBinary, "
                f"but is {quoted(those_with)}."
            )
        if not isinstance(outcome, _OUTCOMES):
            raise InputError(
                f"Among: {argument('outcome')} must be one of {', '.join(kind.__name__ for kind in _OUTCOMES)}, but is "
                f"{quoted(outcome)}."
            )
        if outcome._treated_name and not those_with._treated_name:
            raise InputError(f"Among: the {argument('outcome')} has two arms, so {argument('those_with')} needs two.")
        if outcome.dropout or outcome.cluster_size or outcome.allocation not in (None, 1):
            raise InputError(
                f"Among: give {argument('dropout')}, {argument('allocation')} and clusters in "
                f"{argument('those_with')}, which sets the size, and not in the {argument('outcome')}."
            )
        super().__init__([those_with, outcome])

    def plan(self, n: int) -> Plan:
        plan = self._parts[0].plan(n)
        return self._planned(n, plan.arms, plan.clusters)

    @property
    def description(self) -> str:
        event, outcome = self._parts
        about = ", ".join(outcome.parameters) or "known values"
        return f"{event.description}; and among those with the event, {outcome._subject()} on {about}"

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        first, outcome = self._parts
        arms = first._observe_arms(theta, n, noise)
        sizes = [np.asarray(arm.events) for arm in arms]
        sizes = sizes if outcome._treated_name else [np.sum(sizes, axis=0)]
        values, levels = outcome._resolved(theta, noise.repeats), outcome._levels(theta, n, noise)
        seen = [outcome._observe(level, size, values, noise) for level, size in zip(levels, sizes, strict=True)]
        if outcome.informs == "effect":
            both = np.minimum(*sizes)
            return first._summaries(arms) | {
                "among_effect": np.where(both > 0, outcome._effect(*seen), 0),
                "among": both,
            }
        return first._summaries(arms) | {
            f"among_{number}": _shrunk(observed, level, outcome._variance(level, values), size)
            for number, (observed, level, size) in enumerate(zip(seen, levels, sizes, strict=True), 1)
        }
