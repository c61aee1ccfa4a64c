"""A smooth curve through a study's EVSIs that never falls, since a larger study can always ignore its extra data.

For a normal net benefit, a study of n learns the share n / (n + n0) of its variance, and the EVSI has a closed form.
The curve is a sum of those forms, over many n0 and several gaps between the strategies, with weights that are not
negative. None of them can rise and fall, or jump between neighbouring sizes.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..arrays import Floats
from ..measures.valuing.estimate import axis_of

_GAPS = (0.0, 0.5, 1.0, 2.0)  # between the strategies' means, in standard deviations
_GROWTHS = (1, 2)  # information grows as n; or as n squared, where a larger study also runs for longer
_BEYOND, _PRIOR_SIZES = 30.0, 25  # n0 reaches so many times past the sizes, in so many steps
_MOST_STEPS = 10_000  # of the fit, which takes a few hundred
_NEGLIGIBLE = 1e-6  # a shape that is smaller at every size is not scaled up to count
# A ridge penalty spreads the weight over many shapes, where a few steep ones would wiggle between the sizes tried. At
# this strength it moves exact values by about 0.1% of the largest.
_RIDGE = 0.03
_LEAST_SE = 0.1  # of the largest, so that a small study's near-zero error does not outweigh the rest


def _normal_evsi(sd: Floats, gap: float) -> Floats:
    """By the unit normal loss function, where the posterior mean has this standard deviation."""
    z = gap / sd
    return np.asarray(sd * (np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z)))


def rising_curve(sizes: Floats, values: Floats, se: Floats) -> Callable[[Floats], Floats]:
    """By non-negative least squares, weighted by precision. The sizes are above zero."""
    from scipy.optimize import nnls

    prior_sizes = np.geomspace(sizes.min() / _BEYOND, sizes.max() * _BEYOND, _PRIOR_SIZES)

    def shapes(at: Floats) -> Floats:
        learnt = [1 / (1 + (prior_sizes / at[:, None]) ** growth) for growth in _GROWTHS]
        return np.hstack([_normal_evsi(np.sqrt(share), gap) for share in learnt for gap in _GAPS])

    weights = 1 / np.maximum(se / se.max(), _LEAST_SE) if se.max() > 0 else np.ones(len(se))
    scale = shapes(sizes).max(axis=0).clip(_NEGLIGIBLE)
    design = np.vstack([weights[:, None] * shapes(sizes) / scale, _RIDGE * np.eye(len(scale))])
    coefficients = nnls(design, np.append(weights * values, np.zeros(len(scale))), maxiter=_MOST_STEPS)[0] / scale
    return lambda at: shapes(at) @ coefficients


def where_it_falls(table: pd.DataFrame, se: Floats) -> Floats:
    """An ENBS's EVSIs; from their rising curve, for any design and threshold at which they fall and some size pays."""
    values, axis = table["evsi"].to_numpy(float, copy=True), axis_of(table)
    if axis is None:
        return values
    sizes, pays = table[axis].to_numpy(float), table["enbs"].to_numpy() > 0
    keys = [key for key in ("study", "wtp") if key in table]
    for group in table.groupby(keys).indices.values() if keys else [np.arange(len(table))]:
        rows = np.array(sorted((row for row in group if sizes[row] > 0), key=sizes.__getitem__), int)
        if pays[rows].any() and (np.diff(values[rows]) < 0).any():
            values[rows] = rising_curve(sizes[rows], values[rows], se[rows])(sizes[rows])
    return values
