"""Hironaka and Goda's two algorithms."""

import numpy as np

from ..arrays import CHUNK, Floats, Ints, chunks
from .fit import Fit, informative, linear_fit
from .strata import stratify


def _useful(y: Floats) -> Floats:
    kept = informative(y)
    return y if len(kept) == len(y) else y[kept]


def stratum_means(x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
    """Algorithm 1: the mean of each stratum."""
    strata = stratify(_useful(y))
    caveat = "there are too few draws to stratify on so many summaries" if strata.unresolved else ""
    fitted = np.take(strata.means(x), strata.labels, axis=1)
    return linear_fit(x, fitted, (1 / strata.sizes)[strata.labels], clusters, caveat)


def stratum_regressions(x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
    """Algorithm 2: a linear regression on the summaries within each stratum."""
    y = _useful(y)
    strata = stratify(y)
    labels, count, width = strata.labels, len(strata.sizes), len(y)
    # Measuring from one of the stratum's own draws makes a summary that is constant there exactly zero.
    member = np.empty(count, np.intp)
    member[labels] = np.arange(len(labels))
    origin, x_means = y[:, member], strata.means(x)
    step = max(CHUNK // 4, 8 * count)

    sums, products = np.zeros((count, width)), np.zeros((count, width, width + len(x)))
    for part in chunks(len(labels), step):
        at = labels[part]
        both = np.concatenate([y[:, part] - np.take(origin, at, axis=1), x[:, part] - np.take(x_means, at, axis=1)])
        for k in range(width):
            sums[:, k] += np.bincount(at, both[k], count)
            for other in range(k, len(both)):
                products[:, k, other] += np.bincount(at, both[k] * both[other], count)
    gram = products[:, :, :width] + np.triu(products[:, :, :width], 1).transpose(0, 2, 1)
    y_means = sums / strata.sizes[:, None]
    gram -= sums[:, :, None] * y_means[:, None, :]

    spread = np.sqrt(np.maximum(np.einsum("skk->sk", gram), 0))
    scale = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
    values, vectors = np.linalg.eigh(gram * scale[:, :, None] * scale[:, None, :])
    kept = values > 1e-12
    vectors *= scale[:, :, None]
    inverse = (vectors * np.divide(1, values, out=np.zeros_like(values), where=kept)[:, None, :]) @ vectors.transpose(
        0, 2, 1
    )
    slopes = np.ascontiguousarray((inverse @ products[:, :, width:]).transpose(1, 2, 0))

    fitted = np.take(x_means, labels, axis=1)
    centres = origin + y_means.T
    for part in chunks(len(labels), step):
        at = labels[part]
        for k in range(width):
            fitted[:, part] += np.take(slopes[k], at, axis=1) * (y[k, part] - centres[k][at])
    return linear_fit(x, fitted, ((1 + kept.sum(axis=1)) / strata.sizes)[labels], clusters)
