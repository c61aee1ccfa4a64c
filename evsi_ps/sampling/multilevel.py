"""Antithetic multilevel Monte Carlo with importance sampling (Hironaka, Giles, Goda and Thom, 2020)."""

import math
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats, Seed
from .model import Model, Rng, check_model
from .nested import MOST_SAMPLES, check_budget
from .result import MonteCarlo
from .streams import Halves, Stream, extend

_PILOT = 100
_MOST_LEVELS = 16
_COLLAPSED = 3  # effective inner draws


def _correction(model: Model, inner: int, is_first: bool, outer: int, rng: Rng) -> Floats:
    """The estimate on all inner draws less the mean of those on its halves; and whether the weights collapsed."""

    def estimate(means: Floats) -> Floats:
        # For a decision, the part of the EVPI that the study leaves: E[max] - max E, given the data.
        return model._apply(means[:, :-1]) if model.f else means[:, -1] - means[:, :-1].max(axis=1)

    halves = Halves.draw(model, outer, inner, True, rng)
    whole, first, second = halves.means()
    coarse = 0 if is_first else (estimate(first) + estimate(second)) / 2
    return np.column_stack([estimate(whole) - coarse, halves.effective() < _COLLAPSED])


def _losses(model: Model, count: int, rng: Rng) -> Floats:
    """What each strategy loses against the best. The least mean loss is the EVPI."""
    values = model._x(model.prior(count, rng), np.empty((count, 0)))
    return values.max(axis=1, keepdims=True) - values  # type: ignore[no-any-return]


def multilevel_monte_carlo(
    model: Model,
    *,
    tolerance: float,
    inner: int = 16,
    max_samples: int = MOST_SAMPLES,
    rng: Seed = None,
    executor: Executor | None = None,
) -> MonteCarlo:
    """A model's EVSI or nested expectation, from a likelihood alone, at a cost of about 1 / tolerance^2.

    An EVSI is the EVPI, by plain Monte Carlo, less the sum of the levels.

    Parameters
    ----------
    model
        A `Model` that has a `log_likelihood`, and ideally a `proposal`.
    tolerance
        The root mean squared error wanted.
    inner
        Level l uses `inner` * 2^l importance draws for each data set.
    max_samples
        A run that would need more is refused as soon as that is known.
    rng, executor
        As in `evsi`.

    Returns
    -------
    MonteCarlo

    References
    ----------
    Hironaka, Giles, Goda and Thom (2020). Multilevel Monte Carlo estimation of the expected value of sample
    information. SIAM/ASA Journal on Uncertainty Quantification 8(3).

    Examples
    --------
    >>> import evsi_ps as ev
    >>> round(ev.multilevel_monte_carlo(ev.problems.problem_2, tolerance=0.01, rng=1).value, 1)
    0.5
    """
    model = check_model(model, "log_likelihood", "If the posterior can be sampled, use nested_monte_carlo instead.")
    goal = checks.real(tolerance, "tolerance", 0, above=True) / math.sqrt(2)  # for the bias, and for the noise
    seed, most, inner = checks.seed(rng), checks.whole(max_samples, "max_samples", 1), checks.whole(inner, "inner", 4)

    def level(number: int) -> Stream:
        draws = inner * 2**number
        return Stream(partial(_correction, model, draws, number == 0), draws, [seed, number + 1])

    levels = [level(number) for number in range(3)]
    perfect = [] if model.f else [Stream(partial(_losses, model), 1, [seed, 0])]
    wanted = dict.fromkeys(levels, _PILOT) | dict.fromkeys(perfect, 20 * _PILOT)
    while True:
        check_budget(sum(max(count, stream.count) * stream.cost for stream, count in wanted.items()), most)
        extend(wanted, executor)
        terms = [(stream, int(stream.mean.argmin())) for stream in perfect] + [(stream, 0) for stream in levels]
        variances = np.array([stream.variance[at] for stream, at in terms])
        # Most corrections are zero, so a small sample may miss the rest. Variances fall no faster than 2^(-1.5 l).
        for at in range(len(perfect) + 2, len(terms)):
            variances[at] = max(variances[at], variances[at - 1] / 4)
        costs = np.array([stream.cost for stream, _ in terms])
        counts = np.ceil(np.sqrt(variances / costs) * np.sqrt(variances * costs).sum() / goal**2)
        wanted = {stream: int(min(count, 1e18)) for (stream, _), count in zip(terms, counts, strict=True)}
        if any(count > 1.02 * stream.count for stream, count in wanted.items()):
            continue
        # Corrections halve from level to level, so those left out add up to the last one.
        bias = max(abs(float(levels[-1].mean[0])), abs(float(levels[-2].mean[0])) / 2)
        if bias <= goal or len(levels) == _MOST_LEVELS:
            break
        levels.append(level(len(levels)))
        wanted[levels[-1]] = _PILOT // 4

    table = pd.DataFrame(
        {
            "term": ["EVPI"] * len(perfect) + [f"level {number}" for number in range(len(levels))],
            "inner": costs,
            "outer": [stream.count for stream, _ in terms],
            "mean": [stream.mean[at] for stream, at in terms],
            "variance": variances,
        }
    )
    total = sum(float(stream.mean[0]) for stream in levels)
    doubts = ["The bias is still above the tolerance at the last level allowed."] * (bias > goal)
    if (collapsed := float(levels[-1].mean[1])) > 0.1:
        doubts.append(
            f"The importance weights have collapsed: for {collapsed:.0%} of data sets, fewer than {_COLLAPSED} of "
            f"{levels[-1].cost:,} inner draws count. The estimate and its error cannot be trusted. Give the model a "
            "proposal close to the posterior, or raise inner."
        )
    value, se = (
        table["mean"].iloc[0] - total if perfect else total,
        math.sqrt((table["variance"] / table["outer"]).sum()),
    )
    samples = int(table["inner"] @ table["outer"])
    return MonteCarlo(
        model._measure, "multilevel Monte Carlo", float(value), se, bias, samples, seed, table, tuple(doubts)
    )
