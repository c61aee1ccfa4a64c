"""The value of acting on a fit rather than on the prior mean."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from .. import parallel
from ..arrays import CHUNK, Floats, Ints, chunks, run_starts
from ..psa.draws import PSA
from ..smoothing.fit import Fit, Smoother
from .dependence import autocorrelation_time, repeated_draws
from .interval import Curve, Sums, summarise
from .sweep import Decisions, Lines, best


@dataclass(frozen=True)
class Decision:
    """A PSA's outcomes on a grid of thresholds, ready to be valued under any information."""

    increments: Floats  # (role, strategy, draw), over the first strategy
    means: Floats
    wtp: Floats  # ascending
    clusters: Ints | None
    autocorrelation: float
    perfect: Curve

    @classmethod
    def of(cls, psa: PSA, wtp: Floats | None) -> Decision:
        outcomes = psa._outcomes
        increments = outcomes[:, 1:] - outcomes[:, :1]
        for role, rows in zip(outcomes, increments, strict=True):
            rounding = 1e-15 * float(np.abs(role[0]).max())
            for row in rows:  # a fixed difference between large numbers must not pass for a variable
                if np.ptp(row[:100]) <= 8 * rounding and np.ptp(row) <= 8 * rounding:
                    row[:] = row.mean()
        grid = np.zeros(1) if wtp is None else np.sort(wtp)
        size = len(psa)
        clusters = repeated_draws(outcomes.reshape(-1, size), [column.values for column in psa._parameters])
        perfect = summarise(_add_up(increments, None, grid, clusters), None)
        perfect = replace(perfect, lower=np.maximum(perfect.lower, 0))
        return cls(
            increments,
            increments.mean(axis=2),
            grid,
            clusters,
            autocorrelation_time(increments.reshape(-1, size)),
            perfect,
        )

    @property
    def draws(self) -> int:
        return int(self.increments.shape[2])

    def nothing(self) -> Curve:
        """The value of no information at all."""
        zeros = np.zeros(len(self.wtp))
        return Curve(zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros)

    def value(self, smoother: Smoother, y: Floats) -> tuple[Curve, Floats]:
        """The value of learning `y`, which may hold several data sets for each draw; and the fitted increments."""
        increments, clusters = self.increments, self.clusters
        if (repeats := y.shape[1] // self.draws) > 1:
            increments = np.tile(increments, repeats)
            clusters = np.tile(np.arange(self.draws) if clusters is None else clusters, repeats)
        fit = smoother(increments.reshape(-1, y.shape[1]), y, clusters)
        curve = summarise(_add_up(increments, fit, self.wtp, clusters), fit)
        perfect = self.perfect
        value = np.clip(curve.value, 0, perfect.value if fit.corrected else np.inf)
        # A few draws' worth of loss may lie on the wrong side of the rule: three if it never switches (the rule of
        # three), and more the more intricate its boundary.
        misplaced = 3 / np.sqrt(1 + curve.changed) + 0.25 * fit.freedom * fit.corrected
        unseen = misplaced * perfect.value / np.maximum(perfect.changed, 1)
        upper = np.minimum(np.maximum(curve.upper, value) + unseen, np.maximum(perfect.upper, value))
        return replace(curve, value=value, lower=np.clip(curve.lower, 0, value), upper=upper), fit.fitted.reshape(
            increments.shape
        )


def _part_sums(x: Floats, fit: Fit | None, part: slice, baseline: int, wtp: Floats, clusters: Ints | None) -> Floats:
    def lines(values: Floats) -> Lines:
        return Lines.of(values.reshape(x.shape)[:, :, part], baseline, wtp)

    actual = lines(x)
    fitted = actual if fit is None else lines(fit.fitted)
    rule = Decisions(fitted, baseline, wtp, clusters)
    sums = np.zeros((10, len(wtp)))
    sums[0], sums[1:5], sums[9] = rule.total(fitted), rule.power_sums(actual, 4), rule.changed

    def regret(shift: Lines, times: float) -> Floats:
        """What the rule would lose if the truth were the fit plus this shift."""
        moved = fitted.plus(shift, times)
        return Decisions(moved, baseline, wtp).total(moved) - rule.total(moved)

    if fit is not None:
        residual = actual.plus(fitted, -1)
        sums[5:7] = rule.power_sums(residual, 2)
        if fit.error is not None:
            sums[7] = regret(lines(fit.error), 1)
        if fit.undetected:
            sums[8] = regret(residual, np.sqrt(fit.undetected / x.shape[2]))
    return sums


def _add_up(x: Floats, fit: Fit | None, wtp: Floats, clusters: Ints | None) -> Sums:
    size = x.shape[2]
    means = (x if fit is None else fit.fitted.reshape(x.shape)).mean(axis=2)
    prior = means[0][:, None] if len(x) == 1 else means[1][:, None] * wtp - means[0][:, None]
    baselines = best(np.vstack([np.zeros(len(wtp)), prior]), 0)
    edges = [*np.flatnonzero(run_starts(baselines)), len(wtp)]
    parts = list(chunks(size, CHUNK // 2)) if clusters is None else [slice(0, size)]
    pieces = []
    for start, stop in pairwise(edges):  # stretches of the grid with one best strategy today
        tasks = [partial(_part_sums, x, fit, part, int(baselines[start]), wtp[start:stop], clusters) for part in parts]
        pieces.append(np.sum(parallel.run(tasks), axis=0))
    sums = np.concatenate(pieces, axis=1)
    counts = None if clusters is None else np.bincount(clusters)
    sizes = (size, float(size)) if counts is None else (len(counts), float(counts @ counts))
    return Sums(size, sizes, sums[0], sums[1:5], sums[5:7], sums[7], sums[8], sums[9])
