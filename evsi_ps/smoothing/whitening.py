"""Coordinates in which the responses are uncorrelated, with unit variance.

In them the fit cannot depend on the currency, the threshold or the order of the strategies.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, chunks

_CONSTANT = 1e-14  # a standard deviation below this share of the mean is rounding
_REDUNDANT = 1e-12  # a direction with less variance than this follows from the others


@dataclass(frozen=True)
class Whitening:
    means: Floats  # (response, 1)
    forward: Floats  # (direction, response)
    backward: Floats  # (response, direction)

    @classmethod
    def of(cls, responses: Floats) -> Self:
        means, size = responses.mean(axis=1, keepdims=True), responses.shape[1]
        covariance = np.zeros((len(responses), len(responses)))
        for part in chunks(size):
            centred = responses[:, part] - means
            covariance += centred @ centred.T / size
        spread = np.sqrt(np.diagonal(covariance))
        varies = spread > _CONSTANT * np.abs(means[:, 0])
        scale = np.divide(1, spread, out=np.zeros_like(spread), where=varies)
        variances, directions = np.linalg.eigh(covariance * scale * scale[:, None])
        kept = variances > _REDUNDANT
        directions, roots = directions[:, kept], np.sqrt(variances[kept])
        return cls(means, (directions / roots).T * scale, directions * roots * (spread * varies)[:, None])

    def __call__(self, responses: Floats) -> Floats:
        return np.asarray(np.dot(self.forward, responses - self.means))

    @property
    def symmetric(self) -> Floats:
        """The whitening that moves the responses least, and keeps their number."""
        left, _, right = np.linalg.svd(self.forward, full_matrices=False)
        return np.asarray(right.T @ left.T @ self.forward)
