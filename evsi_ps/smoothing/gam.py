"""The comparator: a generalised additive model fitted by mgcv."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..phrasing import argument, nearest, quoted
from . import mgcv
from .fit import Fit, informative, linear_fit

MOST_IN_A_TENSOR = 4  # summaries; with more, the terms are additive
_FUNCTIONS = frozenset({"s", "te", "ti", "t2", "c", "I", "log", "exp", "sqrt", "abs", "poly", "factor", "qlogis"})
_PIECE = re.compile(
    r"""\s*(?:`(?P<quoted>[^`]+)`|(?P<plain>'\w*'|"\w*"|\d+\.?\d*(?:[eE][-+]?\d+)?|[-+*/^:(),=])"""
    r"""|(?P<name>(?:[^\W\d]|\.)[\w.]*)(?P<next>\s*[(=])?)"""
)


def default_terms(y: Floats) -> str:
    """A tensor product of up to four summaries, else additive terms; in each case a basis that the draws support."""
    size = y.shape[1]
    distinct = {f"y{k + 1}": len(np.unique(y[k])) for k in informative(y)}
    binary = [name for name, count in distinct.items() if count == 2]
    smooth = {name: count for name, count in distinct.items() if count > 2}
    if len(distinct) <= MOST_IN_A_TENSOR:
        if not smooth:
            return " * ".join(binary) or "1"
        for most in range(4 if len(distinct) == 4 else 5, 2, -1):
            knots = [min(most, count) for count in smooth.values()]
            if math.prod(knots) * (1 + len(binary)) < size:
                tensor = f'te({", ".join(smooth)}, bs = "cr", k = c({", ".join(map(str, knots))})'
                return " + ".join([f"{tensor})", *(f"{tensor}, by = {name})" for name in binary)])
    most = min(10, (size - 2 - len(binary)) // max(len(smooth), 1))
    curves = [f's({name}, bs = "cr", k = {min(most, count)})' if most >= 3 else name for name, count in smooth.items()]
    return " + ".join(curves + binary)


def translate(formula: object, names: Sequence[str]) -> str:
    """The user's formula with y1, y2... for the summaries' names. Only a formula's own vocabulary reaches R."""
    if not isinstance(formula, str) or not formula.strip():
        raise InputError(f"{argument('gam_formula')} must be text, such as 's(a) + te(b, c)'.")
    text, pieces, at = re.sub(r"^\s*\w*\s*~", "", formula).rstrip(), [], 0
    # voi calls a built-in study's summaries X1 and X2, and writes a name's spaces as underscores.
    spellings = [f"X{k}" for k in range(1, len(names) + 1)], [name.replace(" ", "_") for name in names], names
    places = {name: number for spelling in spellings for number, name in enumerate(spelling, 1)}
    while at < len(text):
        match = _PIECE.match(text, at)
        if not match:
            raise InputError(
                f"{argument('gam_formula')} cannot be read from {quoted(text[at:])}. Put unusual names in `backticks`."
            )
        at, name, following = match.end(), match["quoted"] or match["name"], (match["next"] or "").strip()
        if following == "(" and name not in _FUNCTIONS:
            raise InputError(
                f"{argument('gam_formula')} cannot call {quoted(name)}. {nearest(name, sorted(_FUNCTIONS))}"
            )
        if match["plain"] or following or (match["name"] in ("TRUE", "FALSE") and name not in names):
            pieces.append(match[0].strip())
        elif name in places:
            pieces.append(f"y{places[name]}")
        else:
            raise InputError(f"{argument('gam_formula')}: {quoted(name)} is not a summary. {nearest(name, names)}")
    return " ".join(pieces)


@dataclass(frozen=True)
class Gam:
    terms: str | None = None

    def __call__(self, x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
        terms = self.terms or default_terms(y)
        x_bytes, y_bytes = (bytearray(np.ascontiguousarray(values, "<f8").data) for values in (x, y))
        result = np.frombuffer(mgcv.fit(x_bytes, y_bytes, x.shape[1], terms), "<f8")
        additive = self.terms is None and terms.count("s(") > 1
        caveat = "with this many summaries the GAM is additive, so it misses any interaction" if additive else ""
        return linear_fit(x, result[:-1].reshape(x.shape).copy(), float(result[-1]) / x.shape[1], clusters, caveat)
