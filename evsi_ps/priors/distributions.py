"""A prior for one parameter or for several together, as a way to turn uniform numbers into draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import special

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, counted, listing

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
class _Renamed:
    """One of SciPy's newer distribution objects, which call the quantile function `icdf`."""

    own: Any

    def ppf(self, probabilities: Floats) -> Any:
        return self.own.icdf(probabilities)

    def cdf(self, values: Floats) -> Any:
        return self.own.cdf(values)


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
        return hasattr(self.distribution, "pmf") or np.array_equal(self._table, np.round(self._table))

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


def multivariate_normal(names: Sequence[str], mean: Floats, covariance: Floats) -> Prior:
    from scipy import stats

    spreads = np.sqrt(np.diagonal(covariance))
    # The largest component comes first, where quasi-random points are most even.
    variances, directions = np.linalg.eigh(covariance / np.outer(spreads, spreads))
    root = (spreads[:, None] * directions * np.sqrt(variances.clip(0)))[:, ::-1]
    marginals = tuple(Marginal(stats.norm(centre, spread)) for centre, spread in zip(mean, spreads, strict=True))
    return Prior(tuple(names), "multivariate normal", marginals, _Correlated(mean, root))


def dirichlet(names: Sequence[str | None], alpha: Sequence[float]) -> Prior:
    from scipy import stats

    marginals = tuple(Marginal(stats.beta(own, sum(alpha) - own)) for own in alpha)
    gammas = tuple(Marginal(stats.gamma(own)) for own in alpha)
    return Prior(tuple(names), spelled("Dirichlet", alpha), marginals, _Shares(gammas))


def _single(name: str, given: Any) -> Prior:
    subject = f"{argument('priors')}, {listing([name])}"
    if hasattr(given, "freeze"):
        raise InputError(f"{subject}: give the distribution's values too, as in stats.beta(15, 85).")
    family = getattr(getattr(given, "dist", None), "name", None)
    if family and all(np.ndim(value) == 0 for value in (*given.args, *given.kwds.values())):
        values = [f"{value:.4g}" for value in given.args] + [f"{key}={value:.4g}" for key, value in given.kwds.items()]
        text = f"{family}({', '.join(values)})"
    else:
        text = family or type(given).__name__
    marginal = Marginal(given if hasattr(given, "ppf") else _Renamed(given))
    if np.ndim(marginal.distribution.ppf(0.5)) or not marginal.is_usable:
        raise InputError(f"{subject}: {text} is not one proper distribution. Check its values.")
    return Prior((name,), text, (marginal,))


def _check_width(names: Sequence[str], width: int) -> None:
    if width != len(names):
        raise InputError(
            f"{argument('priors')}, {listing(names)}: the distribution has {counted(width, 'variable')}, but the key "
            f"names {counted(len(names), 'column')}. Name one column for each, in order."
        )


def from_scipy(names: Sequence[str], given: Any) -> Prior:
    """A frozen SciPy distribution for these columns. SciPy does not export their classes, so one of each is made."""
    from scipy import stats

    if hasattr(given, "cdf") and (hasattr(given, "ppf") or hasattr(given, "icdf")):
        _check_width(names, 1)
        return _single(names[0], given)
    if isinstance(given, type(stats.multivariate_normal())) and np.all(np.diagonal(given.cov) > 0):
        _check_width(names, len(given.mean))
        return multivariate_normal(names, given.mean, np.asarray(given.cov))
    if isinstance(given, type(stats.dirichlet([1, 1]))):
        _check_width(names, len(given.alpha))
        return dirichlet(names, [float(value) for value in given.alpha])
    raise InputError(
        f"{argument('priors')}, {listing(names)}: a prior must be text such as 'beta(15, 85)', a SciPy distribution of "
        f"one variable, or its multivariate_normal or dirichlet; but this is a {type(given).__name__}. For any other, "
        f"give draws from it as {argument('more_draws')}."
    )
