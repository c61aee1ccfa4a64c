"""Survival with a constant hazard, for which the events and the time at risk say everything."""

from typing import Unpack

import numpy as np
from scipy.special import betaincinv

from .. import checks
from ..arrays import Floats
from ..phrasing import exact
from .arms import Arms, Conduct, Observed, Size
from .noise import Noise
from .values import Theta, Value


def _time_to_events(events: Floats, hazard: Floats, u: Floats) -> Floats:
    """The total time to `events` events, in follow-ups, given that each came within a follow-up of this total hazard.

    That is a sum of truncated exponentials. It is drawn from the beta distribution with its range, mean and variance.
    """
    x = hazard.clip(1e-3, 1e100)  # below that the times are as good as uniform, and the formulas lose their digits
    tail = np.exp(-x) / -np.expm1(-x)
    mean, variance = 1 / x - tail, 1 / x**2 - tail * (1 + tail)
    concentration = np.maximum(events, 1) * mean * (1 - mean) / variance - 1
    return events * betaincinv(mean * concentration, (1 - mean) * concentration, u)


class Survival(Arms):
    """A study of the time to an event whose hazard is constant, in `n` participants. For any other, see `TimeToEvent`.

    Parameters
    ----------
    rate
        The hazard; with a treated arm, the controls'.
    treatment, hazard_ratio, log_hazard_ratio
        The treated arm's hazard, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    follow_up
        When each participant is censored, in the hazard's unit of time.
    allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> Survival("death_rate", hazard_ratio="hr", follow_up=5, informs="effect").participants(150)
    300
    """

    observes = "the time to an event"
    _family, _link = "survival", "log hazard"
    _counts_events, _only_waits = True, False
    follow_up: float

    def __init__(
        self,
        rate: Value,
        treatment: Value | None = None,
        *,
        hazard_ratio: Value | None = None,
        log_hazard_ratio: Value | None = None,
        follow_up: float,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        treated = {"treatment": treatment, "hazard_ratio": hazard_ratio, "log_hazard_ratio": log_hazard_ratio}
        super().__init__("non-negative", ("rate", rate), treated, allocation, dropout, follow_up, **conduct)
        checks.real(follow_up, "follow_up", 0, above=True)
        self._outcome = f"survival to a follow-up of {exact(self.follow_up)}"

    @property
    def assumptions(self) -> list[str]:
        return [*super().assumptions, "The hazard is constant, and everyone is followed for the same time."]

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        hazard = level * self.follow_up
        events = noise.binomial(size, -np.expm1(-hazard))
        time = self.follow_up * (size - events + _time_to_events(events, hazard, noise.uniform()))
        log_rate = np.log((events + 0.5) / time.clip(1e-300))
        return Observed({"log_rate": log_rate, "events": events}, log_rate, events / time.clip(1e-300), events)
