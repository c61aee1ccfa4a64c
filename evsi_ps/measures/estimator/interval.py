"""From sums over the draws to an estimate and its 95% interval. docs/estimator.md derives the formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import stdtrit

from ...arrays import Floats, Ints, Z, ratio
from ...dependence.chains import BATCH_IN_TIMES
from ...dependence.groups import Groups
from ...smoothing.fit import Fit

# The realised gain has half the weight when the square of its gap from the fitted gain is this many variances.
HALFWAY_GAP = 6.0
_CLEAR_GAP = 3.0  # standard errors, beyond which the gap is reported as misfit
MOST_SKEW = 1.0  # of the mean; beyond it the expansion that allows for skew no longer holds
# A batch's error comes mostly from its few most extreme points, and is less normal than Student's t needs. Calibrated.
_REPLICATES_WIDENING = 1.2
_SHORT_LIST = 6  # thresholds
_ROUNDING = 1e-13  # of a sum of squares
_DRAWS_PER_DEGREE = 5  # with fewer, a fit's own noise cannot be measured
# Neighbouring batches of a chain are a little alike, which their variance misses: by this share, for an autoregression.
_BETWEEN_BATCHES = 1 / (2 * BATCH_IN_TIMES)


@dataclass(frozen=True)
class GroupSizes:
    """Of groups of draws."""

    draws: int
    groups: int
    squares: float  # the sum of their squared sizes

    @classmethod
    def of(cls, draws: int, labels: Ints | None) -> GroupSizes:
        if labels is None:
            return cls(draws, draws, draws)
        counts = np.bincount(labels).astype(float)
        return cls(draws, len(counts), float(counts @ counts))

    def variance_of_mean(self, total: Floats, squares: Floats) -> Floats:
        """From the sum of the groups' totals, and of their squares."""
        # A group's size is unrelated to its gain, so the cross term is replaced by its expectation.
        centred = squares - (total / self.draws) ** 2 * self.squares
        return np.where(centred > _ROUNDING * squares, centred * self.groups / (self.groups - 1) / self.draws**2, 0)


@dataclass(frozen=True, kw_only=True)
class Sums:
    """Totals over the draws, each at every threshold."""

    fitted: Floats  # the gain that the fit expects from acting on it
    realised: Floats  # powers 1 to 4 of each cluster's actual gain from acting on the fit
    residual: Floats  # powers 1 and 2 of the difference between those two
    noise: Floats  # what the fit's own noise adds to the fitted gain
    undetected: Floats  # what a signal just too weak to detect would add
    changed: Floats  # draws in which the decision changes
    regrouped: Floats  # (grouping, threshold): the squares of the realised gain, summed within each of `Groups.others`
    by_replicate: Floats | None = None  # (replicate, threshold): the realised gain
    chosen: Floats | None = None  # (strategy, threshold): draws in which each is chosen
    products: Floats | None = None  # (outcome, threshold): of the realised gain and each outcome's deviation


@dataclass(frozen=True)
class PriorsEffect:
    """What priors did for an estimate, at every threshold."""

    explained: Floats  # the share of the variance of net benefit that the emulator explains, out of sample
    runs: Floats  # how many would be as precise without priors; zero where the runs cannot say
    alone: Floats  # what the same rule gains in the runs alone
    alone_se: Floats
    alone_effective: Floats  # how many runs carry that variance
    if_rounded: Floats  # (number, threshold): how far each that may be rounded could move the value
    share_of_the_runs: Floats  # in the estimate's variance


