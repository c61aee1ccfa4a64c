"""Excel's rules for one value: how it turns into a number, a truth value or text, and how one is chosen of several."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..limits import MAX_CASES
from .program import pilot
from .values import (
    DIV,
    NUM,
    VALUE,
    Condition,
    Error,
    ExcelError,
    Fixed,
    Number,
    OneOf,
    Scalar,
    UnsupportedError,
    Varying,
    is_fixed,
    is_logical,
    is_number,
)

NUMERAL = re.compile(r"(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_VARYING_TEXT = "text that is made from a number that varies"


def _number_from(text: str) -> float | Error:
    plain = text.strip().removesuffix("%")
    if not NUMERAL.fullmatch(plain[1:] if plain.startswith(("+", "-")) else plain) or math.isinf(float(plain)):
        return VALUE
    return float(plain) / (100 if text.strip().endswith("%") else 1)


def number(value: Scalar) -> Number:
    """A blank is 0, TRUE is 1, and text must spell a number."""
    if isinstance(value, float | Varying | Error):
        return value
    if isinstance(value, OneOf):
        return select(value.selector, [number(option) for option in value.options])
    if isinstance(value, Condition):
        return VALUE
    return _number_from(value) if isinstance(value, str) else float(value or 0)


def calculate(function: Callable[..., Any], *values: Scalar, logical: bool = False, sees_errors: bool = False) -> Any:
    """A NumPy function of numbers: its value if they are fixed, and otherwise its recipe."""
    inputs = tuple(map(number, values))
    for own in inputs:  # in order, since the first error is the one that is handed on
        if isinstance(own, Varying):
            return Varying(function, inputs, logical, sees_errors)
        if isinstance(own, Error) and not sees_errors:
            return own
    result = float(function(*map(np.float64, inputs)))  # type: ignore[arg-type]
    if not math.isfinite(result):
        return DIV if function is np.divide else NUM
    return bool(result) if logical else result


def truth(value: Scalar) -> Any:
    """Any number but 0 is true. Of text, only "TRUE" and "FALSE" will do."""
    if is_logical(value):
        return value
    if isinstance(value, OneOf):
        return in_each_case(truth, value)
    if isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), VALUE)
    return calculate(np.not_equal, value, 0.0, logical=True)


def text(value: Fixed) -> str:
    if isinstance(value, Error):
        raise ExcelError(value)
    if isinstance(value, bool):
        return str(value).upper()
    return f"{value + 0:.15g}".upper() if isinstance(value, float) else value or ""


def fixed_number(value: Scalar) -> float:
    """For an argument that shapes a calculation, and so must be the same in every draw."""
    found = number(value)
    if isinstance(found, Varying):
        raise UnsupportedError("a size or a mode that varies by draw")
    if isinstance(found, Error):
        raise ExcelError(found)
    return found


def _selected(selector: Floats, *options: Any) -> Floats:
    """The selector's own errors stay."""
    is_an_error = np.isnan(selector)
    if len(options) == 2:
        result = np.where(selector == 1, options[1], options[0])
    elif all(isinstance(option, float) for option in options):
        result = np.array(options)[np.where(is_an_error, 0, selector).astype(int)]
    else:
        result = np.empty_like(selector)
        for at in np.unique(selector[~is_an_error]):
            np.copyto(result, options[int(at)], where=selector == at)
    return np.where(is_an_error, selector, result) if is_an_error.any() else result


def select(selector: Varying, options: Sequence[Number], logical: bool = False) -> Varying:
    return Varying(_selected, (selector, *options), logical, sees_errors=True)


def _kind(value: Scalar) -> object:
    """Values of one kind can share an array. Each text is a kind of its own, and so is a blank."""
    return float if is_number(value) else bool if is_logical(value) else value


def cases_of(value: Any) -> list[Any]:
    """All that it may be, through any choices within choices."""
    return [own for option in value.options for own in cases_of(option)] if isinstance(value, OneOf) else [value]


