"""What the user said about how a file's text is written."""

import codecs
from dataclasses import dataclass
from typing import Self

from .. import checks
from ..errors import InputError
from ..options.reading import Options
from ..phrasing import argument, quoted

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


@dataclass(frozen=True)
class Format:
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    @classmethod
    def of(cls, options: Options) -> Self:
        return cls(
            None if options.encoding is None else _checked_encoding(str(options.encoding)),
            None if options.separator is None else _checked_separator(str(options.separator)),
            None if options.decimal is None else checks.choice(options.decimal, "decimal", ".,"),
        )


def _checked_encoding(encoding: str) -> str:
    try:
        b"a".decode(codecs.lookup(encoding).name, "ignore")
    except (LookupError, ValueError):
        raise InputError(f"{argument('encoding')} cannot be {quoted(encoding)}. Try utf-8 or cp1252.") from None
    return encoding


def _checked_separator(separator: str) -> str:
    mark = _SEPARATORS.get(separator, separator)
    if len(mark) != 1 or mark in '"\r\n' or not mark.isascii():
        raise InputError(f"{argument('separator')} must be one character, 'tab' or 'space', but is {quoted(mark)}.")
    return mark
