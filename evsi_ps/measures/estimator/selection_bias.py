"""Today's best strategy is the one with the highest mean in the PSA. Among many near-equals, that is the luckiest.

Its mean is then too high (the winner's curse), and every value of information too low by as much.
"""

import math

import numpy as np
from scipy.special import ndtr

from ...arrays import Floats, Ints
from .gains import best_today

FEWEST_STRATEGIES = 6  # among fewer, the bias is within the standard error
_STEPS = np.linspace(0, 6, 25)  # standard errors above the best mean, over which the gain is integrated
# If all are truly equal, the means already differ by as much as fresh errors would. Those raise the highest by only
# sqrt(2) - 1 times its own bias.
_OF_EQUALS = math.sqrt(2) - 1


def bias_of_the_best(increments: Floats, wtp: Floats, replicates: Ints | None = None) -> Floats:
    """At each threshold, about the most by which the best mean is too high. `increments` is (role, strategy, draw)."""
    if replicates is not None:  # each batch's means are then one independent draw
        increments = np.stack(
            [increments[:, :, replicates == own].mean(axis=2) for own in np.unique(replicates)], axis=2
        )
    roles, others, draws = increments.shape
    selection_bias = np.zeros(len(wtp))
    if others + 1 < FEWEST_STRATEGIES:
        return selection_bias
    means = increments.mean(axis=2)
    for baseline, stretch in best_today(means, wtp):
        behind = increments - increments[:, baseline - 1, None] if baseline else increments.copy()
        if baseline:  # the first strategy takes the best one's place
            behind[:, baseline - 1] = -increments[:, baseline - 1]
        gaps = behind.mean(axis=2)
        covariance = (np.einsum("asn,bsn->abs", behind, behind) / draws - gaps[:, None] * gaps) / draws
        for at in range(stretch.start, stretch.stop):
            weights = np.ones(1) if roles == 1 else np.array([-1, wtp[at]])
            errors = np.sqrt(np.einsum("a,b,abs->s", weights, weights, covariance).clip(0) / 2)  # half is the best's
            selection_bias[at] = _rise_of_the_highest(weights @ gaps, errors) / _OF_EQUALS
    return selection_bias


def _rise_of_the_highest(gaps: Floats, errors: Floats) -> float:
    """How far the best rival would be above the best, on average, if the rivals' errors were drawn again."""
    rivals = (errors > 0) & (gaps > -_STEPS[-1] * errors)
    if rivals.sum() + 1 < FEWEST_STRATEGIES:
        return 0.0
    heights = _STEPS * errors[rivals].max()
    none_above = ndtr((heights[:, None] - gaps[rivals]) / errors[rivals]).prod(axis=1)
    return float(np.sum((1 - (none_above[1:] + none_above[:-1]) / 2) * np.diff(heights)))
