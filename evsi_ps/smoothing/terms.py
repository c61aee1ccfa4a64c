"""What the search builds its terms from: axes to stratify, and parents for their shapes to multiply."""

import math
from collections.abc import Iterator
from functools import reduce
from itertools import combinations, combinations_with_replacement

import numpy as np

from ..arrays import Floats
from .axes import Axis
from .basis import Basis
from .features import Feature

_ROUNDING = 1e-7  # computed axes have unit variance, and values closer than this are ties
# A summary is a near copy of others if they leave under a fifth of its variance, and an exact one if next to none.
NEAR_COPY, _EXACT_COPY = 5.0, 1e10
_SAME_CONTRAST = 0.9  # the correlation beyond which two summaries' contrasts are one
_CLEAR_INDEX = 4.0  # standard errors by which a direction of the fit must exceed the noise, to be worth stratifying
_MOST_UNTESTED = 15  # columns in a starting polynomial


def row(feature: Feature, number: int) -> Feature:
    return Feature(lambda values: values[number], feature)


def mix(weights: Floats, feature: Feature) -> Feature:
    return Feature(lambda values: np.dot(weights, values), feature)


def product(*factors: Feature) -> Feature:
    return Feature(lambda *values: reduce(np.multiply, values), *factors)


def stacked(features: list[Feature]) -> Feature:
    return Feature(lambda *rows: np.array(rows), *features)


def with_unit_square(feature: Feature) -> Feature:
    scale = 1 / max(float(np.sqrt(np.mean(feature.values**2))), 1e-300)
    return Feature(lambda values: scale * values, feature)


def standardised(source: Feature) -> Feature:
    centre = source.values.mean(axis=1, keepdims=True)
    reach = np.ptp(source.values, axis=1, keepdims=True)  # squares of the values themselves could underflow
    scale = reach * np.sqrt(np.mean(((source.values - centre) / reach) ** 2, axis=1, keepdims=True))
    return Feature(lambda values: (values - centre) / scale, source)


def contrast_axes(summaries: Feature, strata: int) -> Iterator[Axis]:
    """For each summary that nearly repeats others, the part that does not."""
    correlation = summaries.values @ summaries.values.T / summaries.values.shape[1]
    precision = np.linalg.inv(correlation + 1e-12 * np.eye(len(correlation)))
    inflation = np.diagonal(precision)
    overlap = np.abs(precision) / np.sqrt(np.outer(inflation, inflation))
    for k in np.flatnonzero((inflation > NEAR_COPY) & (inflation < _EXACT_COPY)):
        if not (overlap[k, :k] > _SAME_CONTRAST).any():
            yield Axis(mix(precision[k] / np.sqrt(inflation[k]), summaries), strata, tolerance=_ROUNDING)


def index_axes(basis: Basis, strata: int) -> list[Axis]:
    """One along the fit itself, or none. A curve on it lets the response saturate along a combination of summaries."""
    directions, strengths, _ = np.linalg.svd(basis.standard_coefficients, full_matrices=False)
    if strengths[0] <= np.sqrt(len(basis.residuals)) + _CLEAR_INDEX:
        return []
    weights = np.sqrt(basis.size) * directions[:, 0]
    values = weights @ basis.columns
    sign = np.sign(values[np.abs(values).argmax()])  # that of a singular vector is arbitrary
    return [Axis(basis.combination(sign * weights, sign * values), strata, tolerance=_ROUNDING)]


def first_parents(axes: list[Axis]) -> list[Feature]:
    """These reveal an interaction that has no main effect."""
    return [axis.normal_score for axis in axes]


def polynomial(summaries: Feature, scores: list[Feature], degree: int) -> Feature:
    """Lines in the summaries, and products of their normal scores to the highest degree that keeps it small."""
    width = len(scores)
    while degree > 1 and math.comb(width + degree, degree) > _MOST_UNTESTED:
        degree -= 1
    factors = [ks for order in range(2, degree + 1) for ks in combinations_with_replacement(range(width), order)]

    def columns(lines: Floats, *values: Floats) -> Floats:
        return np.array([*lines, *(reduce(np.multiply, [values[k] for k in ks]) for ks in factors)])

    return Feature(columns, summaries, *scores)


def product_statistics(
    factors: Floats, order: int, residuals: Floats, variance: Floats
) -> tuple[list[tuple[int, ...]], Floats]:
    """Every product of `order` different rows of `factors`, and its chi-squared statistic against the residuals."""
    products: list[tuple[int, ...]] = []
    statistics, squares = [], factors**2
    for first in combinations(range(len(factors) - 1), order - 1):
        own, later = factors[list(first)].prod(axis=0), slice(first[-1] + 1, None)
        scores = factors[later] @ (residuals * own).T if len(residuals) == 1 else (factors[later] * own) @ residuals.T
        statistics.append(np.sum(scores**2, axis=1) / (squares[later] @ (own**2 * variance)).clip(1e-300))
        products += [(*first, last) for last in range(first[-1] + 1, len(factors))]
    return products, np.concatenate(statistics)
