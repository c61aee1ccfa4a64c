"""What a cell can hold.

A value that is the same in every draw is a plain number, text, truth value, `Error`, or None for a blank. One that is
not is a recipe for its draws. So a formula is read once, and only the recipes are run on arrays.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from typing import Any, TypeAlias

from .addresses import Cell

_made = count()


@dataclass(frozen=True)
class Error:
    code: str
    cell: Cell | None = field(default=None, compare=False)  # where it began

    def __str__(self) -> str:
        return self.code


ERRORS = NUM, DIV, VALUE, REF, NA, NAME, NULL = tuple(
    map(Error, ("#NUM!", "#DIV/0!", "#VALUE!", "#REF!", "#N/A", "#NAME?", "#NULL!"))
)


@dataclass(eq=False, slots=True, repr=False)
class Varying:
    """A number, or a truth value as 0 or 1, that is `function(*inputs)` in each draw. Some draws may be errors."""

    function: Callable[..., Any] | None = None  # None for RAND()
    inputs: tuple["Number", ...] = ()
    is_logical: bool = False
    sees_errors: bool = False  # or else an error in any input is its result
    cell: Cell | None = None  # whose formula made it
    order: int = field(default_factory=lambda: next(_made))  # it comes after all its inputs


@dataclass(frozen=True, eq=False)
class OneOf:
    """One of several values of different kinds, such as a number or some text. The `selector` counts from 0."""

    selector: Varying
    options: tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Condition:
    """A comparison's sign joined to a varying number, as in the "<=" & A1 of a SUMIF."""

    sign: str
    number: Varying


Fixed: TypeAlias = float | str | bool | Error | None
Number: TypeAlias = float | Error | Varying
Scalar: TypeAlias = Fixed | Varying | OneOf | Condition


def is_fixed(value: object) -> bool:
    return not isinstance(value, Varying | OneOf | Condition)


def is_number(value: object) -> bool:
    return isinstance(value, float) or (isinstance(value, Varying) and not value.is_logical)


def is_logical(value: object) -> bool:
    return isinstance(value, bool) or (isinstance(value, Varying) and value.is_logical)


def recipes_in(value: Scalar) -> list[Varying]:
    if isinstance(value, OneOf):
        return [value.selector, *(own for option in value.options for own in recipes_in(option))]
    if isinstance(value, Condition):
        return [value.number]
    return [value] if isinstance(value, Varying) else []


class ExcelError(Exception):
    """Ends a function, whose result is then this error."""

    def __init__(self, error: Error) -> None:
        self.error = error


class UnsupportedError(Exception):
    """Something that Excel can calculate and this package cannot. The message completes "The formula uses"."""
