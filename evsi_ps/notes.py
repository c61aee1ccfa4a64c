"""Diagnostics: sentences on how far to trust a result."""

from __future__ import annotations

from collections.abc import Sequence

from .errors import warn


class Note(str):
    """A sentence about a result. `code` names its kind, and `serious` is true if it was also raised as a warning."""

    code: str
    serious: bool

    def __new__(cls, text: str, code: str = "", serious: bool = False) -> Note:
        self = super().__new__(cls, text)
        self.code, self.serious = code, serious
        return self


def warn_of(diagnostics: Sequence[Note]) -> None:
    for diagnostic in diagnostics:
        if diagnostic.serious and diagnostic.code != "reading":
            warn(str(diagnostic))
