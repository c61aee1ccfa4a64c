"""A strategy left behind: columns that look like the outcomes, under a mistyped or unmarked header."""

import difflib
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from ...errors import InputError
from ...options import Role
from ..columns import Column
from ..headers import Reading, read_headers
from ..layout import Layout
from ..words import WEAK_WORDS, sounds_like_an_input, sounds_like_an_output, word_list
from .evidence import Evidence, correlations, mutual_correlations
from .outputs import left_out_unseen
from .per_strategy import repeated_for_each_strategy

_ALIKE_IN_SIZE = 3  # as a factor, for the mean size of the values
_ALIKE_IN_SPREAD = 6  # and for their standard deviation
_LEEWAY = 0.25  # how far a strategy's correlation with the others may lie outside theirs with one another
_MOVE_TOGETHER = 0.7  # correlation
_MONEY = 50  # a mean size from which values are unlikely to be probabilities, utilities or coefficients
_FAR_FROM_ZERO = 5  # standard deviations; an unrelated column seldom has the same level as such values


def _letters(header: str) -> str:
    return "".join(word_list(header))


def _common_start(texts: list[str]) -> str:
    agreeing = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in agreeing)


def _one_slip_apart(typed: str, meant: str) -> bool:
    """The same but for a letter missed, added, changed, or swapped with the next."""
    shared = len(_common_start([typed, meant]))
    typed, meant = typed[shared:], meant[shared:]
    swapped = typed[:2] == meant[1::-1] and typed[2:] == meant[2:]
    return typed == meant or typed[1:] in (meant, meant[1:]) or typed == meant[1:] or swapped


@dataclass(frozen=True)
class _Outcomes:
    """One role's columns, with which a stray column is compared."""

    role: Role
    columns: list[Column]
    readings: dict[Column, list[Reading]]
    evidence: Evidence

    @cached_property
    def values(self) -> np.ndarray:
        return self.evidence.of(self.columns)

    @cached_property
    def mutual(self) -> np.ndarray:
        return mutual_correlations(self.values[:30])

    def _own(self, column: Column) -> np.ndarray:
        values = self.evidence.of([column])[0]
        return np.asarray(values[np.isfinite(values)])

    def marks(self, column: Column) -> list[Reading]:
        """The header's readings that give this role, as the outcomes' own headers do."""
        ours = [reading for reading in self.readings.get(self.columns[0], []) if reading.role == self.role]
        incremental = bool(ours) and ours[0].incremental
        words = {reading.word for reading in ours}
        return [
            reading
            for reading in self.readings.get(column, [])
            if reading.role == self.role and reading.incremental == incremental and not reading.blocks_used
            if reading.word in words or self.role == "net_benefit"
        ]

    def misspelt_in(self, column: Column) -> bool:
        """Whether the header starts or ends nearly as all the outcomes' do."""
        headers, own = [_letters(outcome.name) for outcome in self.columns], _letters(column.name)
        if len(headers) == 1:
            headers.append(_letters(self.columns[0].name.replace(self.evidence.strategies[-1], "")))
        for step in (1, -1):
            shared, typed = _common_start([header[::step] for header in headers]), own[::step]
            lengths = range(max(len(shared) - 1, 2), len(shared) + 2)
            if len(shared) >= 2 and any(_one_slip_apart(typed[:length], shared) for length in lengths):
                return True
        return False

    def is_about_their_size(self, column: Column) -> bool:
        own, sizes = self._own(column), np.abs(self.values).mean(axis=1)
        if len(own) < len(self.values[0]) / 2:
            return False
        if not own.any():  # a comparator of zeros
            return self.role != "effects" or self.values.min() <= 0
        least = sizes[sizes > 0].min(initial=sizes.max())
        return bool(least / _ALIKE_IN_SIZE <= np.abs(own).mean() <= sizes.max() * _ALIKE_IN_SIZE)

    def looks_like_them(self, column: Column) -> bool:
        """In size, in spread, and in moving with them as much as they move with one another."""
        if not self.is_about_their_size(column):
            return False
        own, spreads = self._own(column), self.values.std(axis=1)
        if np.ptp(own) == 0:
            return bool(own[0] == 0 or self.values.min() <= own[0] <= self.values.max())
        varying = spreads[np.ptp(self.values, axis=1) > 0]
        if not len(varying) or not varying.min() / _ALIKE_IN_SPREAD <= own.std() <= varying.max() * _ALIKE_IN_SPREAD:
            return False
        closest = correlations(self.evidence.of([column]), self.values).max()
        leeway = _LEEWAY + 2 / np.sqrt(len(own))
        return not len(self.mutual) or bool(self.mutual.min() - leeway <= closest <= self.mutual.max() + leeway)

    def could_not_be_chance(self, column: Column) -> bool:
        """Whether so close a likeness says enough with no help from the header or the place."""
        own, spread = self._own(column), self.values.std(axis=1).max()
        means = self.values.mean(axis=1)
        same_level = np.abs(means - own.mean()).min() <= max(2 * spread, np.ptp(means))
        far_from_zero = abs(own.mean()) > max(_FAR_FROM_ZERO * spread, 1)
        together = len(self.mutual) > 0 and self.mutual.min() >= _MOVE_TOGETHER and np.ptp(own) > 0
        return bool(same_level and (far_from_zero or (together and np.abs(own).mean() > 1)))


