"""Sampling by inverse distribution functions, so that every sample size can use the same random numbers."""

import copy
import threading
from collections.abc import Callable
from typing import Any, Self, TypeVar, cast

import numpy as np
from scipy import special

from ..arrays import Floats
from .count_quantiles import Variates, binomial_quantile, poisson_quantile

T = TypeVar("T")

_TINY = 1e-15
_DRAWING = threading.Lock()  # sizes run on several threads, and the first to need some numbers draws them


def mirrored_uniform(rng: np.random.Generator, draws: int, repeats: int) -> Floats:
    """A draw's data sets are spread evenly over the distribution and come in mirrored pairs, so much noise cancels."""
    pairs = (repeats + 1) // 2
    u = rng.random((pairs, draws))
    if pairs > 1:
        u = (u + rng.permuted(np.broadcast_to(np.arange(pairs)[:, None], u.shape), axis=0)) / pairs
    return np.concatenate([u, 1 - u])[:repeats].ravel().clip(_TINY, 1 - _TINY)


class Noise:
    """Random numbers for several data sets from each draw, laid out one data set after another."""

    def __init__(self, rng: np.random.Generator, draws: int, repeats: int) -> None:
        self.rng, self.draws, self.repeats = rng, draws, repeats
        self.representative = slice(None)  # the draws from which to measure the parameters' distribution
        self._drawn: list[Variates] = []
        self._used = 0  # how many of those this size has had
        self._steps: dict[int, tuple[object, Any, int]] = {}  # by `_used` before: its inputs, result and `_used` after

    def again(self) -> Self:
        """The same numbers from their start, for another size. None is drawn twice."""
        other = copy.copy(self)
        other._used = 0
        return other

    def shared(self, step: Callable[[], T], inputs: object) -> T:
        """The result of a step of the simulation. If the last size had the same `inputs`, it is not run again."""
        start = self._used
        last_inputs, result, end = self._steps.get(start, (None, None, start))
        if last_inputs == inputs:
            self._used = end
        else:
            result = step()
            self._steps[start] = inputs, result, self._used
        return cast(T, result)

    def _draw(self) -> Floats:
        return mirrored_uniform(self.rng, self.draws, self.repeats)

    def variates(self) -> Variates:
        with _DRAWING:
            if self._used == len(self._drawn):
                self._drawn.append(Variates.of(self._draw()))
        self._used += 1
        return self._drawn[self._used - 1]

    def uniform(self) -> Floats:
        return self.variates().uniform

    def normal(self) -> Floats:
        return self.variates().normal

    def binomial(self, trials: Floats | int, p: Floats) -> Floats:
        return binomial_quantile(self.variates(), trials, p)

    def poisson(self, mean: Floats) -> Floats:
        return poisson_quantile(self.variates(), mean)

    def sample_sd(self, degrees_of_freedom: int) -> Floats:
        """A sample standard deviation, as a multiple of the true one. With no degrees of freedom it is constant."""
        u = self.uniform()
        return (
            np.sqrt(2 * special.gammaincinv(degrees_of_freedom / 2, u) / degrees_of_freedom)
            if degrees_of_freedom > 0
            else np.zeros_like(u)
        )
