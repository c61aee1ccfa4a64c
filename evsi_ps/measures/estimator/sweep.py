"""Sums over the draws at every willingness to pay, without an array of draws by strategies by thresholds.

Net benefit is a line in the threshold, so a draw's best strategy changes at most once for each other strategy.
Any sum over draws is therefore a running total over those few switches.
"""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from ...arrays import Floats, Ints, run_starts

_FEW_STRATEGIES = 30  # up to so many, a loop over them is quicker than argmax


@dataclass(frozen=True)
class Lines:
    """Net benefit over a baseline strategy, (strategy, draw): at a first threshold, and per unit beyond it."""

    level: Floats
    slope: Floats | None

    @classmethod
    def of(cls, increments: Floats, baseline: int, wtp: Floats) -> Lines:
        """From (role, strategy, draw) increments over strategy 0, in costs and effects or in net benefit."""

        def rebased(values: Floats) -> Floats:
            full = np.empty((len(values) + 1, values.shape[1]))
            full[0], full[1:] = 0, values
            if baseline:
                full -= values[baseline - 1]
            return full

        if len(increments) == 1:
            return cls(rebased(increments[0]), None)
        return cls(rebased(wtp[0] * increments[1] - increments[0]), rebased(increments[1]) if len(wtp) > 1 else None)

    def plus(self, other: Lines, times: float = 1.0) -> Lines:
        slope = None if self.slope is None or other.slope is None else self.slope + times * other.slope
        return Lines(self.level + times * other.level, slope)


def best(values: Floats, baseline: int) -> Ints:
    """The row with the largest value in each column; `baseline` wins ties."""
    if len(values) > _FEW_STRATEGIES:
        return np.asarray(np.where(values[baseline] == values.max(axis=0), baseline, values.argmax(axis=0)))
    chosen = np.full(values.shape[1], baseline, np.int16)
    top = values[baseline]
    for strategy, row in enumerate(values):
        if strategy != baseline:
            chosen += (row > top) * (strategy - chosen)  # several times as fast as assigning through a mask
            top = np.maximum(top, row)
    return chosen


def _first_beyond(offsets: Floats, crossings: Floats) -> Ints:
    """For each crossing, how many of the `offsets` are no further. On an even grid that needs no search."""
    step = offsets[-1] / (len(offsets) - 1)
    if step > 0 and np.abs(offsets - step * np.arange(len(offsets))).max() < 1e-9 * step:
        return np.asarray(crossings.clip(0, offsets[-1] + step / 2) / step, np.intp) + 1
    return np.searchsorted(offsets, crossings, "right")