@dataclass(frozen=True)
class ValueCurve:
    """An estimate at every threshold, with what the diagnostics need."""

    value: Floats
    se: Floats
    lower: Floats
    upper: Floats
    noise: Floats  # what the fit's own noise added, or could have
    misfit: Floats  # realised minus fitted gain, where that is beyond chance
    effective: Floats  # how many draws carry the variance
    changed: Floats  # draws in which the decision changes
    inflation: Floats  # of the variance, by dependence that the clusters leave out
    caveat: str = ""
    missed: Floats | None = None  # the default method's value, where this one's is clearly blind to it; or else NaN
    with_priors: PriorsEffect | None = None
    # Only for a study.
    chosen: Floats | None = None  # (strategy, threshold): the chance that each is chosen
    covariance: Floats | None = None  # (outcome, threshold): of the estimate's error with each mean increment's

    @classmethod
    def of_nothing(cls, thresholds: int) -> ValueCurve:
        """The value of no information at all."""
        zeros = np.zeros(thresholds)
        return cls(zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros + 1)

    def within(self, most: Floats | float, most_for_upper: Floats | float) -> ValueCurve:
        """No value of information is below zero, or above that of perfect information."""
        value = np.clip(self.value, 0, most)
        upper = np.maximum(np.minimum(self.upper - np.minimum(self.value, 0), most_for_upper), value)
        return replace(self, value=value, lower=np.clip(self.lower, 0, value), upper=upper)

    def beside(self, default: ValueCurve) -> ValueCurve:
        """Where the default method's value is outside this interval, the interval takes in the default's."""
        is_outside = (default.value > self.upper) | (default.value < self.lower)
        are_apart = (default.lower > self.upper) | (default.upper < self.lower)
        return replace(
            self,
            lower=np.where(is_outside, np.minimum(self.lower, default.lower), self.lower),
            upper=np.where(is_outside, np.maximum(self.upper, default.upper), self.upper),
            missed=np.where(are_apart, default.value, np.nan),
        )

    def moved(self, sign: float, shift: float) -> ValueCurve:
        """The curve of `shift + sign * value`."""
        ends = shift + sign * self.lower, shift + sign * self.upper
        return replace(self, value=shift + sign * self.value, lower=np.minimum(*ends), upper=np.maximum(*ends))


def judged_at(curve: ValueCurve) -> list[int]:
    """A few thresholds were each asked for. A longer curve is judged at its peak, since its ends are all but zero."""
    if len(curve.value) <= _SHORT_LIST:
        return list(range(len(curve.value)))
    return [int(np.argmax(np.abs(curve.value) if curve.value.any() else curve.upper))]


def _sampling_variance(draws: int, groups: Groups, powers: Floats, regrouped: Floats) -> tuple[Floats, Floats]:
    """That of a mean, and its degrees of freedom. Each other grouping adds whatever the clusters' variance misses."""
    clusters = GroupSizes.of(draws, groups.clusters)
    between_clusters = clusters.variance_of_mean(powers[0], powers[1])
    if not groups.others:
        return between_clusters, np.array([clusters.groups - 1.0])
    # Satterthwaite's rule: (sum of the variances)^2 / sum of (variance^2 / its degrees of freedom).
    variance, denominator = between_clusters, between_clusters**2 / (clusters.groups - 1)
    for labels, squares in zip(groups.others, regrouped, strict=True):
        sizes = GroupSizes.of(draws, labels)
        between = sizes.variance_of_mean(powers[0], squares)
        if labels is groups.batches:  # they hold all the dependence that lies along the rows, whatever its kind
            between = between * (1 + _BETWEEN_BATCHES)
            extra = np.maximum(between - variance, 0)
        else:
            extra = np.maximum(between - between_clusters, 0)
        variance = variance + extra
        denominator = denominator + np.where(extra > 0, between**2 / (sizes.groups - 1), 0)
    return variance, np.maximum(ratio(variance**2, denominator), 1)


def effective_draws(powers: Floats) -> Floats:
    """How many carry the variance, from the sums of powers 1 to 4: Kish's effective sample size of the squares."""
    return ratio(powers[1] ** 2, powers[3])


def _skew_of_mean(sizes: GroupSizes, powers: Floats) -> Floats:
    first, second, third, _ = powers
    centre, se = first / sizes.groups, np.sqrt(sizes.variance_of_mean(first, second))
    third_central = third - 3 * centre * second + 2 * centre**2 * first
    return np.clip(ratio(third_central, (se * sizes.draws) ** 3), -MOST_SKEW, MOST_SKEW)


