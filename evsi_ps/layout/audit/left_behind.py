"""A strategy left behind: columns that look like the outcomes, under a mistyped or unmarked header."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from ...columns.column import Column
from ...cures import Cure, refusal
from ...options.reading import Role
from ...phrasing import listing
from ..headers import Reading, read_headers
from ..layout import Layout
from ..words import WEAK_WORDS, sounds_like_an_input, sounds_like_an_output, word_list
from .evidence import Evidence
from .likeness import RoleOutcomes, one_slip_apart
from .outputs import left_out_unseen
from .per_strategy import repeated_for_each_strategy

_MONEY = 50  # a mean size from which values are unlikely to be probabilities, utilities or coefficients
_MOST_CANDIDATES = 400  # those nearest the outcomes; every pair of them may be tried


@dataclass(frozen=True)
class _Strays:
    layout: Layout
    candidates: list[Column]
    roles: dict[Role, RoleOutcomes]

    @property
    def has_no_decision(self) -> bool:
        return len(self.layout.strategies) == 1 and self.layout.comparator is None

    @property
    def were_named(self) -> bool:
        return self.layout.outcome_columns[0].role is not None

    @cached_property
    def _outcome_columns(self) -> list[Column]:
        return self.layout.outcome_columns

    def near_the_outcomes(self, column: Column, reach: int) -> bool:
        """Among them, or at most `reach` places outside."""
        positions = [outcome.position for outcome in self._outcome_columns]
        return min(positions) - reach <= column.position <= max(positions) + reach

    def named_for_something_else(self, column: Column) -> bool:
        """Such as p_death or total. A bare x or x1 is an input too, unless the strategies are named so."""
        if not re.fullmatch(r"[a-z]_?\d*", column.name):
            return sounds_like_an_input(column.name) or sounds_like_an_output(column.name)
        headers = [other.name for other in (column, *self._outcome_columns)]
        return len({re.sub(r"\d+", "0", re.sub(r"^[a-z]$", "a", header)) for header in headers}) > 1

    def confirming(self, *columns: Column) -> list[Cure]:
        """That the columns are no strategy's."""
        are_parameters = all(column in self.layout.parameters for column in columns)
        settling = self.layout.advice.keeping if are_parameters else self.layout.advice.ignoring
        return [] if self.has_no_decision else [settling("if not", *columns)]

    def cures(self, lost: dict[Role, list[Column]]) -> list[Cure]:
        every = {role: columns + lost[role] for role, columns in self.layout.outcomes.items()}
        strays = [column for columns in lost.values() for column in columns]
        return [self.layout.advice.naming("if so", **every), *self.confirming(*strays)]


def _is_lost_net_benefit(column: Column, search: _Strays) -> bool:
    outcomes = search.roles["net_benefit"]
    if not outcomes.is_about_their_size(column):
        return False
    if outcomes.marks(column) or outcomes.misspelt_in(column):
        return True
    beside = search.near_the_outcomes(column, 1)
    beside_and_in_money = beside and np.nanmean(np.abs(column.values[:200])) >= _MONEY
    if search.named_for_something_else(column):
        return bool(
            beside_and_in_money and outcomes.shares_a_telling_level(column) and outcomes.looks_like_them(column)
        )
    if not column.values.any():
        has_a_zero = search.layout.comparator is not None or not outcomes.values.any(axis=1).all()
        return not has_a_zero and bool(beside or outcomes.values.min() < 0)
    if outcomes.shares_a_telling_level(column) or outcomes.moves_closely_with_them(column):
        return True
    return bool(beside_and_in_money and outcomes.looks_like_them(column))


def _lost_net_benefit(search: _Strays) -> Layout:
    lost = [column for column in search.candidates if _is_lost_net_benefit(column, search)]
    if not lost:
        return search.layout
    subject = f"Column {lost[0].title} looks" if len(lost) == 1 else f"Columns {listing(c.name for c in lost)} look"
    return search.layout.with_doubt(
        f"{subject} like net benefit, and may be a strategy that was left out.", *search.cures({"net_benefit": lost})
    )


def _own_words(column: Column, outcomes: RoleOutcomes) -> tuple[str, ...]:
    """The header without what it has in common with the outcomes' headers, which leaves a strategy's name."""
    if marks := outcomes.marks(column):
        return word_list(marks[0].strategy)
    shared = set.intersection(*(set(word_list(outcome.name)) for outcome in outcomes.columns))
    return tuple(word for word in word_list(column.name) if word not in shared)


def _of_one_strategy(cost: Column, effect: Column, search: _Strays) -> bool:
    first, second = _own_words(cost, search.roles["costs"]), _own_words(effect, search.roles["effects"])
    if not first or not second:
        return first == second
    shorter, longer = sorted(("".join(first), "".join(second)), key=len)
    within = len(shorter) > 1 and (longer.startswith(shorter) or longer.endswith(shorter))
    return within or (len(longer) > 2 and one_slip_apart(shorter, longer)) or bool(set(first) & set(second))


@dataclass(frozen=True)
class _Stray:
    """A candidate for one role."""

    column: Column
    outcomes: RoleOutcomes
    headed_like: bool
    unnamed: bool  # its header suggests nothing else

    @cached_property
    def about_their_size(self) -> bool:
        return self.outcomes.is_about_their_size(self.column)

    @cached_property
    def looks_like_them(self) -> bool:
        return self.outcomes.looks_like_them(self.column)

    @property
    def plausible(self) -> bool:
        return (self.headed_like or self.unnamed) and self.looks_like_them


