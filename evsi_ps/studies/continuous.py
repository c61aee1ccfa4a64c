"""Studies that measure a normal outcome."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument
from .arms import Arms, Conduct, Observed, Size
from .base import Summaries
from .noise import Noise
from .values import Theta, Value


def sample_mean(true: Floats, sd: Floats, size: Size, noise: Noise) -> Floats:
    """An empty arm gives no estimate."""
    return np.where(size > 0, true + sd * np.sqrt(1 / np.maximum(size, 1)) * noise.normal(), 0)


def pooled_sd(sd: Floats, sizes: Sequence[int], noise: Noise) -> Floats:
    return sd * noise.sample_sd(sum(max(size - 1, 0) for size in sizes))


class _Normal(Arms, listed=False):
    observes = "a mean"
    _family = "normal"

    def _variance(self, level: Floats, values: Theta) -> Floats:
        return values["sd"] ** 2

    def _exponential_family(self, level: Floats, values: Theta) -> tuple[Floats, Floats] | None:
        if isinstance(self._given("sd"), str) or not values["sd"].all():
            return None
        return level / values["sd"] ** 2, level**2 / values["sd"] ** 2 / 2

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        mean = sample_mean(level, values["sd"], size, noise)
        return Observed({"mean": mean}, mean, mean)

    def _pooled(self, values: Theta, sizes: Sequence[int], noise: Noise) -> Summaries:
        """The sample standard deviation is informative only if the true one is uncertain."""
        return {"sd": pooled_sd(values["sd"], sizes, noise)} if isinstance(self._given("sd"), str) else {}


class NormalMean(_Normal):
    """A study of the mean of a normal outcome in `n` participants.

    Parameters
    ----------
    mean
        The outcome's mean.
    sd
        Its standard deviation between people. A number is known; a column is uncertain, and the study estimates it too.
    follow_up, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> NormalMean("weight_lost", sd=4).description
    'a normal mean on weight_lost; n participants'
    """

    _outcome = "a normal mean"
    has_a_conjugate_prior = True

    def __init__(
        self,
        mean: Value,
        sd: Value,
        *,
        follow_up: float | None = None,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        super().__init__("number", ("mean", mean), {}, 1, dropout, follow_up, **conduct)
        self._takes("sd", sd, "non-negative")


class TwoArmNormal(_Normal):
    """A trial with a normal outcome, in `n` controls and `allocation` times as many treated.

    Parameters
    ----------
    control, treatment
        The arms' means.
    difference
        In place of those, the treated arm's mean less the controls'.
    sd
        As in `NormalMean`, and common to the arms.
    follow_up, allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> TwoArmNormal(difference="qaly_gain", sd=0.3, cluster_size=20, icc=0.05).participants(200)
    400
    """

    _outcome = "a two-arm trial with a normal outcome"

    def __init__(
        self,
        control: Value | None = None,
        treatment: Value | None = None,
        *,
        difference: Value | None = None,
        sd: Value,
        follow_up: float | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        if (control is None) != (treatment is None) or (control is None) == (difference is None):
            raise InputError(
                f"TwoArmNormal needs either both {argument('control')} and {argument('treatment')}, or only "
                f"{argument('difference')}."
            )
        treated = {"treatment": treatment, "difference": difference}
        super().__init__("number", ("control", control), treated, allocation, dropout, follow_up, **conduct)
        self._takes("sd", sd, "non-negative")
        if difference is not None:
            if self.informs == "both":
                raise InputError(
                    f"A {argument('difference')} says nothing of the baseline, so {argument('informs')} cannot be "
                    f"'both'. Give {argument('control')} and {argument('treatment')} instead."
                )
            self.informs = "effect"

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        if self._treated_name != "difference":
            return super().simulate(theta, n, noise)
        values, sizes = self._resolved(theta, noise.repeats), self._analysed(n)
        true, z = self._levels(theta, n, noise)[1], noise.normal()
        found = true + values["sd"] * np.sqrt(sum(1 / size for size in sizes)) * z if all(sizes) else np.zeros_like(z)
        return {"difference": found} | self._pooled(values, sizes, noise)
