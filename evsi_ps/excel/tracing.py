"""Following formulas back from the outcomes, to find which cells vary and how.

Only the branches that a draw can take are followed, and references are resolved as Excel would, so a cell is found
even if no formula's text names it. A cell that nothing random or overridden reaches keeps its saved value.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np

from .. import limits
from ..errors import InputError
from ..phrasing import quoted
from .addresses import Area, Cell
from .book import Book, Formula
from .evaluation import cells_filled, evaluation_of, reaches_further, results_of
from .functions.aggregates import singly
from .parsing import Tree
from .ranges import CellReader, Grid, Reference, grid
from .values import Error, Fixed, Scalar, UnsupportedError, Varying, is_fixed, recipes_in

T = TypeVar("T")
_MOST_REMEMBERED = 500  # areas
_MOST_SHOWN = 6  # cells of a circle
# Saved values have about 15 digits, but Excel's inverse distributions are good to fewer.
_AGREES, _NEGLIGIBLE = 1e-6, 1e-12


def agree(found: Fixed, saved: Fixed, scale: float = 1.0) -> bool:
    """`scale` is the size of the numbers that went into it, which may have cancelled. Any error is like any other."""
    if isinstance(found, float | bool) and isinstance(saved, float | bool):
        return math.isclose(found, saved, rel_tol=_AGREES, abs_tol=_NEGLIGIBLE * scale)
    return found == saved or (isinstance(found, Error) and isinstance(saved, Error))


@contextmanager
def at_cell(book: Book, cell: Cell, formula: Formula) -> Iterator[None]:
    """Any failure is an error that names the cell."""
    try:
        yield
    except UnsupportedError as error:
        raise InputError(
            f"{book.name}, cell {cell}: the formula {quoted('=' + formula.text)} uses {error}, which cannot be "
            "calculated here. Write the cell another way, in Excel or as an override."
        ) from None
    except RecursionError:
        raise InputError(f"{book.name}, cell {cell}: a defined name refers to itself, or nests too deeply.") from None
    except InputError as error:
        raise InputError(f"{book.name}, cell {cell}: {error}") from None


class _NotYetKnownError(Exception):
    """A formula needs these cells first. It is then begun again, so that a long chain needs no deep recursion."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells = cells


