"""A prior for one parameter or for several together, as a way to turn uniform numbers into draws."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import special

from ..arrays import Floats
from .rounding import as_text, half_unit

# Quantiles are interpolated in a table by normal score, since SciPy takes microseconds over each. These reach past
# the most extreme quasi-random point, and are close enough that the error is about a millionth of the spread.
_REACH, _STEPS = 6.2, 2_048
_SCORES = np.linspace(-_REACH, _REACH, _STEPS + 1)


class Distribution(Protocol):
    def ppf(self, probabilities: Any, /) -> Any: ...

    def cdf(self, values: Any, /) -> Any: ...


@dataclass(frozen=True)
class LogitNormal:
    mu: float
    sigma: float

    def ppf(self, probabilities: Floats) -> Floats:
        return special.expit(self.mu + self.sigma * special.ndtri(probabilities))

    def cdf(self, values: Floats) -> Floats:
        return special.ndtr((special.logit(np.clip(values, 0, 1)) - self.mu) / self.sigma)

    def logpdf(self, values: Floats) -> Floats:
        scores = (special.logit(values) - self.mu) / self.sigma
        return np.asarray(-(scores**2) / 2 - np.log(np.sqrt(2 * np.pi) * self.sigma * values * (1 - values)))


@dataclass(frozen=True)
class Truncated:
    whole: Any
    lowest: float
    highest: float

    @cached_property
    def _ends(self) -> tuple[float, float]:
        """The share of the whole that lies below the range, and that within it."""
        below, up_to = self.whole.cdf(np.array([self.lowest, self.highest]))
        return below, up_to - below

    def ppf(self, probabilities: Floats) -> Any:
        return np.clip(self.whole.ppf(self._ends[0] + probabilities * self._ends[1]), self.lowest, self.highest)

    def cdf(self, values: Floats) -> Any:
        return np.clip((self.whole.cdf(values) - self._ends[0]) / self._ends[1], 0, 1)

    def logpdf(self, values: Floats) -> Any:
        is_inside = (self.lowest <= values) & (values <= self.highest)
        return np.where(is_inside, self.whole.logpdf(values) - np.log(self._ends[1]), -np.inf)


@dataclass(frozen=True)
class ScaledBinomial:
    """A count; or with a `step` of 1 / size, a share."""

    probability: float
    size: float
    step: float

    @property
    def _count(self) -> Any:
        from scipy import stats

        return stats.binom(self.size, self.probability)

    def ppf(self, probabilities: Floats) -> Any:
        return self._count.ppf(probabilities) * self.step

    def cdf(self, values: Floats) -> Any:
        return self._count.cdf(np.floor(values / self.step + 1e-6))

    def logpdf(self, values: Floats) -> Any:
        return self._count.logpmf(np.round(values / self.step)) - np.log(self.step)


@dataclass(frozen=True)
class Marginal:
    distribution: Distribution

    @cached_property
    def _table(self) -> Floats:
        return np.asarray(self.distribution.ppf(special.ndtr(_SCORES)), float)

    @property
    def is_usable(self) -> bool:
        return self._table.shape == _SCORES.shape and bool(np.isfinite(self._table).all())

    @cached_property
    def is_discrete(self) -> bool:
        has_steps = isinstance(self.distribution, ScaledBinomial) or hasattr(self.distribution, "pmf")
        return has_steps or np.array_equal(self._table, np.round(self._table))

    @cached_property
    def moments(self) -> tuple[float, float]:
        """The mean and standard deviation."""
        weights = np.exp(-(_SCORES**2) / 2)
        mean = float(np.average(self._table, weights=weights))
        return mean, float(np.sqrt(np.average((self._table - mean) ** 2, weights=weights)))

    def quantiles(self, uniform: Floats) -> Floats:
        if self.is_discrete:
            return np.asarray(self.distribution.ppf(uniform), float)
        places = ((special.ndtri(uniform) + _REACH) * (_STEPS / (2 * _REACH))).clip(0, _STEPS - 1)
        below = places.astype(np.intp)
        return np.asarray(self._table[below] + (places - below) * np.diff(self._table)[below])


@dataclass(frozen=True)
class Prior:
    names: tuple[str | None, ...]  # None for a member of a joint prior that the PSA lacks
    text: str  # such as beta(15, 85)
    marginals: tuple[Marginal, ...]
    joint: Callable[[Floats], Floats] | None = None  # from uniform numbers to draws; both are (parameter, draw)
    # For each of its numbers that may be rounded: its name, and the prior if it were half a unit higher.
    if_rounded: tuple[tuple[str, "Prior"], ...] = ()

    @property
    def present(self) -> dict[str, Marginal]:
        return {name: own for name, own in zip(self.names, self.marginals, strict=True) if name is not None}

    def draws(self, uniform: Floats) -> dict[str, Floats]:
        values = self.joint(uniform) if self.joint else [self.marginals[0].quantiles(uniform[0])]
        return {name: own for name, own in zip(self.names, values, strict=True) if name is not None}


def spelled(family: str, values: Sequence[float], names: Sequence[str] = ()) -> str:
    labels = [f"{name} " for name in names] or [""] * len(values)
    numbers = [f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}" for value in values]
    return f"{family}({', '.join(label + text for label, text in zip(labels, numbers, strict=True))})"


@dataclass(frozen=True)
class _Correlated:
    mean: Floats
    root: Floats

    def __call__(self, uniform: Floats) -> Floats:
        return self.mean[:, None] + self.root @ special.ndtri(uniform)


@dataclass(frozen=True)
class _Shares:
    gammas: tuple[Marginal, ...]

    def __call__(self, uniform: Floats) -> Floats:
        parts = np.array([gamma.quantiles(row) for gamma, row in zip(self.gammas, uniform, strict=True)]) + 1e-300
        return np.asarray(parts / parts.sum(axis=0))


def multivariate_normal(names: Sequence[str], mean: Floats, covariance: Floats, near: Floats | None = None) -> Prior:
    """It turns the same uniform numbers into nearly the same draws as one with the covariance `near` does."""
    from scipy import stats

    def components(matrix: Floats) -> tuple[Floats, Floats]:
        """Of the correlations."""
        return np.linalg.eigh(matrix / np.sqrt(np.outer(np.diagonal(matrix), np.diagonal(matrix))))

    spreads, (variances, directions) = np.sqrt(np.diagonal(covariance)), components(covariance)
    root = spreads[:, None] * directions * np.sqrt(variances.clip(0))
    if near is not None:
        root = root @ directions.T @ components(near)[1]
    marginals = tuple(Marginal(stats.norm(centre, spread)) for centre, spread in zip(mean, spreads, strict=True))
    # The largest component comes first, where quasi-random points are most even.
    return Prior(tuple(names), "multivariate normal", marginals, _Correlated(mean, root[:, ::-1]))


def with_rounding(
    make: Callable[[dict[Any, float]], Prior | None], numbers: Mapping[Any, float], labels: Mapping[Any, str]
) -> Prior:
    """The prior that these numbers make, with those that they would if each in turn had been rounded down."""
    prior, if_rounded = make(dict(numbers)), []
    assert prior is not None
    for key, value in numbers.items():
        if half_unit(value) and (moved := make({**numbers, key: value + half_unit(value)})):
            if_rounded.append((f"{labels[key]} ({as_text(value)})", moved))
    return replace(prior, if_rounded=tuple(if_rounded))


def dirichlet(names: Sequence[str | None], alpha: Sequence[float]) -> Prior:
    from scipy import stats

    marginals = tuple(Marginal(stats.beta(own, sum(alpha) - own)) for own in alpha)
    gammas = tuple(Marginal(stats.gamma(own)) for own in alpha)
    return Prior(tuple(names), spelled("Dirichlet", alpha), marginals, _Shares(gammas))
