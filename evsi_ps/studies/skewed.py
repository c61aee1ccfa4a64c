"""Studies that measure a skewed outcome: costs as gamma or log-normal, and utilities as beta."""

import copy
from abc import abstractmethod
from collections.abc import Sequence
from typing import Unpack

import numpy as np
from scipy.special import betaincinv, betaln, digamma, expit, gammaincinv, gammaln, ndtr, polygamma

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, quoted
from .arms import Arms, Conduct, Observed, Size
from .base import Study, Summaries
from .continuous import pooled_sd, sample_mean
from .likelihood import NODES, gamma_like, likeliest
from .noise import Noise
from .values import Theta, Value

_TINY = 1e-12  # keeps a logarithm finite
_BEYOND = 20.0  # times the most extreme draws, as far as an estimate of a positive mean is looked for
_LOGITS = np.linspace(-8, 8, NODES)  # of a beta mean's place among those that its standard deviation allows


class _Skewed(Arms, listed=False):
    """It is valued by the likeliest mean; see `likelihood`. As reported, or with a known `cv`, by the sample's own."""

    _is_as_reported = False

    def as_reported(self) -> Study:
        other = copy.copy(self)
        other._is_as_reported = True
        return other

    @property
    def _needs_the_likelihood(self) -> bool:
        return not self._is_as_reported and not isinstance(self._given("cv"), int | float)

    @abstractmethod
    def _by_the_sample_mean(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        """The data of an arm, as it would report them."""

    @abstractmethod
    def _statistics(self, level: Floats, people: Size, values: Theta, noise: Noise) -> tuple[Floats, Floats]:
        """The two that are sufficient, (2, data set); and a function of them that shows the outcome's spread."""

    @abstractmethod
    def _likeliest(self, statistics: Floats, level: Floats, typical: Theta) -> Floats:
        """The mean, given `typical` values for the rest."""

    def _observe(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        if not self._needs_the_likelihood:
            return self._by_the_sample_mean(level, size, values, noise)
        statistics, spread = self._statistics(level, np.maximum(size, 1), values, noise)
        typical = {name: np.median(own, keepdims=True) for name, own in values.items()}
        mean = np.where(size > 0, self._likeliest(statistics, level, typical), level.mean())
        on_link = np.log(mean) if self._link == "log" else mean
        summaries = {"log_mean" if self._link == "log" else "mean": on_link}
        if isinstance(self._given("sd") or self._given("cv"), str):  # it is uncertain, and the study estimates it too
            summaries["spread"] = np.where(size > 0, spread, 0)
        return Observed(summaries, on_link, mean)


class _Positive(_Skewed, listed=False):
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
        follow_up: float | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        if (sd is None) == (cv is None):
            raise InputError(f"{type(self).__name__} needs either {argument('sd')} or {argument('cv')}; not both.")
        treated = {"treatment": treatment, "ratio": ratio, "log_ratio": log_ratio}
        super().__init__("positive", ("mean", mean), treated, allocation, dropout, follow_up, **conduct)
        self._takes("sd", sd, "positive")
        self._takes("cv", cv, "positive")

    def _variance(self, level: Floats, values: Theta) -> Floats:
        return (values["sd"] if "sd" in values else values["cv"] * level) ** 2

    @abstractmethod
    def _log_density(self, mean: Floats, variance: Floats) -> tuple[list[Floats], Floats]:
        """Its slopes and its constant."""

    def _likeliest(self, statistics: Floats, level: Floats, typical: Theta) -> Floats:
        log_means = np.linspace(np.log(level.min() / _BEYOND), np.log(level.max() * _BEYOND), NODES)
        slopes, constants = self._log_density(np.exp(log_means), self._variance(np.exp(log_means), typical))
        return np.exp(likeliest(statistics, log_means, np.array(slopes), constants))


class GammaMean(_Positive):
    """The mean of a gamma outcome, such as a cost, in `n` participants.

    Parameters
    ----------
    mean
        The mean; with a treated arm, the controls'.
    sd, cv
        The spread between people: a standard deviation, or its ratio to the mean. As a column it is uncertain, and
        the study estimates it too.
    treatment, ratio, log_ratio
        The treated arm's mean, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    follow_up, allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> GammaMean("c_admission", cv=1.5).description
    'the mean of a gamma outcome on c_admission; n participants'
    """

    _outcome = "the mean of a gamma outcome"
    observes = "a skewed mean (such as a cost)"
    _family = "gamma"

    def _by_the_sample_mean(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        shape = np.maximum(size, 1) * level**2 / self._variance(level, values)  # a mean of gammas is gamma
        mean = np.where(size > 0, level * gammaincinv(shape, noise.uniform()) / shape, 1)
        on_link = np.log(np.maximum(mean, _TINY * level.min()))
        return Observed({"log_mean": on_link}, on_link, mean)

    def _statistics(self, level: Floats, people: Size, values: Theta, noise: Noise) -> tuple[Floats, Floats]:
        """The means of y and log y. The gap log(mean y) - mean(log y) is independent of the first, and nearly gamma."""
        shape = level**2 / self._variance(level, values)
        total_shape = people * shape
        # A gamma variate is one with its shape raised by 1, times U^(1 / shape). Its logarithm then never underflows.
        log_total = np.log(gammaincinv(total_shape + 1, noise.uniform())) + np.log(noise.uniform()) / total_shape
        log_mean = log_total + np.log(level / total_shape)
        several = np.maximum(people, 2)  # one person has no gap
        gap = gamma_like(
            noise.uniform(),
            digamma(several * shape) - digamma(shape) - np.log(several),
            polygamma(1, shape) / several - polygamma(1, several * shape),
            polygamma(2, several * shape) - polygamma(2, shape) / several**2,
        )
        gap = np.where(people > 1, gap, 0)
        return np.array([np.exp(log_mean), log_mean - gap]), np.sqrt(gap.clip(0))

    def _log_density(self, mean: Floats, variance: Floats) -> tuple[list[Floats], Floats]:
        shape, rate = mean**2 / variance, mean / variance
        return [-rate, shape], gammaln(shape) - shape * np.log(rate)


class LogNormalMean(_Positive):
    """The mean of a log-normal outcome, such as a cost, in `n` participants.

    Parameters
    ----------
    mean
        The mean of the outcome itself, not of its logarithm; with a treated arm, the controls'.
    sd, cv
        The spread between people: a standard deviation, or its ratio to the mean. As a column it is uncertain, and
        the study estimates it too.
    treatment, ratio, log_ratio
        The treated arm's mean, or its ratio to the controls'. Any of these adds an arm of `allocation` times `n`.
    follow_up, allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> LogNormalMean("c_usual", cv=2, ratio="cost_ratio", informs="effect").participants(100)
    200
    """

    _outcome = "the mean of a log-normal outcome"
    observes = "a skewed mean (such as a cost)"
    _family = "log-normal"

    def _sd_of_logs(self, level: Floats, values: Theta) -> Floats:
        return np.sqrt(np.log1p(self._variance(level, values) / level**2))

    def _by_the_sample_mean(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        spread = self._sd_of_logs(level, values)
        mean_of_logs = sample_mean(np.log(level) - spread**2 / 2, spread, size, noise)
        return Observed({"mean_of_logs": mean_of_logs}, mean_of_logs, np.exp(mean_of_logs + np.mean(spread**2) / 2))

    def _statistics(self, level: Floats, people: Size, values: Theta, noise: Noise) -> tuple[Floats, Floats]:
        """The means of log y and its square."""
        sd = self._sd_of_logs(level, values)
        mean_of_logs = sample_mean(np.log(level) - sd**2 / 2, sd, people, noise)
        chi_squared = 2 * gammaincinv(np.maximum(people - 1, 1) / 2, noise.uniform()) * (people > 1)
        variance = sd**2 * chi_squared / people
        return np.array([mean_of_logs, mean_of_logs**2 + variance]), np.sqrt(variance)

    def _log_density(self, mean: Floats, variance: Floats) -> tuple[list[Floats], Floats]:
        of_logs = np.log1p(variance / mean**2)
        centre = np.log(mean) - of_logs / 2
        return [centre / of_logs, -1 / (2 * of_logs)], (centre**2 / of_logs + np.log(of_logs)) / 2

    @property
    def _needs_the_likelihood(self) -> bool:
        """With any `cv`, the logarithms have one variance in every arm, so their means and pooled variance suffice."""
        return super()._needs_the_likelihood and "sd" in self._values

    def _pooled(self, values: Theta, sizes: Sequence[int], noise: Noise) -> Summaries:
        if self._needs_the_likelihood or not isinstance(self._given("sd" if "sd" in values else "cv"), str):
            return {}
        return {"sd_of_logs": pooled_sd(self._sd_of_logs(values["mean"], values), sizes, noise)}


class BetaMean(_Skewed):
    """The mean of an outcome between 0 and 1, such as a utility, in `n` participants.

    Parameters
    ----------
    mean
        The mean; with a treated arm, the controls'.
    sd
        The standard deviation between people. As a column it is uncertain, and the study estimates it too.
    treatment
        The treated arm's mean, which adds an arm of `allocation` times `n`. The effect is the difference of the means.
    follow_up, allocation, dropout, **conduct
        See `evsi_ps.studies`.

    Examples
    --------
    >>> BetaMean("u_stable", sd=0.2).description
    'the mean of a beta outcome on u_stable; n participants'
    """

    _outcome = "the mean of a beta outcome"
    observes = "a score from 0 to 1 (such as a utility)"
    _family, _link = "beta", "log odds"

    def __init__(
        self,
        mean: Value,
        sd: Value,
        *,
        treatment: Value | None = None,
        follow_up: float | None = None,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        super().__init__(
            "probability", ("mean", mean), {"treatment": treatment}, allocation, dropout, follow_up, **conduct
        )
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

    def _by_the_sample_mean(self, level: Floats, size: Size, values: Theta, noise: Noise) -> Observed:
        """The sample mean is drawn from the beta distribution with its exact mean and variance."""
        level = level.clip(_TINY, 1 - _TINY)
        concentration = np.maximum(size, 1) * level * (1 - level) / self._variance(level, values) - 1
        mean = np.where(size > 0, betaincinv(level * concentration, (1 - level) * concentration, noise.uniform()), 0.5)
        return Observed({"mean": mean}, mean, mean)

    def _shapes(self, mean: Floats, values: Theta) -> Floats:
        """The beta distribution's a and b."""
        mean = mean.clip(_TINY, 1 - _TINY)
        return np.array([mean, 1 - mean]) * (mean * (1 - mean) / self._variance(mean, values) - 1)

    def _statistics(self, level: Floats, people: Size, values: Theta, noise: Noise) -> tuple[Floats, Floats]:
        """The means of log y and log(1 - y). Minus each is nearly gamma, and they are joined by a normal copula."""
        shapes = self._shapes(level, values)
        total = shapes.sum(axis=0)
        variances = polygamma(1, shapes) - polygamma(1, total)
        correlation = -polygamma(1, total) / np.sqrt(variances.prod(axis=0))
        first = noise.normal()
        second = correlation * first + np.sqrt((1 - correlation**2).clip(0)) * noise.normal()
        statistics = -gamma_like(
            ndtr(np.array([first, second])).clip(_TINY, 1 - _TINY),
            digamma(total) - digamma(shapes),
            variances / people,
            (polygamma(2, total) - polygamma(2, shapes)) / people**2,
        )
        return statistics, np.exp(statistics).sum(axis=0)

    def _likeliest(self, statistics: Floats, level: Floats, typical: Theta) -> Floats:
        half_width = np.sqrt(0.25 - typical["sd"] ** 2)  # of the means that are possible, around one half

        def mean_at(logits: Floats) -> Floats:
            return np.asarray(0.5 + half_width * (2 * expit(logits) - 1))

        shapes = self._shapes(mean_at(_LOGITS), typical)
        return mean_at(likeliest(statistics, _LOGITS, shapes, np.asarray(betaln(*shapes))))
