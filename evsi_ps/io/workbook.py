"""A workbook's sheets to cells."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import numpy as np

from .. import limits
from ..errors import InputError
from ..phrasing import argument, first_position, listing, nearest, option, quoted
from ..psa.table import Log, folded
from .cells import Block, Cells, check_size
from .content import Content, too_large
from .numerals import Numerals
from .options import Format, Sheet

_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]*)<'
)
_FILLED_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the Rust reader is no Exception
        raise InputError(
            f"{name} cannot be opened as a workbook ({error}). If it has a password, remove it; if it is a zip "
            "archive, "
            "unpack it; otherwise save it again."
        ) from None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


class Workbook:
    def __init__(self, content: Content) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._name, data = content.name, content.read()
        self._archive = None
        with _explained(self._name):
            if data.startswith(b"PK"):
                self._archive = zipfile.ZipFile(io.BytesIO(data))
                if sum(entry.file_size for entry in self._archive.infolist()) > limits.MAX_UNPACKED_BYTES:
                    raise too_large(self._name, "its unpacked size", limits.MAX_UNPACKED_BYTES)
                self._archive.testzip()  # stops at the declared sizes, so a false one is caught here
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self._sheets = [sheet.name for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]

    def _xml(self, name: str) -> bytes:
        """An xlsx sheet's source, for two things that the reader lacks: error cells, and a size known in advance."""
        if self._archive is None or "xl/workbook.xml" not in self._archive.namelist():
            return b""
        book, links = (
            ElementTree.fromstring(self._archive.read(f"xl/{part}"))
            for part in ("workbook.xml", "_rels/workbook.xml.rels")
        )
        sheet = next(item for item in book.iter() if item.tag.endswith("}sheet") and item.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(item.get("Target", "") for item in links if item.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")

    def _cells(self, name: str, form: Format) -> Cells:
        source = f"{self._name}, sheet {quoted(name)}"
        with _explained(self._name):
            xml = self._xml(name)
            letters, height = set(), 0
            for match in _FILLED_CELL.finditer(xml):
                letters.add(match[1])
                height = max(height, int(match[2]))
            check_size(max(map(_column_number, letters), default=0), height, source)
            sheet = self._book.get_sheet_by_name(name)
            check_size(sheet.total_width, sheet.total_height, source)
            rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
            for attributes, text in _ERROR_CELL.findall(xml) if b't="e"' in xml else ():
                if place := _FILLED_CELL.search(attributes + b">"):
                    rows[int(place[2]) - 1][_column_number(place[1]) - 1] = html.unescape(text.decode())
            merged = sheet.merged_cell_ranges or []
        records = list(enumerate(rows, 1))
        numerals = Numerals.learn(
            ((f"{source}, row {row}", cells) for row, cells in records[:500]), form.decimal, False
        )
        cells = Cells.join([Block.of(records, numerals, source)], records, numerals, source, "row")
        cells.label_ends = {(first[0] + 1, first[1]): last[1] for first, last in merged}
        return cells

    def read(self, sheet: Sheet | None, form: Format, log: Log) -> Cells:
        """The sheet asked for, or else the only one that is long enough to hold draws."""
        if sheet is not None:
            found = [name for name in self._sheets if folded(name) == folded(str(sheet))]
            at = int(sheet) - first_position() if str(sheet).isdecimal() else -1
            if 0 <= at < len(self._sheets) and not (found and isinstance(sheet, str)):
                found = [self._sheets[at]]
            if not found:
                raise InputError(
                    f"{argument('sheet')}: {self._name} has no sheet {quoted(sheet)}. {nearest(sheet, self._sheets)}"
                )
            return self._cells(found[0], form)
        if len(self._sheets) == 1:
            return self._cells(self._sheets[0], form)
        lenient = Format(decimal=form.decimal or ".")
        heights = {
            name: np.isfinite(self._cells(name, lenient).values).sum(axis=1).max(initial=0) for name in self._sheets
        }
        long = [name for name, height in heights.items() if height >= limits.MIN_DRAWS]
        if len(long) != 1:
            raise InputError(
                f"{self._name} has {'several sheets' if long else 'no sheet'} that could hold draws: "
                f"{listing(long or self._sheets)}. Choose one, as in {option('sheet', [*long, *self._sheets, ''][0])}, "
                "or list several to read side by side."
            )
        log.notes.append(f"Read the sheet {quoted(long[0])}, the only one with enough numbers.")
        return self._cells(long[0], form)
