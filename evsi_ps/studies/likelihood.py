"""The maximum likelihood estimate of a mean, where two statistics are sufficient for it.

If a skewed outcome's standard deviation is known, its shape changes with its mean. The sample mean then misses what the
shape says, which can be half of a study's value. One person's log likelihood is slopes · statistics - constant, where
the slopes and the constant are functions of the mean.
"""

import numpy as np
from scipy import special

from ..arrays import Floats, chunks, ratio

NODES = 128  # means at which the likelihood is compared; between them it is taken to be a parabola
_AT_A_TIME = 4_096  # data sets, so that their likelihoods stay in cache


def likeliest(statistics: Floats, nodes: Floats, slopes: Floats, constants: Floats) -> Floats:
    """For each data set, where among the evenly spaced `nodes` its likelihood peaks.

    `statistics` is (2, data set), each averaged over people; `slopes` is (2, node).
    """
    found = np.empty(statistics.shape[1])
    for part in chunks(len(found), _AT_A_TIME):
        log_likelihood = statistics[:, part].T @ slopes - constants
        peak = log_likelihood.argmax(axis=1).clip(1, len(nodes) - 2)
        before, at, after = np.take_along_axis(log_likelihood, peak[:, None] + [-1, 0, 1], axis=1).T
        steps = ratio(after - before, 2 * (2 * at - before - after)).clip(-1, 1)  # to the parabola's vertex
        found[part] = nodes[peak] + steps * (nodes[1] - nodes[0])
    return found


def gamma_like(uniform: Floats, mean: Floats, variance: Floats, third_cumulant: Floats) -> Floats:
    """The quantile of the shifted gamma distribution that has these first three cumulants."""
    scale = third_cumulant / (2 * variance)
    shape = variance / scale**2
    return np.asarray(mean + scale * (special.gammaincinv(shape, uniform) - shape))
