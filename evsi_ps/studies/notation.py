"""Designs written as text, for the command line and analysis files: "TwoArmBinary(p1, p2) + Binary(q)"."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence

from ..errors import InputError
from ..phrasing import argument, nearest, quoted, speaking
from ..quoting import split, unquoted
from .base import Combined, Study, Value
from .continuous import NormalMean, Survival, TwoArmNormal
from .counts import Binary, Diagnostic, Multinomial, Poisson, TwoArmBinary

DESIGNS: dict[str, Callable[..., Study]] = {
    design.__name__: design
    for design in (Binary, TwoArmBinary, NormalMean, TwoArmNormal, Poisson, Survival, Multinomial, Diagnostic)
}


def _value(text: str) -> Value:
    return float(text) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text) else unquoted(text)


def make(name: str, values: Sequence[object], keywords: Mapping[str, object]) -> Study:
    """The design of that name, in any case."""
    design = next((item for known, item in DESIGNS.items() if known.lower() == re.sub("[-_]", "", name.lower())), None)
    if design is None:
        raise InputError(f"There is no design {quoted(name)}. {nearest(name, list(DESIGNS))}")
    signature = inspect.signature(design)
    try:
        signature.bind(*values, **keywords)
    except TypeError as error:
        raise InputError(f"{name}: {error}. It takes {', '.join(signature.parameters)}.") from None
    return design(*values, **keywords)


def parse_study(text: str) -> Study:
    """Bare words are columns, and so is anything in quotes. Nothing in the text is run."""
    parts = []
    for call in split(text, "+") or [""]:
        match = re.fullmatch(r"([\w-]+)\s*\((.*)\)", call, re.DOTALL)
        if not match:
            raise InputError(
                f"{argument('study')} cannot be read from {quoted(call)}. Write a design and its parameters, as in "
                f"TwoArmBinary(p_control, p_treated). The designs are {', '.join(DESIGNS)}."
            )
        values, keywords = [], {}
        for item in split(match[2]):
            if keyword := re.fullmatch(r"(\w+)\s*=\s*(.+)", item, re.DOTALL):
                keywords[keyword[1]] = _value(keyword[2])
            else:
                values.append(_value(item))
        try:
            with speaking("python"):  # inside the brackets, options are spelled as in Python
                parts.append(make(match[1], values, keywords))
        except InputError as error:
            raise InputError(f"{argument('study')} {quoted(call)}: {error}") from None
    return parts[0] if len(parts) == 1 else Combined(*parts)
