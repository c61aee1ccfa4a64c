"""Finding a key in a row or a column. The key, and the list too, may vary by draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Floats
from ..operators import LAST_DIGIT, compare, rank_of_kind
from ..ranges import Grid, Range, first_of, made_from, part, values_of
from ..scalars import calculate, fixed_number, if_else, in_each_case, is_error, truth
from ..values import NA, VALUE, Error, ExcelError, Number, Scalar, UnsupportedError, Varying, is_number
from .aggregates import stacked
from .criteria import fits
from .places import index
from .table import Later, function, left_empty


class Rule(Enum):
    EQUAL = auto()
    PATTERN = auto()  # equal, where text may have wildcards
    ASCENDING = auto()  # the last that is not above the key, in a sorted list
    DESCENDING = auto()
    NEXT_BELOW = auto()  # the closest that is not above the key, in any order
    NEXT_ABOVE = auto()


@dataclass(frozen=True)
class _KeyList:
    """A list as numbers. An entry of another kind than the key's is #N/A, and is passed over."""

    entries: Sequence[Number]
    fixed: Floats | None  # the same with NaN, if none varies

    @classmethod
    def of(cls, entries: Sequence[Number]) -> "_KeyList":
        if any(isinstance(own, Varying) for own in entries):
            return cls(entries, None)
        return cls(entries, np.array([own if isinstance(own, float) else np.nan for own in entries]))


def _numeric_keys(cells: Grid) -> _KeyList:
    return _KeyList.of([in_each_case(lambda own: own if is_number(own) else NA, cell) for cell in cells.flat])


def _against(key: Scalar, rule: Rule, cell: Scalar) -> Any:
    """-1, 0 or 1, as text or a truth value is below, at or above the key."""
    if cell is None or isinstance(cell, Error) or rank_of_kind(cell) != rank_of_kind(key):
        return NA
    if rule is Rule.PATTERN and isinstance(key, str) and isinstance(cell, str):
        return 0.0 if fits(key, cell) else 1.0
    return calculate(np.subtract, compare(">", cell, key), compare("<", cell, key))


def _by_halving(numbers: Floats, key: Any) -> Any:
    """The last that is not above the key, or -1. This is Excel's own search, which matters if they are not sorted."""
    low, high = np.zeros(np.shape(key), int), np.full(np.shape(key), len(numbers) - 1)
    while (is_open := low <= high).any():
        middle = (low + high) // 2
        is_not_above = numbers[middle] <= key
        low = np.where(is_open & is_not_above, middle + 1, low)
        high = np.where(is_open & ~is_not_above, middle - 1, high)
    return high


def _in_a_fixed_list(rule: Rule, numbers: Floats, key: Any) -> Any:
    """The place counting from 1, or 0 if there is none."""
    if rule in (Rule.DESCENDING, Rule.NEXT_ABOVE):
        numbers, key = -numbers, -key
    places, slack = np.flatnonzero(~np.isnan(numbers)), LAST_DIGIT * np.abs(key)
    if rule not in (Rule.ASCENDING, Rule.DESCENDING):
        places = places[np.unique(numbers[places], return_index=True)[1]]  # the first of each, in order of size
    found = np.append(places, -1)[_by_halving(numbers[places], key + slack)]
    is_close = numbers[found] >= key - slack if rule in (Rule.EQUAL, Rule.PATTERN) else True
    return np.where(is_close, found + 1, 0)


def _in_a_varying_list(rule: Rule, key: Any, *entries: Any) -> Any:
    every = stacked([key, *entries])
    gaps = (every[0] - every[1:]) * (-1 if rule in (Rule.DESCENDING, Rule.NEXT_ABOVE) else 1)
    gaps[np.abs(gaps) <= LAST_DIGIT * np.abs(every[0])] = 0
    will_do = gaps == 0 if rule in (Rule.EQUAL, Rule.PATTERN) else gaps >= 0
    if rule in (Rule.ASCENDING, Rule.DESCENDING):
        found = len(entries) - 1 - will_do[::-1].argmax(axis=0)
    else:
        found = np.where(will_do, gaps, np.inf).argmin(axis=0)
    return np.where(np.isnan(key), key, np.where(will_do.any(axis=0), found + 1, 0))


