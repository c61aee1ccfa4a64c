"""Columns that were taken for a strategy's outcomes, and are something else."""

import re
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ...arrays import Floats
from ...columns.column import Column
from ...phrasing import listing, number, quoted
from ..layout import Layout
from ..words import QUALIFIERS, strategy_key, word_list, words
from .evidence import Evidence

_MOST_STRATEGIES = 12  # with more, trying every triple is slow, and a hand-made column of differences is unlikely
_ROWS = 200
# A strategy whose outcomes are this many times smaller than every other's, in level and in spread, is suspect.
_OFF_THE_SCALE = 200
_FACET = re.compile(
    r"\b(life|lifetime|horizon|societal|payer|perspective|indirect|undisc\w*|disc|discounted|extrapolated|in trial)\b"
)
_SHORT_FACETS = frozenset({"d", "dis", "u", "ud", "undis", "dir", "indir", "raw", "adj"})
_HORIZON = re.compile(r"\d+ (y|yr|yrs|year|years|mo|month|months)")


def _columns_of(layout: Layout, strategy: int) -> list[Column]:
    return [columns[strategy] for columns in layout.outcomes.values()]


def _names_a_difference(name: str, first: str, second: str) -> bool:
    names_both = strategy_key(first) in strategy_key(name) and strategy_key(second) in strategy_key(name)
    return names_both or QUALIFIERS.get(words(name)) == "incremental"


def _combinations(layout: Layout, evidence: Evidence) -> Iterator[tuple[int, str, bool]]:
    """Each strategy that is made from others: its place, how it is made, and whether that cannot be a real one."""
    names = layout.strategies
    values, errors = evidence.outcomes[:, -len(names) :, :_ROWS], evidence.errors[:, -len(names) :]
    sizes = np.abs(values).mean(axis=2)

    def equals(strategy: int, made: Floats) -> bool:
        tolerance = np.minimum(errors.sum(axis=1), 0.25 * made.std(axis=1)) + 1e-9 * sizes.max(axis=1)
        return bool(np.ptp(made) > 0 and (np.abs(values[:, strategy] - made).max(axis=1) <= tolerance).all())

    for strategy in range(len(names)):
        others = np.delete(values, strategy, axis=1)
        if not any(equals(strategy, other) for other in others.swapaxes(0, 1)):
            if len(values) == 1 and equals(strategy, others.max(axis=1)):
                yield strategy, "the best of the other strategies", True
            if re.search(r"\b(mean|average|all|overall)\b", words(names[strategy])) and equals(
                strategy, others.mean(1)
            ):
                yield strategy, "the mean of the other strategies", True
    if layout.comparator or len(names) > _MOST_STRATEGIES:
        return
    for third, first, second in permutations(range(len(names)), 3):
        subtracts_something = values[:, second].any(axis=1).all()
        if third > max(first, second) and subtracts_something and equals(third, values[:, first] - values[:, second]):
            # With A and B additive, A+B less A is a real strategy, and the parts of a total are no strategies at all.
            much_smaller = bool((3 * sizes[:, third] < sizes[:, [first, second]].min(axis=1)).any())
            says_so = _names_a_difference(names[third], names[first], names[second])
            if says_so or much_smaller or len(values) == 2:
                yield third, "the difference between two strategies", says_so or (much_smaller and len(values) == 2)


def _doubt(layout: Layout, strategy: int, what: str) -> Layout:
    own = _columns_of(layout, strategy)
    others = {role: [c for c in columns if c not in own] for role, columns in layout.outcomes.items()}
    return layout.with_doubt(
        f"Column {own[0].title} was taken as a strategy's, but {what}.",
        layout.advice.naming("if it is no strategy", **others),
        layout.advice.keeping("if it is one", own[0]),
    )


def combinations_as_strategies(layout: Layout, evidence: Evidence) -> Layout:
    """Such as "B - A", or the highest net benefit in each draw, which would make the EVPI zero."""
    if len(layout.strategies) < 3:
        return layout
    for strategy, what, certain in _combinations(layout, evidence):
        own = _columns_of(layout, strategy)
        if any(column.kept for column in own):
            continue
        if not certain or (own[0].role and own[0].strategy is None):
            return _doubt(layout, strategy, f"it is {what}")
        mended = layout.assign(own, "left out", what)
        return combinations_as_strategies(mended, Evidence(mended, evidence.options))
    return layout


def inputs_as_strategies(layout: Layout, evidence: Evidence) -> Layout:
    """Such as nb_visits, a number of visits, beside nb_A and nb_B."""
    count = len(layout.strategies)
    values = evidence.outcomes[-1, -count:]
    if count < 3 or layout.outcome_columns[0].role or layout.outcome_columns[0].strategy is not None:
        return layout
    sizes, spreads = np.abs(values).mean(axis=1), values.std(axis=1)
    for strategy in np.flatnonzero(spreads > 0):
        others = (np.arange(count) != strategy) & (sizes > 0)
        tiny = others.any() and _OFF_THE_SCALE * sizes[strategy] < sizes[others].min()
        if tiny and not any(column.kept for column in _columns_of(layout, int(strategy))):
            return _doubt(layout, int(strategy), "its values are far smaller than the others'")
    return layout


def _facets(names: list[str]) -> list[str]:
    if all(_HORIZON.fullmatch(words(name)) for name in names):
        return names
    own_words = [word_list(name) for name in names]
    # A short mark counts only where it turns two strategies' names into two more: old, new, d_old and d_new.
    marked = [
        name
        for name, own in zip(names, own_words, strict=True)
        if _SHORT_FACETS & set(own) and tuple(word for word in own if word not in _SHORT_FACETS) in own_words
    ]
    return [name for name in names if _FACET.search(words(name))] or (marked if len(marked) > 1 else [])


def swapped_roles(layout: Layout, evidence: Evidence) -> Layout:
    """Effects that are far larger than the costs, as when two files or columns change places."""
    if len(evidence.outcomes) == 1 or any(column.kept for column in layout.outcome_columns):
        return layout
    cost_size, effect_size = np.abs(evidence.outcomes).mean(axis=(1, 2))
    if not 0 < _OFF_THE_SCALE * cost_size < effect_size:
        return layout
    costs, effects = layout.outcomes.values()
    return layout.with_doubt(
        f"The effects (column {effects[0].title}) are about {number(effect_size, 2)} and the costs (column "
        f"{costs[0].title}) only about {number(cost_size, 2)}. Check that they have not changed places.",
        layout.advice.keeping("if they are right", effects[0]),
    )


def facets_as_strategies(layout: Layout, evidence: Evidence) -> Layout:
    """Such as cost_1yr and cost_lifetime: one strategy's outcomes over two horizons, or from two perspectives."""
    first = layout.outcome_columns[0]
    if first.role or first.file_role or first.strategy is not None:
        return layout
    if not (facets := _facets(layout.strategies)):
        return layout
    return layout.with_doubt(
        f"The strategy {quoted(facets[0])} sounds like a horizon, a perspective or a part of the outcomes rather than "
        f"something to choose. Of {listing(layout.strategies)}, name the columns of those that are strategies.",
        layout.advice.naming("if they all are", **layout.outcomes),
    )
