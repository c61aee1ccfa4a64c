"""The EVSI by moment matching, after Heath, Manolopoulou and Baio (2018, 2019), Medical Decision Making 38(2), 39(4).

A few data sets are analysed, to see by how much the variance of each incremental outcome falls. The fitted values of
the EVPPI are then shrunk to have that variance. Over sizes, its share of theirs is taken to be n / (n + n0).
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ... import checks, parallel
from ...arrays import Floats, Ints, ratio
from ...options.reading import Columns
from ...smoothing.methods import DEFAULT, MethodLike
from ..estimator.decision import Decision
from ..estimator.gains import mean_gain
from ..estimator.interval import ValueCurve
from ..estimator.means import deviations_of
from .model_runs import ModelFunction, Sampler
from .partial_fit import PartialFit
from .posteriors import Analyses

AnalysisFunction: TypeAlias = Callable[[pd.DataFrame, dict[str, Any], list[str]], Any]

_MOST_QUANTILES = 10_000
_PRIOR_SIZES = np.logspace(-5, 6, 2_201)  # the values of n0 that are tried, as multiples of the middle size


@dataclass(frozen=True)
class MomentMatching:
    """A `method` for `evsi` and `compare`, as an independent check. The text "mm" stands for it with no options.

    Parameters
    ----------
    model_fn, par_fn
        The decision model and its parameters' sampler, as in `evppi_mc`. Without them, the regression stands in.
    analysis_fn
        `analysis_fn(data, args, parameters)` returns posterior draws of the parameters, as a data frame, given a
        one-row data frame of the study's summaries. Binary, Poisson and normal designs need none.
    analysis_args
        Its `args`, to which the size "n" is added. Without it, the conjugate prior of a design: "a" and "b" for
        `Binary`; "a1", "b1", "a2" and "b2" for `TwoArmBinary`; "prior_mean", "prior_sd" and "sampling_sd" for
        `NormalMean`; and "niter" draws, by default 1,000. Without either, the PSA's own draws are reweighted.
    quantiles
        How many data sets to analyse.
    parameters
        Those that the study informs. By default the design's.
    regression
        The method that regresses net benefit on them.

    References
    ----------
    Heath, Manolopoulou and Baio (2018). Efficient Monte Carlo estimation of the expected value of sample information
    using moment matching. Medical Decision Making 38(2).

    Examples
    --------
    >>> import evsi_ps as ev
    >>> study, method = ev.studies.Binary("p_side_effect_b"), ev.MomentMatching(quantiles=30)
    >>> ev.evsi(ev.example(2_000), study=study, n=50, wtp=75_000, method=method, rng=1).method
    'mm'
    """

    model_fn: ModelFunction | None = None
    par_fn: Sampler | None = None
    analysis_fn: AnalysisFunction | None = None
    analysis_args: Mapping[str, Any] | None = None
    quantiles: int = 50
    parameters: Columns | None = None
    regression: MethodLike = DEFAULT


def _ranks_to_analyse(count: int, draws: int) -> Ints:
    """The q / (Q + 1) quantiles, as in the papers. An analysis that was written for them may fail further out."""
    return np.arange(1, count + 1) * (draws - 1) // (count + 1)


def _sizes_to_analyse(sizes: Sequence[Any], count: int, rng: np.random.Generator) -> list[Any]:
    """Spread evenly in their roots, and in random order so that size is unrelated to the parameters."""
    spread = np.linspace(np.sqrt(min(sizes)), np.sqrt(max(sizes)), count) ** 2
    return [round(size) if isinstance(sizes[0], int) else float(size) for size in rng.permutation(spread)]


def _shares_learnt(shares: Floats, analysed: Floats, sizes: Floats, quantile: float) -> Floats:
    """(size, which, response): from each response's share in each data set, its lowest, best and highest at a size.

    The range is the profile interval of least squares, which holds even where the best share is 0 or 1.
    """
    prior_sizes = np.median(analysed) * _PRIOR_SIZES
    curves = analysed / (analysed + prior_sizes[:, None])
    found = []
    for own in shares:
        squares = ((own - curves) ** 2).sum(axis=1)
        plausible = prior_sizes[squares <= squares.min() * (1 + quantile**2 / (len(analysed) - 1))]
        ends_and_best = np.array([plausible.max(), prior_sizes[squares.argmin()], plausible.min()])
        found.append(sizes[:, None] / (sizes[:, None] + ends_and_best))
    return np.stack(found, axis=2)


def _matched(decision: Decision, evppi: ValueCurve, fitted: Floats, learnt: Floats, quantile: float) -> ValueCurve:
    """`fitted` is (role, strategy, draw), and `learnt` is one size's part of `_shares_learnt`."""
    lowest, shares, highest = learnt
    means = fitted.mean(axis=2, keepdims=True)

    def matched(own: Floats) -> ValueCurve:
        shrunk = means + np.sqrt(own.clip(0, 1)).reshape(means.shape) * (fitted - means)
        deviations = deviations_of(decision.increments, decision.dependence)
        return mean_gain(shrunk, None, decision.wtp, decision.dependence.groups(), deviations)

    def value(own: Floats) -> Floats:
        return matched(own).value

    curve, whole = matched(shares), value(np.ones(len(shares)))
    middle = curve.value
    ends = np.array([value(lowest), value(highest)]) - middle
    # The regression's own error shrinks with the fitted values.
    scale = np.maximum(np.sqrt(shares.max()), ratio(middle, whole))
    below = np.hypot(scale * (np.maximum(whole, evppi.value) - evppi.lower), ends.min(axis=0).clip(None, 0))
    margin, scale_at_most = evppi.upper - np.minimum(whole, evppi.value), np.maximum(np.sqrt(highest.max()), scale)
    above = np.hypot(scale * margin, ends.max(axis=0).clip(0)) + (scale_at_most - scale) * margin
    se = np.hypot(scale * evppi.se, np.ptp(ends, axis=0) / (2 * quantile))
    covariance = None if evppi.covariance is None else scale * evppi.covariance
    return replace(
        evppi,
        chosen=curve.chosen,
        covariance=covariance,
        value=middle,
        se=se,
        lower=(middle - below).clip(0),
        upper=middle + above,
    )


