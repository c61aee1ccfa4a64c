"""Changes of decision that the draws did not show. They matter where the draws show few."""

import numpy as np

from ...arrays import Floats, ratio
from .gains import best_today
from .sweep import Lines

# A few draws' worth of loss may lie on the wrong side of the rule unseen: three if it never switches (the rule of
# three), and more the more intricate its boundary.
UNSEEN_DRAWS, UNSEEN_PER_DEGREE = 3.0, 0.25
_ROUNDING = 1e-12  # of a fixed difference between two strategies
_ENOUGH_CHANGES = 30  # with so many, their own mean says what one more would lose


def _spread_of_the_closest_rival(lines: Lines, wtp: Floats) -> Floats:
    """The standard deviation of its net benefit over the best strategy's. Closeness is in standard deviations."""
    offsets = wtp - wtp[0]
    mean, variance = lines.level.mean(axis=1)[:, None], lines.level.var(axis=1)[:, None]
    if lines.slope is not None:
        slope = lines.slope.mean(axis=1)[:, None]
        covariance = np.mean((lines.level - mean) * (lines.slope - slope), axis=1)[:, None]
        variance = variance + 2 * offsets * covariance + offsets**2 * lines.slope.var(axis=1)[:, None]
        mean = mean + offsets * slope
    spread = np.sqrt(variance.clip(0))
    spread[spread <= _ROUNDING * np.abs(mean)] = 0
    closest = np.where(spread > 0, ratio(mean, spread), -np.inf).argmax(axis=0)
    return np.asarray(spread[closest, np.arange(spread.shape[1])])


def loss_in_a_rare_change(increments: Floats, wtp: Floats, changed: Floats) -> Floats:
    """What one such draw would add to a mean, beyond what the `changed` draws suggest.

    Net benefit is taken to have an exponential tail, in which the mean excess over any point is one standard deviation.
    """
    share = (1 - changed / _ENOUGH_CHANGES).clip(0)
    spread = np.zeros(len(wtp))
    for baseline, part in best_today(increments.mean(axis=2), wtp):
        if share[part].any():
            spread[part] = _spread_of_the_closest_rival(Lines.of(increments, baseline, wtp[part]), wtp[part])
    return np.asarray(share * spread / increments.shape[2])
