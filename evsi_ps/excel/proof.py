"""Proving the reading: each formula on the path, given the saved values that it refers to, must give its own."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import quoted
from .addresses import Area, Cell
from .evaluation import results_of
from .program import Program, needed_for
from .ranges import CellReader, Grid, grid
from .scalars import text
from .tracing import Trace, agree, at_cell
from .values import NUM, Condition, Error, Fixed, OneOf, Scalar, UnsupportedError, Varying, recipes_in

T = TypeVar("T")


@dataclass(frozen=True)
class Proof:
    reproduced: int
    unsaved: int  # formulas that had no value to compare with


class _AsSaved(CellReader):
    """The workbook without overrides. A cell that varies in the runs is one draw here, to be run as they are."""

    def __init__(self, trace: Trace) -> None:
        self.book, self._trace = trace.book, trace
        self.held: dict[Varying, Floats] = {}
        self.largest = 0.0  # of the numbers that were read
        self._made = cache(self._make)

    def read(self, cell: Cell) -> Scalar:
        saved = self.book.saved(cell)
        if isinstance(saved, float):
            self.largest = max(self.largest, abs(saved))
        if not (isinstance(saved, float | bool) and isinstance(self._trace.values.get(cell), Varying | OneOf)):
            return saved
        source = Varying(is_logical=isinstance(saved, bool))
        self.held[source] = np.array([float(saved)])
        return source

    def _make(self, area: Area, make: Callable[[Grid], Any]) -> tuple[Any, float]:
        before, self.largest, used = self.largest, 0.0, self.in_use(area)
        made = make(grid(map(self.read, used.cells()), used.shape))
        largest, self.largest = self.largest, before
        return made, largest

    def made_from(self, area: Area, make: Callable[[Grid], T]) -> T:
        made, largest = self._made(area, make)
        self.largest = max(self.largest, largest)
        return made  # type: ignore[no-any-return]


def _in_the_draw(value: Scalar, numbers: Mapping[Varying, float]) -> Fixed:
    if isinstance(value, OneOf):
        at = numbers[value.selector]
        return NUM if math.isnan(at) else _in_the_draw(value.options[int(at)], numbers)
    if isinstance(value, Condition):
        return value.sign + text(numbers[value.number])
    if isinstance(value, Varying):
        return NUM if math.isnan(numbers[value]) else bool(numbers[value]) if value.is_logical else numbers[value]
    return value


def _shown(value: Fixed) -> str:
    return "an error" if isinstance(value, Error) else quoted(value) if isinstance(value, str) else text(value)


def prove(trace: Trace) -> Proof:
    """A formula that draws a random number cannot be proved so, and is held at its saved value."""
    book, reader = trace.book, _AsSaved(trace)
    formulas = {cell: own for cell in trace.path if cell not in trace.overrides and (own := book.formula(cell))}
    with_values = {cell: own for cell, own in formulas.items() if book.saved(cell) is not None}
    found: dict[Cell, tuple[Scalar, float]] = {}
    for cell, formula in with_values.items():
        if cell not in found:
            reader.largest = 0.0
            # As it was saved, it may take a branch that the runs never do.
            with np.errstate(all="ignore"), at_cell(book, cell, formula), suppress(UnsupportedError):
                found |= {own: (value, reader.largest) for own, value in results_of(reader, cell, formula).items()}

    def is_determined(value: Scalar) -> bool:
        return all(own.function or own in reader.held for own in needed_for(recipes_in(value)))

    compared = [cell for cell in with_values if cell in found and is_determined(found[cell][0])]
    recipes = [own for cell in compared for own in recipes_in(found[cell][0])]
    numbers = dict(zip(recipes, Program(recipes).run(reader.held, 1)[:, 0].tolist(), strict=True))
    for cell in compared:
        value, saved = _in_the_draw(found[cell][0], numbers), book.saved(cell)
        if not agree(value, saved, found[cell][1]):
            raise InputError(
                f"{book.name}, cell {cell}: the formula {quoted('=' + formulas[cell].text)} gives {_shown(value)} "
                f"here, but {_shown(saved)} was saved, so the workbook was not run. In Excel, press Ctrl+Alt+F9 and "
                "save it. If they still differ, the formula is misread here: write it another way."
            )
    return Proof(len(compared), len(formulas) - len(with_values))
