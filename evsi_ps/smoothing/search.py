"""Choosing the terms of the adaptive estimator. docs/methods.md explains the method on one page.

A term is a parent (1, or a feature already in play) times a shape along an axis. Each round post-stratifies the
residuals on every axis, which scores all terms at once; the most promising are tested exactly and the best enters.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, combinations_with_replacement

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .axes import COSINES, SCORES, SHAPES, Axis
from .basis import Basis, Trial
from .features import Feature

# The chance that pure noise yields a straight line, and any other term. A spare line costs next to nothing, whereas a
# missed one hides a weak study; an intricate term found in noise would give value to a useless study.
_LINE_LEVEL, _LEVEL = 0.3, 0.1
# How the second chance is shared among the shapes: plain ones get most. The last is the step, at any of its places.
_SHARES = np.array([0.45, 0.08, 0.02, 0.05, 0.02, 0.01, 0.05, 0.03, 0.03, 0.03, 0.03, 0.02, 0.02, 0.02, 0.01, 0.005])
_STEP = len(SHAPES)
_MEMBERS = np.array([[shape.start <= row < shape.stop for row in range(COSINES.stop)] for shape in SHAPES], float)
_SHORTLIST = 4
_FLOOR = 0.01  # the least share of the variance that counts as noise, so that the search of an exact model ends
_MOST_UNTESTED = 15
_ROUNDING = 1e-7  # computed axes have unit variance, and values closer than this are ties
_MOST_COLUMNS, _MOST_ROUNDS, _MOST_PARENTS = 160, 40, 60


@dataclass(frozen=True)
class _Candidate:
    block: Feature
    level: float
    key: object
    axis: Axis | None = None
    shape: Feature | None = None
    is_step: bool = False


def _scaled(feature: Feature) -> Feature:
    scale = 1 / max(float(np.sqrt(np.mean(feature.values**2))), 1e-300)
    return Feature(lambda values: scale * values, feature)


def _standardised(source: Feature) -> Feature:
    centre = source.values.mean(axis=1, keepdims=True)
    reach = np.ptp(source.values, axis=1, keepdims=True)  # squares of the values themselves could underflow
    scale = reach * np.sqrt(np.mean(((source.values - centre) / reach) ** 2, axis=1, keepdims=True))
    return Feature(lambda values: (values - centre) / scale, source)


def _row(feature: Feature, row: int) -> Feature:
    return Feature(lambda values: values[row], feature)


def _mix(weights: Floats, feature: Feature) -> Feature:
    return Feature(lambda values: np.dot(weights, values), feature)


def _contrasts(summaries: Feature) -> Iterator[Feature]:
    """For summaries that nearly repeat others, the part that does not."""
    correlation = summaries.values @ summaries.values.T / summaries.values.shape[1]
    precision = np.linalg.inv(correlation + 1e-12 * np.eye(len(correlation)))
    inflation = np.diagonal(precision)
    overlap = np.abs(precision) / np.sqrt(np.outer(inflation, inflation))
    for k in np.flatnonzero((inflation > 5) & (inflation < 1e10)):
        if not (overlap[k, :k] > 0.9).any():
            yield _mix(precision[k] / np.sqrt(inflation[k]), summaries)


class _StratumTotals:
    """Sums of a weight times each parent, the constant first, within every stratum: (axis, stratum, parent)."""

    def __init__(self, axes: list[Axis], parents: list[Feature], strata: int) -> None:
        self._labels, self._strata = [axis.labels.values for axis in axes], strata
        self._parents = None
        if parents:
            size = len(self._labels[0])
            self._parents = np.ascontiguousarray(np.array([np.ones(size), *(parent.values for parent in parents)]).T)
            starts = np.arange(size + 1, dtype=np.int32)
            self._members = [
                sparse.csc_array((np.empty(size), labels.astype(np.int32), starts), shape=(strata, size))
                for labels in self._labels
            ]

    def __call__(self, weights: Floats, *, squared: bool = False) -> Floats:
        if self._parents is None:
            return np.array([np.bincount(labels, weights, self._strata) for labels in self._labels], float)[:, :, None]
        parents = self._parents**2 if squared else self._parents
        for members in self._members:
            members.data = np.asarray(weights, np.float64)
        return np.array([members @ parents for members in self._members])


class Search:
    def __init__(self, responses: Floats, source: Feature, clusters: Ints | None) -> None:
        """`responses` have mean 0 and unit covariance. `source` holds the summaries, none of them constant."""
        summaries = _standardised(source)
        width, size = summaries.values.shape
        independent = size if clusters is None else int(clusters.max()) + 1
        room = max(2, min(max(_MOST_COLUMNS, width + _MOST_COLUMNS // 2), independent // 5))
        self.crowded = width >= room  # a line in every summary would not fit
        self.basis = Basis(responses, clusters, room, _FLOOR)
        self._strata = int(np.clip(size // 4, 4, 256 if size < 50_000 else 512))
        self._axes = [Axis(_row(summaries, k), self._strata, by=_row(source, k)) for k in range(width)]
        scores = [axis.lookup(axis.shapes[SCORES.start]) for axis in self._axes]
        self._lines = [summaries, Feature(lambda *rows: np.array(rows), *scores)] if width > 1 else []
        self._summaries, self._scores = summaries, scores
        self._seeds: list[Feature] = []
        if width > 1:
            self._axes += [Axis(contrast, self._strata, tolerance=_ROUNDING) for contrast in _contrasts(summaries)]
            self._seeds = self._first_parents()
        self._found: list[Feature] = []
        self._index: list[Axis] = []
        self._refused: set[object] = set()
        self._boldness = 1.0

    def _first_parents(self) -> list[Feature]:
        """Enough to reveal interactions that have no main effect: more kinds when there are fewer summaries."""
        axes = self._axes
        parents = [axis.lookup(axis.shapes[SCORES.start]) for axis in axes]
        if 3 <= len(axes) <= 5:
            parents += [Feature(np.multiply, *pair) for pair in combinations(parents, 2)]
        orders = (1, 2) if len(axes) <= 3 else (1,) if len(axes) <= 8 else ()
        return parents + [a.lookup(a.shapes[COSINES.start + k]) for k in orders for a in axes if a.count > k + 1]

    def _screen(self, axes: list[Axis], parents: list[Feature]) -> tuple[Floats, Floats, Ints]:
        """Each term's approximate evidence (axis, shape, parent), its degrees of freedom, and the steps' places."""
        basis, width = self.basis, len(axes)
        totals = _StratumTotals(axes, parents, self._strata)
        shapes = np.array([axis.shapes for axis in axes])
        # Capped, so that a strong local effect does not hide behind its own large residuals. The exact test is not.
        capped = np.minimum(basis.variance, 3)
        variance = totals(capped / capped.mean(), squared=True)
        share = np.cumsum(variance, axis=1)
        whole = share[:, -1:].clip(1e-300)
        share = share / whole
        curves, steps = np.zeros((width, COSINES.stop, 1 + len(parents))), np.zeros_like(share)
        for residuals in basis.standard:
            sums = totals(residuals)
            curves += (shapes @ sums) ** 2
            running = np.cumsum(sums, axis=1)
            steps += (running - share * running[:, -1:]) ** 2
        curves = _MEMBERS @ (curves / (shapes**2 @ variance + 1e-9 * whole))
        steps /= whole * (share * (1 - share) + 1e-9)
        places = np.round(steps, 7).argmax(axis=1)
        freedom = np.column_stack([shapes.any(axis=2) @ _MEMBERS.T, np.ones(width)]) * len(basis.standard)
        return np.concatenate([curves, steps.max(axis=1, keepdims=True)], axis=1), freedom[:, :, None], places

    def _shortlist(self) -> Iterator[_Candidate]:
        for lines, level in zip(self._lines, (_LINE_LEVEL / 2, _LEVEL / 10), strict=False):
            yield _Candidate(lines, level * self._boldness, lines)
        axes, parents = self._axes + self._index, self._seeds + self._found[-_MOST_PARENTS:]
        evidence, freedom, places = self._screen(axes, parents)
        levels = np.empty_like(evidence)
        levels[:] = _LEVEL * _SHARES[:, None] / len(self._axes)
        levels[len(self._axes) :] *= len(self._axes) / 2
        levels[:, :, 1:] *= 0.3 / max(len(parents), 1)
        levels[: len(self._axes), 0, 0] = _LINE_LEVEL / 2 / len(self._axes)
        if self.basis.blocks:  # nor does a spare bend in a line that is already there
            levels[: len(self._axes), 1, 0] = _LINE_LEVEL / 4 / len(self._axes)
        levels *= self._boldness
        # Wilson and Hilferty's approximation to the critical value is close enough for a shortlist.
        spread = 2 / (9 * freedom.clip(1))
        margin = evidence - freedom * (1 - spread + np.sqrt(spread * (-2 * np.log(levels) - 3).clip(0))) ** 3
        margin[(freedom[:, :, 0] == 0)] = -np.inf
        seen: dict[tuple[int, int], int] = {}
        hopeful = margin > -3
        # Capping favours shapes that are flat in the tails, so a line that comes close is heard first.
        close = evidence[:, 0] > 0.7 * evidence.max(axis=1)
        margin[:, 0] = np.where(close, margin.max(axis=1), margin[:, 0])
        for a, s, p in np.argwhere(hopeful)[np.argsort(-np.round(margin[hopeful], 6), kind="stable")[:200]].tolist():
            axis, parent = axes[a], parents[p - 1] if p else None
            key = axis, parent, s, int(places[a, p]) * (s == _STEP)
            if key in self._refused or seen.get((a, p), 0) >= 2:
                continue
            seen[a, p] = seen.get((a, p), 0) + 1
            shape = axis.step(places[a, p]) if s == _STEP else axis.curve(SHAPES[s])
            block = shape if parent is None else Feature(np.multiply, parent, shape)
            yield _Candidate(block, float(levels[a, s, p]), key, axis, shape, s == _STEP)

    def _best(self) -> tuple[_Candidate, Trial] | None:
        best, tried = None, 0
        for candidate in self._shortlist():
            tried += candidate.axis is not None
            if tried > _SHORTLIST * (1 if best else 3):
                break
            trial = self.basis.trial(candidate.block, candidate.level)
            if trial is None:
                self._refused.add(candidate.key)
            elif best is None or trial.surplus > best[1].surplus + 1e-6:
                best = candidate, trial
        return best

    def _offer_parents(self, term: _Candidate, coefficients: Floats) -> None:
        """Let later terms build on the one that has just entered."""
        # A product's own shape is offered too, since its parent may have been only a rough stand-in.
        pieces = [term.block] + ([term.shape] if term.shape and term.shape is not term.block else [])
        if term.is_step:
            self._found += [_scaled(_row(piece, side)) for piece in pieces for side in (0, 1)]
        else:
            weights = np.linalg.svd(coefficients, full_matrices=False)[0][:, 0]
            self._found += [_scaled(_mix(weights, piece)) for piece in pieces[: len(weights)]]

    def _fitted_indices(self) -> Iterator[Axis]:
        """Axes along the fit itself. A curve on one lets the response saturate along a combination of summaries."""
        basis = self.basis
        directions, strengths, _ = np.linalg.svd(basis.coefficients @ basis.whitener.T, full_matrices=False)
        for direction in directions.T[:2][strengths[:2] > 4 + np.sqrt(len(basis.standard))]:
            values = direction @ basis.columns
            weights = direction * np.sign(values[np.abs(values).argmax()]) * np.sqrt(basis.size)
            yield Axis(basis.combination(weights), self._strata, tolerance=_ROUNDING)

    def start_with_polynomial(self, degree: int) -> None:
        """Enter a polynomial in the summaries untested, at the highest degree up to `degree` that is small.

        Other terms then need far stronger evidence.
        """
        self._boldness = 0.01
        width = len(self._summaries.values)
        while degree > 1 and math.comb(width + degree, degree) > _MOST_UNTESTED:
            degree -= 1
        products = [
            rows for order in range(2, degree + 1) for rows in combinations_with_replacement(range(width), order)
        ]

        def polynomial(summaries: Floats, *scores: Floats) -> Floats:
            return np.array([*summaries, *(reduce(np.multiply, [scores[k] for k in rows]) for rows in products)])

        term = _Candidate(Feature(polynomial, self._summaries, *self._scores), 1, None)
        if trial := self.basis.trial(term.block, term.level):
            self._enter(term, trial)

    def _enter(self, term: _Candidate, trial: Trial) -> None:
        coefficients = self.basis.add(trial)
        if self._lines:  # with one summary, the shapes along it are all that there is
            self._offer_parents(term, coefficients)
            if len(self.basis.blocks) > 1 or term.shape is not term.block:
                self._index = list(self._fitted_indices())

    def run(self) -> Basis:
        for _ in range(_MOST_ROUNDS):
            if not (best := self._best()):
                break
            self._enter(*best)
        return self.basis
