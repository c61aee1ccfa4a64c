"""Cells and rectangles of cells. Rows and columns count from 1."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple, Self

LAST_ROW, LAST_COLUMN = 1_048_576, 16_384


@cache
def column_number(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters.upper())))


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, 26)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    @classmethod
    def at(cls, sheet: str, address: str) -> Self:
        """From an address as a file has it, such as B5."""
        letters = address.rstrip("0123456789")
        return cls(sheet, int(address[len(letters) :]), column_number(letters))

    def __str__(self) -> str:
        is_plain = re.fullmatch(r"[^\W\d]\w*", self.sheet)
        sheet = self.sheet if is_plain else "'" + self.sheet.replace("'", "''") + "'"
        return f"{sheet}!{column_letters(self.column)}{self.row}"


class Area(NamedTuple):
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def at(cls, sheet: str, address: str) -> Self:
        """From an address as a file has it, such as B5:D9."""
        first, last = (Cell.at(sheet, address.split(":")[end]) for end in (0, -1))
        return cls(sheet, first.row, first.column, last.row, last.column)

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def first(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def exists(self) -> bool:
        return 1 <= self.top <= self.bottom <= LAST_ROW and 1 <= self.left <= self.right <= LAST_COLUMN

    def cells(self) -> Iterator[Cell]:
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield Cell(self.sheet, row, column)
