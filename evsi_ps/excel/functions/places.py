"""Functions that give a reference, or say where one is."""

from typing import Any

from ..addresses import Area, Cell
from ..ranges import ExcelValue, Grid, Range, Reference, check_size, first_of, grid, part
from ..references import in_line_with
from ..scalars import among, as_whole_numbers, fixed_number, in_each_case, on_fixed, text
from ..values import REF, VALUE, ExcelError, Fixed, Scalar, UnsupportedError, is_fixed
from .table import CallingFormula, function


def _reference(table: Range) -> Reference:
    if not isinstance(table, Reference):
        raise ExcelError(VALUE)
    return table


@function("INDEX")
def index(table: Range, row: Scalar, column: Scalar = None) -> Any:
    """Counting from 1, where 0 means all. A single row needs only one number."""
    height, width = table.shape
    if column is None and height == 1:
        row, column = None, row

    def at(*place: Scalar) -> ExcelValue:
        down, across = (int(fixed_number(own)) for own in place)
        if not (0 <= down <= height and 0 <= across <= width):
            return VALUE if min(down, across) < 0 else REF
        return part(table, max(down - 1, 0), max(across - 1, 0), 1 if down else height, 1 if across else width)

    used = table.reader.in_use(table.area).shape if isinstance(table, Reference) else table.shape
    places = [own if is_fixed(own) else among(own, 1, size, REF) for own, size in zip((row, column), used, strict=True)]
    return in_each_case(at, *places)


@function("OFFSET")
def _offset(table: Range, down: Scalar, across: Scalar, height: Scalar = None, width: Scalar = None) -> Any:
    start = _reference(table)

    def moved(*case: Scalar) -> ExcelValue:
        rows, columns, high, wide = (int(fixed_number(own)) for own in case)
        # A negative size reaches up, or to the left.
        found = start.moved(rows + min(high + 1, 0), columns + min(wide + 1, 0), abs(high), abs(wide))
        return found if found.area.exists else REF

    sizes = [float(usual) if own is None else own for own, usual in zip((height, width), start.shape, strict=True)]
    return in_each_case(moved, *map(as_whole_numbers, [down, across, *sizes]))


@function("INDIRECT")
def _indirect(caller: CallingFormula, address: Scalar, is_a1: Scalar = True) -> Any:
    if not fixed_number(is_a1):
        raise UnsupportedError("INDIRECT with an address in the R1C1 style")
    return on_fixed(lambda own: caller.reference(text(own)), address)


@function("ADDRESS")
def _address(row: Scalar, column: Scalar, style: Scalar = None, is_a1: Scalar = None, sheet: Scalar = None) -> Any:
    if is_a1 is not None and not fixed_number(is_a1):
        raise UnsupportedError("ADDRESS in the R1C1 style")

    def spelled(down: Fixed, across: Fixed, kind: Fixed, name: Fixed) -> ExcelValue:
        cell, absolute = Cell(text(name), int(fixed_number(down)), int(fixed_number(across))), fixed_number(kind) or 1
        if not Area("", cell.row, cell.column, cell.row, cell.column).exists:
            return VALUE
        before, _, own = str(cell).rpartition("!")
        letters = "$" * (absolute in (1, 3)) + own.removesuffix(str(cell.row))
        return f"{before}!" * bool(name) + letters + "$" * (absolute in (1, 2)) + str(cell.row)

    return on_fixed(spelled, row, column, style, sheet)


def _counting(first: int, shape: tuple[int, int]) -> Grid:
    check_size(*shape)
    return grid(map(float, range(first, first + max(shape))), shape)


@function("ROW")
def _row(caller: CallingFormula, table: Range | None = None) -> ExcelValue:
    if table is None:
        return _counting(caller.area.top, (caller.area.shape[0], 1))
    return _counting(_reference(table).area.top, (table.shape[0], 1))


@function("COLUMN")
def _column(caller: CallingFormula, table: Range | None = None) -> ExcelValue:
    if table is None:
        return _counting(caller.area.left, (1, caller.area.shape[1]))
    return _counting(_reference(table).area.left, (1, table.shape[1]))


@function("ROWS")
def _rows(table: Range) -> float:
    return float(table.shape[0])


@function("COLUMNS")
def _columns(table: Range) -> float:
    return float(table.shape[1])


@function("SINGLE")
def _single(caller: CallingFormula, value: ExcelValue) -> Any:
    """The @ of newer workbooks."""
    return in_line_with(value, caller.area.first) if isinstance(value, Reference) else first_of(value)


@function("ANCHORARRAY")
def _spilled(table: Range) -> ExcelValue:
    """The # of newer workbooks: all that a cell's formula fills."""
    start = _reference(table)
    formula = start.reader.book.formula(start.area.first)
    return Reference(start.reader, formula.area) if formula and formula.area else REF
