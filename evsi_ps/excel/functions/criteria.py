"""SUMIF and its kin."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from ..operators import COMPARISONS, compare, rank_of_kind
from ..ranges import Range, Reference, element, values_of
from ..scalars import calculate, if_else, in_each_case, number, unless_error
from ..values import VALUE, Condition, Error, ExcelError, Scalar
from .aggregates import Entry, count, entry_of, greatest, least, mean, total
from .table import Takes, function

_PAIRS = (Takes.TABLE, Takes.SCALAR)


@cache
def _pieces(pattern: str) -> list[re.Pattern[str]]:
    """Those between its stars. A ? is any character, and a ~ makes the next one plain."""
    pieces = [""]
    for item in re.findall(r"~[*?~]|.", pattern, re.DOTALL):
        if item == "*":
            pieces.append("")
        else:
            pieces[-1] += "." if item == "?" else re.escape(item[-1])
    pieces[0] = r"\A" + pieces[0]
    pieces[-1] += r"\Z"
    return [re.compile(piece, re.IGNORECASE | re.DOTALL) for piece in pieces]


def fits(pattern: str, text: str) -> bool:
    """Each piece is found in turn, which one expression with many stars could take for ever to do."""
    at = 0
    for piece in _pieces(pattern):
        if not (found := piece.search(text, at)):
            return False
        at = found.end()
    return True


def _sign_and_value(criterion: Scalar) -> tuple[str, Any]:
    if isinstance(criterion, Condition):
        return criterion.sign, criterion.number
    if not isinstance(criterion, str):
        return "=", 0.0 if criterion is None else criterion
    sign = next((own for own in COMPARISONS if criterion.startswith(own)), "")
    rest = criterion.removeprefix(sign)
    if sign and not rest:
        return sign, None
    value = {"true": True, "false": False}.get(rest.lower(), number(rest))
    return sign or "=", rest if isinstance(value, Error) else value


def _meets_in_one_case(cell: Scalar, criterion: Scalar) -> Any:
    """Only a value of the criterion's own kind can meet it, unless it is "not equal"."""
    sign, wanted = _sign_and_value(criterion)
    if sign == "=" and isinstance(cell, str) and rank_of_kind(wanted) == 0:
        cell = number(cell)
    if wanted is None or isinstance(wanted, Error):
        return (cell == wanted) == (sign == "=")
    if isinstance(wanted, str) and sign in ("=", "<>"):
        is_equal = fits(wanted, cell) if isinstance(cell, str) else cell is None and not wanted
        return is_equal == (sign == "=")
    if cell is None or isinstance(cell, Error) or rank_of_kind(cell) != rank_of_kind(wanted):
        return sign == "<>"
    return unless_error(compare(sign, cell, wanted), sign == "<>")


def _all_of(flags: Iterable[Any]) -> Any:
    undecided = []
    for flag in flags:
        if flag is False:
            return False
        undecided += [] if flag is True else [flag]
    return calculate(lambda *own: np.all(own, axis=0), *undecided, logical=True) if undecided else True


def _meeting(pairs: Sequence[Any]) -> Iterator[tuple[tuple[int, ...], Any]]:
    """Each place that meets all the criteria in any draw, and whether it does."""
    if len(pairs) % 2 or len({table.shape for table in pairs[::2]}) > 1:
        raise ExcelError(VALUE)
    tested = list(zip(map(values_of, pairs[::2]), pairs[1::2], strict=True))
    for at in np.ndindex(tested[0][0].shape):
        each = (in_each_case(_meets_in_one_case, element(cells, *at), criterion) for cells, criterion in tested)
        if (meets := _all_of(unless_error(own, False) for own in each)) is not False:
            yield at, meets


def _entries(values: Range, pairs: Sequence[Any]) -> list[Entry]:
    if values.shape != pairs[0].shape:
        raise ExcelError(VALUE)
    cells = values_of(values)
    found = [(entry_of(element(cells, *at)), meets) for at, meets in _meeting(pairs)]
    return [Entry(own.value, if_else(meets, lambda own=own: own.counts, bool)) for own, meets in found if own.counts]  # type: ignore[misc]


def _with_criteria(name: str, compute: Callable[[list[Entry]], Any], *, also_with_one: bool) -> None:
    @function(f"{name}IFS", _PAIRS)
    def with_many(values: Range, tested: Range, criterion: Scalar, *more: Any) -> Any:
        return compute(_entries(values, [tested, criterion, *more]))

    def with_one(tested: Range, criterion: Scalar, values: Range | None = None) -> Any:
        if isinstance(values, Reference):  # only its first cell matters
            values = values.moved(0, 0, *tested.shape)
        return with_many(tested if values is None else values, tested, criterion)

    if also_with_one:
        function(f"{name}IF")(with_one)


_with_criteria("SUM", total, also_with_one=True)
_with_criteria("AVERAGE", mean, also_with_one=True)
_with_criteria("MIN", least, also_with_one=False)
_with_criteria("MAX", greatest, also_with_one=False)


@function("COUNTIF COUNTIFS", _PAIRS)
def _count_if(tested: Range, criterion: Scalar, *more: Any) -> Any:
    return count(Entry(None, meets) for _, meets in _meeting([tested, criterion, *more]))
