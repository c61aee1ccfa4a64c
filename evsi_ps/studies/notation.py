"""Designs written as text, for the command line and analysis files: "TwoArmBinary(p1, p2) + Binary(q)"."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, TypeAlias

from ..errors import InputError
from ..phrasing import argument, language, nearest, quoted, speaking
from ..quoting import split, unquoted
from .base import Study
from .composite import Combined
from .custom import as_study
from .values import TakesValues

Build: TypeAlias = Callable[[str, Sequence[Any], Mapping[str, Any]], Any]
Add: TypeAlias = Callable[..., Any]

_CALL = re.compile(r"([\w-]+)\s*\((.*)\)", re.DOTALL)
_KEYWORD = re.compile(r"(\w+)\s*=\s*(.+)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _named(name: str) -> type[TakesValues] | None:
    """The design or curve of that name, in any case, and with -ized for -ised."""
    wanted = re.sub("[-_]", "", name.lower()).replace("ized", "ised")
    return next((item for known, item in TakesValues.known.items() if known.lower() == wanted), None)


def design_name(name: str) -> str:
    """The class's own spelling of it."""
    design = _named(name)
    if design is None:
        raise InputError(f"There is no design {quoted(name)}. {nearest(name, list(TakesValues.known))}")
    return design.__name__


def make(name: str, values: Sequence[object], keywords: Mapping[str, object]) -> Any:
    design = TakesValues.known[design_name(name)]
    try:
        inspect.signature(design).bind(*values, **keywords)
        for unknown in keywords.keys() - set(design.arguments()):
            raise TypeError(f"got an unexpected keyword argument {unknown!r}")
    except TypeError as error:
        raise InputError(f"{name}: {error}. It takes {', '.join(design.arguments())}.") from None
    return design(*values, **keywords)


def _is_a_design(text: str) -> bool:
    """A column may have brackets in its name too, as "Gamma (shape)" has, but then with a space or in quotes."""
    call = _CALL.fullmatch(text)
    return bool(call and _named(call[1]) and not text[len(call[1])].isspace())


def _value(text: str, build: Build, add: Add) -> object:
    if _NUMBER.fullmatch(text):
        return float(text)
    if all(map(_is_a_design, parts := split(text, "+"))) and parts:
        return _sum(parts, build, add)
    brackets, items = text[0] + text[-1], split(text[1:-1])
    if (brackets == "[]" and items) or (brackets == "()" and len(items) > 1):
        return [_value(item, build, add) for item in items]
    return unquoted(text)


def _call(text: str, build: Build, add: Add) -> Any:
    match = _CALL.fullmatch(text)
    if not match:
        designs = ", ".join(name for name, item in TakesValues.known.items() if issubclass(item, Study))
        raise InputError(
            f"it cannot be read. Write a design and its parameters, as in TwoArmBinary(p_control, p_treated). The "
            f"designs are {designs}."
        )
    values, keywords = [], {}
    for item in split(match[2]):
        if keyword := _KEYWORD.fullmatch(item):
            keywords[keyword[1]] = _value(keyword[2], build, add)
        else:
            values.append(_value(item, build, add))
    return build(match[1], values, keywords)


def _sum(calls: Sequence[str], build: Build, add: Add) -> Any:
    parts = [_call(call, build, add) for call in calls]
    return parts[0] if len(parts) == 1 else add(*parts)


def read_notation(text: str, build: Build, add: Add) -> Any:
    """`build` is given each design or curve with its arguments, and `add` those that are added together."""
    return _sum(split(text, "+") or [""], build, add)


def parse_study(text: str) -> Study:
    """Bare words are columns, and so is anything in quotes. Nothing in the text is run."""
    try:
        with nullcontext() if language() == "app" else speaking("python"):  # which is how a design is spelled
            return as_study(read_notation(text, make, Combined))
    except RecursionError:
        raise InputError(f"{argument('study')} has too many brackets within brackets.") from None
    except InputError as error:
        if language() == "app":  # the text is beside the message there, or was never typed
            raise
        raise InputError(f"{argument('study')} {quoted(text)}: {error}") from None