def by_moments(
    partial_fit: PartialFit, method: MomentMatching, sizes: Sequence[Any], progress: parallel.Progress | None
) -> list[ValueCurve]:
    count, decision = checks.whole(method.quantiles, "quantiles", 3, _MOST_QUANTILES), partial_fit.decision
    analyses = Analyses(partial_fit, method.model_fn, method.par_fn, method.analysis_fn, method.analysis_args)
    # Whole draws are taken, at quantiles of the first parameter, so that the others keep their dependence on it.
    rows = np.argsort(partial_fit.parameters.iloc[:, 0].to_numpy())[_ranks_to_analyse(count, decision.draws)]
    analysed = _sizes_to_analyse(sizes, count, np.random.default_rng([partial_fit.data.seed, 2]))
    tasks = [partial(analyses.variance_reduction, int(row), size) for row, size in zip(rows, analysed, strict=True)]
    reductions = np.array(parallel.run(tasks, threads=False, progress=progress))

    variance = np.broadcast_to(partial_fit.fit.fitted.var(axis=1), reductions.shape)
    quantile = float(stdtrit(count - 1, 0.975))
    learnt = _shares_learnt(ratio(reductions, variance).T, np.array(analysed), np.array(sizes), quantile)
    evppi, fitted = decision.of_a_fit(partial_fit.fit), partial_fit.fit.fitted.reshape(decision.increments.shape)
    text = "Moment matching is an approximation, which is poorest for small studies. The interval leaves that out."
    partial_fit.doubt(text, "approximate", serious=False)
    return [_matched(decision, evppi, fitted, own, quantile) for own in learnt]
