"""Studies that measure a skewed outcome: costs as gamma or log-normal, and utilities as beta."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
from scipy.special import betaincinv, gammaincinv

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, quoted
from .arms import Arms, Conduct, Observed, Size
from .base import Summaries
from .continuous import pooled_sd, sample_mean
from .noise import Noise
from .values import Theta, Value

_TINY = 1e-12  # keeps a logarithm finite


class _Positive(Arms, listed=False):
    _link = "log"

    def __init__(
        self,
        mean: Value,
        sd: Value | None = None,
        *,
        cv: Value | None = None,
        treatment: Value | None = None,
        ratio: Value | None = None,
        log_ratio: Value | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        if (sd is None) == (cv is None):
            raise InputError(f"{type(self).__name__} needs either {argument('sd')} or {argument('cv')}; not both.")
        treated = {"treatment": treatment, "ratio": ratio, "log_ratio": log_ratio}
        super().__init__("positive", ("mean", mean), treated, allocation, dropout, **conduct)
        self._takes("sd", sd, "positive")
        self._takes("cv", cv, "positive")

    def _variance(self, level: Floats, values: Theta) -> Floats:
        return (values["sd"] if "sd" in values else values["cv"] * level) ** 2


class GammaMean(_Positive):
    """The mean of a gamma outcome, such as a cost, in `n` participants.

    Parameters
    ----------
    mean
        The mean; with a treated arm, the controls'.
    sd, cv
        The spread between people: a standard deviation, or its ratio to the mean. The study does not estimate it.
    treatment, ratio, log_ratio
        The treated arm's mean, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> GammaMean("c_admission", cv=1.5).description
    'the mean of a gamma outcome on c_admission; n participants'
    """

    _outcome = "the mean of a gamma outcome"
    _family = "gamma"

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        shape = np.maximum(size, 1) * level**2 / self._variance(level, values)  # a mean of gammas is gamma
        mean = np.where(size > 0, level * gammaincinv(shape, noise.uniform()) / shape, 1)
        on_link = np.log(np.maximum(mean, _TINY * level.min()))
        return Observed({"log_mean": on_link}, on_link, mean)


class LogNormalMean(_Positive):
    """The mean of a log-normal outcome, such as a cost, in `n` participants. It is analysed on the log scale.

    Parameters
    ----------
    mean
        The mean of the outcome itself, not of its logarithm; with a treated arm, the controls'.
    sd, cv
        The spread between people: a standard deviation, or its ratio to the mean. As a column it is uncertain, and
        the study estimates it too.
    treatment, ratio, log_ratio
        The treated arm's mean, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> LogNormalMean("c_usual", cv=2, ratio="cost_ratio", informs="effect").participants(100)
    200
    """

    _outcome = "the mean of a log-normal outcome"
    _family = "log-normal"

    def _sd_of_logs(self, level: Floats, values: Theta) -> Floats:
        return np.sqrt(np.log1p(self._variance(level, values) / level**2))

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        spread = self._sd_of_logs(level, values)
        mean_of_logs = sample_mean(np.log(level) - spread**2 / 2, spread, size, noise)
        return Observed({"mean_of_logs": mean_of_logs}, mean_of_logs, np.exp(mean_of_logs + np.mean(spread**2) / 2))

    def _pooled(self, values: Theta, sizes: Sequence[int], noise: Noise) -> Summaries:
        if not isinstance(self._given("sd" if "sd" in values else "cv"), str):
            return {}
        return {"sd_of_logs": pooled_sd(self._sd_of_logs(values["mean"], values), sizes, noise)}


class BetaMean(Arms):
    """The mean of an outcome between 0 and 1, such as a utility, in `n` participants.

    Parameters
    ----------
    mean
        The mean; with a treated arm, the controls'.
    sd
        The standard deviation between people. The study does not estimate it.
    treatment
        The treated arm's mean, which adds an arm of `allocation` times `n`. The effect is the difference of the means.
    allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> BetaMean("u_stable", sd=0.2).description
    'the mean of a beta outcome on u_stable; n participants'
    """

    _outcome = "the mean of a beta outcome"
    _family, _link = "beta", "log odds"

    def __init__(
        self,
        mean: Value,
        sd: Value,
        *,
        treatment: Value | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        super().__init__("probability", ("mean", mean), {"treatment": treatment}, allocation, dropout, **conduct)
        self._takes("sd", sd, "positive")

    def check(self, theta: Theta) -> None:
        super().check(theta)
        values = self._resolved(theta)
        for name, mean in zip((self._control_name, self._treated_name), self._in_the_model(values), strict=False):
            means, sds = np.broadcast_arrays(mean, values["sd"])
            if len(impossible := np.flatnonzero(sds**2 >= means * (1 - means))):
                at = impossible[0]
                raise InputError(
                    f"BetaMean: in draw {at + first_position()} ({len(impossible):,} such draws) the mean "
                    f"{quoted(self._given(name))} is {exact(means[at])}, and no outcome between 0 and 1 with "
                    f"that mean has an {argument('sd')} of {exact(sds[at])}. Give a smaller one, or use NormalMean."
                )

    def _variance(self, level: Floats, values: Theta) -> Floats:
        """Heterogeneity may carry a mean so near 0 or 1 that the spread must shrink."""
        return np.minimum(values["sd"] ** 2, 0.999 * level * (1 - level))

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        """The sample mean is drawn from the beta distribution with its exact mean and variance."""
        level = level.clip(_TINY, 1 - _TINY)
        concentration = np.maximum(size, 1) * level * (1 - level) / self._variance(level, values) - 1
        mean = np.where(size > 0, betaincinv(level * concentration, (1 - level) * concentration, noise.uniform()), 0.5)
        return Observed({"mean": mean}, mean, mean)