@dataclass(frozen=True)
class _Search:
    layout: Layout
    candidates: list[Column]
    roles: dict[Role, _Outcomes]

    def _span(self) -> tuple[int, int]:
        positions = [column.position for column in self.layout.outcome_columns]
        return min(positions), max(positions)

    def among_the_outcomes(self, column: Column) -> bool:
        first, last = self._span()
        return first < column.position < last

    def beside_the_outcomes(self, column: Column, reach: int = 1) -> bool:
        first, last = self._span()
        return first - reach <= column.position <= last + reach

    def headed_like(self, role: Role) -> list[Column]:
        outcomes = self.roles[role]
        misspelt = (c for c in self.candidates if not sounds_like_an_input(c.name) and outcomes.misspelt_in(c))
        return list(dict.fromkeys([*filter(outcomes.marks, self.candidates), *misspelt]))

    def unmarked_but_like(self, role: Role) -> list[Column]:
        named_for_nothing = [c for c in self.candidates if not _named_for_something_else(c, self.layout)]
        return [column for column in named_for_nothing if self.roles[role].looks_like_them(column)]

    def cures(self, lost: dict[Role, Column]) -> str:
        """How to make the columns a strategy, and how to say that they are not one."""
        advice = self.layout.advice
        with_them = {role: [*columns, lost[role]] for role, columns in self.layout.outcomes.items()}
        return f"If it is a strategy, use {advice.naming(**with_them)}; if not, {self.confirming(*lost.values())}"

    def confirming(self, *columns: Column) -> str:
        are_parameters = all(column in self.layout.parameters for column in columns)
        advice = self.layout.advice
        return f"confirm {advice.keeping(*columns) if are_parameters else advice.ignoring(*columns)}."


def _named_for_something_else(column: Column, layout: Layout) -> bool:
    """Such as p_death or total. A bare x or x1 is an input too, unless the strategies are named so."""

    def bare(name: str) -> bool:
        return bool(re.fullmatch(r"[a-z]_?\d*", name))

    if bare(column.name):
        shapes = {re.sub(r"\d+", "0", re.sub(r"^[a-z]$", "a", c.name)) for c in (column, *layout.outcome_columns)}
        return len(shapes) > 1
    return sounds_like_an_input(column.name) or sounds_like_an_output(column.name)


def _lost_net_benefit(search: _Search) -> Layout:
    outcomes, layout = search.roles["net_benefit"], search.layout
    has_a_zero = layout.comparator is not None or not outcomes.values.any(axis=1).all()
    lost = [column for column in search.headed_like("net_benefit") if outcomes.is_about_their_size(column)]
    for column in search.unmarked_but_like("net_benefit"):
        if not column.values.any():
            found = not has_a_zero and (search.beside_the_outcomes(column) or outcomes.values.min() < 0)
        else:
            in_money = np.nanmean(np.abs(column.values[:200])) >= _MONEY
            found = outcomes.could_not_be_chance(column) or (in_money and search.beside_the_outcomes(column))
        if found and column not in lost:
            lost.append(column)
    for column in lost:
        layout = layout.with_doubt(
            f"Column {column.title} looks like one more strategy's net benefit, but was not taken as one. "
            f"{search.cures({'net_benefit': column})}"
        )
    return layout


def _own_letters(column: Column, outcomes: _Outcomes) -> str:
    """The header without what it has in common with the outcomes' headers, which leaves a strategy's name."""
    shared = set.intersection(*(set(word_list(outcome.name)) for outcome in outcomes.columns))
    marks = outcomes.marks(column)
    return _letters(marks[0].strategy) if marks else " ".join(w for w in word_list(column.name) if w not in shared)


