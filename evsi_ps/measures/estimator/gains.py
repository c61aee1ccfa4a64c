"""Adding up, over the draws and at every threshold, what acting on a fit would gain."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from ... import parallel
from ...arrays import CHUNK, Floats, chunks, fieldwise, run_starts
from ...dependence.groups import Groups
from ...smoothing.fit import Fit
from .interval import Sums, ValueCurve, summarise
from .sweep import Decisions, Lines, best, regret

_SMALLEST_PART = 1_024  # draws at a time; with few strategies, more stay in cache


def best_today(means: Floats, wtp: Floats) -> Iterator[tuple[int, slice]]:
    """Each stretch of the grid on which one strategy is best on average. `means` is (role, strategy), as increments."""
    increments = means[0][:, None] if len(means) == 1 else means[1][:, None] * wtp - means[0][:, None]
    strategies = best(np.vstack([np.zeros(len(wtp)), increments]), 0)
    for start, stop in pairwise([*np.flatnonzero(run_starts(strategies)), len(wtp)]):
        yield int(strategies[start]), slice(start, stop)


def _totals(
    x: Floats, fit: Fit | None, part: slice, baseline: int, wtp: Floats, groups: Groups, deviations: Floats | None
) -> Sums:
    def lines(values: Floats) -> Lines:
        return Lines.of(values.reshape(x.shape)[:, :, part], baseline, wtp)

    actual = lines(x)
    fitted = actual if fit is None else lines(fit.fitted)
    rule = Decisions(fitted, baseline, wtp, groups.clusters)
    fitted_gain = rule.total(fitted)

    residual_sums: Floats = np.zeros((2, len(wtp)))
    noise: Floats = np.zeros(len(wtp))
    undetected: Floats = np.zeros(len(wtp))
    if fit is not None:
        residual = actual.plus(fitted, -1)
        residual_sums = rule.power_sums(residual, 2)
        if fit.error is not None:
            noise = regret(rule, fitted.plus(lines(fit.error)), baseline, wtp)
        if fit.error is not None and not fit.caveat:
            undetected = fit.value_undetected(noise)
        elif fit.undetected:
            undetected = regret(rule, fitted.plus(residual, np.sqrt(fit.undetected / x.shape[2])), baseline, wtp)
    return Sums(
        fitted=fitted_gain,
        realised=rule.power_sums(actual, 4),
        residual=residual_sums,
        noise=noise,
        undetected=undetected,
        changed=rule.changed,
        regrouped=rule.squares_within(groups.others, actual),
        by_replicate=rule.totals_within(groups.replicates, actual),
        chosen=None if deviations is None else rule.counts(),
        products=None if deviations is None else rule.weighted_totals(actual, deviations[:, part]),
    )


def mean_gain(x: Floats, fit: Fit | None, wtp: Floats, groups: Groups, deviations: Floats | None = None) -> ValueCurve:
    """`x` is (role, strategy, draw). With no `fit`, each draw's own outcomes are known.

    Given `deviations_of` the outcomes, it also finds what is chosen, and the covariance with their means.
    """
    size = x.shape[2]
    means = (x if fit is None else fit.fitted.reshape(x.shape)).mean(axis=2)
    are_independent = groups.clusters is None and groups.replicates is None and not groups.others
    step = max(CHUNK // max(x.shape[1], 2), _SMALLEST_PART)
    parts = list(chunks(size, step)) if are_independent else [slice(0, size)]
    stretches = []
    for baseline, stretch in best_today(means, wtp):
        tasks = [partial(_totals, x, fit, part, baseline, wtp[stretch], groups, deviations) for part in parts]
        stretches.append(fieldwise(partial(np.sum, axis=0), parallel.run(tasks)))
    sums = fieldwise(np.hstack, stretches)
    curve = summarise(sums, size, groups, fit)
    if fit is not None and fit.by_default is not None:
        curve = curve.beside(mean_gain(x, fit.by_default, wtp, groups))
    if sums.chosen is None or sums.products is None:
        return curve
    return replace(curve, chosen=sums.chosen / size, covariance=sums.products / size)
