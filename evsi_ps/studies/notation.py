"""Designs written as text, for the command line and analysis files: "TwoArmBinary(p1, p2) + Binary(q)"."""

import inspect
import re
from collections.abc import Mapping, Sequence
from typing import Any

from ..errors import InputError
from ..phrasing import argument, nearest, quoted, speaking
from ..quoting import split, unquoted
from .base import Study
from .composite import Combined
from .custom import as_study
from .values import TakesValues

_CALL = re.compile(r"([\w-]+)\s*\((.*)\)", re.DOTALL)
_KEYWORD = re.compile(r"(\w+)\s*=\s*(.+)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")


def _named(name: str) -> type[TakesValues] | None:
    """The design or curve of that name, in any case, and with -ized for -ised."""
    wanted = re.sub("[-_]", "", name.lower()).replace("ized", "ised")
    return next((item for known, item in TakesValues.known.items() if known.lower() == wanted), None)


def make(name: str, values: Sequence[object], keywords: Mapping[str, object]) -> Any:
    design = _named(name)
    if design is None:
        raise InputError(f"There is no design {quoted(name)}. {nearest(name, list(TakesValues.known))}")
    try:
        inspect.signature(design).bind(*values, **keywords)
        for unknown in keywords.keys() - set(design._arguments()):
            raise TypeError(f"got an unexpected keyword argument {unknown!r}")
    except TypeError as error:
        raise InputError(f"{name}: {error}. It takes {', '.join(design._arguments())}.") from None
    return design(*values, **keywords)


def _is_a_design(text: str) -> bool:
    """A column may have brackets in its name too, as "Gamma (shape)" has, but then with a space or in quotes."""
    call = _CALL.fullmatch(text)
    return bool(call and _named(call[1]) and not text[len(call[1])].isspace())


def _value(text: str) -> object:
    if _NUMBER.fullmatch(text):
        return float(text)
    if all(map(_is_a_design, parts := split(text, "+"))) and parts:
        return _sum(parts)
    if text[0] + text[-1] in ("()", "[]") and len(items := split(text[1:-1])) > (text[0] == "("):
        return [_value(item) for item in items]
    return unquoted(text)


def _call(text: str) -> Any:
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
            keywords[keyword[1]] = _value(keyword[2])
        else:
            values.append(_value(item))
    return make(match[1], values, keywords)


def _sum(calls: Sequence[str]) -> Any:
    parts = [_call(call) for call in calls]
    return parts[0] if len(parts) == 1 else Combined(*parts)


def parse_study(text: str) -> Study:
    """Bare words are columns, and so is anything in quotes. Nothing in the text is run."""
    try:
        with speaking("python"):  # inside the brackets, options are spelled as in Python
            return as_study(_sum(split(text, "+") or [""]))
    except RecursionError:
        raise InputError(f"{argument('study')} has too many brackets within brackets.") from None
    except InputError as error:
        raise InputError(f"{argument('study')} {quoted(text)}: {error}") from None