def choose(selector: Varying, options: Sequence[Any]) -> Any:
    """The option that the selector says, counting from 0. A choice of single values keeps one option of each kind."""
    every = [own for option in options for own in cases_of(option)]
    if not all(isinstance(own, Scalar) for own in every):
        return OneOf(selector, tuple(options))
    kinds = list(dict.fromkeys(_kind(own) for own in every if not isinstance(own, Error))) or [float]
    places = {kind: float(at) for at, kind in enumerate(kinds)}

    def by_draw(convert: Callable[[Any], Number], logical: bool = False) -> Varying:
        def converted(value: Scalar) -> Number:
            if isinstance(value, OneOf):
                return select(value.selector, list(map(converted, value.options)))
            return value if isinstance(value, Error) else convert(value)

        return select(selector, list(map(converted, options)), logical)

    def merged(kind: object) -> Any:
        if kind not in (float, bool):
            return kind
        return by_draw(lambda value: number(value) if _kind(value) is kind else 0.0, kind is bool)

    if kinds in ([float], [bool]):
        return merged(kinds[0])
    return OneOf(by_draw(lambda value: places[_kind(value)]), tuple(map(merged, kinds)))


def if_else(condition: Scalar, if_true: Callable[[], Any], if_false: Callable[[], Any]) -> Any:
    """A branch that no draw takes is never read."""
    holds = truth(condition)
    if isinstance(holds, Varying):
        return choose(holds, [if_false(), if_true()])
    return holds if isinstance(holds, Error) else if_true() if holds else if_false()


def attempt(function: Callable[..., Any], *values: Any) -> Any:
    try:
        return function(*values)
    except ExcelError as failure:
        return failure.error


def in_each_case(function: Callable[..., Any], *values: Any) -> Any:
    """A function that knows nothing of choices, applied to each option of any that are."""
    if math.prod(len(own.options) for own in values if isinstance(own, OneOf)) > MAX_CASES:
        raise UnsupportedError(f"a choice among more than {MAX_CASES:,} cases")
    for at, value in enumerate(values):
        if isinstance(value, OneOf):
            cases = [in_each_case(function, *values[:at], option, *values[at + 1 :]) for option in value.options]
            return choose(value.selector, cases)
    return attempt(function, *values)


def among(value: Scalar, lowest: int, highest: int, otherwise: Error) -> OneOf:
    """A varying number, without its fraction, as a choice among whole numbers."""
    count = highest - lowest + 1
    if count > MAX_CASES:
        raise UnsupportedError(f"a choice among more than {MAX_CASES:,} cases")

    def place(draws: Floats) -> Floats:
        at = np.trunc(draws) - lowest
        return np.where((at >= 0) & (at < count), at, count)

    return OneOf(Varying(place, (number(value),)), (*map(float, range(lowest, highest + 1)), otherwise))


def as_whole_numbers(value: Scalar, *, must_be_whole: bool = False) -> Scalar:
    """The same, where only the draws can say how far it goes. A draw that goes further still is an error."""
    if is_fixed(value):
        return value
    seen = pilot([number(value)])
    seen = seen[np.isfinite(seen)]
    if must_be_whole and (seen % 1).any():
        raise UnsupportedError(_VARYING_TEXT)
    return among(value, int(seen.min()), int(seen.max()), NUM) if len(seen) else NUM


def on_fixed(function: Callable[..., Any], *values: Scalar) -> Any:
    """A function of fixed values, applied to values that each have few cases."""
    if any(isinstance(own, OneOf) for own in values):
        return in_each_case(lambda *case: on_fixed(function, *case), *values)
    if all(map(is_fixed, values)):
        return attempt(function, *values)
    if any(isinstance(own, Condition) for own in values):
        raise UnsupportedError(_VARYING_TEXT)
    cases = [
        OneOf(own, (False, True))
        if isinstance(own, Varying) and own.is_logical
        else as_whole_numbers(own, must_be_whole=True)
        for own in values
    ]
    return in_each_case(function, *cases)


def errors_of(value: Scalar) -> Number:
    """A number that has the value's errors, and no others."""
    if isinstance(value, OneOf):
        return select(value.selector, list(map(errors_of, value.options)))
    return value if isinstance(value, Error | Varying) else 0.0


def is_error(value: Scalar) -> Any:
    own = errors_of(value)
    return Varying(np.isnan, (own,), True, sees_errors=True) if isinstance(own, Varying) else isinstance(own, Error)


def unless_error(value: Scalar, otherwise: Scalar) -> Any:
    return if_else(is_error(value), lambda: otherwise, lambda: value)
