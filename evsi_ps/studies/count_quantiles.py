"""Exact binomial and Poisson quantiles, many times as fast as SciPy's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from scipy import special

from ..arrays import Floats, Ints

_Cdf: TypeAlias = Callable[[Floats, Ints], Floats]  # at these counts, for these rows

_TINY = 1e-15
_SINGLE_PRECISION = 1e-5  # its rounding of a deviation, in standard deviations, at most
_SMALL_MEAN = 4  # below it, adding up the chances is quicker than the distribution function


@dataclass(frozen=True)
class Variates:
    """Uniform numbers, and the standard normal ones at those quantiles."""

    uniform: Floats
    normal: Floats

    @classmethod
    def of(cls, uniform: Floats) -> Self:
        normal = special.ndtri(uniform)
        uniform.flags.writeable = normal.flags.writeable = False  # since every size reads them
        return cls(uniform, normal)


def _cornish_fisher(z: Floats, mean: Floats, p: Floats) -> tuple[Floats, Floats]:
    """About the quantile of a count, before rounding; and a bound on its error, found by comparing the two."""
    # Single precision is twice as fast, and the bound allows for it.
    z, p, variance = (own.astype(np.float32) for own in (z, p, np.maximum(mean * (1 - p), _TINY)))
    sd, squared = np.sqrt(variance), z * z
    first_order = (1 - 2 * p) * (squared - 1) / 6
    # Of the skewness, the kurtosis, and Sheppard's correction for rounding.
    second_order = z * (p * (p - 1) * (2 * squared - 14) - squared - 2) / (72 * np.maximum(sd, 0.5))
    error_bound = (0.06 + 0.012 * squared * squared) / variance + _SINGLE_PRECISION * sd
    error_bound[variance < 1] = np.inf
    return mean + (sd * z + first_order + second_order), error_bound


def _by_adding_up(u: Floats, mean: Floats, p: Floats) -> Floats:
    """Add the chances of 0, 1, 2 and so on, each from the last, until they reach `u`."""
    count, rows = np.zeros(len(u)), np.arange(len(u))
    p = p.clip(_TINY)
    chance = np.exp(mean / p * np.log1p(-p))  # (1 - p)^n
    left, events = u - chance, 0
    while len(onward := np.flatnonzero((left > _TINY) & (chance > 0))):
        rows, mean, p = rows[onward], mean[onward], p[onward]
        chance = chance[onward] * (mean - events * p) / ((events + 1) * (1 - p))
        left, events = left[onward] - chance, events + 1
        count[rows] = events
    return count


def _count_quantile(variates: Variates, mean: Floats, p: Floats, most: Floats | float, cdf: _Cdf) -> Floats:
    """The least count whose distribution function reaches each uniform number.

    It is binomial with this mean and chance `p`, or Poisson where `p` is 0. An expansion settles nearly every draw.
    Only those that it leaves close to a step are found exactly, which costs far more.
    """
    u = variates.uniform
    estimate, error_bound = _cornish_fisher(variates.normal, mean, p)
    count = np.clip(np.rint(estimate), 0, most)
    unsettled = np.flatnonzero(np.abs(estimate - count) + error_bound > 0.5)
    is_small = (mean[unsettled] < _SMALL_MEAN) & (p[unsettled] <= 0.5)
    small, large = unsettled[is_small], unsettled[~is_small]
    count[small] = _by_adding_up(u[small], mean[small], p[small])
    rows = large
    while len(rows := rows[cdf(count[rows], rows) < u[rows]]):
        count[rows] += 1
    rows = large[count[large] > 0]
    while len(rows := rows[cdf(count[rows] - 1, rows) >= u[rows]]):
        count[rows] -= 1
        rows = rows[count[rows] > 0]
    return count


def binomial_quantile(variates: Variates, trials: Floats | int, p: Floats) -> Floats:
    n, p = (np.broadcast_to(values, variates.uniform.shape) for values in (trials, p))

    def cdf(count: Floats, rows: Ints) -> Floats:
        left = n[rows] - count
        return np.where(left > 0, special.betainc(np.maximum(left, 1), count + 1, 1 - p[rows]), 1)

    return _count_quantile(variates, n * p, p, n, cdf)


def poisson_quantile(variates: Variates, mean: Floats) -> Floats:
    mean = np.broadcast_to(mean, variates.uniform.shape)

    def cdf(count: Floats, rows: Ints) -> Floats:
        return np.asarray(special.gammaincc(count + 1, mean[rows]))

    return _count_quantile(variates, mean, np.zeros(len(mean)), np.inf, cdf)
