"""The difference estimator: a rule's gain on many emulated draws, corrected by the real runs.

docs/priors.md derives it. Whatever the emulator gets wrong in the further draws it also gets wrong in the runs' twins,
so the real runs' gain less the twins' measures its error.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, fieldwise, ratio
from ...dependence.groups import Groups
from ..estimator.gains import best_today
from ..estimator.interval import GroupSizes, PriorsEffect, SamplingError, ValueCurve, effective_draws
from ..estimator.sweep import Decisions, Lines, regret
from ..estimator.unseen import loss_in_a_rare_change

_SHARE_FOR_REGRET = 4  # one part in so many of the further draws is enough to measure an allowance
# An emulator errs most where runs are rare, so the runs tend to understate its error. The variance is taken as if this
# many more of them had shown an error, and then widened by this factor. Both were calibrated.
UNSEEN_RUNS, WIDENING = 3.0, 1.3
# Where few runs change the decision, much of the value lies beyond them all, where an emulator flattens out. It may
# then miss this share of the loss in one rare change. That was calibrated too.
MISSED_BEYOND_THE_RUNS = 0.25


@dataclass(frozen=True)
class Gain:
    """That in `outcomes` from choosing by what is `expected`. Both are (role, strategy, row)."""

    outcomes: Floats
    expected: Floats

    def __neg__(self) -> Gain:
        """The choices stay, so the gain changes sign with the outcomes."""
        return Gain(-self.outcomes, self.expected)


@dataclass(frozen=True)
class DifferenceTerms:
    """The estimate is mean(further) + mean(runs - twins + improvement)."""

    further: Gain
    batches: Sequence[slice]
    runs: Gain  # perhaps several times over, with other data sets
    twins: Gain  # one for each row of `runs`
    improvement: Sequence[Gain]  # for each row again: these add up to what the runs show that a better rule would gain
    groups: Groups  # of those rows
    errors: Floats  # (role, strategy, run): of the emulator
    if_rounded: Sequence[Floats]  # changes in the outcomes of the first further draws
    rule_error: Floats | None = None  # a stand-in for the error in `further.expected`
    deviations: tuple[Floats, Floats] | None = None  # for a study, as in `mean_gain`: of the batches, and of the rows


@dataclass(frozen=True, kw_only=True)
class _DifferenceSums:
    """Each has the thresholds as its last axis."""

    batches: Floats  # the gain in each batch of further draws
    changed: Floats  # further draws and runs in which the decision changes
    correction: Floats  # powers 1 to 4 of each cluster's real gain less its twins'
    regrouped: Floats
    by_replicate: Floats | None = None  # the correction, in each independent batch of runs
    alone: Floats  # powers 1 to 4 of each cluster's real gain
    regret: Floats  # on average, if the rule's error were as its stand-in
    error: Floats  # the mean square of the emulator's error in net benefit, added up over the strategies
    variance: Floats  # the same for net benefit itself
    error_in_the_tail: Floats  # the square of the error to expect in a run that had one of the largest gains
    chosen: Floats  # (strategy, threshold): further draws in which each is chosen
    if_rounded: Floats  # (number, threshold): the change in the rule's mean gain
    products: Floats | None = None  # (outcome, threshold): of the correction and each deviation


def _sum_of_squares(coefficients: Sequence[Floats], wtp: Floats) -> Floats:
    """Over strategies and runs, of a polynomial in the threshold. The constant comes first."""
    flat = np.reshape(coefficients, (len(coefficients), -1))
    powers = np.vander(wtp - wtp[0], len(flat), increasing=True)
    return np.asarray(np.einsum("wi,ij,wj->w", powers, flat @ flat.T, powers).clip(0))


def _squares(lines: Lines, wtp: Floats) -> Floats:
    coefficients = [lines.level] if lines.slope is None else [lines.level, lines.slope]
    return np.asarray(_sum_of_squares(coefficients, wtp) / lines.level.shape[1])


def _squared_products(first: Lines, second: Lines, wtp: Floats) -> Floats:
    coefficients = [first.level * second.level]
    if first.slope is not None and second.slope is not None:
        coefficients += [first.level * second.slope + first.slope * second.level, first.slope * second.slope]
    return _sum_of_squares(coefficients, wtp)


def _error_in_the_tail(gains: Floats, errors: Lines, deviations: Lines, wtp: Floats) -> Floats:
    """If net benefit has a long tail, the largest emulated gains lie beyond every run, where nothing checks them.

    They are taken to be as wrong, in proportion, as the most extreme runs are. `gains` has sums of powers 1 to 4.
    Both averages below are weighted by squared size, so that the extremes decide them.
    """
    squared_gain = ratio(gains[3].clip(0), gains[1].clip(0))
    squared_share = ratio(_squared_products(errors, deviations, wtp), _squared_products(deviations, deviations, wtp))
    return squared_gain * squared_share


def _totals(terms: DifferenceTerms, baseline: int, wtp: Floats) -> _DifferenceSums:
    def lines(values: Floats) -> Lines:
        return Lines.of(values, baseline, wtp)

    further, runs, twins = terms.further, terms.runs, terms.twins
    labels = np.arange(runs.outcomes.shape[2]) if terms.groups.clusters is None else terms.groups.clusters
    rules = [Decisions(lines(further.expected[:, :, rows]), baseline, wtp) for rows in terms.batches]
    outcomes = (lines(further.outcomes[:, :, rows]) for rows in terms.batches)  # one batch in memory at a time
    gains = np.array([rule.power_sums(own, 4) for rule, own in zip(rules, outcomes, strict=True)])
    mean_regret = np.zeros(len(wtp))
    if terms.rule_error is not None:
        looked_at = terms.batches[: len(rules) // _SHARE_FOR_REGRET]
        for rule, rows in zip(rules, looked_at, strict=False):
            moved = lines(further.expected[:, :, rows] + terms.rule_error[:, :, rows])
            mean_regret += regret(rule, moved, baseline, wtp) / looked_at[-1].stop

    # To first order the best rule stays the same, and only its gain changes.
    if_rounded = np.zeros((len(terms.if_rounded), len(wtp)))
    if terms.if_rounded:
        size = terms.if_rounded[0].shape[2]
        rule = Decisions(lines(further.expected[:, :, :size]), baseline, wtp)
        if_rounded = np.array([rule.total(lines(change)) / size for change in terms.if_rounded])

    parts, replicates = [runs, -twins, *terms.improvement], terms.groups.replicates
    expected = lines(np.concatenate([part.expected for part in parts], axis=2))
    differences = lines(np.concatenate([part.outcomes for part in parts], axis=2))
    paired = Decisions(expected, baseline, wtp, np.tile(labels, len(parts)))
    alone = Decisions(lines(runs.expected), baseline, wtp, labels)
    real = runs.outcomes[:, :, : terms.errors.shape[2]]
    errors, deviations = lines(terms.errors), lines(real - real.mean(axis=2, keepdims=True))
    return _DifferenceSums(
        batches=gains[:, 0],
        changed=alone.changed + sum(rule.changed for rule in rules),
        correction=paired.power_sums(differences, 4),
        regrouped=paired.squares_within([np.tile(own, len(parts)) for own in terms.groups.others], differences),
        by_replicate=paired.totals_within(None if replicates is None else np.tile(replicates, len(parts)), differences),
        alone=alone.power_sums(lines(runs.outcomes), 4),
        regret=mean_regret,
        if_rounded=if_rounded,
        error=_squares(errors, wtp),
        variance=_squares(deviations, wtp),
        error_in_the_tail=_error_in_the_tail(gains.sum(axis=0), errors, deviations, wtp),
        chosen=np.sum([rule.counts() for rule in rules], axis=0),
        products=paired.weighted_totals(differences, np.tile(terms.deviations[1], len(parts)))
        if terms.deviations
        else None,
    )


def _covariance(terms: DifferenceTerms, totals: _DifferenceSums) -> Floats | None:
    """With the means' error, through the batches and through the runs."""
    if terms.deviations is None or totals.products is None:
        return None
    of_batches, of_rows = terms.deviations
    batch_means = totals.batches / [[rows.stop - rows.start] for rows in terms.batches]
    return np.asarray(of_batches @ batch_means / len(terms.batches) + totals.products / of_rows.shape[1])


