"""Sampling by inverse distribution functions, so that every sample size can use the same random numbers."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ..arrays import Floats, Ints

_TINY = 1e-15


def _count_quantile(
    u: Floats,
    cumulants: tuple[Floats, Floats, Floats, Floats],
    most: Floats | float,
    cdf: Callable[[Floats, Ints], Floats],
) -> Floats:
    """The least count whose distribution function reaches `u`.

    A Cornish-Fisher expansion settles nearly every draw. Only those that it leaves close to a step are checked against
    `cdf(count, rows)`, which costs far more. `cumulants` are the first two, then the next two over the variance.
    """
    mean, variance, third, fourth = cumulants
    z = special.ndtri(u)
    squared, spread = z * z, np.sqrt(np.maximum(variance, 0.25))
    second_order = fourth * (squared - 3) / 24 - third**2 * (2 * squared - 5) / 36 - 1 / 24
    estimate = mean + np.sqrt(variance) * z + third * (squared - 1) / 6 + z * second_order / spread
    count = np.clip(np.rint(estimate), 0, most)
    # A bound on the expansion's error, found by comparing it with the exact quantile.
    error_bound = (0.06 + 0.012 * squared * squared) / np.maximum(variance, 1e-9) + 1e-6
    is_zero = u <= 1 - mean  # by Markov's inequality, the chance of no events is at least that
    count[is_zero] = 0
    unsettled = np.flatnonzero(((0.5 - np.abs(estimate - count) < error_bound) | (variance < 1)) & ~is_zero)
    rows = unsettled
    while len(rows := rows[cdf(count[rows], rows) < u[rows]]):
        count[rows] += 1
    rows = unsettled[count[unsettled] > 0]
    while len(rows := rows[cdf(count[rows] - 1, rows) >= u[rows]]):
        count[rows] -= 1
        rows = rows[count[rows] > 0]
    return count


def binomial_quantile(u: Floats, trials: Floats | int, p: Floats) -> Floats:
    n, p = np.broadcast_to(trials, u.shape), np.broadcast_to(p, u.shape)
    q = 1 - p
    of_one = p * q  # the variance of one trial

    def cdf(count: Floats, rows: Ints) -> Floats:
        left = n[rows] - count
        return np.where(left > 0, special.betainc(np.maximum(left, 1), count + 1, q[rows]), 1)

    return _count_quantile(u, (n * p, n * of_one, q - p, 1 - 6 * of_one), n, cdf)


def poisson_quantile(u: Floats, mean: Floats) -> Floats:
    mean, one = np.broadcast_to(mean, u.shape), np.ones(1)
    return _count_quantile(
        u, (mean, mean, one, one), np.inf, lambda count, rows: special.gammaincc(count + 1, mean[rows])
    )


class Noise:
    """Random numbers for several data sets from each draw, laid out one data set after another.

    A draw's data sets are spread evenly over the distribution and come in mirrored pairs, so much noise cancels.
    """

    def __init__(self, rng: np.random.Generator, draws: int, repeats: int) -> None:
        self.rng, self.draws, self.repeats = rng, draws, repeats
        self.representative = slice(None)  # the draws from which to measure the parameters' distribution

    def uniform(self) -> Floats:
        pairs = (self.repeats + 1) // 2
        u = self.rng.random((pairs, self.draws))
        if pairs > 1:
            u = (u + self.rng.permuted(np.broadcast_to(np.arange(pairs)[:, None], u.shape), axis=0)) / pairs
        return np.concatenate([u, 1 - u])[: self.repeats].ravel().clip(_TINY, 1 - _TINY)

    def normal(self) -> Floats:
        return special.ndtri(self.uniform())

    def binomial(self, trials: Floats | int, p: Floats) -> Floats:
        return binomial_quantile(self.uniform(), trials, p)

    def poisson(self, mean: Floats) -> Floats:
        return poisson_quantile(self.uniform(), mean)

    def sample_sd(self, degrees_of_freedom: int) -> Floats:
        """A sample standard deviation, as a multiple of the true one. With no degrees of freedom it is constant."""
        u = self.uniform()
        return (
            np.sqrt(2 * special.gammaincinv(degrees_of_freedom / 2, u) / degrees_of_freedom)
            if degrees_of_freedom > 0
            else np.zeros_like(u)
        )
