"""Diagnostics: sentences on how far to trust a result. docs/diagnostics.md explains each code."""

from __future__ import annotations

from collections.abc import Iterable
from enum import Flag, auto

from .errors import warn


class Trait(Flag):
    """What holds of every note with some code. With none of these, a note is a doubt about one method's estimate."""

    NONE = 0
    OF_THE_INPUT = auto()  # about the PSA or the study, so that it holds whichever method is used
    REASSURING = auto()  # no doubt at all
    ADVISES_MORE_DRAWS = auto()
    UNSETTLES = auto()  # the input may not mean what it was taken to, so a verdict on a study is conditional


_TRAITS = {
    "ok": Trait.REASSURING,
    "precision": Trait.REASSURING | Trait.ADVISES_MORE_DRAWS,
    "priors": Trait.REASSURING | Trait.OF_THE_INPUT,
    **dict.fromkeys(["unsure", "dominated"], Trait.ADVISES_MORE_DRAWS),
    **dict.fromkeys(["repeated", "autocorrelated", "tied", "certain"], Trait.OF_THE_INPUT),
    **dict.fromkeys(["unexplained", "other best", "assumed"], Trait.OF_THE_INPUT),
    **dict.fromkeys(
        ["reading", "rounded", "unrelated", "contradicted", "design", "informs"], Trait.OF_THE_INPUT | Trait.UNSETTLES
    ),
}


class Note(str):
    """A sentence about a result. `code` names its kind, and `serious` is true if it was also raised as a warning."""

    code: str
    serious: bool

    def __new__(cls, text: str, code: str = "", serious: bool = False) -> Note:
        self = super().__new__(cls, text)
        self.code, self.serious = code, serious
        return self

    def has(self, trait: Trait) -> bool:
        return trait in _TRAITS.get(self.code, Trait.NONE)

    def about(self, label: str) -> Note:
        """Led by the name of the design or method that it concerns, if that has one."""
        return Note(f"{label}: {self}", self.code, self.serious) if label else self


def warn_of(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.serious and note.code != "reading":  # those were raised when the PSA was read
            warn(str(note))
