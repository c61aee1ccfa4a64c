"""Arithmetic, comparing and joining, for single values."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..arrays import Floats
from .scalars import calculate, in_each_case, on_fixed, text
from .values import VALUE, Condition, Error, Scalar, UnsupportedError, Varying, is_logical, is_number

LAST_DIGIT = 3e-15  # Excel takes numbers as equal if they agree to its 15 digits
LONGEST_TEXT = 32_767
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "<>": np.not_equal,
    "<": np.less,
    ">": np.greater,
    "=": np.equal,
}


def power(base: Floats, exponent: Floats) -> Floats:
    """In Excel, 0^0 is an error."""
    result = base**exponent
    return result if np.all(exponent) else np.where((base == 0) & (exponent == 0), np.nan, result)


def _numbers_compare(sign: str, left: Floats, right: Floats) -> Any:
    gap = left - right
    return COMPARISONS[sign](gap * (np.abs(gap) > LAST_DIGIT * np.abs(right)), 0)


def rank_of_kind(value: Scalar) -> int:
    """Every number is below every text, and every text below FALSE."""
    return 0 if is_number(value) else 2 if is_logical(value) else 1


def _compare_one_case(sign: str, left: Any, right: Any) -> Any:
    if error := next((own for own in (left, right) if isinstance(own, Error)), None):
        return error
    if isinstance(left, Condition) or isinstance(right, Condition):
        raise UnsupportedError("a comparison of text that is made from a number that varies")
    blanks = (0.0, "", False)  # a blank is of the other value's kind
    left = blanks[rank_of_kind(right)] if left is None else left
    right = blanks[rank_of_kind(left)] if right is None else right
    if rank_of_kind(left) != rank_of_kind(right):
        answer = COMPARISONS[sign](rank_of_kind(left), rank_of_kind(right))
        varying: list[Scalar] = [own for own in (left, right) if isinstance(own, Varying)]  # whose errors still count
        return calculate(lambda *own: np.full(np.shape(own[0]), answer), *varying or [0.0], logical=True)
    if isinstance(left, str):
        left, right = float(left.lower() > right.lower()), float(left.lower() < right.lower())
    return calculate(partial(_numbers_compare, sign), left, right, logical=True)


def compare(sign: str, left: Scalar, right: Scalar) -> Any:
    return in_each_case(partial(_compare_one_case, sign), left, right)


def join(left: Scalar, right: Scalar) -> Any:
    def joined(first: Any, second: Any) -> str | Error:
        whole = text(first) + text(second)
        return whole if len(whole) <= LONGEST_TEXT else VALUE

    if isinstance(left, str) and left in COMPARISONS and isinstance(right, Varying) and not right.is_logical:
        return Condition(left, right)
    return on_fixed(joined, left, right)


OPERATORS: dict[str, Callable[[Scalar, Scalar], Any]] = {
    "+": partial(calculate, np.add),
    "-": partial(calculate, np.subtract),
    "*": partial(calculate, np.multiply),
    "/": partial(calculate, np.divide),
    "^": partial(calculate, power),
    "&": join,
    **{sign: partial(compare, sign) for sign in COMPARISONS},
}
