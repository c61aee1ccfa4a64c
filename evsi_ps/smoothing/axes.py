"""An axis is a variable cut into fine strata, with the shapes that a response may take along it."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.special import ndtr, ndtri

from ..arrays import Floats, run_starts, sorting_order
from .features import Feature

# Shapes, as rows of one table: powers of the variable, cosine waves, and its normal score.
POWERS, WAVES, _NORMAL_SCORE = slice(0, 3), slice(3, 27), 27
# A curve is the first few powers, or the first few waves.
_LENGTHS = ((POWERS, (1, 2, 3)), (WAVES, (1, 2, 3, 4, 6, 8, 12, 16, 24)))
CURVES = [slice(family.start, family.start + length) for family, lengths in _LENGTHS for length in lengths]
ROWS_OF_CURVES = np.array([np.eye(_NORMAL_SCORE + 1)[curve].sum(axis=0) for curve in CURVES])
LINE, BEND, STEP = 0, 1, len(CURVES)  # places among the shapes, where the step comes after the curves
_NOTHING_NEW = 1e-5  # of a shape's length, once the earlier ones are taken out


def _orthonormal(shapes: Floats, mass: Floats) -> Floats:
    """Gram-Schmidt under the strata's masses, after the constant. Shapes that add nothing become zero."""
    root = np.sqrt(mass)
    scaled = np.vstack([root, shapes[: len(mass) - 1] * root]).T
    q, r = np.linalg.qr(scaled / np.linalg.norm(scaled, axis=0).clip(1e-300))
    diagonal = np.diagonal(r)[1:]
    result = np.zeros_like(shapes)
    result[: len(diagonal)] = (
        q.T[1:] / root * (np.sign(diagonal) * np.cumprod(np.abs(diagonal) > _NOTHING_NEW))[:, None]
    )
    return result


@lru_cache(maxsize=16)
def _rank_shapes(edges: bytes) -> Floats:
    """The shapes that depend only on the strata's sizes, which all continuous variables share."""
    bounds = np.frombuffer(edges, np.intp) / np.frombuffer(edges, np.intp)[-1]
    rank, mass = (bounds[1:] + bounds[:-1]) / 2, np.diff(bounds)
    scores = ndtri(rank)
    # Halfway between the rank and its normal score, the waves are fine enough both in the middle and in the tails.
    waves = np.cos(np.pi * np.arange(1, WAVES.stop - WAVES.start + 1)[:, None] * ndtr(scores / 2))
    return np.vstack([_orthonormal(waves, mass), _orthonormal(scores[None], mass)])


class Axis:
    def __init__(self, variable: Feature, most: int, *, by: Feature | None = None, tolerance: float = 0.0) -> None:
        """Cut into at most `most` strata. `by` is `variable` in its first units, where no digits have been lost.

        Values within `tolerance` are ties, and stay together.
        """
        by = by or variable
        order = sorting_order(by.values)
        ordered, size = by.values[order], len(order)
        edges = np.flatnonzero(np.concatenate([[True], np.diff(ordered) > tolerance, [True]]))
        if len(edges) > most + 1:
            wanted = np.arange(1, most) * (size / most)
            above = np.searchsorted(edges, wanted)
            nearest = above - (wanted - edges[above - 1] < edges[above] - wanted)
            edges = np.concatenate([[0], edges[nearest], [size]])
            edges = edges[run_starts(edges)]
        counts = np.diff(edges)
        labels = np.empty(size, np.intp)
        labels[order] = np.repeat(np.arange(len(counts)), counts)
        cuts = (ordered[edges[1:-1] - 1] + ordered[edges[1:-1]]) / 2
        self.variable, self.count = variable, len(counts)
        self.labels = Feature(cuts.searchsorted, by, values=labels)
        self._range = variable.values[order[[0, -1]]]
        means = np.bincount(labels, variable.values) / counts
        powers = _orthonormal(np.array([means, means**2, means**2 * means]), counts / size)
        self.shapes = np.vstack([powers, _rank_shapes(edges.astype(np.intp).tobytes())])  # (shape, stratum)

    @cached_property
    def _membership(self) -> sparse.csc_array[np.float64]:
        """(stratum, draw), with one entry for each draw."""
        labels = self.labels.values.astype(np.int32)
        starts = np.arange(len(labels) + 1, dtype=np.int32)
        return sparse.csc_array((np.ones(len(labels)), labels, starts), shape=(self.count, len(labels)))

    def totals(self, weights: Floats, columns: Floats) -> Floats:
        """(stratum, column): the weighted sums of `columns`, which is (draw, column)."""
        if columns.shape[1] == 1:
            return np.bincount(self.labels.values, weights * columns[:, 0], self.count).astype(float, copy=False)[
                :, None
            ]
        self._membership.data = np.asarray(weights, np.float64)
        return np.asarray(self._membership @ columns)

    @cached_property
    def normal_score(self) -> Feature:
        return self.lookup(self.shapes[_NORMAL_SCORE])

    def lookup(self, table: Floats) -> Feature:
        """The feature that has these values, along the last axis, in each stratum."""
        return Feature(lambda labels: np.asarray(table.take(labels, axis=-1)), self.labels)

    def curve(self, shape: slice) -> Feature:
        """The first few shapes of a family. Powers are exact, so that a straight line is fitted as one."""
        if shape.start != POWERS.start:
            table = self.shapes[shape]
            return self.lookup(table[table.any(axis=1)])

        def powers(values: Floats) -> Floats:
            rows = [values]
            while len(rows) < shape.stop:
                rows.append(rows[-1] * values.clip(*self._range))
            return np.array(rows)

        return Feature(powers, self.variable)

    def step(self, last: int) -> Feature:
        """Whether a draw is in the strata up to `last`, and whether it is beyond."""
        below = np.arange(self.count) <= last
        return self.lookup(np.array([below, ~below], float))
