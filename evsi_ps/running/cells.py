"""From what the user typed to a workbook's cells."""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from ..checks import as_list
from ..errors import InputError
from ..excel.addresses import Cell
from ..excel.book import Book, Formula
from ..excel.parsing import Address, DefinedName
from ..excel.ranges import Reference
from ..excel.tracing import Trace
from ..excel.values import Fixed
from ..limits import MAX_COLUMNS
from ..phrasing import argument, nearest, quoted


def _with_its_sheet_quoted(book: Book, text: str) -> str:
    """People leave out the quotation marks that Excel needs, and a shell may take them off."""
    sheet, _, rest = text.rpartition("!")
    return "'" + sheet.replace("'", "''") + f"'!{rest}" if book.sheet_named(sheet) else text


def _meant(book: Book, text: str) -> Reference | str:
    """Or else what is wrong with it."""
    try:
        tree = book.tree(_with_its_sheet_quoted(book, text))
    except InputError:
        tree = None
    if isinstance(tree, Address | DefinedName) and tree.sheet and not book.sheet_named(tree.sheet):
        return f"there is no sheet {quoted(tree.sheet)}. {nearest(tree.sheet, book.sheet_names)}"
    sheets = book.sheet_names
    if isinstance(tree, Address) and not tree.sheet and len(sheets) > 1:
        return f"give its sheet too, as in {Cell(sheets[0], tree.rows[0].number, tree.columns[0].number)}."
    if isinstance(tree, DefinedName) and not tree.sheet and ("", text.lower()) not in book.names:
        sheets = [scope for scope, name in book.names if name == text.lower()]
        if len(sheets) != 1:
            known = [name for name, _ in book.names.values()]
            return (
                "several sheets have that name, so give one."
                if sheets
                else f"there is no such name. {nearest(text, known)}"
            )
    start = Cell(sheets[0], 1, 1)
    found = Trace(book).reference(tree, start) if isinstance(tree, Address | DefinedName) else None
    return found or "it is not a cell's address, such as Results!F9, nor a name for one."


def cells_named(book: Book, given: object, name: str) -> list[Cell]:
    """Each item may be a range."""
    cells: list[Cell] = []
    for item in as_list(given):
        found = _meant(book, str(item).strip().removeprefix("="))
        if isinstance(found, Reference) and found.shape[0] * found.shape[1] > MAX_COLUMNS:
            found = f"it has more than {MAX_COLUMNS:,} cells. Name only those that are needed."
        if isinstance(found, str):
            raise InputError(f"{argument(name)}, {quoted(item)}: {found}", option=name)
        cells += found.area.cells()
    return cells


def _as_a_cell_holds_it(book: Book, value: object, cell: Cell) -> Fixed | Formula:
    if isinstance(value, str) and value.startswith("="):
        book.tree(value[1:])
        return Formula(value[1:], cell)
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Real) and np.isfinite(float(value)):
        return float(value)
    if isinstance(value, str):
        return value
    raise InputError(
        f"it must be a number, text, true or false, or a formula that starts with =, but is {quoted(value)}."
    )


def overrides_of(book: Book, given: object) -> dict[Cell, Fixed | Formula]:
    """A formula for a range is written for its first cell, and filled across the rest."""
    if not isinstance(given, Mapping):
        raise InputError(f"{argument('overrides')} must give a value for each of some cells, by their addresses.")
    found: dict[Cell, Fixed | Formula] = {}
    for key, value in given.items():
        cells = cells_named(book, [key], "overrides")
        try:
            found |= dict.fromkeys(cells, _as_a_cell_holds_it(book, value, cells[0]))
        except InputError as error:
            raise InputError(f"{argument('overrides')}, {quoted(key)}: {error}", option="overrides") from None
    return found
