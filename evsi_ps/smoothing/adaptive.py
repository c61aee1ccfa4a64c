"""Adaptive post-stratification: the default smoother. docs/estimator.md derives it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import parallel
from ..arrays import CHUNK, Floats, Ints, chunks
from .basis import Basis
from .features import Feature
from .fit import Fit, error_scale, informative
from .search import Search
from .whitening import Whitening

# Terms are chosen on at least this many draws, and this multiple of the root of their number. A term that so many
# cannot show would move the estimate by less than its standard error.
_FEWEST_SEARCHED, _SEARCHED_PER_ROOT = 40_000, 60
# About the fall in squared error, in residual variances, that a term needs in order to enter with one summary.
UNDETECTED = 5.0
_MISSED_SHARE = 0.05  # of the residual variance; less lowers an estimate by about half as much at most
_DRAWS_PER_RESPONSE = 10  # with fewer, their covariance is too rough to whiten by
_SMALLEST_PART, _PART = 1_024, CHUNK // 4  # draws at a time, so that the columns and the responses stay in cache

ColumnsAt = Callable[[slice], Floats]
TermsAt = Callable[[Floats], Floats]  # from summaries to the fit's orthonormal columns


def _searched_draws(x: Floats, y: Floats, whiten: Whitening) -> Ints | slice:
    """The draws on which terms are chosen: all, or of very many an even sample that row order cannot affect."""
    size = x.shape[1]
    step = size // max(_FEWEST_SEARCHED, _SEARCHED_PER_ROOT * math.isqrt(size))
    if step < 2:
        return slice(None)
    origin, reach = y.min(axis=1, keepdims=True), np.ptp(y, axis=1, keepdims=True).clip(1e-300)
    unrelated_weights = np.sqrt(np.arange(2, len(y) + 2))[:, None]
    key = np.empty(size)
    for part in chunks(size):
        of_summaries = unrelated_weights * ((y[:, part] - origin) / reach)
        key[part] = np.square(whiten(x[:, part])).sum(axis=0) + of_summaries.sum(axis=0)
    return np.argsort(key)[step // 2 :: step]


def _refitted(basis: Basis, source: Feature, x: Floats, y: Floats, whiten: Whitening) -> tuple[TermsAt, Floats]:
    """Terms that were chosen on a sample, made orthonormal over all the draws; and their coefficients there."""
    terms = basis.combination(np.eye(len(basis.columns)))

    def products(part: slice) -> Floats:
        values = terms.at({source: y[:, part]})
        return np.hstack([values @ values.T, values @ whiten(x[:, part]).T])

    totals = np.sum(parallel.run([partial(products, part) for part in chunks(x.shape[1], _PART)]), axis=0)
    gram, cross = np.hsplit(totals, [len(basis.columns)])
    # The first column is the constant, which Cholesky's order of elimination keeps apart.
    orthonormal = np.linalg.inv(np.linalg.cholesky(gram))[1:]
    return lambda summaries: orthonormal @ terms.at({source: summaries}), orthonormal @ cross


def _replayed(basis: Basis, source: Feature, summaries: Floats) -> Floats:
    return basis.combination(np.eye(len(basis.columns))[1:]).at({source: summaries})


def noise_edge(columns: int, responses: int, inflation: float) -> float:
    """Where the singular values of a matrix of pure noise end."""
    return math.sqrt(inflation) * (math.sqrt(columns) + math.sqrt(responses))


@dataclass(frozen=True)
class _ReducedRank:
    """With many strategies the signal lies in a few directions. Only those that stand clear of the noise are kept."""

    variates: Floats  # (direction, column)
    loadings: Floats  # (response, direction)
    # These two multiply to give the part of a residual that lies in the kept directions, unless all were kept.
    projection: tuple[Floats, Floats] | None

    @classmethod
    def of(cls, coefficients: Floats, whitener: Floats, whiten: Whitening, inflation: float) -> "_ReducedRank":
        left, strengths, right = np.linalg.svd(coefficients @ whitener, full_matrices=False)
        rank = max(1, int(np.sum(strengths > noise_edge(len(coefficients), len(whitener), inflation))))
        variates, kept = left[:, :rank].T, right[:rank]
        projection = whiten.backward @ np.linalg.solve(whitener, kept.T), kept @ whitener @ whiten.forward
        return cls(
            variates, whiten.backward @ (variates @ coefficients).T, None if rank == len(whitener) else projection
        )


def _fitted_and_error(
    x: Floats, means: Floats, columns: ColumnsAt, model: _ReducedRank, inflation: float
) -> tuple[Floats, Floats]:
    fitted, error = np.empty(x.shape), np.empty(x.shape)

    def scale(values: Floats) -> Floats:
        return error_scale(np.einsum("pn,pn->n", values, values), inflation)

    def fill(part: slice) -> None:
        every_column = columns(part)
        variates = model.variates @ every_column
        fitted[:, part] = np.dot(model.loadings, variates) + means
        residuals = x[:, part] - fitted[:, part]
        if model.projection is None:
            error[:, part] = scale(every_column) * residuals
        else:  # the kept directions were fitted on every column, and the rest only on the variates
            outward, inward = model.projection
            extra = (scale(every_column) - scale(variates)) * (inward @ residuals)
            error[:, part] = scale(variates) * residuals + np.dot(outward, extra)

    step = int(np.clip(CHUNK // len(x), _SMALLEST_PART, _PART))
    parallel.run([partial(fill, part) for part in chunks(x.shape[1], step)], threads=x.size > 4 * CHUNK)
    return fitted, error


def _caveat(search: Search, summaries: int, size: int, missed: float) -> str:
    if search.crowded and summaries > 1:
        return "there are too few draws for so many summaries"
    if len(search.basis.residuals) > size / _DRAWS_PER_RESPONSE:
        return "there are too few draws for so many strategies"
    if search.cut_short and summaries > 1:
        return "it was still finding terms when it reached its limit, so the estimate may be low"
    if missed > _MISSED_SHARE * search.basis.size:
        return "many interactions are each too weak to find, so the estimate may be low"
    return ""


def adaptive(x: Floats, y: Floats, clusters: Ints | None, /, *, degree: int = 0) -> Fit:
    """Choose terms by post-stratifying the residuals, then fit them to every draw by reduced-rank least squares.

    With a `degree`, the search starts from a polynomial in the summaries rather than from nothing.
    """
    size, whiten = x.shape[1], Whitening.of(x)
    searched = _searched_draws(x, y, whiten)
    kept = informative(y[:, searched])

    def flat_at(summaries: Floats) -> Floats:
        return np.broadcast_to(whiten.means, (len(x), summaries.shape[1]))

    flat = flat_at(y)
    if not len(whiten.forward) or not kept:
        return Fit(flat, corrected=True, at=flat_at)
    y = y if len(kept) == len(y) else y[kept]
    source, responses = Feature(np.asarray, values=y[:, searched]), whiten(x[:, searched])
    is_a_sample = not isinstance(searched, slice)
    if is_a_sample:
        responses -= responses.mean(axis=1, keepdims=True)
        responses = Whitening.of(responses).symmetric @ responses
        clusters = None if clusters is None else np.unique(clusters[searched], return_inverse=True)[1]
    search = Search(responses, source, clusters)
    if degree:
        search.start_with_polynomial(degree)
    basis = search.run()

    inflation = basis.design_effect(basis.columns[1:] if basis.blocks else basis.columns)
    inflation = max(inflation, 1 + (inflation - 1) * size / basis.size)  # a sample thins the clusters
    missed = search.missed()
    undetected = UNDETECTED * inflation * (1 + math.log(len(y))) + missed * size / basis.size
    caveat = _caveat(search, len(y), size, missed)
    if not basis.blocks:
        return Fit(flat, undetected=undetected, corrected=True, caveat=caveat, at=flat_at)
    if is_a_sample:
        terms, coefficients = _refitted(basis, source, x, y, whiten)
    else:
        terms, coefficients = partial(_replayed, basis, source), basis.coefficients[1:]
    model = _ReducedRank.of(coefficients, basis.whitener, whiten, inflation)

    def columns(part: slice) -> Floats:
        return terms(y[:, part]) if is_a_sample else basis.columns[1:, part]

    def at(summaries: Floats) -> Floats:
        return np.asarray(model.loadings @ (model.variates @ terms(summaries[kept])) + whiten.means)

    fitted, error = _fitted_and_error(x, whiten.means, columns, model, inflation)
    return Fit(fitted, error, len(coefficients), undetected, corrected=True, caveat=caveat, at=at)
