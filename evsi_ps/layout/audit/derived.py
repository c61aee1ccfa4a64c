"""What people compute from a PSA's outcomes, and whether a column is one of those things."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import combinations

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...columns.column import Column
from ...columns.precision import rounding_unit
from ...phrasing import number, quoted
from .evidence import Evidence, correlations, standardised

_ROWS = 100  # enough to recognise an exact relation
_ALL_PAIRS = 8  # with more strategies, each is compared only with the first and with its neighbour
_MOST_STRATEGIES = 30
_USUAL_THRESHOLDS = [digits * scale for scale in (1_000, 10_000, 100_000) for digits in (1, 1.5, 2, 2.5, 3, 4, 5, 7.5)]
_ANY_THRESHOLD = np.outer(10.0 ** np.arange(1, 7), np.arange(10, 100)).ravel()  # every one of two figures
_LEAST_THRESHOLD = 50  # a smaller multiple of the effects is as likely to be a parameter's coefficient
_WORTH_A_LOOK = 0.95  # rank correlation
_AGREEING_ROWS = 0.95  # a ratio of rounded numbers goes astray where its denominator is near zero


class Derivation(Enum):
    OUTCOME = auto()  # one role's value, difference, sum or extreme
    EFFECT = auto()  # the same, for effects, which a threshold turns into money
    VERDICT = auto()  # which strategy is best
    BOTH = auto()  # of costs and effects together, as no input can be


class Relation(Enum):
    EQUAL = "equals"
    MULTIPLE = "is a multiple of"
    MONOTONE = "is a function of"


@dataclass(frozen=True)
class Quantity:
    description: str
    kind: Derivation
    values: Floats
    error: Floats | float = 0.0  # from the rounding of the outcomes


@dataclass(frozen=True)
class Tie:
    relation: Relation
    quantity: Quantity
    factor: float = 1.0

    def __str__(self) -> str:
        return f"{self.relation.value} {self.quantity.description}"

    @property
    def is_effect_in_money(self) -> bool:
        """Such as 30,000 times the QALYs gained."""
        factor = abs(self.factor)
        return (
            self.quantity.kind is Derivation.EFFECT
            and factor >= 1_000
            and abs(factor - round(factor, -2)) < 1e-3 * factor
        )


@dataclass(frozen=True)
class _Contrast:
    """One strategy's outcomes, or the difference between two."""

    subject: str
    values: Floats  # (role, row)
    errors: Floats  # (role)


