"""Choosing the terms of the adaptive estimator. docs/estimator.md explains it, and what each part is worth.

A term is a parent (1, or a feature already in play) times a shape along an axis. Each round screens every term at once,
tests the most promising exactly, and adds the best that passes.
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from ..arrays import Floats, Ints
from . import levels, terms
from .axes import CURVES, STEP, Axis
from .basis import Basis, Trial
from .features import Feature
from .screen import Screen
from .whitening import Whitening

_DRAWS_PER_STRATUM, _FEWEST_STRATA = 4, 4
MOST_STRATA, _MANY_DRAWS = 256, 50_000  # from so many draws, a step is worth placing among twice the strata
_DRAWS_PER_COLUMN = 5  # with fewer, the tests lose their level
# These bound the time and memory. A line in every summary may take the columns past the first.
_MOST_COLUMNS, _MOST_ROUNDS, MOST_PARENTS = 160, 40, 60

HOPEFUL = 3.0  # the screen is approximate, so a term is tested even if its statistic falls this far short
MOST_TESTS = 3  # at a time, twice a round at most; the screen's first choice is not always the best
# After a polynomial, a term must also explain this share of a response's variance. One that explains less moves the
# estimate by about half as much, and a very large study would otherwise be searched for many.
LEAST_AFTER_A_POLYNOMIAL = 0.001
_SHAPES_PER_PAIR = 2  # of one axis and parent, whose shapes resemble each other
_TIE = 6  # decimals; rounding must not choose between equally good terms
MOST_PRODUCTS = 50_000  # times responses; more would take too long to screen
# Among this many summaries or more, products may each be too weak to find and yet matter together. Their statistics
# are then added up, and count if the sum is this many standard errors high.
FEWEST_FOR_MISSED, _CLEARLY_MISSED = 6, 5.0


@dataclass(frozen=True)
class _Candidate:
    block: Feature  # its columns
    level: float
    key: Hashable
    shape: Feature | None = None  # the block without its parent
    is_step: bool = False


def _strata(size: int) -> int:
    most = MOST_STRATA if size < _MANY_DRAWS else 2 * MOST_STRATA
    return min(max(size // _DRAWS_PER_STRATUM, _FEWEST_STRATA), most)


def _room(summaries: int, independent_draws: int) -> int:
    """The most columns that the fit may have."""
    affordable = max(_MOST_COLUMNS, summaries + _MOST_COLUMNS // 2)
    return max(2, min(affordable, independent_draws // _DRAWS_PER_COLUMN))


class Search:
    def __init__(self, responses: Floats, source: Feature, clusters: Ints | None) -> None:
        """`responses` have mean 0 and unit covariance. `source` holds the summaries, none of them constant."""
        self._summaries = terms.standardised(source)
        width, size = source.values.shape
        room = _room(width, size if clusters is None else int(clusters.max()) + 1)
        self.basis, self._strata = Basis(responses, clusters, room), _strata(size)
        self.crowded = width >= room  # a line in every summary would not fit
        self.cut_short = False  # it was still finding terms when it had to stop

        self._axes = [Axis(terms.row(self._summaries, k), self._strata, by=terms.row(source, k)) for k in range(width)]
        self._scores = [axis.normal_score for axis in self._axes]
        self._all_scores = terms.stacked(self._scores)
        self._index_axes: list[Axis] = []
        self._first_parents: list[Feature] = []
        self._found_parents: list[Feature] = []
        self._settled: set[Hashable] = set()  # terms that have entered or been refused
        self._caution = 1.0  # multiplies every level
        self._least_explained = 0.0
        if width > 1:  # with one summary, the shapes along it are all that there is
            self._axes += terms.contrast_axes(self._summaries, self._strata)
            self._first_parents = terms.first_parents(self._axes)

    def _levels(self, parents: int) -> Floats:
        """(axis, shape, parent)"""
        own, on_index = (
            levels.of_terms(len(self._axes), parents, on_index=on_index, has_begun=bool(self.basis.blocks))
            for on_index in (False, True)
        )
        return self._caution * np.array([own] * len(self._axes) + [on_index] * len(self._index_axes))

    def _shortlist(self) -> Iterator[_Candidate]:
        """The terms that seem to pass, best first."""
        axes, parents = self._axes + self._index_axes, self._first_parents + self._found_parents[::-1][:MOST_PARENTS]
        values = np.array([np.ones(self.basis.size), *(parent.values for parent in parents)])
        screen = Screen(self.basis.standard, self.basis.variance, values)
        evidence, level = [screen.along(axis) for axis in axes], self._levels(len(parents))
        statistic, degrees_of_freedom = (
            np.array([e.statistic for e in evidence]),
            np.array([e.degrees_of_freedom for e in evidence]),
        )
        margin = statistic - levels.rough_critical_value(degrees_of_freedom, level)
        hopeful = (margin > -HOPEFUL) & (degrees_of_freedom > 0)
        best_first = np.argsort(-np.round(margin[hopeful], _TIE), kind="stable")
        offered: Counter[tuple[int, int]] = Counter()
        for at_axis, at_shape, at_parent in np.argwhere(hopeful)[best_first]:
            axis, parent = axes[at_axis], parents[at_parent - 1] if at_parent else None
            place = int(evidence[at_axis].step_places[at_parent]) if at_shape == STEP else None
            key = axis, parent, at_shape, place
            if key in self._settled or offered[at_axis, at_parent] >= _SHAPES_PER_PAIR:
                continue
            offered[at_axis, at_parent] += 1
            shape = axis.curve(CURVES[at_shape]) if place is None else axis.step(place)
            block = shape if parent is None else terms.product(parent, shape)
            yield _Candidate(block, float(level[at_axis, at_shape, at_parent]), key, shape, place is not None)

    def _lines(self) -> Iterator[_Candidate]:
        """In all the summaries at once, for a signal that is spread too thinly for any one to pass."""
        if len(self._scores) > 1 and self._summaries not in self._settled:
            yield _Candidate(self._summaries, self._caution * levels.LINES, self._summaries)

    def _triple(self) -> Iterator[_Candidate]:
        """A product of three summaries leaves no trace in any one or two of them, so the screen cannot see it."""
        width, basis = len(self._scores), self.basis
        if not 0 < math.comb(width, 3) * len(basis.standard) <= MOST_PRODUCTS:
            return
        products, statistics = terms.product_statistics(self._all_scores.values, 3, basis.standard, basis.variance)
        factors, statistic = products[statistics.argmax()], statistics.max()
        level = self._caution * levels.TRIPLES / len(products)
        if statistic > levels.rough_critical_value(np.array(len(basis.standard)), np.array(level)):
            yield _Candidate(terms.product(*(self._scores[k] for k in factors)), level, factors)

    def _best_of(self, candidates: Iterable[_Candidate]) -> tuple[_Candidate, Trial] | None:
        passed = []
        for candidate in candidates:
            trial = self.basis.trial(candidate.block, candidate.level)
            if trial and self.basis.explained_by(trial) >= self._least_explained:
                passed.append((candidate, trial))
            elif candidate.key is not self._summaries:  # the lines may yet pass, once there is less noise
                self._settled.add(candidate.key)
        return max(passed, key=lambda found: round(found[1].surplus, _TIE), default=None)

    def _best(self) -> tuple[_Candidate, Trial] | None:
        shortlist = self._shortlist()
        first_few = chain(self._lines(), islice(shortlist, MOST_TESTS))
        return self._best_of(first_few) or self._best_of(islice(shortlist, MOST_TESTS)) or self._best_of(self._triple())

    def _pieces(self, term: _Candidate) -> list[Feature]:
        """A product's own shape is offered too, since its parent may have been only a rough stand-in."""
        return [term.block] if term.shape is None or term.shape is term.block else [term.block, term.shape]

    def _offer_parents(self, term: _Candidate, coefficients: Floats) -> None:
        """Let later terms build on this one: on each side of a step, or on the curve that was fitted."""
        if term.is_step:
            parents = [terms.row(piece, side) for piece in self._pieces(term) for side in (0, 1)]
        elif len(coefficients) == 1:
            parents = [Feature(np.ravel, term.block)]
        else:
            weights = np.linalg.svd(coefficients, full_matrices=False)[0][:, 0]
            parents = [terms.mix(weights, piece) for piece in self._pieces(term)]
        self._found_parents += map(terms.with_unit_square, parents)

    def _enter(self, term: _Candidate, trial: Trial) -> None:
        coefficients = self.basis.add(trial)
        self._settled.add(term.key)
        if len(self._scores) > 1:
            self._offer_parents(term, coefficients)
            is_an_axis_already = len(self.basis.blocks) == 1 and term.shape is term.block
            self._index_axes = [] if is_an_axis_already else terms.index_axes(self.basis, self._strata)

    def start_with_polynomial(self, degree: int) -> None:
        """Enter a polynomial in the summaries untested. Other terms then need far stronger evidence."""
        self._caution = levels.AFTER_A_POLYNOMIAL
        polynomial = terms.polynomial(self._summaries, self._scores, degree)
        if found := self._best_of([_Candidate(polynomial, level=1, key=self._summaries)]):
            self._enter(*found)
        self._least_explained = LEAST_AFTER_A_POLYNOMIAL

    def missed(self) -> float:
        """The fall in squared error that all products of two summaries would give, if that is clearly beyond chance."""
        width, basis = len(self._scores), self.basis
        if width < FEWEST_FOR_MISSED or math.comb(width, 2) * len(basis.standard) > MOST_PRODUCTS:
            return 0.0
        scores = self._all_scores.values
        uncorrelated = Whitening.of(scores).symmetric @ scores
        statistics = terms.product_statistics(uncorrelated, 2, basis.standard, basis.variance)[1]
        by_chance = len(statistics) * len(basis.standard)
        inflation = max(basis.design_effect(basis.columns), 1)
        excess = float(statistics.sum()) - inflation * by_chance
        return excess / len(basis.standard) if excess > _CLEARLY_MISSED * inflation * math.sqrt(2 * by_chance) else 0.0

    def run(self) -> Basis:
        for _ in range(_MOST_ROUNDS):
            if not (best := self._best()):
                self.cut_short = self.basis.is_full
                break
            self._enter(*best)
        else:
            self.cut_short = True
        return self.basis
