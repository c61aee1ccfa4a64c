"""Choosing a branch, and asking what kind a value is."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..operators import compare
from ..program import is_the_error
from ..ranges import ExcelValue, first_of, shape_of
from ..scalars import among, calculate, errors_of, fixed_number, if_else, in_each_case, is_error, truth, unless_error
from ..values import NA, VALUE, Error, Scalar, UnsupportedError, Varying, is_fixed, is_logical, is_number
from .table import Later, function, of_numbers

of_numbers({"TRUE": lambda: 1, "FALSE": lambda: 0}, logical=True)


def _one(value: ExcelValue) -> Any:
    if shape_of(value) != (1, 1):
        raise UnsupportedError("a range as a later condition of IFS or SWITCH")
    return first_of(value)


@function("IF")
def _if(condition: Scalar, if_true: Later, if_false: Later = bool) -> Any:
    return if_else(condition, if_true, if_false)


@function("IFS")
def _first_that_holds(condition: Scalar, if_true: Later, *rest: Later) -> Any:
    return if_else(condition, if_true, lambda: _first_that_holds(_one(rest[0]()), *rest[1:]) if len(rest) > 1 else NA)


@function("SWITCH")
def _switch(value: Scalar, *cases: Later) -> Any:
    if len(cases) < 2:
        return cases[0]() if cases else NA
    return if_else(compare("=", value, _one(cases[0]())), cases[1], lambda: _switch(value, *cases[2:]))


@function("CHOOSE")
def _choose(index: Scalar, *options: Later) -> Any:
    def option(which: Scalar) -> ExcelValue:
        at = int(fixed_number(which))
        return options[at - 1]() if 1 <= at <= len(options) else VALUE

    return in_each_case(option, index if is_fixed(index) else among(index, 1, len(options), VALUE))


@function("NOT")
def _not(value: Scalar) -> Any:
    return calculate(np.logical_not, truth(value), logical=True)


@function("NA")
def _not_available() -> Error:
    return NA


@function("ISERROR")
def _is_any_error(value: Scalar) -> Any:
    return is_error(value)


@function("ISNA")
def _is_not_available(value: Scalar) -> Any:
    own = errors_of(value)
    return Varying(partial(is_the_error, NA), (own,), True, sees_errors=True) if isinstance(own, Varying) else own == NA


@function("ISERR")
def _is_another_error(value: Scalar) -> Any:
    return calculate(np.greater, is_error(value), _is_not_available(value), logical=True)


@function("IFERROR")
def _if_error(value: Scalar, otherwise: Later) -> Any:
    return if_else(is_error(value), otherwise, lambda: value)


@function("IFNA")
def _if_not_available(value: Scalar, otherwise: Later) -> Any:
    return if_else(_is_not_available(value), otherwise, lambda: value)


def is_of_kind(test: Callable[[Scalar], bool], value: Scalar) -> Any:
    """An error is of no kind."""
    return if_else(is_error(value), bool, lambda: unless_error(in_each_case(test, value), False))


def _asking(names: str, test: Callable[[Scalar], bool]) -> None:
    @function(names)
    def ask(value: Scalar) -> Any:
        return is_of_kind(test, value)


_asking("ISNUMBER", is_number)
_asking("ISLOGICAL", is_logical)
_asking("ISTEXT", lambda value: isinstance(value, str))
_asking("ISBLANK", lambda value: value is None)


@function("N")
def _as_a_number(value: Scalar) -> Any:
    return in_each_case(lambda own: 0.0 if isinstance(own, str) else calculate(np.positive, own), value)
