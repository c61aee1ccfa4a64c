"""What a PSA remembers of how it was read."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from ..io.provenance import SourceFile
from ..layout.layout import Layout, Use
from ..notes import Note


@dataclass(frozen=True)
class Account:
    lines: list[tuple[str, str]]  # a label and its text
    files: tuple[SourceFile, ...] = ()
    uses: tuple[Use, ...] = ()  # what every column was taken for

    @classmethod
    def of(cls, layout: Layout, strategies: Iterable[str]) -> Self:
        uses = tuple(replace(use, column=use.column.without_values()) for use in layout.uses)
        return cls(layout.lines(strategies), tuple(dict.fromkeys(layout.files)), uses)

    @property
    def doubts(self) -> list[str]:
        """Those about the reading that are still open."""
        return [text for label, text in self.lines if label == "Warning"]

    @property
    def notes(self) -> list[Note]:
        """The doubts, as every result has them. They were raised as warnings when the PSA was read."""
        return [Note(doubt, "reading", True) for doubt in self.doubts]

    def with_files(self, files: Iterable[SourceFile]) -> Self:
        return replace(self, files=tuple(dict.fromkeys([*self.files, *files])))