def _of_one_strategy(cost: Column, effect: Column, search: _Search) -> bool:
    first, second = _own_letters(cost, search.roles["costs"]), _own_letters(effect, search.roles["effects"])
    if not first or not second:
        return not first and not second
    first_joined, second_joined = first.replace(" ", ""), second.replace(" ", "")
    within = any(
        b.startswith(a) or b.endswith(a) for a, b in ((first_joined, second_joined), (second_joined, first_joined))
    )
    nearly = len(first_joined) > 2 and difflib.SequenceMatcher(None, first_joined, second_joined).ratio() >= 0.75
    return cost is not effect and (within or nearly or bool(set(first.split()) & set(second.split())))


def _lost_pair(search: _Search) -> tuple[Column, Column, bool] | None:
    """A cost and an effect, and whether a header marks either."""
    headed = {role: search.headed_like(role) for role in search.roles}
    alike = {
        role: [*filter(outcomes.is_about_their_size, headed[role]), *search.unmarked_but_like(role)]
        for role, outcomes in search.roles.items()
    }
    for cost in dict.fromkeys(headed["costs"] + alike["costs"]):
        for effect in dict.fromkeys(headed["effects"] + alike["effects"]):
            marked = [cost in headed["costs"], effect in headed["effects"]]
            # A strategy may cost far more than the others, but its effects are always of their size.
            by_values = effect in alike["effects"] and (cost in alike["costs"] or all(marked))
            in_place = search.beside_the_outcomes(cost, 2) and search.beside_the_outcomes(effect, 2)
            plain = search.roles["effects"].looks_like_them(effect) and search.roles["costs"].looks_like_them(cost)
            if by_values and cost is not effect and (_of_one_strategy(cost, effect, search) or (in_place and plain)):
                return cost, effect, all(marked)
    return None


def _without_a_partner(search: _Search) -> Layout:
    """A column that is marked as a cost or an effect, and has no column for the other."""
    layout = search.layout
    for role, outcomes in search.roles.items():
        for column in search.candidates:
            marks = [reading for reading in outcomes.marks(column) if reading.key]
            if not marks or not outcomes.looks_like_them(column):
                continue
            varies, plain = np.ptp(column.values[:200]) > 0, marks[0].word not in WEAK_WORDS
            problem = (
                f"Column {column.title} looks like a strategy's {role}, but no column gives that strategy's "
                f"{'effects' if role == 'costs' else 'costs'}. If it is a strategy, add that column or mend its "
                f"header; if not, {search.confirming(column)}"
            )
            in_place = search.among_the_outcomes(column) and (plain or len(outcomes.columns) > 2)
            if in_place and not outcomes.columns[0].role:
                raise InputError(problem)
            if in_place or (plain and varies and (role == "effects" or outcomes.could_not_be_chance(column))):
                layout = layout.with_doubt(problem)
    return layout


def _lost_costs_and_effects(search: _Search) -> Layout:
    layout = search.layout
    if (pair := _lost_pair(search)) is None:
        return _without_a_partner(search) if len(layout.strategies) > 1 else layout
    cost, effect, marked = pair
    problem = (
        f"Column {cost.title} looks like a strategy's costs and {effect.title} like its effects, but their headers do "
        f"not pair up as the others' do. {search.cures({'costs': cost, 'effects': effect})}"
    )
    too_few_without_it = len(layout.strategies) == 1 and layout.comparator is None
    if too_few_without_it or (marked and not layout.outcome_columns[0].role):
        raise InputError(problem)
    return layout.with_doubt(problem)


def _candidates(layout: Layout) -> list[Column]:
    """Not those that come once for each strategy, which are other outputs or inputs of the strategies known."""
    first = layout.outcome_columns[0]
    pool = [*layout.open_to_doubt, *left_out_unseen(layout)]
    pool = [column for column in pool if column.file_role == first.file_role and not column.categories]
    repeated = {column for family in repeated_for_each_strategy(pool, layout) for column in family.columns}
    return [column for column in pool if column not in repeated]


def strategy_left_behind(layout: Layout, evidence: Evidence) -> Layout:
    if layout.outcome_columns[0].strategy is not None or not (candidates := _candidates(layout)):
        return layout  # where rows or files name the strategies, no header can lose one
    readings: dict[Column, list[Reading]] = {}
    for reading in read_headers([*layout.outcome_columns, *candidates]):
        readings.setdefault(reading.column, []).append(reading)
    roles = {role: _Outcomes(role, columns, readings, evidence) for role, columns in layout.outcomes.items()}
    search = _Search(layout, candidates, roles)
    return _lost_net_benefit(search) if "net_benefit" in roles else _lost_costs_and_effects(search)
