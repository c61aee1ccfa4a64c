"""Adaptive post-stratification: the default smoother."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from .. import parallel
from ..arrays import CHUNK, Floats, Ints, chunks
from .features import Feature
from .fit import Fit, error_scale, informative
from .search import Search


def _whitening(x: Floats) -> tuple[Floats, Floats, Floats]:
    """The responses' means, the map to uncorrelated unit variances, and the map back.

    In those coordinates the fit cannot depend on the currency, the threshold or the order of the strategies.
    """
    means = x.mean(axis=1, keepdims=True)
    covariance = np.zeros((len(x), len(x)))
    for part in chunks(x.shape[1]):
        centred = x[:, part] - means
        covariance += centred @ centred.T / x.shape[1]
    spread = np.sqrt(np.diagonal(covariance))
    spread = np.where(spread > 1e-14 * np.abs(means[:, 0]), spread, np.inf)
    values, vectors = np.linalg.eigh(covariance / spread / spread[:, None])
    kept = values > 1e-12
    vectors, roots = vectors[:, kept], np.sqrt(values[kept])
    return means, (vectors / roots).T / spread, vectors * roots * np.where(np.isinf(spread), 0, spread)[:, None]


def _search_rows(x: Floats, y: Floats, whiten: Callable[[Floats], Floats]) -> Ints | slice:
    """The draws on which terms are chosen: all, or of very many an even sample that row order cannot affect."""
    size = x.shape[1]
    step = size // max(40_000, 60 * math.isqrt(size))
    if step < 2:
        return slice(None)
    origin, reach = y.min(axis=1, keepdims=True), np.ptp(y, axis=1, keepdims=True).clip(1e-300)
    weights = np.sqrt(np.arange(2, len(y) + 2))
    key = np.empty(size)
    for part in chunks(size):
        key[part] = np.square(whiten(x[:, part])).sum(axis=0) + (
            weights[:, None] * ((y[:, part] - origin) / reach)
        ).sum(axis=0)
    return np.argsort(key)[step // 2 :: step]


def adaptive(x: Floats, y: Floats, clusters: Ints | None, /, *, degree: int = 0) -> Fit:
    """Choose terms by post-stratifying the residuals, then fit them to every draw by reduced-rank least squares.

    With a `degree`, the search starts from a polynomial in the summaries rather than from nothing.
    """
    size = x.shape[1]
    means, forward, backward = _whitening(x)

    def whiten(values: Floats) -> Floats:
        return np.dot(forward, values - means)  # type: ignore[no-any-return]

    rows = _search_rows(x, y, whiten)
    kept = informative(y[:, rows])
    flat = np.broadcast_to(means, x.shape)
    if not len(forward) or not kept:
        return Fit(flat, corrected=True)
    source, responses = Feature(np.asarray, values=y[:, rows][kept]), whiten(x[:, rows])
    labels = (
        clusters if clusters is None or isinstance(rows, slice) else np.unique(clusters[rows], return_inverse=True)[1]
    )
    search = Search(responses - responses.mean(axis=1, keepdims=True), source, labels)
    if degree:
        search.start_with_polynomial(degree)
    basis = search.run()
    inflation = basis.design_effect(basis.columns[bool(basis.blocks) :])
    inflation = max(inflation, 1 + (inflation - 1) * size / basis.size)  # a sample thins the clusters
    # About the fall in squared error that a term needs in order to enter.
    undetected = 5 * inflation * (1 + math.log(len(kept)))
    caveat = "there are too few draws for so many strategies" if len(forward) > size / 10 else ""
    if search.crowded and len(kept) > 1:
        caveat = "there are too few draws for so many summaries"
    if not basis.blocks:
        return Fit(flat, undetected=undetected, corrected=True, caveat=caveat)

    terms = basis.combination(np.eye(len(basis.columns)))
    parts = list(chunks(size, CHUNK // 4))

    def columns(part: slice) -> Floats:
        return basis.columns[:, part] if isinstance(rows, slice) else terms.at({source: y[kept, part]})

    def products(part: slice) -> Floats:
        values = columns(part)
        return np.hstack([values @ values.T, values @ whiten(x[:, part]).T])

    threads = size > CHUNK
    gram, cross = np.hsplit(
        np.sum(parallel.run([partial(products, part) for part in parts], threads=threads), axis=0), [len(basis.columns)]
    )
    # The first column is the constant, which Cholesky's order of elimination keeps apart.
    orthonormal = np.linalg.inv(np.linalg.cholesky(gram))[1:]
    coefficients = orthonormal @ cross
    # With many strategies the signal lies in a few directions. Keep those that stand clear of the noise, whose
    # singular values end near this edge.
    left, strengths, right = np.linalg.svd(coefficients @ basis.whitener.T, full_matrices=False)
    edge = math.sqrt(inflation) * (math.sqrt(len(coefficients)) + math.sqrt(len(forward)))
    rank = max(1, int(np.sum(strengths > edge)))
    loadings, variates = backward @ coefficients.T @ left[:, :rank], left[:, :rank].T
    signal = backward @ np.linalg.solve(basis.whitener, right[:rank].T @ right[:rank] @ basis.whitener) @ forward
    fitted, error = np.empty(x.shape), np.empty(x.shape)

    def spread(values: Floats) -> Floats:
        return error_scale(np.einsum("pn,pn->n", values, values), inflation)

    def fill(part: slice) -> None:
        full = orthonormal @ columns(part)
        reduced = variates @ full
        fitted[:, part] = np.dot(loadings, reduced) + means
        residuals = x[:, part] - fitted[:, part]
        if rank == len(forward):
            error[:, part] = spread(full) * residuals
        else:
            inside = np.dot(signal, residuals)  # these directions were fitted on every column, the rest on the variates
            error[:, part] = spread(full) * inside + spread(reduced) * (residuals - inside)

    parallel.run([partial(fill, part) for part in parts], threads=threads)
    return Fit(fitted, error, len(coefficients), undetected, corrected=True, caveat=caveat)