def difference_estimate(terms: DifferenceTerms, means: Floats, wtp: Floats) -> ValueCurve:
    """`means` is (role, strategy), and says which strategy is best today."""
    rows, runs = terms.runs.outcomes.shape[2], terms.errors.shape[2]
    totals = fieldwise(np.hstack, [_totals(terms, best, wtp[part]) for best, part in best_today(means, wtp)])
    sizes = np.array([batch.stop - batch.start for batch in terms.batches])
    emulated, of_further_draws = totals.batches.sum(axis=0) / sizes.sum(), SamplingError.between(totals.batches, sizes)
    of_runs = SamplingError.of(rows, terms.groups, totals.correction, totals.regrouped, totals.by_replicate)
    effective = effective_draws(totals.correction)
    unseen_error = np.maximum(totals.error / len(means[0]), totals.error_in_the_tail)
    unseen = UNSEEN_RUNS * unseen_error / runs**2 * (totals.changed > 0)
    # A variance that rests on a few runs is itself unsure.
    of_runs = SamplingError(
        WIDENING * of_runs.variance, np.minimum(of_runs.degrees_of_freedom, 2 * np.maximum(effective, 1)), of_runs.skew
    )
    error = of_runs.plus(of_further_draws).plus(SamplingError(unseen, np.full(len(wtp), np.inf), np.zeros(len(wtp))))

    value, loss = emulated + totals.correction[0] / rows, totals.regret.clip(0)
    below, above = error.margins()
    clusters = GroupSizes.of(rows, terms.groups.clusters)
    variance_alone = clusters.variance_of_mean(totals.alone[0], totals.alone[1])
    telling_runs = effective_draws(totals.alone)
    rare_loss = loss_in_a_rare_change(terms.runs.outcomes[:, :, :runs], wtp, telling_runs)
    return ValueCurve(
        value=value,
        se=np.hypot(np.sqrt(error.variance), loss / 2),
        lower=value - np.hypot(below, loss),
        upper=value + np.hypot(above, loss) + MISSED_BEYOND_THE_RUNS * rare_loss / (1 + telling_runs),
        noise=loss,
        misfit=np.zeros(len(wtp)),
        effective=np.where(of_runs.variance > of_further_draws.variance, effective, runs),
        changed=totals.changed,
        inflation=np.ones(len(wtp)),
        chosen=totals.chosen / terms.batches[-1].stop,
        covariance=_covariance(terms, totals),
        with_priors=PriorsEffect(
            explained=np.where(totals.variance > 0, 1 - ratio(totals.error, totals.variance), 1).clip(0, 1),
            runs=clusters.groups * ratio(variance_alone, error.variance + loss**2 / 4),
            if_rounded=np.abs(totals.if_rounded),
            share_of_the_runs=ratio(of_runs.variance, error.variance),
            alone=totals.alone[0] / rows,
            alone_se=np.sqrt(variance_alone),
            alone_effective=telling_runs,
        ),
    )
