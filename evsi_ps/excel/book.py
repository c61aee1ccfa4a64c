"""A workbook's formulas, saved values, names and tables.

openpyxl would load every sheet twice, once for each of the first two, and rewrite each copy of a formula. Here a sheet
is read once, when it is first needed, and copies share their text.
"""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from .. import limits
from ..errors import InputError
from ..io.content import Content
from ..io.workbook import archive_of, explained
from ..phrasing import quoted
from .addresses import Area, Cell
from .parsing import Tree, parse
from .values import Error, Fixed

_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >]")
_DAY_ZERO = datetime(1899, 12, 30)


@dataclass(frozen=True, slots=True)
class Formula:
    text: str  # without its = sign
    origin: Cell  # where that text stands. Other cells hold copies, whose references move with them
    area: Area | None = None  # that an array formula fills
    is_a_data_table: bool = False


@dataclass
class Sheet:
    values: dict[Cell, Fixed] = field(default_factory=dict)  # typed, or saved with a formula
    formulas: dict[Cell, Formula] = field(default_factory=dict)

    @cached_property
    def extent(self) -> tuple[int, int]:
        """The last row and column in use."""
        cells = [*self.values, *self.formulas]
        return max((cell.row for cell in cells), default=1), max((cell.column for cell in cells), default=1)


@dataclass(frozen=True)
class NamedTable:
    area: Area
    columns: list[str]
    header_rows: int
    total_rows: int


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _unescaped(text: str) -> str:
    return re.sub(r"_x([0-9A-F]{4})_", lambda found: chr(int(found[1], 16)), text)


def _string(element: Element) -> str:
    return _unescaped("".join(own.text or "" for own in [*element.findall("{*}t"), *element.findall("{*}r/{*}t")]))


