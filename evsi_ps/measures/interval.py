"""From sums over the draws to an estimate and its 95% interval. docs/estimator.md derives the formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats, Ints
from ..smoothing.fit import Fit
from .chains import BATCH_IN_TIMES

# The realised gain has half the weight when the square of its gap from the fitted gain is this many variances.
HALFWAY_GAP = 6.0
_CLEAR_GAP = 3.0  # standard errors, beyond which the gap is reported as misfit
MOST_SKEW = 1.0  # of the mean; beyond it the expansion that allows for skew no longer holds
_ROUNDING = 1e-13  # of a sum of squares
_DRAWS_PER_FREEDOM = 5  # with fewer, a fit's own noise cannot be measured
# Neighbouring batches of a chain are a little alike, which their variance misses: by this share, for an autoregression.
_BETWEEN_BATCHES = 1 / (2 * BATCH_IN_TIMES)


@dataclass(frozen=True)
class Sizes:
    """Of groups of draws."""

    draws: int
    groups: int
    squares: float  # the sum of their squared sizes

    @classmethod
    def of(cls, draws: int, labels: Ints | None) -> Sizes:
        if labels is None:
            return cls(draws, draws, draws)
        counts = np.bincount(labels).astype(float)
        return cls(draws, len(counts), float(counts @ counts))

    def variance_of_mean(self, total: Floats, squares: Floats) -> Floats:
        """From the sum of the groups' totals, and of their squares."""
        # A group's size is unrelated to its gain, so the cross term is replaced by its expectation.
        centred = squares - (total / self.draws) ** 2 * self.squares
        return np.where(centred > _ROUNDING * squares, centred * self.groups / (self.groups - 1) / self.draws**2, 0)


@dataclass(frozen=True)
class Regrouped:
    """The realised gain, summed within other groups than the clusters."""

    sizes: Sizes
    squares: Floats
    are_batches: bool


@dataclass(frozen=True, kw_only=True)
class Sums:
    """Totals over the draws, each at every threshold."""

    sizes: Sizes  # of the clusters
    fitted: Floats  # the gain that the fit expects from acting on it
    realised: Floats  # powers 1 to 4 of each cluster's actual gain from acting on the fit
    residual: Floats  # powers 1 and 2 of the difference between those two
    noise: Floats  # what the fit's own noise adds to the fitted gain
    undetected: Floats  # what a signal just too weak to detect would add
    changed: Floats  # draws in which the decision changes
    regrouped: tuple[Regrouped, ...] = ()


@dataclass(frozen=True)
class Curve:
    """An estimate at every threshold, with what the diagnostics need."""

    value: Floats
    se: Floats
    lower: Floats
    upper: Floats
    noise: Floats
    misfit: Floats  # realised minus fitted gain, where that is beyond chance
    effective: Floats  # how many draws carry the variance
    changed: Floats
    inflation: Floats  # of the variance, by dependence that the clusters leave out
    caveat: str = ""

    def moved(self, sign: float, shift: float) -> Curve:
        """The curve of `shift + sign * value`."""
        ends = shift + sign * self.lower, shift + sign * self.upper
        return replace(self, value=shift + sign * self.value, lower=np.minimum(*ends), upper=np.maximum(*ends))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def _sampling_variance(sums: Sums, between_clusters: Floats) -> tuple[Floats, Floats | int]:
    """That of the realised gain's mean, and its degrees of freedom by Satterthwaite's rule."""
    if not sums.regrouped:
        return between_clusters, sums.sizes.groups - 1
    variance, unsteadiness = between_clusters, between_clusters**2 / (sums.sizes.groups - 1)
    for other in sums.regrouped:
        between = other.sizes.variance_of_mean(sums.realised[0], other.squares)
        if other.are_batches:  # they hold all the dependence that lies along the rows, whatever its kind
            between = between * (1 + _BETWEEN_BATCHES)
            extra = np.maximum(between - variance, 0)
        else:
            extra = np.maximum(between - between_clusters, 0)
        variance = variance + extra
        unsteadiness = unsteadiness + (extra > 0) * between**2 / (other.sizes.groups - 1)
    return variance, np.maximum(_ratio(variance**2, unsteadiness), 1)


def _skew_of_mean(sums: Sums, variance: Floats) -> Floats:
    first, second, third, _ = sums.realised
    centre = first / sums.sizes.groups
    central = third - 3 * centre * second + 2 * centre**2 * first
    return np.clip(_ratio(central, (np.sqrt(variance) * sums.sizes.draws) ** 3), -MOST_SKEW, MOST_SKEW)


def _margins(se: Floats, freedom: Floats | int, skew: Floats) -> tuple[Floats, Floats]:
    """Below and above. By Cornish and Fisher's expansion, a skewed mean is more often too near zero."""
    quantile = stdtrit(freedom, 0.975)
    lean = skew * (2 * quantile**2 + 1) / 6
    return se * (quantile + np.maximum(-lean, 0)), se * (quantile + np.maximum(lean, 0))


def corrected(fitted: Floats, noise: Floats, gap: Floats, gap_in_errors: Floats) -> Floats:
    """The fitted gain is the steadier, and the realised gain needs no model. It takes over as their gap grows."""
    return fitted - noise + gap * gap_in_errors**2 / (gap_in_errors**2 + HALFWAY_GAP)


def summarise(sums: Sums, fit: Fit | None) -> Curve:
    """The estimate that `fit` implies; None stands for perfect information."""
    sizes = sums.sizes
    value: Floats
    value, realised, gap = sums.fitted / sizes.draws, sums.realised[0] / sizes.draws, sums.residual[0] / sizes.draws
    gap_in_errors = _ratio(gap, np.sqrt(sizes.variance_of_mean(*sums.residual)))
    noise, undetected = (np.maximum(total / sizes.draws, 0) for total in (sums.noise, sums.undetected))

    between_clusters = sizes.variance_of_mean(*sums.realised[:2])
    variance, freedom = _sampling_variance(sums, between_clusters)
    se, inflation = np.sqrt(variance), np.maximum(_ratio(variance, between_clusters), 1)
    below, above = _margins(se, freedom, _skew_of_mean(sums, between_clusters))
    # The fit knew only of the clusters. Any other dependence makes it noisier than it seemed, and hides more.
    true_noise, undetected = inflation * noise, inflation * undetected

    if fit is None:
        lower, upper = value - below, value + above
    elif fit.corrected:
        value, se = corrected(value, noise, gap, gap_in_errors), np.hypot(se, true_noise / 2)
        lower = value - (true_noise - noise) - np.hypot(below, true_noise)
        upper = value + np.hypot(above, true_noise + undetected)
    else:
        # The value is the method's own. The interval must hold the truth, so it reaches down past the noise in that
        # value and out to the gain that the rule really achieved.
        lower = np.minimum(value, realised) - 2 * true_noise - below
        upper = np.maximum(value, realised) + above + undetected
    caveat = fit.caveat if fit else ""
    if fit and fit.freedom > sizes.groups / _DRAWS_PER_FREEDOM:
        caveat = f"it spends {fit.freedom:,.0f} degrees of freedom on {sizes.groups:,} draws"
    return Curve(
        value=value,
        se=se,
        lower=lower,
        upper=upper,
        noise=noise,
        misfit=np.where(np.abs(gap_in_errors) > _CLEAR_GAP, gap, 0),
        effective=_ratio(sums.realised[1] ** 2, sums.realised[3]),
        changed=sums.changed,
        inflation=inflation,
        caveat=caveat,
    )
