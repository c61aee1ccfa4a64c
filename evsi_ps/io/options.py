"""What the user may say about a file's format."""

import codecs
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from .. import checks
from ..errors import InputError
from ..phrasing import argument, option, quoted
from ..psa.options import LayoutOptions

Sheet: TypeAlias = str | int
Sheets: TypeAlias = Sheet | Sequence[Sheet] | Mapping[str, Sheet]

SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


class ReadOptions(LayoutOptions, total=False):
    """The keywords of `read_psa` that do not name a role's columns."""

    sheet: Sheets | None
    encoding: str | None
    separator: str | None
    decimal: str | None
    draw_lines: Sequence[int] | None


@dataclass(frozen=True)
class Format:
    """See `read_psa`, whose keywords these are."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    draw_lines: tuple[int, float] | None = None

    @classmethod
    def checked(cls, encoding: object, separator: object, decimal: object, draw_lines: object) -> "Format":
        if encoding is not None:
            try:
                b"a".decode(codecs.lookup(str(encoding)).name, "ignore")
            except (LookupError, ValueError):
                raise InputError(f"{argument('encoding')} cannot be {quoted(encoding)}. Try utf-8 or cp1252.") from None
        mark = None if separator is None else SEPARATORS.get(str(separator), str(separator))
        if mark is not None and (len(mark) != 1 or mark in '"\r\n' or not mark.isascii()):
            raise InputError(f"{argument('separator')} must be one character, 'tab' or 'space', but is {quoted(mark)}.")
        lines = None
        if draw_lines is not None:
            ends = [checks.whole(line, "draw_lines", 1) for line in checks.as_list(draw_lines)]
            if len(ends) not in (1, 2) or ends[-1] < ends[0]:
                raise InputError(
                    f"Give the first line of draws, or the first and last, as in {option('draw_lines', [2, 1001])}."
                )
            lines = ends[0], ends[1] if len(ends) == 2 else float("inf")
        point = None if decimal is None else checks.choice(decimal, "decimal", ".,")
        return cls(None if encoding is None else str(encoding), mark, point, lines)
