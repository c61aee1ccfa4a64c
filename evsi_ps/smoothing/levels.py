"""How much evidence a term needs: its significance level, the chance that pure noise would let it in."""

import numpy as np

from ..arrays import Floats
from .axes import BEND, LINE

# A spare straight line costs next to nothing, whereas a missed one hides a weak study. So this chance is generous. It
# goes once to the lines in all summaries together, and once more is shared among the single lines.
LINES = 0.15
# The chance for all other terms together. An intricate term found in noise would give value to a useless study.
OTHERS = 0.1
BENDS = LINES / 2  # nor does a spare bend cost much, in a fit that has begun
# How `OTHERS` is shared among the shapes, in the order of `CURVES`: plain ones get most.
_POWERS = (0.45, 0.15, 0.03)
_WAVES, _STEP = (0.05, 0.03, 0.03, 0.03, 0.03, 0.02, 0.02, 0.02, 0.01), 0.005
SHAPE_SHARES = np.array([*_POWERS, *_WAVES, _STEP])
PRODUCTS_SHARE = 0.3  # of a shape's chance, shared among its products with all the parents
INDEX_SHARE = 0.5  # of a shape's chance, for the axis along the fit itself
AFTER_A_POLYNOMIAL = 0.01  # what is left of every chance, once a polynomial has entered untested
TRIPLES = 0.01  # shared among the products of three summaries


def of_terms(summary_axes: int, parents: int, *, on_index: bool, has_begun: bool) -> Floats:
    """(shape, parent), for one axis. The first parent is the constant, and is not counted in `parents`."""
    share_of_axis = INDEX_SHARE if on_index else 1 / summary_axes
    share_of_parent = np.append(1, np.full(parents, PRODUCTS_SHARE / max(parents, 1)))
    levels = OTHERS * share_of_axis * np.outer(SHAPE_SHARES, share_of_parent)
    if not on_index:
        levels[LINE, 0] = LINES / summary_axes
    if not on_index and has_begun:
        levels[BEND, 0] = max(levels[BEND, 0], BENDS / summary_axes)
    return np.asarray(levels)


def rough_critical_value(degrees_of_freedom: Floats, level: Floats) -> Floats:
    """Wilson and Hilferty's approximation to the chi-squared quantile, which is close enough for a shortlist."""
    z_squared = (-2 * np.log(level) - 3).clip(0)  # nearly the normal quantile's square, for levels from 0.1 to 1e-8
    variance = 2 / (9 * degrees_of_freedom.clip(1))
    return np.asarray(degrees_of_freedom * (1 - variance + np.sqrt(variance * z_squared)) ** 3)
