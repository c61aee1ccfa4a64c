"""Finding where a response jumps or changes slope along a parameter, as it does at a cap, a floor or a rebate."""

import numpy as np

from ..arrays import Floats, Ints, ratio
from .least_squares import LeastSquares
from .shapes import Break

_FEWEST_BEYOND = 5  # runs on either side of a break
_NOTHING_NEW = 1e-7  # of a break's squared length; running sums are less exact than a projection


def cusum_statistic(residuals: Floats, parents: Floats, orders: Ints) -> Floats:
    """(parent, parameter): how far the running total of the residuals times the parent strays along the parameter.

    It is in the units of a Kolmogorov-Smirnov statistic, and is a quick sign of a break there.
    """
    weighted = parents * residuals
    totals = weighted[:, orders].cumsum(axis=2)
    return np.asarray(np.abs(totals).max(axis=2) / np.sqrt(np.sum(weighted**2, axis=1, keepdims=True)).clip(1e-300))


def _reductions(products: Floats, lengths: Floats) -> Floats:
    """In squared error. `products` are with the residuals, and then with each row of the basis."""
    new = lengths - np.einsum("bk,bk->k", products[1:], products[1:])
    return ratio(products[0] ** 2, np.where(new > _NOTHING_NEW * np.abs(lengths), new, 0))


def best_break(fit: LeastSquares, parent: Floats, values: Floats, order: Ints) -> tuple[float, Break]:
    """The break in `values` that, times `parent`, would lower the squared error most; and by how much."""
    ordered, weights = values[order], parent[order]
    spread = float(ordered.std())
    x = (ordered - ordered.mean()) / spread
    knots = (x[:-1] + x[1:]) / 2

    def below(terms: Floats) -> Floats:
        return terms.cumsum(axis=-1)[..., :-1]

    weighted = np.vstack([fit.residuals, fit.basis])[:, order] * weights
    level, squares = below(weighted), below(weights**2)
    of_jumps = _reductions(level, squares)
    kink_lengths = knots**2 * squares - 2 * knots * below(weights**2 * x) + below(weights**2 * x**2)
    of_kinks = _reductions(knots * level - below(weighted * x), kink_lengths)

    reductions = np.array([of_kinks, of_jumps]) * (ordered[1:] > ordered[:-1])
    reductions[:, : _FEWEST_BEYOND - 1] = reductions[:, 1 - _FEWEST_BEYOND :] = 0
    is_a_jump, at = np.unravel_index(reductions.argmax(), reductions.shape)
    return float(reductions.max()), Break(float(ordered[at]), float(ordered[at + 1]), bool(is_a_jump), spread)
