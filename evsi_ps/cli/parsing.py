"""Lists and grids as they are typed."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..limits import MAX_WTP_VALUES
from ..phrasing import argument, quoted
from ..studies.notation import split, unquoted


def names(typed: Sequence[str] | None) -> list[str] | None:
    """The names in a repeatable, comma-separated option."""
    return [unquoted(piece) for text in typed for piece in split(text)] if typed else None


def pairs(typed: Sequence[str] | None, name: str) -> dict[str, str]:
    """The entries of a repeatable NAME=VALUE option."""
    found = {}
    for text in typed or ():
        key, equals, value = text.partition("=")
        if not equals or key.strip() in found:
            raise InputError(f"{argument(name)} must be NAME=VALUE, with each name once, but is {quoted(text)}.")
        found[key.strip()] = value.strip()
    return found


def _number(text: str, name: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(
            f"{argument(name)}: {quoted(text)} is not a number. Write 20000, a list such as 10000,20000, or a range "
            "FROM:TO:STEP."
        ) from None


def numbers(typed: Sequence[str] | None, name: str) -> list[float] | None:
    """The values of a repeatable option that takes numbers and FROM:TO:STEP ranges, which include their ends."""
    values: list[float] = []
    for text in typed or ():
        money = name != "n" and re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+", text.strip())
        if money or re.search(r",0\d", text):
            raise InputError(
                f"{argument(name)}: {quoted(text)} could be one number or a list. Write numbers without thousands "
                "separators, and repeat the option to give several small ones."
            )
        for piece in split(text):
            ends = [_number(part, name) for part in piece.split(":")]
            if len(ends) == 1:
                values += ends
                continue
            if len(ends) != 3 or not np.isfinite(ends).all() or ends[2] <= 0 or ends[1] < ends[0]:
                raise InputError(f"{argument(name)}: write a range as FROM:TO:STEP, rising, not {quoted(piece)}.")
            if (steps := (ends[1] - ends[0]) / ends[2]) >= MAX_WTP_VALUES:
                raise InputError(
                    f"{argument(name)}: {quoted(piece)} is past the limit of {MAX_WTP_VALUES:,} values. Use a larger "
                    "step."
                )
            values += [float(f"{ends[0] + k * ends[2]:.14g}") for k in range(int(steps + 1e-9) + 1)]
    return values if typed else None
