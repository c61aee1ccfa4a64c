"""An axis is a variable cut into fine strata, with the shapes that a response may take along it."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats, sorting_order
from .features import Feature

# Three nested families, as rows of one table: powers of the variable, powers of its normal score, and cosine waves.
POWERS, SCORES, COSINES = slice(0, 3), slice(3, 6), slice(6, 30)
SHAPES = (
    [slice(0, order) for order in (1, 2, 3)]
    + [slice(3, 3 + order) for order in (1, 2, 3)]
    + [slice(6, 6 + order) for order in (1, 2, 3, 4, 6, 8, 12, 16, 24)]
)


def _orthonormal(shapes: Floats, mass: Floats) -> Floats:
    """Gram-Schmidt under the strata's masses, after the constant. Shapes that add nothing become zero."""
    root = np.sqrt(mass)
    scaled = np.vstack([root, shapes[: len(mass) - 1] * root]).T
    q, r = np.linalg.qr(scaled / np.linalg.norm(scaled, axis=0).clip(1e-300))
    diagonal = np.diagonal(r)[1:]
    result = np.zeros_like(shapes)
    result[: len(diagonal)] = q.T[1:] / root * (np.sign(diagonal) * np.cumprod(np.abs(diagonal) > 1e-5))[:, None]
    return result


@lru_cache(maxsize=16)
def _rank_shapes(edges: bytes) -> Floats:
    """The shapes that depend only on the strata's sizes, which all continuous variables share."""
    bounds = np.frombuffer(edges, np.intp) / np.frombuffer(edges, np.intp)[-1]
    rank, mass = (bounds[1:] + bounds[:-1]) / 2, np.diff(bounds)
    scores = ndtri(rank)
    # Halfway between the rank and its normal score, the waves are fine enough both in the middle and in the tails.
    waves = np.cos(np.pi * np.arange(1, 25)[:, None] * ndtr(scores / 2))
    return np.vstack([_orthonormal(scores ** np.arange(1, 4)[:, None], mass), _orthonormal(waves, mass)])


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
            edges = np.unique(np.concatenate([[0], edges[nearest], [size]]))
        counts = np.diff(edges)
        labels = np.empty(size, np.intp)
        labels[order] = np.repeat(np.arange(len(counts)), counts)
        cuts = (ordered[edges[1:-1] - 1] + ordered[edges[1:-1]]) / 2
        self.variable, self.count = variable, len(counts)
        self.labels = Feature(cuts.searchsorted, by, values=labels)
        self._range = variable.values[order[[0, -1]]]
        means = np.bincount(labels, variable.values) / counts
        self.shapes = np.zeros((COSINES.stop, most))
        self.shapes[POWERS, : self.count] = _orthonormal(np.array([means, means**2, means**2 * means]), counts / size)
        self.shapes[POWERS.stop :, : self.count] = _rank_shapes(edges.astype(np.intp).tobytes())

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
