"""Studies that measure."""

from collections.abc import Mapping

import numpy as np
from scipy.special import betaincinv

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact
from .arms import Arms
from .base import Study, Summaries, Value
from .noise import Noise


class _Normal(Study):
    def _mean(self, true: Floats, sd: Floats, noise: Noise, *sizes: int) -> Floats:
        """One arm's sample mean, or the difference of two. An empty arm gives no estimate."""
        z = noise.normal()
        return true + sd * np.sqrt(sum(1 / size for size in sizes)) * z if all(sizes) else np.zeros_like(z)

    def _spread(self, sd: Floats, noise: Noise, sizes: list[int]) -> Summaries:
        """The pooled sample standard deviation, which is informative only if the true one is uncertain."""
        if not isinstance(self._values["sd"][0], str):
            return {}
        return {"sd": sd * noise.sample_sd(sum(max(size - 1, 0) for size in sizes))}


class NormalMean(_Normal):
    """The mean of a normal outcome in `n` participants.

    `sd` is between participants. As a number it is known; as a column it is uncertain, and the study estimates it too.
    """

    def __init__(self, mean: Value, sd: Value, *, dropout: float = 0.0) -> None:
        super().__init__(dropout)
        self._takes("mean", mean, "number")
        self._takes("sd", sd, "non-negative")

    def _subject(self) -> str:
        return "a normal mean"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        values, sizes = self._resolved(theta, noise.repeats), self._analysed(n)
        return {"mean": self._mean(values["mean"], values["sd"], noise, *sizes)} | self._spread(
            values["sd"], noise, sizes
        )


class TwoArmNormal(_Normal):
    """A trial with a normal outcome: `n` controls and `allocation` times as many treated.

    Give both arms' means, or only their `difference`. `sd` is as in `NormalMean`, and common to the arms.
    """

    def __init__(
        self,
        control: Value | None = None,
        treatment: Value | None = None,
        *,
        difference: Value | None = None,
        sd: Value,
        allocation: float = 1.0,
        dropout: float = 0.0,
    ) -> None:
        if (control is None) != (treatment is None) or (control is None) == (difference is None):
            raise InputError(
                f"TwoArmNormal needs either both {argument('control')} and {argument('treatment')}, or only "
                f"{argument('difference')}."
            )
        super().__init__(dropout, allocation)
        for name, value in (("control", control), ("treatment", treatment), ("difference", difference)):
            self._takes(name, value, "number")
        self._takes("sd", sd, "non-negative")

    def _subject(self) -> str:
        return "a two-arm trial with a normal outcome"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        values, sizes = self._resolved(theta, noise.repeats), self._analysed(n)
        sd = values["sd"]
        if "difference" in values:
            means = {"difference": self._mean(values["difference"], sd, noise, *sizes)}
        else:
            means = {
                "mean_control": self._mean(values["control"], sd, noise, sizes[0]),
                "mean_treated": self._mean(values["treatment"], sd, noise, sizes[1]),
            }
        return means | self._spread(sd, noise, sizes)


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
    """Times to an event of constant hazard `rate` in `n` participants, censored at `follow_up`.

    With a `treatment` rate or a hazard ratio, there is also a treated arm of `allocation` times `n`.
    """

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
    ) -> None:
        treated = {"treatment": treatment, "hazard_ratio": hazard_ratio, "log_hazard_ratio": log_hazard_ratio}
        super().__init__("non-negative", ("rate", rate), treated, allocation, dropout)
        self.follow_up = checks.real(follow_up, "follow_up", 0, 1e9, above=True)

    def _subject(self) -> str:
        return f"survival to a follow-up of {exact(self.follow_up)}"

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        summaries: Summaries = {}
        for (arm, rate), size in zip(self._arms(theta, noise.repeats).items(), self._analysed(n), strict=True):
            hazard = rate * self.follow_up
            events = noise.binomial(size, -np.expm1(-hazard))
            time = self.follow_up * (size - events + _time_to_events(events, hazard, noise.uniform()))
            summaries |= {f"log_rate{arm}": np.log((events + 0.5) / time.clip(1e-300)), f"events{arm}": events}
        return summaries