def _strays(role: Role, search: _Strays) -> list[_Stray]:
    outcomes, found = search.roles[role], []
    for column in search.candidates:
        headed_like = bool(outcomes.marks(column)) or (
            outcomes.misspelt_in(column) and outcomes.is_about_their_size(column)
        )
        found.append(_Stray(column, outcomes, headed_like, not search.named_for_something_else(column)))
    return found


def _pair_by_name(cost: _Stray, effect: _Stray, search: _Strays) -> bool:
    if not _of_one_strategy(cost.column, effect.column, search):
        return False
    # A strategy may cost far more than the others, but its effects are always of their size.
    if cost.headed_like and effect.headed_like:
        return effect.about_their_size
    if not (cost.headed_like or effect.headed_like):
        return cost.plausible and effect.plausible
    unmarked = effect if cost.headed_like else cost
    return effect.about_their_size and cost.about_their_size and (unmarked.unnamed or unmarked.looks_like_them)


def _pair_by_place(cost: _Stray, effect: _Stray, search: _Strays) -> bool:
    return all(search.near_the_outcomes(stray.column, 2) and stray.plausible for stray in (cost, effect))


def _lost_pair(search: _Strays) -> tuple[_Stray, _Stray] | None:
    costs, effects = _strays("costs", search), _strays("effects", search)
    pairs = [
        *product([stray for stray in costs if stray.headed_like], effects),
        *product(costs, [stray for stray in effects if stray.headed_like]),
        *product([stray for stray in costs if stray.plausible], [stray for stray in effects if stray.plausible]),
    ]
    for go_together in (_pair_by_name, _pair_by_place):
        found = [pair for pair in pairs if pair[0].column is not pair[1].column and go_together(*pair, search)]
        if found:
            return max(found, key=lambda pair: sum(stray.plausible + stray.headed_like for stray in pair))
    return None


def _without_a_partner(search: _Strays) -> Layout:
    """A column that is marked as a cost or an effect, and has no column for the other."""
    layout = search.layout
    for (role, outcomes), column in product(search.roles.items(), search.candidates):
        marks = [reading for reading in outcomes.marks(column) if reading.key]
        if not marks or not outcomes.looks_like_them(column):
            continue
        plain = marks[0].word not in WEAK_WORDS
        problem = (
            f"Column {column.title} looks like a strategy's {role}, but no column gives that strategy's "
            f"{'effects' if role == 'costs' else 'costs'}. If it is a strategy, add that column or mend its header."
        )
        if search.has_no_decision and plain and search.near_the_outcomes(column, 1):
            raise refusal(problem)
        among_them = search.near_the_outcomes(column, 0) and (plain or len(outcomes.columns) > 2)
        if among_them and not search.were_named:
            raise refusal(problem, *search.confirming(column))
        # Inputs are often costs of that size, but seldom QALYs.
        if among_them or (plain and role == "effects" and np.ptp(column.values) > 0):
            layout = layout.with_doubt(problem, *search.confirming(column))
    return layout


def _lost_costs_and_effects(search: _Strays) -> Layout:
    if (pair := _lost_pair(search)) is None:
        return _without_a_partner(search)
    cost, effect = (stray.column for stray in pair)
    problem = (
        f"Column {cost.title} looks like a strategy's costs and {effect.title} like its effects, under headers that do "
        "not pair up as the others' do. They may be a strategy that was left out."
    )
    cures = search.cures({"costs": [cost], "effects": [effect]})
    beyond_doubt = all(stray.headed_like and stray.looks_like_them for stray in pair) and not search.were_named
    if beyond_doubt or search.has_no_decision:
        raise refusal(problem, *cures)
    return search.layout.with_doubt(problem, *cures)


def _candidates(layout: Layout) -> list[Column]:
    """Not those that come once for each strategy, which are other outputs or inputs of the strategies known."""
    first = layout.outcome_columns[0]
    pool = [*layout.open_to_doubt, *left_out_unseen(layout)]
    pool = [column for column in pool if column.file_role == first.file_role and not column.categories]
    repeated = {column for family in repeated_for_each_strategy(pool, layout) for column in family.columns}
    pool = [column for column in pool if column not in repeated]
    nearest = sorted(pool, key=lambda column: abs(column.position - first.position))[:_MOST_CANDIDATES]
    return sorted(nearest, key=lambda column: column.position)


def strategy_left_behind(layout: Layout, evidence: Evidence) -> Layout:
    first = layout.outcome_columns[0]
    if first.strategy is not None or not (candidates := _candidates(layout)):
        return layout  # where rows or files name the strategies, no header can lose one
    readings: dict[Column, list[Reading]] = {}
    for reading in read_headers([*layout.outcome_columns, *candidates]):
        readings.setdefault(reading.column, []).append(reading)
    increments = {column for column, own in readings.items() if any(reading.incremental for reading in own)}
    if first not in increments:
        candidates = [column for column in candidates if column not in increments]
    roles = {
        role: RoleOutcomes(role, own, layout.parameters, readings, evidence) for role, own in layout.outcomes.items()
    }
    search = _Strays(layout, candidates, roles)
    return _lost_net_benefit(search) if "net_benefit" in roles else _lost_costs_and_effects(search)
