"""What the stages before the roles did to the input, for the user to check."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from ..columns.column import Column
from ..cures import Cure, Objection
from .advice import Advice


@dataclass
class Log:
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    rows_left_out: list[str] = field(default_factory=list)
    left_out: dict[int, tuple[Column, str]] = field(default_factory=dict)  # by position, with the first reason given
    advice: Advice = field(default_factory=lambda: Advice(()))

    def doubt(self, text: str, *cures: Cure, is_aside: bool = False) -> None:
        self.doubts.append(Objection(text, *cures, is_aside=is_aside))

    def leave_out(self, columns: Iterable[Column], reason: str) -> None:
        for column in columns:
            self.left_out.setdefault(column.position, (column, reason))