@dataclass
class Trace(CellReader):
    book: Book
    overrides: Mapping[Cell, Fixed | Formula] = field(default_factory=dict)
    values: dict[Cell, Scalar] = field(default_factory=dict)  # of the formulas and overrides that were needed
    path: list[Cell] = field(default_factory=list)  # those that were calculated, and did not keep their saved values
    kept_unread: dict[Cell, UnsupportedError] = field(default_factory=dict)  # off the path, and beyond this package
    kept_unlike: dict[Cell, Fixed] = field(default_factory=dict)  # off the path, with what they should have been
    _moved: set[Cell] = field(default_factory=set)  # they vary, or differ from what was saved
    _reads_a_moved_cell: bool = False
    _remembered: dict[Any, tuple[Any, bool]] = field(default_factory=dict)
    _steps: int = 0

    def formula(self, cell: Cell) -> Formula | None:
        if cell in self.overrides:
            own = self.overrides[cell]
            return own if isinstance(own, Formula) else None
        return self.book.formula(cell)

    def extent(self, sheet: str) -> tuple[int, int]:
        places = [self.book.sheet(sheet).extent, *(cell[1:] for cell in self.overrides if cell.sheet == sheet)]
        return max(row for row, _ in places), max(column for _, column in places)

    def _is_unknown(self, cell: Cell) -> bool:
        return cell not in self.values and (cell in self.overrides or self.book.formula(cell) is not None)

    def read(self, cell: Cell) -> Scalar:
        if cell in self.values:
            self._reads_a_moved_cell |= cell in self._moved
            return self.values[cell]
        if self._is_unknown(cell):
            raise _NotYetKnownError([cell])
        saved = self.book.saved(cell)
        return replace(saved, cell=cell) if isinstance(saved, Error) else saved

    def made_from(self, area: Area, make: Callable[[Grid], T]) -> T:
        if (area, make) not in self._remembered:
            used = self.in_use(area)
            cells = list(used.cells())
            if unknown := list(filter(self._is_unknown, cells)):
                raise _NotYetKnownError(unknown)
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered.clear()
            made = make(grid(map(self.read, cells), used.shape))
            self._remembered[area, make] = made, not self._moved.isdisjoint(cells)
        made, has_moved = self._remembered[area, make]
        self._reads_a_moved_cell |= has_moved
        return cast(T, made)

    def _is_off_the_path(self, cell: Cell, formula: Formula) -> bool:
        """For a formula that cannot be calculated, and so is judged by all that its text names."""
        tree = self.book.tree(formula.text)
        if cell in self.overrides or self.book.saved(cell) is None or reaches_further(tree):
            return False
        named = [own for value in evaluation_of(self, cell, formula).named_in(tree) for own in singly(value)]
        return not self._reads_a_moved_cell and all(map(is_fixed, named))

    def _results(self, cell: Cell, formula: Formula) -> dict[Cell, Scalar]:
        if formula.is_a_data_table:
            raise UnsupportedError("a data table")
        try:
            return results_of(self, cell, formula)
        except UnsupportedError as error:
            if not self._is_off_the_path(cell, formula):
                raise
            self.kept_unread[cell] = error
            return {own: self.book.saved(own) for own in cells_filled(cell, formula)}

    def claim(self, cell: Cell, value: Scalar) -> None:
        """Mark the recipes that this cell's formula made."""
        waiting = recipes_in(value)
        while waiting:
            if (recipe := waiting.pop()).cell is None:
                recipe.cell = cell
                self._steps += len(recipe.inputs)
                waiting += [own for own in recipe.inputs if isinstance(own, Varying)]
        if self._steps > limits.MAX_STEPS:
            raise InputError(f"the model needs more than {limits.MAX_STEPS:,} operations for each draw, the limit.")

    def _record(self, cell: Cell, value: Scalar) -> None:
        saved = self.book.saved(cell)
        if self._reads_a_moved_cell or not is_fixed(value) or saved is None or cell in self.overrides:
            self.path.append(cell)
            self.claim(cell, value)
            if value != saved or type(value) is not type(saved):
                self._moved.add(cell)
        else:
            if not agree(value, saved):  # type: ignore[arg-type]
                self.kept_unlike[cell] = value  # type: ignore[assignment]
            value = value if isinstance(value, Error) and isinstance(saved, Error) else saved
        self.values[cell] = replace(value, cell=value.cell or cell) if isinstance(value, Error) else value

    def _work_out(self, cell: Cell) -> None:
        formula, self._reads_a_moved_cell = self.formula(cell), False
        if formula is None:
            self._record(cell, self.overrides[cell])  # type: ignore[arg-type]
            return
        with at_cell(self.book, cell, formula):
            for own, value in self._results(cell, formula).items():
                if own == cell or own not in self.overrides:
                    self._record(own, value)

    def _circle(self, begun: list[Cell], again: Cell) -> InputError:
        cells = [str(cell) for cell in begun[begun.index(again) :]]
        shown = [*cells[:_MOST_SHOWN], *["..."] * (len(cells) > _MOST_SHOWN), cells[0]]
        return InputError(
            f"{self.book.name} has a circular reference, in which each cell needs the next: {', '.join(shown)}. Break "
            "it, in Excel or with an override."
        )

    def reference(self, tree: Tree, cell: Cell) -> Reference | None:
        """What an address or a name means, as seen from a cell. A name may itself be a formula of other cells."""
        formula = Formula("", cell)
        while True:
            try:
                with at_cell(self.book, cell, formula):
                    found = evaluation_of(self, cell, formula).value(tree)
                return found if isinstance(found, Reference) else None
            except _NotYetKnownError as needed:
                for own in needed.cells:
                    self.value(own)

    def value(self, cell: Cell) -> Scalar:
        waiting = [cell]
        begun: dict[Cell, None] = {}  # in order, each needing the next
        with np.errstate(all="ignore"):
            while waiting:
                try:
                    if self._is_unknown(waiting[-1]):
                        self._work_out(waiting[-1])
                    begun.pop(waiting.pop(), None)
                except _NotYetKnownError as needed:
                    begun[waiting[-1]] = None
                    if again := next((own for own in needed.cells if own in begun), None):
                        raise self._circle(list(begun), again) from None
                    waiting += reversed(needed.cells)
        return self.read(cell)
