"""What the modeller calls a cell: its defined name, or the text beside or above it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from ..errors import InputError
from ..excel.addresses import Cell
from ..excel.book import Book
from ..excel.parsing import Address
from ..priors.families import family_named

_FURTHEST = 60  # cells between a label and what it labels
_GAP = 3  # so many empty cells end a table
_LONGEST = 60  # characters


@dataclass
class Labels:
    book: Book

    @cached_property
    def _names(self) -> dict[Cell, str]:
        """Of single cells. Those that Excel and its add-ins make for themselves are left out."""
        found = {}
        for name, text in self.book.names.values():
            with suppress(InputError):
                tree = self.book.tree(text)
                is_one_cell = isinstance(tree, Address) and tree.rows[0] == tree.rows[1] and len(set(tree.columns)) == 1
                if isinstance(tree, Address) and is_one_cell and not name.startswith(("_xl", "solver_")):
                    sheet = self.book.sheet_named(tree.sheet) or ""
                    found[Cell(sheet, tree.rows[0].number, tree.columns[0].number)] = name
        return found

    def defined(self, cell: Cell) -> str:
        return self._names.get(cell, "")

    def _texts(self, cells: Iterable[Cell]) -> list[str]:
        """In order, up to the first gap after any."""
        found: list[str] = []
        empty = 0
        for cell in cells:
            value = self.book.saved(cell)
            empty = empty + 1 if value is None and not self.book.formula(cell) else 0
            if found and empty >= _GAP:
                break
            if isinstance(value, str) and re.search(r"\w", value) and not family_named(value):
                found.append(" ".join(value.split()).rstrip(":= ")[:_LONGEST])
        return found

    def _to_the_left(self, cell: Cell) -> list[str]:
        return self._texts(
            cell._replace(column=at) for at in range(cell.column - 1, max(cell.column - _FURTHEST, 0), -1)
        )

    def of_row(self, cell: Cell) -> str:
        """The first of its row. Those nearer are more often units or sources."""
        return next(reversed(self._to_the_left(cell)), "")

    def beside(self, cell: Cell) -> str:
        return next(iter(self._to_the_left(cell)), "")

    def above(self, cell: Cell) -> list[str]:
        """The nearest first."""
        return self._texts(cell._replace(row=at) for at in range(cell.row - 1, max(cell.row - _FURTHEST, 0), -1))

    def of_column(self, cell: Cell) -> str:
        return next(iter(self.above(cell)), "")

    def in_full(self, cell: Cell) -> str:
        parts = self.defined(cell), self.of_row(cell), self.beside(cell), self.of_column(cell)
        return ", ".join(dict.fromkeys(filter(None, parts)))

    def distinct(self, cells: Sequence[Cell], taken: Iterable[str] = ()) -> list[str]:
        """Namesakes take in more of their labels, if that tells them apart; and at last their addresses."""
        names = [self.defined(cell) or self.of_row(cell) or self.of_column(cell) or str(cell) for cell in cells]
        further: list[Callable[[Cell], str]] = [self.beside, self.of_column, lambda cell: cell.sheet, str]
        for label in further:
            counts = Counter(name.lower() for name in (*names, *taken))
            longer = [f"{name}, {label(cell)}".rstrip(", ") for name, cell in zip(names, cells, strict=True)]
            if_longer = Counter(name.lower() for name in longer)
            names = [
                long if if_longer[long.lower()] < counts[name.lower()] and label(cell) != name else name
                for name, long, cell in zip(names, longer, cells, strict=True)
            ]
        return names

    def strategies(self, costs: Sequence[Cell], effects: Sequence[Cell]) -> list[str]:
        """By the words that a strategy's two cells have in common, in the first kind of label that tells them apart."""

        def over_a_pair(cell: Cell) -> str:
            """A heading that is merged across two columns belongs to the first."""
            own, left = self.above(cell), self.above(cell._replace(column=max(cell.column - 1, 1)))
            return (own[1:] or left[1:] or [""])[0]

        def in_common(one: str, other: str) -> str:
            words = set(re.split(r"[\s_.,()]+", other.lower()))
            shared = [word for word in re.split(r"[\s_.,()]+", one) if word.lower() in words]
            return one if one == other else " ".join(shared).strip(" -:")

        for label in (self.beside, self.of_row, self.of_column, over_a_pair, self.defined, lambda cell: cell.sheet):
            names = [in_common(label(cost), label(effect)) for cost, effect in zip(costs, effects, strict=True)]
            if all(names) and len(set(names)) == len(names):
                return names
        return [f"Strategy {number}" for number in range(1, len(costs) + 1)]
