"""An xlsx file's own XML, for what the workbook reader lacks: errors, formulas, and a sheet's extent."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree import ElementTree

import numpy as np

from ..arrays import Bools, Ints
from ..limits import MIN_DRAWS

_ERROR_CELL = re.compile(
    rb'<(?:\w+:)?c ([^>]*\bt="e"[^>]*)>(?:<(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?)?<(?:\w+:)?v>([^<]*)<'
)
# A formula's cell: its attributes, and its saved value if it has one.
_FORMULA_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*)><(?:\w+:)?f\b[^<]*(?:</(?:\w+:)?f>)?(<(?:\w+:)?v\b[^>]*>[^<]*)?")
_TO_BE_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_FILLED_CELL = re.compile(rb'\br="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_CELL_END = re.compile(rb"</(?:\w+:)?c>")

# The reader builds every cell of the rectangle that holds a sheet's values. Past this many, strays are cut out first.
_COSTLY_RECTANGLE = 1_000_000
# No table has this many empty rows, or columns, within it.
_WIDE_GAP = 100


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _beyond_the_tables(places: Ints, rows: Ints) -> Bools:
    """The cells past the last block, along `places`, that has enough rows to hold draws."""
    used = np.unique(places)
    starts = used[1:][np.diff(used) > _WIDE_GAP]
    limit = used[-1] + 1
    for start in starts[::-1]:
        if len(np.unique(rows[(places >= start) & (places < limit)])) >= MIN_DRAWS:
            break
        limit = start
    beyond: Bools = places >= limit
    return beyond


@dataclass(frozen=True)
class SheetXml:
    archive: zipfile.ZipFile
    entry: str
    xml: bytes
    # For each filled cell: its row and column from 1, and where its reference starts in the XML.
    rows: Ints
    columns: Ints
    offsets: Ints

    @classmethod
    def of(cls, archive: zipfile.ZipFile, name: str) -> "SheetXml":
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        sheet = next(item for item in book.iter() if item.tag.endswith("}sheet") and item.get("name") == name)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(item.get("Target", "") for item in links if item.get("Id") == link)
        entry = target[1:] if target.startswith("/") else f"xl/{target}"
        xml = archive.read(entry)
        numbers: dict[bytes, int] = {}
        found = [
            (int(cell[2]), numbers.get(cell[1]) or numbers.setdefault(cell[1], _column_number(cell[1])), cell.start())
            for cell in _FILLED_CELL.finditer(xml)
        ]
        return cls(archive, entry, xml, *np.array(found, int).reshape(-1, 3).T)

    @property
    def width(self) -> int:
        return int(self.columns.max(initial=0))

    @property
    def height(self) -> int:
        return int(self.rows.max(initial=0))

    def error_cells(self) -> Iterator[tuple[int, int, str]]:
        """The row, column and text of each cell such as #DIV/0!, which the reader gives as empty."""
        for attributes, text in _ERROR_CELL.findall(self.xml) if b't="e"' in self.xml else ():
            if place := _FILLED_CELL.search(attributes + b">"):
                yield int(place[2]), _column_number(place[1]), html.unescape(text.decode())

    def uncalculated(self) -> list[tuple[int, int]]:
        """The row and column of each formula without a result.

        A program that cannot calculate saves no value; or saves 0 for every one, and asks Excel to calculate them.
        """
        cells = [(own, saved.partition(b">")[2] if saved else None) for own, saved in _FORMULA_CELL.findall(self.xml)]
        are_zeros = all(value in (None, b"", b"0") for _, value in cells)
        if not (are_zeros and _TO_BE_CALCULATED.search(self.archive.read("xl/workbook.xml"))):
            cells = [(own, value) for own, value in cells if value is None or not (value or b't="str"' in own)]
        places = filter(None, (_FILLED_CELL.search(own + b">") for own, _ in cells))
        return [(int(place[2]), _column_number(place[1])) for place in places]

    def strays(self) -> list[int]:
        """The offsets of the few cells that lie far below or to the right of all the others."""
        if self.width * self.height < _COSTLY_RECTANGLE:
            return []
        stray = _beyond_the_tables(self.rows, self.rows) | _beyond_the_tables(self.columns, self.rows)
        return [int(offset) for offset in self.offsets[stray]]

    def reference(self, offset: int) -> str:
        return self.xml[offset:].split(b'"', 2)[1].decode()

    def workbook_without(self, offsets: list[int]) -> bytes:
        """A copy of the workbook in which these cells are empty."""
        kept, start = [], 0
        for offset in offsets:
            kept.append(self.xml[start : self.xml.rindex(b"<", 0, offset)])
            end = _CELL_END.search(self.xml, offset)
            start = end.end() if end else len(self.xml)
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for entry in self.archive.namelist():
                is_the_sheet = entry == self.entry
                archive.writestr(
                    entry, b"".join([*kept, self.xml[start:]]) if is_the_sheet else self.archive.read(entry)
                )
        return copy.getvalue()
