"""Post-stratifying the residuals, which scores every term along an axis at once.

A term is a parent times a shape that is constant within strata. Its score is then a weighted sum of the strata's totals
of parent times residual, so one pass over the draws serves all shapes.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .axes import ROWS_OF_CURVES, Axis

# A draw's residual variance is capped at this many times the average, so that a strong local effect does not hide
# behind its own large residuals. The exact test has no cap.
VARIANCE_CAP = 3.0
_TINY = 1e-9  # keeps an empty side of a step from dividing by zero
_TIE = 7  # decimals; rounding must not choose between equally good steps


@dataclass(frozen=True)
class ScoreTests:
    """For one axis. The shapes are the `CURVES`, then the best step. The first parent is the constant."""

    statistic: Floats  # (shape, parent): about chi-squared if the term is not needed
    degrees_of_freedom: Floats  # (shape, 1)
    step_places: Ints  # for each parent, the last stratum below its best step


class Screen:
    def __init__(self, residuals: Floats, variance: Floats, parents: Floats) -> None:
        """`residuals` is (response, draw) and standardised, and `parents` is (parent, draw)."""
        capped = np.minimum(variance, VARIANCE_CAP)
        self._variance = capped / capped.mean()
        self._responses = len(residuals)
        # Totals are quickest when summed for many columns at once, so the loop is over whichever are fewer.
        self._by_parent = len(parents) < len(residuals)
        by_draw = np.ascontiguousarray(parents.T)
        self._squared_parents = by_draw**2
        self._looped = parents if self._by_parent else residuals
        self._at_once = np.ascontiguousarray(residuals.T) if self._by_parent else by_draw

    def _totals(self, axis: Axis) -> Floats:
        """(stratum, parent, response)"""
        totals = [axis.totals(weights, self._at_once) for weights in self._looped]
        return np.stack(totals, axis=1 if self._by_parent else 2)

    def along(self, axis: Axis) -> ScoreTests:
        totals, variances = self._totals(axis), axis.totals(self._variance, self._squared_parents)
        of_steps = _of_steps(totals, variances)
        statistic = np.vstack([_of_curves(axis.shapes, totals, variances), of_steps.max(axis=0)])
        columns = np.append(ROWS_OF_CURVES @ axis.shapes.any(axis=1), 1)
        return ScoreTests(statistic, columns[:, None] * self._responses, np.round(of_steps, _TIE).argmax(axis=0))


def _squared_length(by_response: Floats) -> Floats:
    return np.asarray(np.einsum("spr,spr->sp", by_response, by_response))


def _of_curves(shapes: Floats, totals: Floats, variances: Floats) -> Floats:
    """(curve, parent): the squared score of each of a curve's rows over its variance, summed."""
    scores = (shapes @ totals.reshape(len(totals), -1)).reshape(len(shapes), *totals.shape[1:])
    floor = _TINY * variances.sum(axis=0).clip(1e-300)
    return np.asarray(ROWS_OF_CURVES @ (_squared_length(scores) / (shapes**2 @ variances + floor)))


def _of_steps(totals: Floats, variances: Floats) -> Floats:
    """(place, parent): the two-sample statistic between the strata up to each place and those beyond."""
    below, whole = np.cumsum(totals, axis=0), variances.sum(axis=0).clip(1e-300)
    share = np.cumsum(variances, axis=0) / whole
    excess = below - share[:, :, None] * below[-1]
    return np.asarray(_squared_length(excess) / (whole * (share * (1 - share) + _TINY)))
