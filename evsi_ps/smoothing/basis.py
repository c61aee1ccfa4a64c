"""A least-squares fit that grows by blocks of columns, each tested before it enters."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtri

from ..arrays import Floats, Ints
from .features import Feature


@lru_cache(maxsize=4096)
def _critical(freedom: int, level: float) -> float:
    return float(chdtri(freedom, level))


def _mean_square(rows: Floats) -> Floats:
    return np.einsum("jn,jn->n", rows, rows) / len(rows)  # type: ignore[no-any-return]


@dataclass(frozen=True)
class Trial:
    """What a block would add to the fit."""

    block: Feature
    columns: Floats  # the new directions, orthonormal
    recipe: Floats  # those directions as combinations of all raw columns so far, then the block's
    surplus: float  # the fall in squared error, in residual variances, less what the test demands


class _Clusters:
    def __init__(self, labels: Ints) -> None:
        self.labels, self._count = labels, int(labels.max()) + 1
        # Several data sets for each draw, one after another, can be summed without looking up any label.
        self._tiled = len(labels) % self._count == 0 and bool(
            (labels.reshape(-1, self._count) == np.arange(self._count)).all()
        )

    def totals(self, rows: Floats, weights: Floats) -> Floats:
        """Each row's weighted sum within each cluster."""
        if self._tiled:
            return np.einsum("mrn,rn->mn", rows.reshape(len(rows), -1, self._count), weights.reshape(-1, self._count))  # type: ignore[no-any-return]
        return np.array([np.bincount(self.labels, row * weights) for row in rows])


class Basis:
    def __init__(self, responses: Floats, clusters: Ints | None, most: int, floor: float) -> None:
        """`responses` have mean 0 and unit covariance. Residual variance below `floor` is not worth chasing."""
        self.size = responses.shape[1]
        self.blocks: list[Feature] = []
        self.residuals = responses.copy()
        self.coefficients = np.zeros((1, len(responses)))
        self.recipe = np.full((1, 1), self.size**-0.5)
        self._columns = np.empty((most, self.size))
        self._columns[0] = self.size**-0.5
        self._floor = floor
        self._clusters = None if clusters is None else _Clusters(clusters)
        self._standardise()

    @property
    def columns(self) -> Floats:
        return self._columns[: len(self.coefficients)]

    def _standardise(self) -> None:
        values, vectors = np.linalg.eigh(self.residuals @ self.residuals.T / self.size)
        self.whitener = (vectors / np.sqrt(values + self._floor)).T
        self.standard = np.dot(self.whitener, self.residuals)
        self._slack = float(np.mean(self._floor / (values + self._floor)))
        self.variance = _mean_square(self.standard) + self._slack

    def _sandwich(self, columns: Floats, residuals: Floats) -> Floats:
        """The covariance of `columns @ residuals`, averaged over the responses, whatever the noise is like."""
        covariance = self._slack * np.eye(len(columns))
        if self._clusters is None:
            squares = self.variance - self._slack if residuals is self.standard else _mean_square(residuals)
            return covariance + (columns * squares) @ columns.T
        for row in residuals:
            totals = self._clusters.totals(columns, row)
            covariance += totals @ totals.T / len(residuals)
        return covariance

    def design_effect(self, columns: Floats) -> float:
        """By what factor the clusters multiply the variance of these orthonormal columns' coefficients."""
        if self._clusters is None:
            return 1.0
        return float(np.trace(self._sandwich(columns, self.standard)) / np.sum(columns**2 @ self.variance))

    def trial(self, block: Feature, level: float) -> Trial | None:
        """The block's new directions, if there is room for them and their test is significant at `level`."""
        raw = np.atleast_2d(block.values)
        overlap = raw @ self.columns.T
        rest = raw - np.dot(overlap, self.columns)
        gram = rest @ rest.T
        scale = 1 / np.sqrt(np.maximum(np.diagonal(gram) + (overlap**2).sum(axis=1), 1e-300))
        values, vectors = np.linalg.eigh(gram * scale * scale[:, None])
        new = values > 1e-11
        if not 0 < new.sum() <= len(self._columns) - len(self.coefficients):
            return None
        rotation = (vectors[:, new] / np.sqrt(values[new])).T * scale
        columns = np.dot(rotation, rest)
        scores = columns @ self.standard.T
        gain, critical = float(np.sum(scores**2)), _critical(scores.size, level)

        def evidence(residuals: Floats) -> float:
            return float(np.sum(scores * np.linalg.solve(self._sandwich(columns, residuals), scores)))

        found = evidence(self.standard) if level < 1 else np.inf
        if (critical + scores.size) / 2 < found <= critical < gain / self.design_effect(columns):
            # A strong local effect inflates the very residuals that judge it, so it gets a second hearing on those
            # that it would leave, each predicted without its own cluster.
            leverage = np.einsum("mn,mn->n", columns, columns)
            if self._clusters is not None:
                leverage = np.bincount(self._clusters.labels, leverage)[self._clusters.labels]
            found = evidence((self.standard - np.dot(scores.T, columns)) / (1 - leverage).clip(0.01))
        if found <= critical:
            return None
        return Trial(block, columns, np.hstack([-rotation @ overlap @ self.recipe, rotation]), gain - critical)

    def add(self, trial: Trial) -> Floats:
        """Add a tested block, and return its raw columns' coefficients for each standardised response."""
        start, coefficients = len(self.coefficients), trial.columns @ self.residuals.T
        own: Floats = trial.recipe[:, self.recipe.shape[1] :].T @ coefficients @ self.whitener.T
        self._columns[start : start + len(coefficients)] = trial.columns
        self.blocks.append(trial.block)
        self.residuals -= np.dot(coefficients.T, trial.columns)
        self.coefficients = np.vstack([self.coefficients, coefficients])
        self.recipe = np.vstack([np.hstack([self.recipe, np.zeros((start, len(own)))]), trial.recipe])
        self._standardise()
        return own

    def combination(self, weights: Floats) -> Feature:
        """The feature whose values are `weights @ columns`."""
        raw = weights @ self.recipe

        def combine(*blocks: Floats) -> Floats:
            return np.dot(raw[..., 1:], np.vstack(blocks)) + raw[..., :1]  # type: ignore[no-any-return]

        return Feature(combine, *self.blocks, values=np.dot(weights, self.columns))