class Derived:
    def __init__(self, evidence: Evidence) -> None:
        self._evidence = evidence
        self._outcomes = evidence.outcomes[:, :_MOST_STRATEGIES, :_ROWS]
        self._errors = evidence.errors[:, :_MOST_STRATEGIES]
        self._names = [quoted(name) for name in evidence.strategies[:_MOST_STRATEGIES]]
        self._roles = ("cost", "effect") if len(self._outcomes) == 2 else ("net benefit",)
        pairs = combinations(range(len(self._names)), 2)
        self._pairs = [(a, b) for a, b in pairs if len(self._names) <= _ALL_PAIRS or a == 0 or b == a + 1]
        self._contrasts = list(self._each_and_differences())

    def _each_and_differences(self) -> Iterator[_Contrast]:
        values, errors, names = self._outcomes, self._errors, self._names
        for at, name in enumerate(names):
            yield _Contrast(name, values[:, at], errors[:, at])
        for a, b in self._pairs:
            yield _Contrast(f"{names[b]} over {names[a]}", values[:, b] - values[:, a], errors[:, a] + errors[:, b])

    def _of_one_role(self) -> Iterator[Quantity]:
        for at, role in enumerate(self._roles):
            kind, values, errors = (
                Derivation.EFFECT if role == "effect" else Derivation.OUTCOME,
                self._outcomes[at],
                self._errors[at],
            )
            for contrast in self._contrasts:
                yield Quantity(f"the {role} of {contrast.subject}", kind, contrast.values[at], contrast.errors[at])
            for word, summary in (("sum", np.sum), ("highest", np.max), ("lowest", np.min)):
                yield Quantity(f"the {word} of the strategies' {role}s", kind, summary(values, axis=0), errors.sum())
            for a, b in self._pairs:
                for top, bottom in ((a, b), (b, a)):
                    what = f"the ratio of the {role}s of {self._names[top]} and {self._names[bottom]}"
                    yield _ratio(what, Derivation.OUTCOME, values[[top, bottom]], errors[[top, bottom]])

    def _of_the_decision(self, net_benefit: Floats, error: float, at_threshold: str) -> Iterator[Quantity]:
        best, highest = net_benefit.argmax(axis=0), net_benefit.max(axis=0)
        yield Quantity(f"the highest net benefit{at_threshold}", Derivation.BOTH, highest, error)
        for first in (0, 1):
            yield Quantity(f"the number of the best strategy{at_threshold}", Derivation.VERDICT, best + float(first))
        for at, name in enumerate(self._names[:_ALL_PAIRS]):
            loss = highest - net_benefit[at]
            yield Quantity(f"whether {name} is best{at_threshold}", Derivation.VERDICT, (best == at).astype(float))
            yield Quantity(f"the loss from choosing {name}{at_threshold}", Derivation.BOTH, loss, 2 * error)
        for a, b in self._pairs:
            gain, what = net_benefit[b] - net_benefit[a], f"{self._names[b]} over {self._names[a]}{at_threshold}"
            yield Quantity(f"the net benefit of {what}", Derivation.BOTH, gain, 2 * error)
            yield Quantity(f"whether there is a gain from {what}", Derivation.VERDICT, (gain > 0).astype(float))
            yield Quantity(f"whether there is a loss from {what}", Derivation.VERDICT, (gain < 0).astype(float))

    def _quantities(self, thresholds: Sequence[float]) -> Iterator[Quantity]:
        yield from self._of_one_role()
        if len(self._roles) == 1:
            for quantity in self._of_the_decision(self._outcomes[0], self._errors.max(), ""):
                # Net benefit is all that is known here, so an input may well equal some function of it.
                yield replace(quantity, kind=Derivation.OUTCOME) if quantity.kind is Derivation.BOTH else quantity
            return
        for contrast in self._contrasts:
            yield _ratio(
                f"the cost per effect of {contrast.subject}", Derivation.BOTH, contrast.values, contrast.errors
            )
        (costs, effects), (cost_error, effect_error) = self._outcomes, self._errors.max(axis=1)
        for wtp in thresholds:
            at_threshold = f" at a threshold of {number(wtp)}"
            yield from self._of_the_decision(wtp * effects - costs, wtp * effect_error + cost_error, at_threshold)

    def _as_net_benefit(self, values: Floats) -> Tie | None:
        """In money or in health, at whatever threshold."""
        own_error = rounding_unit(values) / 2
        for contrast in self._contrasts:
            (costs, effects), (cost_error, effect_error) = contrast.values, contrast.errors
            for signed in (values, -values):
                in_money = _slope(effects, signed + costs)
                in_health = 1 / _slope(costs, effects - signed)
                for wtp, scale in ((in_money, 1), (in_health, in_health)):
                    net_benefit = wtp * effects - costs
                    error = wtp * effect_error + cost_error + scale * own_error
                    plausible = 0.25 if wtp >= _LEAST_THRESHOLD else 1e-3
                    limit = plausible * (net_benefit.std() if scale == 1 and costs.any() else costs.std())
                    if 0 < wtp < np.inf and np.ptp(effects) > 0 and _agree(scale * signed, net_benefit, error, limit):
                        what = f"the net benefit of {contrast.subject} at a threshold of {number(wtp)}"
                        return Tie(Relation.EQUAL, Quantity(what, Derivation.BOTH, net_benefit), wtp)
        return None

    def _nearly_linear(self, values: Floats) -> Ints:
        """The rows of `values` that the outcomes explain almost wholly. It saves trying every threshold on the rest."""
        outcomes = standardised(self._outcomes.reshape(-1, self._outcomes.shape[2]))
        basis, strengths, _ = np.linalg.svd(outcomes.T, full_matrices=False)
        return np.flatnonzero(np.square(standardised(values) @ basis[:, strengths > 1e-10]).sum(axis=1) > _WORTH_A_LOOK)

    def _thresholds_of_flags(self, values: Floats) -> list[float]:
        """For each row of 0s and 1s, the threshold at which it best tells who won, of all strategies or of a pair."""
        flags = values[np.isin(values, (0, 1)).all(axis=1)]
        if len(self._roles) == 1 or not len(flags):
            return []
        costs, effects = self._outcomes[:, :_ALL_PAIRS]
        net_benefit = _ANY_THRESHOLD[:, None] * effects[:, None] - costs[:, None]  # (strategy, threshold, row)
        wins = [*(net_benefit == net_benefit.max(axis=0)), *(a > b for a, b in combinations(net_benefit, 2))]
        agreement = np.abs(standardised(np.array(wins, float)) @ standardised(flags).T).max(axis=0)
        return list(_ANY_THRESHOLD[agreement.argmax(axis=0)[agreement.max(axis=0) > _WORTH_A_LOOK]])

    def ties(self, columns: Sequence[Column]) -> dict[Column, Tie]:
        values = self._evidence.of(columns)[:, :_ROWS]
        linear = self._nearly_linear(values) if len(self._roles) == 2 else np.empty(0, int)
        found = {columns[at]: tie for at in linear if (tie := self._as_net_benefit(values[at]))}
        in_use = [float(f"{tie.factor:.4g}") for tie in found.values()]
        thresholds = [*dict.fromkeys([*in_use, *_USUAL_THRESHOLDS, *self._thresholds_of_flags(values)])]
        quantities = list(self._quantities(thresholds))
        likeness = np.abs(correlations(_ranks(values), _ranks(np.array([q.values for q in quantities]))))
        for column, own, alike in zip(columns, values, likeness, strict=True):
            candidates = [(quantities[at], alike[at]) for at in np.flatnonzero(alike > _WORTH_A_LOOK)]
            tie = _closest(own, candidates)
            # Where one role makes no difference, net benefit is just the other, and an input may equal that.
            if tie and (column not in found or tie.relation is Relation.EQUAL):
                found[column] = tie
        return found


