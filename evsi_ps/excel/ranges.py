"""Values with rows and columns: a reference to cells, or an array that a formula made."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..limits import MAX_RANGE_CELLS
from .addresses import Area, Cell
from .book import Book
from .scalars import attempt, cases_of, in_each_case
from .values import NA, VALUE, Error, ExcelError, OneOf, Scalar, UnsupportedError

T = TypeVar("T")
Grid: TypeAlias = NDArray[Any]  # of single values, with two axes
_WHOLE_COLUMN, _WHOLE_ROW = 65_000, 16_000  # about Excel's own limits, which for rows used to be lower


class CellReader(ABC):
    """Where a formula gets the cells that it refers to."""

    book: Book

    @abstractmethod
    def read(self, cell: Cell) -> Scalar: ...

    @abstractmethod
    def made_from(self, area: Area, make: Callable[[Grid], T]) -> T:
        """Something made from an area's values. It is remembered, since many formulas look up one table."""

    def extent(self, sheet: str) -> tuple[int, int]:
        return self.book.sheet(sheet).extent

    def in_use(self, area: Area) -> Area:
        """Whole columns and rows end where the sheet does."""
        (height, width), (last_row, last_column) = area.shape, self.extent(area.sheet)
        bottom = max(min(area.bottom, last_row), area.top) if height >= _WHOLE_COLUMN else area.bottom
        right = max(min(area.right, last_column), area.left) if width >= _WHOLE_ROW else area.right
        check_size(bottom - area.top + 1, right - area.left + 1)
        return area._replace(bottom=bottom, right=right)


@dataclass(frozen=True, eq=False, slots=True)
class Reference:
    """Its cells are read only when their values are needed."""

    reader: CellReader
    area: Area

    @property
    def shape(self) -> tuple[int, int]:
        return self.area.shape

    def moved(self, down: int, across: int, height: int, width: int) -> Self:
        top, left = self.area.top + down, self.area.left + across
        return type(self)(self.reader, Area(self.area.sheet, top, left, top + height - 1, left + width - 1))


@dataclass(frozen=True, eq=False)
class Several:
    """References that are joined by commas, or that are on a run of sheets."""

    references: tuple[Reference, ...]


Range: TypeAlias = Reference | Grid
ExcelValue: TypeAlias = Scalar | Reference | Grid | Several


def check_size(height: int, width: int) -> None:
    if height < 1 or width < 1:
        raise ExcelError(VALUE)
    if height * width > MAX_RANGE_CELLS:
        raise UnsupportedError(f"a range or an array of more than {MAX_RANGE_CELLS:,} cells")


def grid(values: Iterable[Any], shape: tuple[int, ...]) -> Grid:
    return np.fromiter(values, object, shape[0] * shape[1]).reshape(shape)


def as_table(value: ExcelValue) -> Range:
    if isinstance(value, Error | Several):
        raise ExcelError(value if isinstance(value, Error) else VALUE)
    return value if isinstance(value, Reference | np.ndarray) else grid([value], (1, 1))


def made_from(table: Range, make: Callable[[Grid], T]) -> T:
    return table.reader.made_from(table.area, make) if isinstance(table, Reference) else make(table)


def values_of(table: Range) -> Grid:
    return made_from(table, np.asarray)


def part(table: Range, down: int, across: int, height: int, width: int) -> Range:
    """Counting from 0."""
    if isinstance(table, Reference):
        return table.moved(down, across, height, width)
    return table[down : down + height, across : across + width]


def is_single(value: ExcelValue) -> bool:
    """Whether it is one value in every draw, and no reference or array."""
    return all(isinstance(own, Scalar) for own in cases_of(value))


def first_of(value: ExcelValue) -> Any:
    """The value at the top left."""
    if isinstance(value, Reference):
        return value.reader.read(value.area.first)
    if isinstance(value, OneOf) and not is_single(value):
        return in_each_case(first_of, value)
    return value[0, 0] if isinstance(value, np.ndarray) else VALUE if isinstance(value, Several) else value


def shape_of(value: ExcelValue) -> tuple[int, ...]:
    if isinstance(value, OneOf):
        return tuple(map(max, zip(*map(shape_of, value.options), strict=True)))
    return value.shape if isinstance(value, Reference | np.ndarray) else (1, 1)


def element(values: Scalar | Grid, row: int, column: int) -> Any:
    """A single row or column is repeated. Beyond the end of any other there is #N/A."""
    if not isinstance(values, np.ndarray):
        return values
    row, column = (0 if size == 1 else at for at, size in zip((row, column), values.shape, strict=True))
    return values[row, column] if row < values.shape[0] and column < values.shape[1] else NA


def for_each(function: Callable[..., Any], *arguments: Any) -> Any:
    """A function of single values, applied to each element of any arguments that are arrays."""
    shapes = [own.shape for own in arguments if isinstance(own, np.ndarray)]
    if not shapes:
        return attempt(function, *arguments)
    shape = tuple(map(max, zip(*shapes, strict=True)))
    check_size(*shape)
    results = (attempt(function, *(element(own, *at) for own in arguments)) for at in np.ndindex(shape))
    return grid(map(first_of, results), shape)