class Book:
    def __init__(self, content: Content) -> None:
        self.name = content.name
        with explained(self.name):
            archive = archive_of(content.read(), self.name)
            if archive is None:
                raise InputError(f"{self.name} is not an xlsx or xlsm workbook. Save it from Excel as one of those.")
            self._archive, root = archive, ElementTree.fromstring(archive.read("xl/workbook.xml"))
            links = {own.get("Id"): path for own, path in self._links("xl/workbook.xml")}
            sheets = {
                own.attrib["name"]: links.get(next(value for key, value in own.items() if key.endswith("}id")), "")
                for own in root.findall("{*}sheets/{*}sheet")
            }
            self._paths = {name: path for name, path in sheets.items() if "chartsheets/" not in path and path}
            # A name's scope is a sheet, or "" for the whole workbook.
            scopes = {None: ""} | {str(at): name for at, name in enumerate(sheets)}
            self.names = {
                (scopes[own.get("localSheetId")], own.attrib["name"].lower()): (own.attrib["name"], own.text or "")
                for own in root.findall("{*}definedNames/{*}definedName")
            }
        self.sheet_names = list(self._paths)
        self.has_macros = "xl/vbaProject.bin" in archive.namelist()
        self._is_uncalculated = any(own.get("fullCalcOnLoad") in ("1", "true") for own in root.findall("{*}calcPr"))
        self._spelled = {name.lower(): name for name in self._paths}
        self._every_name = {name for _, name in self.names}
        self._sheets: dict[str, Sheet] = {}
        self._trees: dict[str, Tree] = {}
        self._formula_count = 0

    def _links(self, path: str) -> Iterator[tuple[Element, str]]:
        """To other parts of the same file."""
        folder, name = posixpath.split(path)
        if (index := f"{folder}/_rels/{name}.rels") in self._archive.namelist():
            for link in ElementTree.fromstring(self._archive.read(index)):
                yield link, posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")

    def _parts(self, path: str, kind: str) -> list[Element]:
        paths = [own for link, own in self._links(path) if link.attrib["Type"].endswith(f"/{kind}")]
        return [ElementTree.fromstring(self._archive.read(own)) for own in paths]

    @cached_property
    def _strings(self) -> list[str]:
        return [_string(own) for part in self._parts("xl/workbook.xml", "sharedStrings") for own in part]

    @cached_property
    def tables(self) -> dict[str, NamedTable]:
        with explained(self.name):
            return {
                own.attrib["displayName"].lower(): NamedTable(
                    Area.at(sheet, own.attrib["ref"]),
                    [_unescaped(column.attrib["name"]).lower() for column in own.findall("*/{*}tableColumn")],
                    int(own.get("headerRowCount", 1)),
                    int(own.get("totalsRowCount", 0)),
                )
                for sheet, path in self._paths.items()
                for own in self._parts(path, "table")
            }

    def _value(self, kind: str, text: str) -> Fixed:
        if kind == "s":
            return self._strings[int(text)]
        if kind == "d":
            return (datetime.fromisoformat(text).replace(tzinfo=None) - _DAY_ZERO) / timedelta(days=1)
        if kind == "b":
            return text in ("1", "true")
        return Error(text) if kind == "e" else _unescaped(text) if kind == "str" else float(text)

    def _count(self, formulas: int) -> None:
        self._formula_count += formulas
        if self._formula_count > limits.MAX_FORMULAS:
            raise InputError(
                f"{self.name} has more than {limits.MAX_FORMULAS:,} formulas, which is the limit. Delete the sheets "
                "that the outcomes do not need."
            )

    def _add_formula(self, sheet: Sheet, cell: Cell, element: Element, shared: dict[str, Formula]) -> None:
        kind, text = element.get("t"), _unescaped(element.text or "")
        if kind in ("array", "dataTable"):
            area = Area.at(cell.sheet, element.attrib["ref"])
            self._count(area.shape[0] * area.shape[1] - 1)
            sheet.formulas |= dict.fromkeys(area.cells(), Formula(text, cell, area, kind == "dataTable"))
        elif kind == "shared" and not text:
            sheet.formulas[cell] = shared[element.attrib["si"]]
        elif text:
            sheet.formulas[cell] = shared[element.get("si", "")] = Formula(text, cell)

    def _read(self, name: str) -> Sheet:
        self._count(len(_FORMULA_TAG.findall(self._archive.read(self._paths[name]))))
        sheet, row = Sheet(), 0
        shared: dict[str, Formula] = {}
        for _, line in ElementTree.iterparse(self._archive.open(self._paths[name])):
            if not line.tag.endswith("}row"):
                continue
            row = int(line.get("r", row + 1))
            cell = Cell(name, row, 0)
            for own in line:
                cell = Cell.at(name, own.attrib["r"]) if own.get("r") else cell._replace(column=cell.column + 1)
                for part in own:
                    tag, kind = _tag(part), own.get("t", "n")
                    if tag == "f":
                        self._add_formula(sheet, cell, part, shared)
                    elif tag == "is":
                        sheet.values[cell] = _string(part)
                    elif tag == "v" and (part.text or kind == "str"):
                        sheet.values[cell] = self._value(kind, part.text or "")
            line.clear()
        # A program that cannot calculate may save 0 for every formula, and ask Excel to calculate them.
        if self._is_uncalculated and not any(map(sheet.values.get, sheet.formulas)):
            sheet.values = {cell: value for cell, value in sheet.values.items() if cell not in sheet.formulas}
        return sheet

    def sheet_named(self, name: str) -> str | None:
        """As the workbook spells it."""
        return self._spelled.get(name.lower())

    def sheet(self, name: str) -> Sheet:
        if name not in self._sheets:
            with explained(f"{self.name}, sheet {quoted(name)},"):
                self._sheets[name] = self._read(name)
        return self._sheets[name]

    def random_cells(self) -> list[Cell]:
        """All whose own formulas draw a random number."""
        calls = r"(?i)\bRAND(BETWEEN|ARRAY)?\("
        with explained(self.name):
            sheets = [name for name, path in self._paths.items() if re.search(calls.encode(), self._archive.read(path))]
        formulas = (item for name in sheets for item in self.sheet(name).formulas.items())
        return [cell for cell, formula in formulas if re.search(calls, formula.text)]

    def saved(self, cell: Cell) -> Fixed:
        return self.sheet(cell.sheet).values.get(cell)

    def formula(self, cell: Cell) -> Formula | None:
        return self.sheet(cell.sheet).formulas.get(cell)

    def tree(self, text: str) -> Tree:
        if text not in self._trees:
            try:
                self._trees[text] = parse(text, self._every_name)
            except InputError as error:
                raise InputError(f"the formula {quoted('=' + text)} cannot be read: {error}.") from None
        return self._trees[text]
