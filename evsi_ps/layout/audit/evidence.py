"""A sample of the draws, and the measures of likeness that the checks share."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from ...arrays import Floats
from ...columns.column import Column
from ...columns.precision import rounding_unit
from ...limits import MIN_DRAWS
from ...options.reading import Options
from ..layout import Layout

_SAMPLE = 1_000  # rows; enough to see a correlation of 0.15, and few enough that a large file costs no more
_BY_CHANCE = 0.002  # how often unrelated columns may pass for related ones


def standardised(values: Floats) -> Floats:
    """Rows with mean 0 and length 1, so that products are correlations. Bad cells and constant rows become 0."""
    known = np.abs(values) < 1e100
    values = np.where(known, values, 0)
    means = values.sum(axis=-1, keepdims=True) / np.maximum(known.sum(axis=-1, keepdims=True), 1)
    centred = np.where(known, values - means, 0)
    lengths = np.linalg.norm(centred, axis=-1, keepdims=True)
    varies = lengths > 1e-12 * np.abs(means) * math.sqrt(values.shape[-1])
    return np.where(varies, centred / np.where(varies, lengths, 1), 0)


def correlations(first: Floats, second: Floats) -> Floats:
    """Between each row of `first` and each row of `second`."""
    return standardised(first) @ standardised(second).T


def mutual_correlations(values: Floats) -> Floats:
    """Between each pair of the rows that vary."""
    varying = values[standardised(values).any(axis=1)]
    return correlations(varying, varying)[np.triu_indices(len(varying), 1)]


def clear_correlation(draws: int, tries: int) -> float:
    """The size of correlation that chance seldom reaches in this many tries (Fisher's transformation)."""
    return math.tanh(-ndtri(_BY_CHANCE / 2 / max(tries, 1)) / math.sqrt(max(draws - 3, 1)))


class Evidence:
    """Draws spread over the whole table, in an order that makes the first few as good a sample as any."""

    def __init__(self, layout: Layout, options: Options) -> None:
        self.options = options
        self.size = len((layout.outcome_columns or layout.parameters or [use.column for use in layout.uses])[0].values)
        self.rows = np.random.default_rng(0).choice(self.size, min(self.size, _SAMPLE), replace=False)
        self._columns = list(layout.outcomes.values())
        if self._columns:
            self.rows = self.rows[(np.abs(self.of(layout.outcome_columns)) < 1e50).all(axis=0)]
        self._comparator = layout.comparator
        self.has_outcomes = bool(self._columns) and len(self.rows) >= MIN_DRAWS
        self.strategies = ([self._comparator.name] if self._comparator else []) + layout.strategies

    def of(self, columns: Sequence[Column]) -> Floats:
        """(column, row)"""
        return np.array([column.values[self.rows] for column in columns]).reshape(len(columns), len(self.rows))

    @cached_property
    def outcomes(self) -> Floats:
        """(role, strategy, row), with any implicit comparator first."""
        own = np.array([self.of(columns) for columns in self._columns])
        if self._comparator is None:
            return own
        implied = self._comparator.outcomes
        baseline = np.zeros_like(own[:, 0]) if implied is None else implied[:, self.rows]
        return np.concatenate([baseline[:, None], own], axis=1)

    @cached_property
    def errors(self) -> Floats:
        """(role, strategy): the most that rounding can have moved a value."""
        return np.array([[rounding_unit(values) / 2 for values in role] for role in self.outcomes])

    def parents(self, column: Column, others: Sequence[Column]) -> int:
        """How many of `others` the column clearly moves with. A model's inputs seldom move with several."""
        others = [other for other in others if other is not column]
        found = np.abs(correlations(self.of([column]), self.of(others)))
        return int((found > clear_correlation(len(self.rows), len(others))).sum())
