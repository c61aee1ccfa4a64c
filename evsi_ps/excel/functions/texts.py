"""Functions of text, which models use to build the keys of lookups."""

import inspect
from collections.abc import Callable
from functools import partial, reduce
from typing import Any

from ..operators import LONGEST_TEXT, join
from ..ranges import ExcelValue
from ..scalars import fixed_number, number, on_fixed, text
from ..values import VALUE, ExcelError, Fixed, Scalar
from .aggregates import singly
from .table import FUNCTIONS, Function, Takes, function


def _count(value: Fixed, least: int = 0) -> int:
    if fixed_number(value) < least:
        raise ExcelError(VALUE)
    return int(fixed_number(value))


def _find(wanted: str, within: str, start: Fixed) -> Fixed:
    return within.find(wanted, _count(start, 1) - 1) + 1.0 or VALUE


def _substitute(within: Fixed, old: Fixed, new: Fixed) -> Fixed:
    if len(text(within)) + text(within).count(text(old)) * len(text(new)) > LONGEST_TEXT:
        return VALUE
    return text(within).replace(text(old), text(new)) if text(old) else text(within)


_OF_FIXED_VALUES: dict[str, Callable[..., Fixed]] = {
    "LEN": lambda own: float(len(text(own))),
    "LEFT": lambda own, count=1.0: text(own)[: _count(count)],
    "RIGHT": lambda own, count=1.0: text(own)[max(len(text(own)) - _count(count), 0) :],
    "MID": lambda own, start, count: text(own)[_count(start, 1) - 1 :][: _count(count)],
    "UPPER": lambda own: text(own).upper(),
    "LOWER": lambda own: text(own).lower(),
    "TRIM": lambda own: " ".join(filter(None, text(own).split(" "))),
    "EXACT": lambda one, other: text(one) == text(other),
    "FIND": lambda wanted, within, start=1.0: _find(text(wanted), text(within), start),
    "SEARCH": lambda wanted, within, start=1.0: _find(text(wanted).lower(), text(within).lower(), start),
    "SUBSTITUTE": _substitute,
}
for _name, _compute in _OF_FIXED_VALUES.items():
    _needed = [own.default is own.empty for own in inspect.signature(_compute).parameters.values()]
    FUNCTIONS[_name] = Function(partial(on_fixed, _compute), (Takes.SCALAR,) * len(_needed), sum(_needed))


@function("VALUE")
def _value(value: Scalar) -> Any:
    return VALUE if isinstance(value, bool) else number(value)


@function("CONCATENATE")
def _concatenate(first: Scalar, *rest: Scalar) -> Any:
    return reduce(join, [first, *rest], "")


@function("CONCAT")
def _concat(first: ExcelValue, *rest: ExcelValue) -> Any:
    return _concatenate(*(cell for value in (first, *rest) for cell in singly(value)))
