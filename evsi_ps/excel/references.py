"""From what a formula says to the cells that it means."""

import re

from .addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from .book import Book, NamedTable
from .parsing import Address, Edge, TablePart
from .ranges import CellReader, ExcelValue, Reference, Several
from .values import NULL, REF, VALUE, Error, ExcelError


def _span(edges: tuple[Edge, Edge], shift: int, last: int) -> list[int]:
    """A reference that moves off one edge of the sheet comes back at the other."""
    return sorted(own.number if own.is_absolute else (own.number + shift - 1) % last + 1 for own in edges)


def at_address(reader: CellReader, address: Address, cell: Cell, origin: Cell) -> ExcelValue:
    """For a formula that was written at `origin`, and copied to `cell`."""
    top, bottom = _span(address.rows, cell.row - origin.row, LAST_ROW)
    left, right = _span(address.columns, cell.column - origin.column, LAST_COLUMN)
    ends = [reader.book.sheet_named(name or cell.sheet) for name in address.sheet.split(":")]
    if ends[0] is None or ends[-1] is None:
        return REF
    if len(ends) == 1:
        return Reference(reader, Area(ends[0], top, left, bottom, right))
    first, last = sorted(map(reader.book.sheet_names.index, (ends[0], ends[-1])))
    sheets = reader.book.sheet_names[first : last + 1]
    return Several(tuple(Reference(reader, Area(sheet, top, left, bottom, right)) for sheet in sheets))


def _table(book: Book, name: str, cell: Cell) -> NamedTable:
    def holds(area: Area) -> bool:
        return (
            area.sheet == cell.sheet and area.top <= cell.row <= area.bottom and area.left <= cell.column <= area.right
        )

    found = book.tables.get(name.lower()) if name else next((t for t in book.tables.values() if holds(t.area)), None)
    if found is None:
        raise ExcelError(REF)
    return found


def in_a_table(reader: CellReader, part: TablePart, cell: Cell) -> Reference:
    """Such as Costs[Price], or Costs[[#This Row],[Low]:[High]]."""
    table, specifier = _table(reader.book, part.table, cell), part.specifier.lower().strip()
    items = ["#this row"] * specifier.startswith("@")
    specifier = specifier.removeprefix("@")
    if "[" in specifier:
        items += [own.strip("[]") for own in re.findall(r"\[[^\[\]]*\]|[^\[\],: ]+", specifier)]
    elif specifier:
        items.append(specifier)
    area = table.area
    data = area.top + table.header_rows, area.bottom - table.total_rows
    spans = {"#all": (area.top, area.bottom), "#data": data, "#this row": (cell.row, cell.row)}
    spans |= {"#headers": (area.top, area.top), "#totals": (area.bottom, area.bottom)}
    rows = [row for item in items for row in spans.get(item, ())] or data
    names = [re.sub("'(.)", r"\1", item) for item in items if item not in spans]  # an apostrophe is the escape
    if not set(names) <= set(table.columns):
        raise ExcelError(REF)
    columns = [area.left + table.columns.index(name) for name in names] or [area.left, area.right]
    return Reference(reader, Area(area.sheet, min(rows), min(columns), max(rows), max(columns)))


def combined(operator: str, left: ExcelValue, right: ExcelValue) -> ExcelValue:
    """By a colon, a space or a comma."""
    if error := next((own for own in (left, right) if isinstance(own, Error)), None):
        return error
    if operator == "," and isinstance(left, Reference | Several) and isinstance(right, Reference):
        return Several((*(left.references if isinstance(left, Several) else [left]), right))
    if not (isinstance(left, Reference) and isinstance(right, Reference)) or left.area.sheet != right.area.sheet:
        return VALUE
    start, end = (min, max) if operator == ":" else (max, min)
    one, other = left.area, right.area
    corners = start(one.top, other.top), start(one.left, other.left), end(one.bottom, other.bottom)
    area = Area(one.sheet, *corners, end(one.right, other.right))
    return Reference(left.reader, area) if area.exists else NULL


def in_line_with(reference: Reference, cell: Cell) -> Reference:
    """Implicit intersection: where one value is needed, a column means its cell in the formula's own row."""
    area, (height, width) = reference.area, reference.shape
    down, across = 0 if height == 1 else cell.row - area.top, 0 if width == 1 else cell.column - area.left
    if not (0 <= down < height and 0 <= across < width):
        raise ExcelError(VALUE)
    return reference.moved(down, across, 1, 1)