class Decisions:
    """The best strategy of each draw along a grid, held as its switches away from `baseline` and onwards."""

    def __init__(self, lines: Lines, baseline: int, wtp: Floats, clusters: Ints | None = None) -> None:
        self._offsets, self._clusters = wtp - wtp[0], clusters
        size = lines.level.shape[1]
        current = best(lines.level, baseline)
        rows = np.flatnonzero(current != baseline)
        switches = [(rows, np.zeros(len(rows), np.intp), np.full(len(rows), baseline), current[rows])]
        if lines.slope is not None:
            last = best(lines.level + self._offsets[-1] * lines.slope, baseline)
            rows = np.flatnonzero(current != last)
            old = current[rows]
            while len(rows):  # once for each strategy at most, since every switch is to a steeper line
                behind = lines.level[old, rows] - np.take(lines.level, rows, axis=1)
                steeper = np.take(lines.slope, rows, axis=1) - lines.slope[old, rows]
                with np.errstate(over="ignore"):
                    crossing = np.divide(behind, steeper, out=np.full(behind.shape, np.inf), where=steeper > 0)
                new = best(-crossing, baseline)
                cells = np.maximum(_first_beyond(self._offsets, crossing.min(axis=0)), 1)
                inside = np.flatnonzero(cells < len(wtp))
                switches.append((rows[inside], cells[inside], old[inside], new[inside]))
                onward = inside[new[inside] != last[rows[inside]]]
                rows, old = rows[onward], new[onward]
        self._rows, self._cells, old, new = (
            np.concatenate(part).astype(np.intp) for part in zip(*switches, strict=True)
        )
        self._from, self._to = old * size + self._rows, new * size + self._rows
        self._old, self._new, self._baseline, self._shape = old, new, baseline, lines.level.shape
        self.changed = self._running((new != baseline).astype(float) - (old != baseline))

    def _running(self, steps: Floats, cells: Ints | None = None) -> Floats:
        if len(self._offsets) == 1:
            return np.array([steps.sum()])
        return np.bincount(self._cells if cells is None else cells, steps, len(self._offsets)).cumsum(dtype=float)

    @cached_property
    def _by_cluster(self) -> tuple[Ints, Ints]:
        """The switches in order of cluster and threshold, and for each the first switch of its cluster."""
        assert self._clusters is not None
        labels = self._clusters[self._rows]
        order = np.argsort(labels * len(self._offsets) + self._cells, kind="stable")
        starts = run_starts(labels[order])
        return order, np.flatnonzero(starts)[np.cumsum(starts) - 1]

    def squares_within(self, groupings: Sequence[Ints], lines: Lines) -> Floats:
        """(grouping, threshold): the second of `power_sums`, were the draws in these other clusters."""
        found = np.empty((len(groupings), len(self._offsets)))
        for row, clusters in enumerate(groupings):
            regrouped = copy.copy(self)
            regrouped._clusters = clusters
            vars(regrouped).pop("_by_cluster", None)  # which was cached for the old ones
            found[row] = regrouped.power_sums(lines, 2)[1]
        return found

    def total(self, lines: Lines) -> Floats:
        """The sum over draws of the chosen strategy's value, at each threshold."""
        return self._total(self._steps(lines))

    def _steps(self, lines: Lines) -> list[Floats]:
        """What each switch adds to the level, and to any slope."""
        return [own.take(self._to) - own.take(self._from) for own in (lines.level, lines.slope) if own is not None]

    def _total(self, steps: Sequence[Floats]) -> Floats:
        level, *slope = map(self._running, steps)
        return np.where(self.changed > 0, level + self._offsets * slope[0] if slope else level, 0)

    def counts(self) -> Floats:
        """(strategy, threshold): the draws in which each is chosen."""
        (strategies, draws), thresholds = self._shape, len(self._offsets)
        arriving = np.bincount(self._new * thresholds + self._cells, minlength=strategies * thresholds)
        leaving = np.bincount(self._old * thresholds + self._cells, minlength=strategies * thresholds)
        counts: Floats = (arriving - leaving).reshape(strategies, thresholds).cumsum(axis=1, dtype=float)
        counts[self._baseline] += draws
        return counts

    def weighted_totals(self, lines: Lines, weights: Floats) -> Floats:
        """(weighting, threshold): `total`, with the draws weighted by each row of `weights` in turn."""
        steps = self._steps(lines)
        found = [self._total([own * step for step in steps]) for own in weights.take(self._rows, axis=1)]
        return np.reshape(found, (len(weights), len(self._offsets)))

    def totals_within(self, labels: Ints | None, lines: Lines) -> Floats | None:
        """(group, threshold): `total`, for each of a few groups of draws."""
        if labels is None:
            return None
        of_switches, steps = labels.take(self._rows), self._steps(lines)
        return np.array(
            [self._total([(of_switches == own) * step for step in steps]) for own in range(labels.max() + 1)]
        )

    def power_sums(self, lines: Lines, powers: int) -> Floats:
        """For k from 1 to `powers`, the sum over clusters of the k-th power of their total chosen value."""
        cells, after, before = self._cells, [], []
        for part in (lines.level, lines.slope):
            if part is None:
                continue
            to, start = part.take(self._to), part.take(self._from)
            if self._clusters is not None:
                order, first = self._by_cluster
                cells, step = self._cells[order], (to - start)[order]
                start = np.cumsum(step) - step
                start -= start[first]
                to = start + step
            after.append(_powers(to, powers))
            before.append(_powers(start, powers))
        sums = np.zeros((powers, len(self._offsets)))
        for k in range(1, powers + 1):
            sums[k - 1] = self._running(after[0][k] - before[0][k], cells)
            for j in range(1, k + 1 if len(after) > 1 else 1):  # the binomial expansion of (level + offset slope)^k
                step = after[0][k - j] * after[1][j] - before[0][k - j] * before[1][j]
                sums[k - 1] += comb(k, j) * self._offsets**j * self._running(step, cells)
        return np.where(self.changed > 0, sums, 0)


def regret(rule: Decisions, truth: Lines, baseline: int, wtp: Floats) -> Floats:
    """What the rule would lose, in all, if these were the true net benefits."""
    if truth.slope is None:  # with one threshold, the best strategies need not be found to add up their values
        return np.asarray(truth.level.max(axis=0).sum() - rule.total(truth))
    return Decisions(truth, baseline, wtp).total(truth) - rule.total(truth)


def _powers(values: Floats, highest: int) -> list[Floats]:
    powers = [np.ones(1), values]
    while len(powers) <= highest:
        powers.append(powers[-1] * values)
    return powers
