"""From sums over the draws to an estimate and its 95% interval. docs/methods.md derives the formulas."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy.special import stdtrit

from ..arrays import Floats
from ..smoothing.fit import Fit


@dataclass(frozen=True)
class Sums:
    """Totals over the draws, each at every threshold."""

    draws: int
    cluster_sizes: tuple[int, float]  # how many clusters, and the sum of their squared sizes
    fitted: Floats  # the gain that the fit expects from acting on it
    realised: Floats  # powers 1 to 4 of each cluster's actual gain from acting on the fit
    residual: Floats  # powers 1 and 2 of the difference between those two
    noise: Floats  # what the fit's own noise adds to the fitted gain
    undetected: Floats  # what a signal just too weak to detect would add
    changed: Floats  # draws in which the decision changes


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
    caveat: str = ""

    def moved(self, sign: float, shift: float) -> Curve:
        """The curve of `shift + sign * value`."""
        ends = shift + sign * self.lower, shift + sign * self.upper
        return replace(self, value=shift + sign * self.value, lower=np.minimum(*ends), upper=np.maximum(*ends))


@lru_cache(maxsize=64)
def _quantile(freedom: int) -> float:
    return float(stdtrit(freedom, 0.975))


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def summarise(sums: Sums, fit: Fit | None) -> Curve:
    """The estimate that `fit` implies; None stands for perfect information."""
    draws, (clusters, squared_sizes) = sums.draws, sums.cluster_sizes
    first, second, third, fourth = sums.realised
    mean = first / draws

    def spread(total: Floats, squares: Floats) -> Floats:
        # Cluster sizes are unrelated to the gain, so the cross term is replaced by its expectation.
        centred = np.maximum(squares - (total / draws) ** 2 * squared_sizes, 0)
        return np.where(centred > 1e-13 * squares, np.sqrt(centred * clusters / (clusters - 1)) / draws, 0)

    se, residual_se = spread(first, second), spread(*sums.residual)
    value, noise, misfit = sums.fitted / draws, np.maximum(sums.noise / draws, 0), sums.residual[0] / draws
    scores = _ratio(misfit, residual_se)

    centre = first / clusters
    skew = np.clip(_ratio(third - 3 * centre * second + 2 * centre**2 * first, (se * draws) ** 3), -1, 1)
    effective = _ratio(second**2, fourth)
    quantile = _quantile(clusters - 1)
    lean = skew * (2 * quantile**2 + 1) / 6  # Cornish-Fisher: a skewed mean is more often too near zero
    below, above = se * (quantile + np.maximum(-lean, 0)), se * (quantile + np.maximum(lean, 0))
    undetected = np.maximum(sums.undetected / draws, 0)

    if fit is None:
        lower, upper = value - below, value + above
    elif fit.corrected:
        # The fitted gain is the steadier estimate, and the realised gain the one that needs no model. The second takes
        # over as the gap between them grows beyond chance.
        value = value - noise + misfit * scores**2 / (scores**2 + 6)
        se = np.hypot(se, noise / 2)
        lower, upper = value - np.hypot(below, noise), value + np.hypot(above, noise + undetected)
    else:
        # The value is the method's own. The interval must hold the truth, so it reaches down past the noise in that
        # value and out to the gain that the rule really achieved.
        lower, upper = np.minimum(value, mean) - 2 * noise - below, np.maximum(value, mean) + above + undetected
    caveat = fit.caveat if fit else ""
    if fit and fit.freedom > 0.2 * clusters:
        caveat = f"it spends {fit.freedom:,.0f} degrees of freedom on {clusters:,} draws"
    return Curve(
        value, se, lower, upper, noise, np.where(np.abs(scores) > 3, misfit, 0), effective, sums.changed, caveat
    )
