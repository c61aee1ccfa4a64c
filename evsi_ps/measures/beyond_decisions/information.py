"""Expected information gain."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import checks
from ...arrays import Floats, Ints, Seed
from ...dependence.chains import chain_in
from ...dependence.groups import Dependence
from ...errors import InputError
from ...notes import Note
from ...phrasing import argument, first_position, number
from ...smoothing.fit import informative
from ...smoothing.strata import stratify
from ..valuing import diagnostics
from ..valuing.estimate import Estimate
from .nested import paired


@dataclass(frozen=True)
class _Pooled:
    """The information gain when the evidence p(y) is pooled within strata."""

    gains: Floats  # for each draw
    low: float
    high: float

    @property
    def value(self) -> float:
        return float(self.gains.mean())

    @classmethod
    def of(cls, own: Floats, evidence: Floats, pairings: int, labels: Ints) -> "_Pooled":
        """`own` is log p(y | its own theta), and `evidence` the log of the sum of p(y | theta) over other draws."""
        top = np.full(labels.max() + 1, -1e300)
        np.maximum.at(top, labels, evidence)
        with np.errstate(divide="ignore"):
            total = (top + np.log(np.bincount(labels, np.exp(evidence - top[labels]))))[labels]
        terms = pairings * np.bincount(labels)[labels]
        # The evidence from other draws alone overstates the gain, and with the draw's own term understates it, at first
        # order by the same amount. The first is unbounded, so the step towards it is capped.
        high, low = own - total + np.log(terms), own - np.logaddexp(total, own) + np.log(terms + 1)
        return cls(low + np.minimum((high - low) / 2, 1), float(low.mean()), float(np.minimum(high, low + 10).mean()))


def eig(
    theta: ArrayLike,
    y: ArrayLike,
    log_likelihood: Callable[[Any, Any], ArrayLike],
    *,
    pairings: int = 64,
    rng: Seed = None,
) -> Estimate:
    """The expected information gain about `theta` from observing `y`, in nats.

    Parameters
    ----------
    theta, y
        Joint draws, with one row each.
    log_likelihood
        `log_likelihood(theta, y)` gives log p(y | theta) row by row, for arguments shaped like the draws.
    pairings
        How many other draws of `theta` each `y` meets. Their likelihoods are averaged within strata of `y`, whose width
        is chosen from the data: from one draw each up to the paper's √N.
    rng
        A seed or NumPy generator, for the pairings.

    Returns
    -------
    Estimate

    References
    ----------
    Hironaka and Goda (2021). An efficient estimation of nested expectations without conditional sampling.
    arXiv:2111.12278.

    Examples
    --------
    A standard normal, seen once with noise of the same variance, gives log(2) / 2 nats.

    >>> import numpy as np, evsi_ps as ev
    >>> rng = np.random.default_rng(1)
    >>> theta = rng.normal(size=20_000)
    >>> y = rng.normal(theta)
    >>> round(ev.eig(theta, y, lambda theta, y: -((y - theta) ** 2) / 2, rng=1).value, 1)
    0.3
    """
    if not callable(log_likelihood):
        raise InputError(f"{argument('log_likelihood')} must be a function of theta and y.")
    summaries = np.ascontiguousarray(paired(theta, y, "theta")[1].T)
    size, seed = summaries.shape[1], checks.seed(rng)
    pairings = min(checks.whole(pairings, "pairings", 1, 100_000), size - 1)
    draws, data = (item if isinstance(item, pd.DataFrame) else np.asarray(item) for item in (theta, y))

    def likelihoods(rows: Ints) -> Floats:
        others = (
            draws.iloc[rows].set_axis(getattr(data, "index", range(size)))
            if isinstance(draws, pd.DataFrame)
            else draws[rows]
        )
        return checks.logarithms(log_likelihood(others, data.copy()), "log_likelihood", size)

    own = likelihoods(np.arange(size))
    if np.isinf(own).any():
        raise InputError(
            f"{argument('log_likelihood')} is -inf in row {own.argmin() + first_position()}, where y was drawn from "
            "that very theta. Check the order of its arguments, and compute it on the log scale throughout."
        )
    order, evidence = np.random.default_rng(seed).permutation(size), np.full(size, -np.inf)
    places = np.argsort(order)
    for shift in range(1, pairings + 1):
        evidence = np.logaddexp(evidence, likelihoods(order[(places + shift) % size]))

    summaries = summaries[informative(summaries)]
    # Too few terms and too wide a stratum both understate the gain, so widen the strata while the estimate rises.
    tried = [_Pooled.of(own, evidence, pairings, np.arange(size))]
    while len(tried) < 2 or (tried[-1].value > tried[-2].value and 4 ** len(tried) <= 4 * math.sqrt(size)):
        tried.append(_Pooled.of(own, evidence, pairings, stratify(summaries, size / 4 ** len(tried)).labels))
    at = int(np.argmax([pooled.value for pooled in tried]))
    best, low, high = tried[at], max(pooled.low for pooled in tried), tried[0].high
    if 0 < at < len(tried) - 1:  # the bias from pooling grows with the strata's width, which the next step shows
        growth = 4 ** (1 / max(len(summaries), 1)) - 1
        high = min(high, best.high + 2 * (best.value - tried[at + 1].value) / growth)
    dependence = Dependence(size, chain=chain_in([best.gains]))
    independent = size / dependence.chain.time if dependence.chain else size
    value, se = best.value, float(best.gains.std(ddof=1)) / math.sqrt(independent)
    lower, upper = min(low, value) - 1.96 * se, max(high, value) + 1.96 * se

    notes = []
    if (doubt := high - low) > max(4 * se, 0.1 * abs(value), 0.1):
        text = (
            f"The fit is too unsure to trust, by about {number(doubt, 2)} nats: the data say so much that few other "
            f"draws of theta explain them. Use more draws, or more {argument('pairings')}."
        )
        notes.append(Note(text, "unsure", True))
    verdict = diagnostics.verdict(notes, list(diagnostics.of_draws(dependence)))
    table = pd.DataFrame([{"eig": value, "se": se, "lower": lower, "upper": upper}])
    return Estimate(table=table, measure="eig", method="ps", draws=size, diagnostics=verdict, seed=seed)
