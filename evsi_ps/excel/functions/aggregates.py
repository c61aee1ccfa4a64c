"""Functions of many numbers. In a range they pass over text, truth values and blanks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats
from ..ranges import ExcelValue, Reference, Several, first_of, values_of
from ..scalars import calculate, if_else, in_each_case, is_error, number, truth, unless_error
from ..values import NUM, VALUE, Error, OneOf, Scalar, UnsupportedError, is_fixed, is_logical, is_number
from .logic import is_of_kind
from .numeric import where_valid
from .table import function

_HUGE = 1e300  # for MIN and MAX, beyond any number that counts


class Entry(NamedTuple):
    value: Any
    counts: Any = True  # whether it takes part, which may vary by draw


def cells_in(value: ExcelValue) -> list[Scalar] | None:
    """None for a single value that is no reference."""
    if isinstance(value, Several):
        return [own for reference in value.references for own in values_of(reference).flat]
    return list(values_of(value).flat) if isinstance(value, Reference | np.ndarray) else None


def singly(value: ExcelValue) -> list[Scalar]:
    return cells_in(value) or [first_of(value)]


def entry_of(cell: Scalar, takes: Callable[[Scalar], bool] = is_number) -> Entry:
    def counts(case: Scalar) -> bool:
        return takes(case) or isinstance(case, Error)

    if isinstance(cell, OneOf):
        return Entry(in_each_case(lambda case: case if counts(case) else 0.0, cell), in_each_case(counts, cell))
    return Entry(cell, counts(cell))


def entries(values: Sequence[ExcelValue]) -> Iterator[Entry]:
    """A value that is given directly always counts, and a choice is taken to have come from a cell."""
    for value in values:
        cells = [value] if isinstance(value, OneOf) else cells_in(value)
        yield from [Entry(value)] if cells is None else (own for own in map(entry_of, cells) if own.counts is not False)


def _or_else(own: Entry, neutral: float) -> Any:
    return own.value if own.counts is True else if_else(own.counts, lambda: number(own.value), lambda: neutral)


def add_up(*terms: Any) -> Any:
    total = terms[0] + 0.0
    for term in terms[1:]:
        total += term
    return total


def total_of(terms: Iterable[Any]) -> Any:
    """The fixed terms are added once, and not for every draw."""
    numbers = list(map(number, terms))
    fixed = sum(own for own in numbers if isinstance(own, float))
    rest = [own for own in numbers if not isinstance(own, float)]
    return calculate(add_up, *rest, *([float(fixed)] if fixed or not rest else []))


def total(found: Iterable[Entry]) -> Any:
    return total_of(_or_else(own, 0.0) for own in found)


def count(found: Iterable[Entry]) -> Any:
    return total_of(own.counts for own in found)


def mean(found: Iterable[Entry]) -> Any:
    found = list(found)
    return calculate(np.divide, total(found), count(found))


def _folded(pair: Callable[[Any, Any], Any], neutral: float, found: Iterable[Entry]) -> Any:
    """It is 0 if nothing counts."""
    found = list(found)
    result = calculate(lambda *own: reduce(pair, own), *[_or_else(own, neutral) for own in found] or [0.0])
    return result if any(own.counts is True for own in found) else if_else(count(found), lambda: result, float)


least, greatest = partial(_folded, np.minimum, _HUGE), partial(_folded, np.maximum, -_HUGE)


def numbers_in(*values: ExcelValue) -> list[Any]:
    found = list(entries(values))
    if not all(is_fixed(own.counts) for own in found):
        raise UnsupportedError("a rank or a discounted sum of cells that are numbers in only some draws")
    return [own.value for own in found]


def stacked(numbers: Sequence[Any]) -> Floats:
    """With the numbers along the first axis, and any draws along the second."""
    return np.array(np.broadcast_arrays(*numbers))


def _of_entries(names: str, compute: Callable[[Iterable[Entry]], Any]) -> None:
    @function(names)
    def of_all(first: ExcelValue, *rest: ExcelValue) -> Any:
        return compute(entries([first, *rest]))


def _statistic(names: str, compute: Callable[[Any], Any]) -> None:
    """`compute` takes a masked array, whose first axis is over the entries."""

    def of_those_that_count(*numbers: Any) -> Any:
        values, counts = np.split(stacked(numbers), 2)
        result: Any = np.ma.asarray(compute(np.ma.masked_array(values, counts != 1)), float)
        return result.filled(np.nan)

    @function(names)
    def of_all(first: ExcelValue, *rest: ExcelValue) -> Any:
        found = list(entries([first, *rest]))
        values, counts = [_or_else(own, 1.0) for own in found], [own.counts for own in found]
        return calculate(of_those_that_count, *values, *counts) if found else NUM


_of_entries("SUM", total)
_of_entries("AVERAGE", mean)
_of_entries("MIN", least)
_of_entries("MAX", greatest)
_of_entries("PRODUCT", partial(_folded, np.multiply, 1.0))
_of_entries("SUMSQ", lambda found: total(own._replace(value=calculate(np.square, own.value)) for own in found))
_statistic("MEDIAN", lambda x: np.ma.median(x, axis=0))  # type: ignore[no-untyped-call]
_statistic("GEOMEAN", lambda x: np.ma.exp(np.ma.log(x).mean(axis=0)) / (x.min(axis=0) > 0))
_statistic("VAR VAR.S", lambda x: x.var(axis=0, ddof=1))
_statistic("VARP VAR.P", lambda x: x.var(axis=0))
_statistic("STDEV STDEV.S", lambda x: x.std(axis=0, ddof=1))
_statistic("STDEVP STDEV.P", lambda x: x.std(axis=0))


def _in_order(place: Callable[[Any, int], Any], values: ExcelValue, which: Scalar) -> Any:
    """The number at a place in the sorted list, which counts from 0 and may lie between two."""

    def at_place(k: Any, *numbers: Any) -> Any:
        if not numbers:
            return np.nan
        every = stacked([place(k, len(numbers)), *numbers])
        at, ordered = every[:1], np.sort(every[1:], axis=0)
        inside = np.nan_to_num(at).clip(0, len(numbers) - 1)
        below, above = (np.take_along_axis(ordered, own(inside).astype(int), 0) for own in (np.floor, np.ceil))
        return where_valid(at == inside, below + inside % 1 * (above - below))[0]

    return calculate(at_place, which, *numbers_in(values))


@function("SMALL")
def _small(values: ExcelValue, k: Scalar) -> Any:
    return _in_order(lambda k, size: np.trunc(k) - 1, values, k)


@function("LARGE")
def _large(values: ExcelValue, k: Scalar) -> Any:
    return _in_order(lambda k, size: size - np.ceil(k), values, k)


@function("PERCENTILE PERCENTILE.INC")
def _percentile(values: ExcelValue, share: Scalar) -> Any:
    return _in_order(lambda share, size: np.where((share >= 0) & (share <= 1), share * (size - 1), -1), values, share)


@function("QUARTILE QUARTILE.INC")
def _quartile(values: ExcelValue, which: Scalar) -> Any:
    return _percentile(values, calculate(lambda k: np.trunc(k) / 4, which))


@function("NPV")
def _present_value(rate: Scalar, first: ExcelValue, *rest: ExcelValue) -> Any:
    def discounted(rate: Any, *amounts: Any) -> Any:
        return sum((amount / (1 + rate) ** period for period, amount in enumerate(amounts, 1)), 0 * rate)

    return calculate(discounted, rate, *numbers_in(first, *rest))


def _counting(names: str, counts: Callable[[Scalar], Any], counts_directly: Callable[[Scalar], Any]) -> None:
    @function(names)
    def of_all(first: ExcelValue, *rest: ExcelValue) -> Any:
        each: list[Any] = []
        for value in (first, *rest):
            cells = cells_in(value)
            each += [counts_directly(value)] if cells is None else map(counts, cells)  # type: ignore[arg-type]
        return total_of(each)


_counting("COUNT", partial(is_of_kind, is_number), lambda own: if_else(is_error(number(own)), bool, lambda: True))
_counting("COUNTA", lambda own: unless_error(in_each_case(lambda case: case is not None, own), True), lambda own: True)
_counting("COUNTBLANK", partial(is_of_kind, lambda own: own in (None, "")), lambda own: VALUE)


def _of_truths(names: str, holds: Callable[[Any, Any], Any]) -> None:
    """`holds` takes how many are true, and how many there are."""

    @function(names)
    def of_all(first: ExcelValue, *rest: ExcelValue) -> Any:
        found = []
        for value in (first, *rest):
            cells = cells_in(value)
            if cells is None:
                found.append(Entry(value))
            else:
                found += [entry_of(cell, lambda own: is_number(own) or is_logical(own)) for cell in cells]
        found = [own._replace(value=truth(own.value)) for own in found if own.counts is not False]
        return calculate(holds, total(found), count(found), logical=True) if found else VALUE


_of_truths("AND", np.equal)
_of_truths("OR", lambda true, _: true > 0)
_of_truths("XOR", lambda true, _: true % 2 == 1)
