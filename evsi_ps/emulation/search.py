"""Choosing a sum of terms. Each round offers every term that is one factor away from those in hand."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats, Ints
from . import breaks
from .least_squares import LeastSquares
from .shapes import Break
from .terms import Factor, Runs, SumOfTerms, Term

# With less than this share of the variance left, other errors are the larger.
CLOSE_ENOUGH = 5e-5
# Of two terms that do nearly as much, the simpler is likelier to hold where no run has been. Each degree scales a
# term's score by this.
WEIGHT_PER_DEGREE = 0.45
_RUNS_PER_TERM = 4
_WORTH_KEEPING = 6.0  # residual variances, once later terms have entered
# These bound the time.
_MOST_TERMS, _MOST_FACTORS, _MOST_ROUNDS, _ROUNDS_PER_PRUNING = 200, 6, 16, 4
_MOST_PARENTS, _MOST_OFFERED = 100, 80
_MANY_TERMS, _LEAST_GAIN = 60, 0.3  # with so many, a round that takes less than this share of the variance is the last
_FEW_TERMS, _MOST_LINES = 20, 60  # with so few terms, lines are parents too, for products that have no main effect
_BREAK_PARENTS, _BREAK_PARAMETERS, _BREAKS_PER_ROUND, _MOST_FALSE_ALARMS = 6, 12, 2, 6
CUSUM_LIMIT = 1.3  # about the 5% point of the CUSUM statistic
_BREAK_THRESHOLD = 2.0  # times that of other terms, since its place was searched for too


def _with(parent: Term, factor: Factor) -> Term:
    return tuple(sorted((*parent, factor)))


def _simplicity(term: Term) -> float:
    return WEIGHT_PER_DEGREE ** sum(max(factor.shape, 0) + 1 for factor in term)


class _ForwardSelection:
    def __init__(self, runs: Runs, response: Floats) -> None:
        self._runs, self._fit = runs, LeastSquares(response, max(2, min(_MOST_TERMS, len(runs) // _RUNS_PER_TERM)))
        self._terms: list[Term] = []
        self._strengths: Floats = np.empty(0)  # the variance of each term
        self._breaks: dict[Factor, Break] = {}
        self._known: dict[Term, Floats] = {(): np.ones(len(runs))}
        self._known |= {(factor,): row for factor, row in zip(runs.factors, runs.shapes, strict=True)}
        self._false_alarms = 0
        self._orders: dict[int, Ints] = {}
        # The screen needs only a few digits, and is twice as quick in single precision.
        self._factors, self._shapes = list(runs.factors), runs.shapes.astype(np.float32)

    def _column(self, term: Term) -> Floats:
        if term not in self._known:
            self._known[term] = self._column(term[:-1]) * self._column(term[-1:])
        return self._known[term]

    def _columns(self, terms: Sequence[Term]) -> Floats:
        return np.array([self._column(term) for term in terms])

    def _strongest_first(self) -> list[Term]:
        return [self._terms[at] for at in np.argsort(-self._strengths)]

    def _parents(self) -> list[Term]:
        """The constant, the strongest terms, and those terms with a factor taken away."""
        found: dict[Term, None] = {(): None}
        for term in self._strongest_first():
            if len(term) < _MOST_FACTORS:
                found[term] = None
            found |= dict.fromkeys(term[:at] + term[at + 1 :] for at in range(len(term)))
            if len(found) >= _MOST_PARENTS:
                break
        if len(self._terms) < _FEW_TERMS and len(self._runs.curves) <= _MOST_LINES:
            found |= dict.fromkeys((Factor(at, 0),) for at in range(len(self._runs.curves)))
        return list(found)

    def _in_use(self, parents: Sequence[Term]) -> Floats:
        """(parent, parameter): 1 where the parent has a factor of that parameter already."""
        used = np.zeros((len(parents), len(self._runs.curves)), np.float32)
        for row, parent in zip(used, parents, strict=True):
            row[[factor.parameter for factor in parent]] = 1
        return used

    def _products(self, parents: Sequence[Term]) -> list[Term]:
        """Of a parent and a factor: those that lie most nearly along the residuals."""
        columns = self._columns(parents).astype(np.float32)
        residuals = (self._fit.residuals / math.sqrt(self._fit.variance)).astype(np.float32)
        score = ((columns * residuals) @ self._shapes.T) ** 2 / (columns**2 @ self._shapes.T**2).clip(1e-20)
        score *= 1 - self._in_use(parents)[:, [factor.parameter for factor in self._factors]]
        score *= np.outer(
            [_simplicity(parent) for parent in parents], [_simplicity((factor,)) for factor in self._factors]
        )
        count = min(2 * _MOST_OFFERED, score.size - 1)  # a term may be reached from several parents
        best = np.argpartition(-score.ravel(), count)[: count + 1]
        best = best[np.argsort(-score.flat[best])]
        places = zip(*np.unravel_index(best[score.flat[best] > 0], score.shape), strict=True)
        return list(dict.fromkeys(_with(parents[row], self._factors[at]) for row, at in places))[:_MOST_OFFERED]

    def _order(self, parameter: int) -> Ints:
        if parameter not in self._orders:
            self._orders[parameter] = np.argsort(self._runs.parameters[parameter])
        return self._orders[parameter]

    def _new_factor(self, parameter: int, found: Break) -> Factor:
        factor, values = Factor(parameter, -1 - len(self._breaks)), found(self._runs.parameters[parameter])
        self._breaks[factor], self._known[factor,] = found, values
        self._factors.append(factor)
        self._shapes = np.vstack([self._shapes, values.astype(np.float32)])
        return factor

    def _terms_with_breaks(self, parents: Sequence[Term], threshold: float) -> Iterator[Term]:
        active = list(dict.fromkeys(factor.parameter for term in self._strongest_first() for factor in term))
        active = active[:_BREAK_PARAMETERS]
        if not active or self._false_alarms >= _MOST_FALSE_ALARMS:
            return
        columns = self._columns(parents)
        cusums = breaks.cusum_statistic(self._fit.residuals, columns, np.array([self._order(at) for at in active]))
        cusums *= 1 - self._in_use(parents)[:, active]
        for place in np.argsort(-cusums.ravel())[: min(_BREAKS_PER_ROUND, int(np.sum(cusums > CUSUM_LIMIT)))]:
            row, at = int(place) // len(active), active[int(place) % len(active)]
            reduction, found = breaks.best_break(self._fit, columns[row], self._runs.parameters[at], self._order(at))
            if reduction > _BREAK_THRESHOLD * threshold * self._fit.variance:
                factor = self._new_factor(at, found)
                yield from (_with(parents[row], factor), (factor,))
            else:
                self._false_alarms += 1

    def _grown(self) -> bool:
        parents = self._parents()
        # The more terms have been found, the more of the rest are likely to be real, and the less evidence each needs.
        threshold = 2 * math.log(1 + len(parents) * len(self._factors) / (1 + len(self._terms)))
        offered = self._products(parents) + list(self._terms_with_breaks(parents[:_BREAK_PARENTS], threshold))
        if not offered:
            return False
        start, residuals = self._fit.size, self._fit.residuals
        added = self._fit.add_best(self._columns(offered), np.array([_simplicity(term) for term in offered]), threshold)
        self._terms += [offered[at] for at in added]
        self._strengths = np.append(self._strengths, (self._fit.basis[start:] @ residuals) ** 2 / len(residuals))
        return bool(added)

    def _pruned(self, *, is_last: bool) -> SumOfTerms:
        columns = self._columns([(), *self._terms])
        kept, coefficients = self._fit.pruned(columns, _WORTH_KEEPING)
        self._terms = [term for term, stays in zip(self._terms, kept[1:], strict=True) if stays]
        self._strengths = (coefficients**2 * columns[kept].var(axis=1))[1:]
        if not kept.all() and not is_last:
            self._fit.keep_only(columns[kept])
        ordered = coefficients[1:][np.argsort(-self._strengths)]
        return SumOfTerms(self._runs.curves, self._breaks, float(coefficients[0]), self._strongest_first(), ordered)

    def run(self) -> SumOfTerms:
        for done in range(1, _MOST_ROUNDS + 1):
            before = self._fit.variance
            if before <= CLOSE_ENOUGH or not self._grown():
                break
            if len(self._terms) > _MANY_TERMS and self._fit.variance > (1 - _LEAST_GAIN) * before:
                break
            if done % _ROUNDS_PER_PRUNING == 0:
                self._pruned(is_last=False)
        return self._pruned(is_last=True)


def sum_of_terms(runs: Runs, response: Floats) -> SumOfTerms:
    """The response is in units of about its standard deviation, or is what another fit has left of such a one."""
    return _ForwardSelection(runs, response).run()
