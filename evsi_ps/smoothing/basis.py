"""A least-squares fit that grows by blocks of columns, each tested before it enters."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import chdtri

from ..arrays import Floats, Ints
from .features import Feature
from .fit import MOST_LEVERAGE

# The least share of the responses' variance that counts as noise, so that the search of an exact model ends.
NOISE_FLOOR = 0.01
_NOTHING_NEW = 1e-11  # of a column's squared length, once the fit's columns are taken out


@lru_cache(maxsize=4096)
def _critical(degrees_of_freedom: int, level: float) -> float:
    return float(chdtri(degrees_of_freedom, level))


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
    def __init__(self, responses: Floats, clusters: Ints | None, most: int) -> None:
        """`responses` have mean 0 and unit covariance. They are overwritten. The fit may have `most` columns."""
        self.size = responses.shape[1]
        self.blocks: list[Feature] = []
        self.residuals = responses
        self.coefficients = np.zeros((1, len(responses)))
        self.recipe = np.full((1, 1), self.size**-0.5)
        self._columns = np.empty((most, self.size))
        self._columns[0] = self.size**-0.5
        self._clusters = None if clusters is None else _Clusters(clusters)
        self._standardise()

    @property
    def columns(self) -> Floats:
        return self._columns[: len(self.coefficients)]

    @property
    def is_full(self) -> bool:
        return len(self.coefficients) == len(self._columns)

    @property
    def standard_coefficients(self) -> Floats:
        """(column, response), in standard errors if the draws are independent and alike."""
        return np.asarray(self.coefficients @ self.whitener)

    def _standardise(self) -> None:
        """Make the residuals uncorrelated again. They differ from the responses only in the fit's few directions."""
        _, strengths, directions = np.linalg.svd(self.coefficients, full_matrices=False)
        responses = len(self.residuals)
        variances = (1 - strengths**2 / self.size).clip(0)
        elsewhere = 1 / np.sqrt(1 + NOISE_FLOOR)
        stretch = directions.T * (1 / np.sqrt(variances + NOISE_FLOOR) - elsewhere)
        self.whitener = elsewhere * np.eye(responses) + stretch @ directions
        if responses <= 2 * len(directions):
            self.standard = np.dot(self.whitener, self.residuals)
        else:
            self.standard = np.dot(stretch, directions @ self.residuals)
            self.standard += elsewhere * self.residuals
        every_variance = np.append(variances, np.ones(responses - len(variances)))
        self._slack = float(np.mean(NOISE_FLOOR / (every_variance + NOISE_FLOOR)))  # the floor's share of the noise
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

    def _new_directions(self, block: Feature) -> tuple[Floats, Floats]:
        """What the block adds to the fit's columns, made orthonormal; and the recipe for that."""
        raw = np.atleast_2d(block.values)
        overlap = raw @ self.columns.T
        rest = np.dot(-overlap, self.columns)
        rest += raw
        gram = rest @ rest.T
        scale = 1 / np.sqrt(np.maximum(np.diagonal(gram) + (overlap**2).sum(axis=1), 1e-300))
        lengths, directions = np.linalg.eigh(gram * scale * scale[:, None])
        new = lengths > _NOTHING_NEW
        rotation = (directions[:, new] / np.sqrt(lengths[new])).T * scale
        return np.dot(rotation, rest), np.hstack([-rotation @ overlap @ self.recipe, rotation])

    def _score_statistic(self, columns: Floats, scores: Floats, residuals: Floats) -> float:
        return float(np.sum(scores * np.linalg.solve(self._sandwich(columns, residuals), scores)))

    def _second_hearing(self, columns: Floats, scores: Floats) -> float:
        """A strong local effect inflates the very residuals that judge it.

        So it is judged again on those that it would leave, each predicted without its own cluster.
        """
        leverage = np.einsum("mn,mn->n", columns, columns)
        if self._clusters is not None:
            leverage = np.bincount(self._clusters.labels, leverage)[self._clusters.labels]
        left = (self.standard - np.dot(scores.T, columns)) / (1 - np.minimum(leverage, MOST_LEVERAGE))
        return self._score_statistic(columns, scores, left)

    def _passes(self, columns: Floats, scores: Floats, critical: float) -> bool:
        statistic, by_chance = self._score_statistic(columns, scores, self.standard), scores.size
        if statistic > critical:
            return True
        came_halfway = statistic > (by_chance + critical) / 2
        deserves_another = came_halfway and np.sum(scores**2) / self.design_effect(columns) > critical
        return bool(deserves_another and self._second_hearing(columns, scores) > critical)

    def trial(self, block: Feature, level: float) -> Trial | None:
        """The block's new directions, if there is room for them and their test is significant at `level`."""
        columns, recipe = self._new_directions(block)
        if not 0 < len(columns) <= len(self._columns) - len(self.coefficients):
            return None
        scores = columns @ self.standard.T
        critical = _critical(scores.size, level)
        if level < 1 and not self._passes(columns, scores, critical):
            return None
        return Trial(block, columns, recipe, float(np.sum(scores**2)) - critical)

    def explained_by(self, trial: Trial) -> float:
        """The share of one response's variance that it would explain, summed over the responses."""
        return float(np.sum((trial.columns @ self.residuals.T) ** 2) / self.size)

    def add(self, trial: Trial) -> Floats:
        """Add a tested block, and return its raw columns' coefficients for each standardised response."""
        start, coefficients = len(self.coefficients), trial.columns @ self.residuals.T
        own: Floats = trial.recipe[:, self.recipe.shape[1] :].T @ coefficients @ self.whitener
        self._columns[start : start + len(coefficients)] = trial.columns
        self.blocks.append(trial.block)
        self.residuals -= np.dot(coefficients.T, trial.columns)
        self.coefficients = np.vstack([self.coefficients, coefficients])
        self.recipe = np.vstack([np.hstack([self.recipe, np.zeros((start, len(own)))]), trial.recipe])
        self._standardise()
        return own

    def combination(self, weights: Floats, values: Floats | None = None) -> Feature:
        """The feature `weights @ columns`. Its `values` may be given, if they are known already."""
        raw = weights @ self.recipe

        def combine(*blocks: Floats) -> Floats:
            return np.dot(raw[..., 1:], np.vstack(blocks)) + raw[..., :1]  # type: ignore[no-any-return]

        return Feature(combine, *self.blocks, values=values)