@dataclass(frozen=True)
class SamplingError:
    """The sampling error of a mean."""

    variance: Floats
    degrees_of_freedom: Floats
    skew: Floats

    @classmethod
    def of(
        cls, draws: int, groups: Groups, powers: Floats, regrouped: Floats, by_replicate: Floats | None = None
    ) -> Self:
        """From the sums of powers 1 to 4 of the clusters' totals, and of the squares of the other groups'."""
        skew = _skew_of_mean(GroupSizes.of(draws, groups.clusters), powers)
        if groups.replicates is not None and by_replicate is not None:
            return replace(cls.between(by_replicate, np.bincount(groups.replicates)), skew=skew)
        return cls(*_sampling_variance(draws, groups, powers, regrouped), skew)

    @classmethod
    def between(cls, totals: Floats, sizes: Ints) -> Self:
        """From the totals of independent batches, (batch, threshold), however their own draws are related."""
        mean, count = totals.sum(axis=0) / sizes.sum(), len(sizes)
        variance = np.sum((totals - sizes[:, None] * mean) ** 2, axis=0) * count / (count - 1) / sizes.sum() ** 2
        return cls(variance, np.full(len(mean), count - 1.0), np.zeros(len(mean)))

    def plus(self, other: SamplingError) -> SamplingError:
        """That of the sum of two independent means."""
        variance = self.variance + other.variance
        own_share, other_share = ratio(self.variance, variance), ratio(other.variance, variance)
        satterthwaite = own_share**2 / self.degrees_of_freedom + other_share**2 / other.degrees_of_freedom
        return SamplingError(
            variance, 1 / satterthwaite.clip(1e-9), self.skew * own_share**1.5 + other.skew * other_share**1.5
        )

    def margins(self) -> tuple[Floats, Floats]:
        """Below and above. By Cornish and Fisher's expansion, a skewed mean is more often too near zero."""
        se, quantile = np.sqrt(self.variance), stdtrit(self.degrees_of_freedom, 0.975)
        skew_correction = self.skew * (2 * quantile**2 + 1) / 6
        return se * (quantile + np.maximum(-skew_correction, 0)), se * (quantile + np.maximum(skew_correction, 0))


def errors_in_a_margin(replicates: Ints | None) -> float:
    """How many standard errors make half of a 95% interval, for a mean that is not skewed."""
    return Z if replicates is None else _REPLICATES_WIDENING * float(stdtrit(replicates.max(), 0.975))


def corrected(fitted: Floats, noise: Floats, gap: Floats, gap_in_errors: Floats) -> Floats:
    """The fitted gain is the steadier, and the realised gain needs no model. It takes over as their gap grows."""
    return fitted - noise + gap * gap_in_errors**2 / (gap_in_errors**2 + HALFWAY_GAP)


def summarise(sums: Sums, draws: int, groups: Groups, fit: Fit | None) -> ValueCurve:
    """The estimate that `fit` implies; None stands for perfect information."""
    sizes = GroupSizes.of(draws, groups.clusters)
    value: Floats
    value, realised, gap = sums.fitted / draws, sums.realised[0] / draws, sums.residual[0] / draws
    gap_in_errors = ratio(gap, np.sqrt(sizes.variance_of_mean(*sums.residual)))
    noise, undetected = (np.maximum(total / draws, 0) for total in (sums.noise, sums.undetected))

    error = SamplingError.of(draws, groups, sums.realised, sums.regrouped, sums.by_replicate)
    se, (below, above) = np.sqrt(error.variance), error.margins()
    if groups.replicates is not None:
        # What a rule loses by misfit is of second order in the gap, and so matters only where the value is small.
        misfit_loss = ratio(gap**2, np.maximum(value, realised).clip(0))
        below, above = _REPLICATES_WIDENING * below, _REPLICATES_WIDENING * above + misfit_loss
    inflation = np.maximum(ratio(error.variance, sizes.variance_of_mean(*sums.realised[:2])), 1)
    # The fit knew only of the clusters. Any other dependence makes it noisier than it seemed, and hides more.
    true_noise, undetected = inflation * noise, inflation * undetected

    if fit is None:
        lower, upper = value - below, value + above
    elif fit.corrected:
        # Among even draws the realised gain is so steady that even a slight misfit would be the larger error.
        value = corrected(value, noise, gap, gap_in_errors) if groups.replicates is None else realised
        se = np.hypot(se, true_noise / 2)
        lower = value - (true_noise - noise) - np.hypot(below, true_noise)
        upper = value + np.hypot(above, true_noise + undetected)
    else:
        # The value is the method's own. The interval must hold the truth, so it reaches down past the noise in that
        # value and out to the gain that the rule really achieved.
        lower = np.minimum(value, realised) - 2 * true_noise - below
        upper = np.maximum(value, realised) + above + undetected
    caveat = fit.caveat if fit else ""
    if fit and fit.degrees_of_freedom > sizes.groups / _DRAWS_PER_DEGREE:
        caveat = f"it spends {fit.degrees_of_freedom:,.0f} degrees of freedom on {sizes.groups:,} draws"
    return ValueCurve(
        value=value,
        se=se,
        lower=lower,
        upper=upper,
        noise=noise,
        misfit=np.where(np.abs(gap_in_errors) > _CLEAR_GAP, gap, 0),
        effective=effective_draws(sums.realised),
        changed=sums.changed,
        inflation=inflation,
        caveat=caveat,
    )