def _ranks(values: Floats) -> Floats:
    return pd.DataFrame(values).rank(axis=1).to_numpy()


def _ratio(description: str, kind: Derivation, parts: Floats, errors: Floats) -> Quantity:
    ratio = parts[0] / parts[1]
    return Quantity(description, kind, ratio, (errors[0] + np.abs(ratio) * errors[1]) / np.abs(parts[1]))


def _slope(x: Floats, y: Floats) -> float:
    """Of the line through the origin."""
    known = np.isfinite(x) & np.isfinite(y)
    return np.float64((x[known] @ y[known]) / (x[known] @ x[known]))  # NumPy's, so that dividing by zero is no error


def _agree(values: Floats, expected: Floats, error: Floats | float, limit: float) -> bool:
    """To within the rounding `error`, but never more loosely than `limit`, lest coarse rounding excuse anything."""
    known = np.isfinite(values) & np.isfinite(expected)
    close = np.abs(values - expected) <= np.minimum(1.5 * error, limit)
    return bool(known.mean() > 0.5 and close[known].mean() >= _AGREEING_ROWS)


def _tie(values: Floats, own_error: float, quantity: Quantity, rank_correlation: float) -> Tie | None:
    expected = quantity.values
    finite = expected[np.isfinite(expected)]
    if (finite != np.median(finite)).sum() < 5:  # two columns that are nearly constant may agree by chance
        return None
    for sign in (1, -1):
        if _agree(values, sign * expected, quantity.error + own_error, 0.25 * finite.std()):
            return Tie(Relation.EQUAL, quantity)
    factor = _slope(expected, values)
    if _agree(values, factor * expected, abs(factor) * quantity.error + own_error, 0.05 * abs(factor) * finite.std()):
        return Tie(Relation.MULTIPLE, quantity, factor)
    in_the_same_order = rank_correlation > 1 - 1e-9 and len(np.unique(finite)) >= 20
    return Tie(Relation.MONOTONE, quantity) if in_the_same_order else None


def _closest(values: Floats, candidates: Sequence[tuple[Quantity, float]]) -> Tie | None:
    own_error = rounding_unit(values) / 2 if candidates else 0
    ties = [tie for quantity, alike in candidates if (tie := _tie(values, own_error, quantity, alike))]
    return min(ties, key=lambda tie: list(Relation).index(tie.relation), default=None)
