"""A workbook's sheets to cells."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from .. import limits
from ..errors import InputError
from ..phrasing import listing, quoted
from .cells import UNCALCULATED, Block, Cells, Record, check_size
from .content import Content, too_large
from .format import Format
from .numerals import Numerals
from .table import Table
from .xlsx import SheetXml

_ROWS_TO_LEARN_FROM = 500


@contextmanager
def explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). If it has a password, remove it; if it is a zip "
            "archive, unpack it; otherwise save it again."
        ) from None


def archive_of(data: bytes, name: str) -> zipfile.ZipFile | None:
    """None unless it is an xlsx or xlsm file."""
    if not data.startswith(b"PK"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(entry.file_size for entry in archive.infolist()) > limits.MAX_UNPACKED_BYTES:
        raise too_large(name, "its unpacked size", limits.MAX_UNPACKED_BYTES)
    archive.testzip()  # stops at the declared sizes, so a false one is caught here
    return archive if "xl/workbook.xml" in archive.namelist() else None


def _open(data: bytes) -> Any:
    from python_calamine import CalamineWorkbook

    return CalamineWorkbook.from_filelike(io.BytesIO(data))


def _records(sheet: Any) -> list[tuple[int, list[Any]]]:
    """The rows with their numbers from 1. A run of empty rows is kept as one, so that a far cell costs little."""
    if sheet.start is None:
        return []
    width = sheet.end[1] + 1  # the reader leaves off any empty columns at the left
    records: list[tuple[int, list[Any]]] = []
    after_a_gap = False
    for number, row in enumerate(sheet.iter_rows(), 1):
        empty = row.count("") == len(row)
        if not (empty and after_a_gap):
            records.append((number, [] if empty else [""] * (width - len(row)) + row))
        after_a_gap = empty
    return records


def _with_error_cells(records: list[tuple[int, list[Any]]], errors: list[tuple[int, int, str]]) -> list[Record]:
    rows = dict(records)
    for number, column, text in errors:
        row = rows.setdefault(number, [])
        row += [""] * (column - len(row))
        row[column - 1] = text
    return sorted(rows.items())


def _among_the_draws(formulas: list[tuple[int, int]], records: Sequence[Record]) -> list[tuple[int, int, str]]:
    """A few rows of nothing but formulas, such as the means below the draws, are left as they are."""
    rows = dict(records)
    bare = {row for row, _ in formulas if not any(isinstance(cell, float) and cell for cell in rows.get(row, ()))}
    return [(row, column, UNCALCULATED) for row, column in formulas if row not in bare or len(bare) >= limits.MIN_DRAWS]


class Workbook:
    def __init__(self, content: Content) -> None:
        from python_calamine import SheetTypeEnum

        self._name, data = content.name, content.read()
        with explained(self._name):
            self._xlsx = archive_of(data, self._name)
            self._book = _open(data)
            self.sheets = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def read(self, name: str, form: Format) -> Table:
        source = f"{self._name}, sheet {quoted(name)}"
        book, errors, formulas, notes = self._book, [], [], []
        with explained(self._name):
            if self._xlsx:
                xml = SheetXml.of(self._xlsx, name)
                check_size(xml.width, xml.height, source)
                errors, formulas = list(xml.error_cells()), xml.uncalculated()
                if strays := xml.strays():
                    book = _open(xml.workbook_without(strays))
                    places = listing([xml.reference(offset) for offset in strays[:100]])
                    notes.append(f"{source}: left out what is in {places}, far from every table.")
            sheet = book.get_sheet_by_name(name)
            check_size(sheet.total_width, sheet.total_height, source)
            saved = _records(sheet)
            records = _with_error_cells(saved, errors + _among_the_draws(formulas, saved))
            merged = sheet.merged_cell_ranges or []
        places_and_rows = ((f"{source}, row {number}", row) for number, row in records[:_ROWS_TO_LEARN_FROM])
        numerals = Numerals.learn(places_and_rows, form.decimal, False)
        cells = Cells.join([Block.of(records, numerals, source)], records, numerals, source, "row")
        cells.is_a_sheet = True
        cells.label_ends = {(first[0] + 1, first[1]): last[1] for first, last in merged}
        return Table(cells, source, name, notes=tuple(notes))
