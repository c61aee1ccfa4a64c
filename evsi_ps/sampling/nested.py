"""Nested Monte Carlo."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats, Seed
from ..errors import InputError
from ..phrasing import argument, number
from .model import Model, Rng, check_model
from .result import MonteCarlo
from .streams import Halves, Stream, extend

MOST_SAMPLES = 10**9
_PILOT = 1_000


def _sample(model: Model, inner: int, outer: int, rng: Rng) -> Floats:
    """The gain over each strategy, or the value of f; then how far the halves' estimates exceed the whole's."""
    whole, *halves = (means[:, :-1] for means in Halves.draw(model, outer, inner, False, rng).means())
    f = model._apply if model.f else partial(np.max, axis=1)
    value = f(whole)
    # The bias falls as 1/inner, so halving the inner draws adds as much again.
    bias = (f(halves[0]) + f(halves[1])) / 2 - value
    return np.column_stack([value if model.f else value[:, None] - whole, bias])


def check_budget(samples: float, most: int) -> None:
    if samples > most:
        raise InputError(
            f"This would take about {number(samples, 2)} samples, and {argument('max_samples')} is {most:,}. Ask for "
            "less accuracy, or raise that limit."
        )


def nested_monte_carlo(
    model: Model,
    *,
    outer: int | None = None,
    inner: int | None = None,
    tolerance: float | None = None,
    max_samples: int = MOST_SAMPLES,
    rng: Seed = None,
    executor: Executor | None = None,
) -> MonteCarlo:
    """A model's EVSI or nested expectation, by averaging posterior draws for each of many simulated data sets.

    Parameters
    ----------
    model
        A `Model` that has a `posterior`.
    outer, inner
        The number of data sets, and of posterior draws for each.
    tolerance
        In place of those, the root mean squared error wanted. The result's `samples` then includes the pilot runs.
    max_samples
        A run that would need more is refused as soon as that is known.
    rng, executor
        As in `evsi`.

    Returns
    -------
    MonteCarlo

    Examples
    --------
    >>> import evsi_ps as ev
    >>> problem = ev.problems.problem_2
    >>> round(ev.nested_monte_carlo(problem, tolerance=0.01, rng=1).value, 1), round(problem.truth, 1)
    (0.5, 0.5)
    """
    model = check_model(model, "posterior", "Without it, use multilevel_monte_carlo, which needs only a likelihood.")
    if (outer is None) != (inner is None) or (outer is None) == (tolerance is None):
        raise InputError(f"Give either {argument('outer')} and {argument('inner')}, or {argument('tolerance')}.")
    seed, most = checks.seed(rng), checks.whole(max_samples, "max_samples", 1)

    def run(stream: Stream, count: int) -> tuple[int, float]:
        """Extend the stream; return the column that holds the estimate, and the bias."""
        check_budget(spent + count * stream.cost, most)
        extend({stream: count}, executor)
        return int(stream.mean[:-1].argmin()), abs(float(stream.mean[-1]))

    spent, draws = 0, 16 if inner is None else checks.whole(inner, "inner", 2)
    goal = math.inf if tolerance is None else checks.real(tolerance, "tolerance", 0, above=True) / math.sqrt(2)
    while True:
        stream = Stream(partial(_sample, model, draws), draws, [seed, draws])
        at, bias = run(stream, _PILOT if outer is None else checks.whole(outer, "outer", 2))
        if bias <= goal:
            break
        spent += stream.count * draws
        draws *= 2 ** math.ceil(math.log2(bias / goal))
    while (needed := math.ceil(stream.variance[at] / goal**2)) > 1.02 * stream.count:
        at, bias = run(stream, needed)
    value, variance = float(stream.mean[at]), float(stream.variance[at])
    levels = pd.DataFrame({"inner": [draws], "outer": stream.count, "mean": value, "variance": variance})
    se = math.sqrt(variance / stream.count)
    doubts = [f"The bias, about {number(bias, 2)}, exceeds the sampling error. Use more inner draws."] * (
        bias > 2 * se and tolerance is None
    )
    return MonteCarlo(
        model._measure, "nested Monte Carlo", value, se, bias, spent + stream.count * draws, seed, levels, tuple(doubts)
    )