def _place_in_one_case(table: Range, rule: Rule, backwards: bool, key: Scalar) -> Any:
    if isinstance(key, Error) or key is None:
        return key or NA
    if is_number(key):
        keys = made_from(table, _numeric_keys)
    elif rule in (Rule.NEXT_BELOW, Rule.NEXT_ABOVE):
        raise UnsupportedError("a search for the nearest text")
    else:
        keys = _KeyList.of([in_each_case(partial(_against, key, rule), cell) for cell in values_of(table).flat])
        key = 0.0
    step = -1 if backwards else 1
    if keys.fixed is None:
        found = calculate(partial(_in_a_varying_list, rule), key, *keys.entries[::step], sees_errors=True)
    else:
        found = calculate(partial(_in_a_fixed_list, rule, keys.fixed[::step]), key)
    from_the_start = calculate(np.subtract, len(keys.entries) + 1.0, found) if backwards else found
    return if_else(found, lambda: from_the_start, lambda: NA)


def _place(key: Scalar, table: Range, rule: Rule, backwards: bool = False) -> Any:
    if min(table.shape) > 1:
        raise ExcelError(NA)
    return in_each_case(partial(_place_in_one_case, table, rule, backwards), key)


@function("MATCH")
def _match(key: Scalar, table: Range, kind: Scalar = 1.0) -> Any:
    sign = fixed_number(kind)
    return _place(key, table, Rule.ASCENDING if sign > 0 else Rule.DESCENDING if sign < 0 else Rule.PATTERN)


@function("XMATCH")
def _xmatch(key: Scalar, table: Range, mode: Scalar = None, search: Scalar = None) -> Any:
    rule = {0.0: Rule.EQUAL, -1.0: Rule.NEXT_BELOW, 1.0: Rule.NEXT_ABOVE, 2.0: Rule.PATTERN}.get(fixed_number(mode))
    return _place(key, table, rule, fixed_number(search) == -1) if rule else VALUE


def _counted_from_one(place: Scalar) -> Any:
    """To INDEX, 0 would mean all."""
    return VALUE if isinstance(place, float | None) and (place or 0) < 1 else place


def _rule_of(is_sorted: Scalar) -> Rule:
    return Rule.ASCENDING if fixed_number(truth(is_sorted)) else Rule.PATTERN


@function("VLOOKUP")
def _down(key: Scalar, table: Range, column: Scalar, is_sorted: Scalar = True) -> Any:
    row = _place(key, part(table, 0, 0, table.shape[0], 1), _rule_of(is_sorted))
    return first_of(index(table, row, _counted_from_one(column)))


@function("HLOOKUP")
def _across(key: Scalar, table: Range, row: Scalar, is_sorted: Scalar = True) -> Any:
    column = _place(key, part(table, 0, 0, 1, table.shape[1]), _rule_of(is_sorted))
    return first_of(index(table, _counted_from_one(row), column))


@function("LOOKUP")
def _lookup(key: Scalar, table: Range, results: Range | None = None) -> Any:
    height, width = table.shape
    if results is None:
        return _across(key, table, float(height)) if width > height else _down(key, table, float(width))
    return first_of(index(results, _place(key, table, Rule.ASCENDING)))


@function("XLOOKUP")
def _xlookup(
    key: Scalar, table: Range, results: Range, otherwise: Later = left_empty, mode: Scalar = None, search: Scalar = None
) -> Any:
    axis = 0 if table.shape[1] == 1 else 1
    if results.shape[axis] != table.shape[axis] or min(table.shape) > 1:
        return VALUE
    place = _xmatch(key, table, mode, search)

    def found() -> Any:
        return index(results, place, 0.0) if axis == 0 else index(results, 0.0, place)

    is_missing = False if otherwise is left_empty else calculate(np.greater, is_error(place), is_error(key))
    return if_else(is_missing, otherwise, found)
