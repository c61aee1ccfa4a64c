"""Cells: a sheet or a text file as numbers, with the words kept aside."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from .. import limits
from ..arrays import Floats, Ints
from ..errors import InputError
from .numerals import Numerals

HEAD_ROWS = 100  # rows also kept as written, since a header that looks like a number is still a name

UNCALCULATED = "=?"  # stands for a formula whose result was not saved
# What spreadsheets, R and people write where a number is missing.
MISSING = re.compile(
    r"(?i)#(div/0!|n/a|value!|ref!|num!|name\?|null!|spill!|calc!|nv|wert!|zahl!|bezug!|valeur!|#+)|err:\d+"
    r"|n/?a|n\.a\.|-?nan|null|<na>|missing|=\?|[-.?–—]"
)

Record = tuple[int, Sequence[object]]  # a line's number, and its cells


@dataclass
class Block:
    """Consecutive rows."""

    values: list[Floats] | Floats  # one for each column; NaN where a cell is empty or a word
    words: dict[int, dict[int, str]]  # by column, then row
    lines: Ints
    widths: Ints  # how many cells each line has

    @classmethod
    def of(cls, records: Sequence[Record], numerals: Numerals, source: str) -> Self:
        widths = np.array([len(cells) for _, cells in records], int)
        check_size(int(widths.max(initial=0)), len(records), source)
        values = np.full((widths.max(initial=0), len(records)), np.nan)
        block = cls(values, {}, np.array([line for line, _ in records], int), widths)
        for row, (_, cells) in enumerate(records):
            values[: len(cells), row] = [
                block.convert(cell, column, row, numerals) for column, cell in enumerate(cells)
            ]
        return block

    def convert(self, cell: object, column: int, row: int, numerals: Numerals) -> float:
        if isinstance(cell, int | float):
            return float(cell)
        text = str(cell).strip()
        value = numerals.value(text, column) if text else None
        if value is None and text:
            self.words.setdefault(column, {})[row] = text
        return np.nan if value is None else value


def check_width(width: int, source: str) -> None:
    if width > limits.MAX_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns; the limit is {limits.MAX_COLUMNS:,}. Remove columns, or if they are the "
            "draws, save it with the draws in rows."
        )


def check_size(width: int, height: int, source: str) -> None:
    check_width(width, source)
    if width * height > limits.MAX_CELLS:
        raise InputError(
            f"{source} spans {height:,} rows by {width:,} columns; the limit is {limits.MAX_CELLS:,} cells. Delete "
            "any stray cell far from the table, or keep fewer draws."
        )


@dataclass
class Cells:
    """A whole sheet or file, held as one block is."""

    values: Floats  # (column, row)
    words: dict[int, dict[int, str]]
    lines: Ints
    widths: Ints
    source: str
    unit: str  # what the user's editor calls a row
    head: list[list[str]]
    currencies: set[str]
    comments: dict[int, str] = field(default_factory=dict)  # by line
    # A merged cell's last column, by its line and first column.
    label_ends: dict[tuple[int, int], int] = field(default_factory=dict)
    separator: str = ""
    is_a_sheet: bool = False

    @classmethod
    def join(cls, blocks: list[Block], head: Sequence[Record], numerals: Numerals, source: str, unit: str) -> Self:
        """`blocks` is emptied on the way, so that a large file is not held twice."""
        lines = np.concatenate([block.lines for block in blocks])
        widths = np.concatenate([block.widths for block in blocks])
        check_size(int(widths.max(initial=0)), len(lines), source)
        if len(blocks) == 1:
            values, words = np.asarray(blocks[0].values), blocks.pop().words
        else:
            values, words = _stacked(blocks, int(widths.max(initial=0)), len(lines))
        written = [[_spelled(cell) for cell in cells] for _, cells in head[:HEAD_ROWS]]
        return cls(values, dict(words), lines, widths, source, unit, written, numerals.currencies)

    def written(self, row: int) -> list[str]:
        """A row as text, with one item for each column."""
        if row < len(self.head):
            return self.head[row] + [""] * (len(self.values) - len(self.head[row]))
        return [
            self.words.get(column, {}).get(row) or _spelled(value) for column, value in enumerate(self.values[:, row])
        ]

    def place(self, row: int) -> str:
        return f"{self.source}, {self.unit} {self.lines[row]}"


def _stacked(blocks: list[Block], width: int, height: int) -> tuple[Floats, dict[int, dict[int, str]]]:
    values = np.empty((width, height))
    words: dict[int, dict[int, str]] = defaultdict(dict)
    start = 0
    while blocks:
        block = blocks.pop(0)
        stop = start + len(block.lines)
        values[len(block.values) :, start:stop] = np.nan
        for column, part in enumerate(block.values):
            values[column, start:stop] = part
        for column, found in block.words.items():
            words[column].update({start + row: word for row, word in found.items()})
        start = stop
    return values, words


def _spelled(cell: object) -> str:
    return ("" if np.isnan(cell) else f"{cell:.15g}") if isinstance(cell, float) else str(cell).strip()
