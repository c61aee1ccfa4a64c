"""Lists and grids as they are typed."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError, warn
from ..limits import MAX_WTP_VALUES
from ..phrasing import argument, quoted
from ..quoting import split, unquoted

_COMMA_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
_POINT_THOUSANDS = re.compile(r"[1-9]\d{0,2}(\.\d{3})+")
# Sizes are often listed as 50,100. Nobody lists a size under 10 just before one in the hundreds.
_THOUSANDS_IN_SIZES = re.compile(r"(?<![\d.])\d,\d{3}(?!\d)")
_PERHAPS_THOUSANDS_IN_SIZES = re.compile(r"[1-4]\d,500")


def names(typed: Sequence[str] | None) -> list[str] | None:
    """The names in a repeatable, comma-separated option. Giving it again may repeat those already given."""
    found: list[str] = []
    for text in typed or ():
        found += [name for name in map(unquoted, split(text)) if name not in set(found)]
    return found if typed else None


def pairs(typed: Sequence[str] | None, name: str) -> dict[str, str]:
    """The entries of a repeatable NAME=VALUE option. A name that holds "=" goes in quotes."""
    found: dict[str, str] = {}
    for text in typed or ():
        match = re.fullmatch(r"""\s*("[^"]*"|'[^']*'|`[^`]*`|[^=]*?)\s*=\s*(.*?)\s*""", text, re.DOTALL)
        if not match or found.setdefault(unquoted(match[1]), match[2]) != match[2]:
            raise InputError(f"{argument(name)} must be NAME=VALUE, with each name once, but is {quoted(text)}.")
    return found


def as_a_cell_takes_it(text: str) -> float | bool | str:
    """As if it were typed into Excel, where an apostrophe first makes it text."""
    if text.strip().upper() in ("TRUE", "FALSE"):
        return text.strip().upper() == "TRUE"
    return float(text) if re.fullmatch(r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*", text) else text.removeprefix("'")


def _one_number_or_a_list(text: str, name: str) -> InputError:
    return InputError(
        f"{argument(name)}: {quoted(text)} could be one number or a list. Write numbers without thousands "
        "separators, and repeat the option to give several small ones."
    )


def _query_thousands(text: str, name: str) -> None:
    """Refuse what may be a number with thousands separators, which would be read as a list or as a small number."""
    text = text.strip()
    is_one_number = _THOUSANDS_IN_SIZES.search(text) if name == "n" else _COMMA_THOUSANDS.fullmatch(text)
    if is_one_number or re.search(r",0\d", text):
        raise _one_number_or_a_list(text, name)
    if name == "n" and _PERHAPS_THOUSANDS_IN_SIZES.fullmatch(text):
        warn(f"{argument(name)}: {quoted(text)} was read as two sizes. For one, write {text.replace(',', '')}.")
    for piece in re.split(r"[,:]", text):
        if _POINT_THOUSANDS.fullmatch(piece := piece.strip()):
            small = f", or {piece}0 for the small number" if piece.count(".") == 1 else ""
            raise InputError(
                f"{argument(name)}: in {quoted(piece)} the point could set off thousands or decimals. Write "
                f"{piece.replace('.', '')} if it sets off thousands{small}."
            )


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{argument(name)}: {quoted(text)} is not a number. Write 20000, a list such as 10000,20000, or a range "
            "FROM:TO:STEP."
        ) from None


def _range(piece: str, name: str) -> list[float]:
    ends = [_number(part, name) for part in piece.split(":")]
    if len(ends) != 3 or not np.isfinite(ends).all() or ends[2] <= 0 or ends[1] < ends[0]:
        raise InputError(f"{argument(name)}: write a range as FROM:TO:STEP, rising, not {quoted(piece)}.")
    start, stop, step = ends
    if (steps := (stop - start) / step) >= MAX_WTP_VALUES:
        raise InputError(
            f"{argument(name)}: {quoted(piece)} is past the limit of {MAX_WTP_VALUES:,} values. Use a larger step."
        )
    return [float(f"{start + k * step:.14g}") for k in range(int(steps + 1e-9) + 1)]


def numbers(typed: Sequence[str] | None, name: str) -> list[float] | None:
    """The values of a repeatable option that takes numbers and FROM:TO:STEP ranges, which include their ends."""
    values: list[float] = []
    for text in typed or ():
        _query_thousands(text, name)
        for piece in split(text):
            values += _range(piece, name) if ":" in piece else [_number(piece, name)]
    return values if typed else None


def amount(typed: str, name: str) -> float:
    """One number that is often in the thousands."""
    _query_thousands(typed, name)
    try:
        return float(typed)
    except ValueError:
        raise InputError(f"{argument(name)}: {quoted(typed)} is not a number.") from None


def amounts(typed: Sequence[str], name: str) -> list[float] | None:
    """Numbers that are often in the thousands, so that 12,500 is no list of two."""
    for text in typed:
        if re.search(r"(?<![\d.])\d{1,2},\d{3}(?!\d)", text):
            raise _one_number_or_a_list(text, name)
    return numbers(typed, name)


def shares(typed: Sequence[str], name: str) -> dict[str, float]:
    """NAME=SHARE, several times over, with a fraction or a percentage."""
    named = pairs([item for text in typed for item in split(text)], name)
    return {
        key: amount(text.removesuffix("%"), name) / (100 if text.endswith("%") else 1) for key, text in named.items()
    }
