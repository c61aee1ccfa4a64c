"""Writing tables to a workbook, where numbers are numbers and text is never a formula or a link."""

import io
import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import pandas as pd

from ..errors import InputError
from ..phrasing import printable

ABOUT = "How it was computed"
_MOST_ROWS, _LONGEST_TEXT = 1_048_576, 32_767  # Excel's limits
_WIDEST, _NUMBER_WIDTH, _NOTE_WIDTH = 50, 13, 110  # characters


def _number_format(name: str, cells: "pd.Series[Any]") -> str:
    """About four figures of the largest are shown. Every figure is kept."""
    if name.startswith("probability"):
        return "0.0%"
    largest = cells.abs()[cells.abs() < math.inf].max()
    if not largest > 0 or (cells.dropna() % 1 == 0).all():
        return "#,##0"
    decimals = min(max(3 - math.floor(math.log10(largest)), 0), 12)
    return "#,##0" + ("." + "0" * decimals if decimals else "")


def _write_table(book: Any, title: str, table: pd.DataFrame) -> None:
    if len(table) >= _MOST_ROWS:
        raise InputError(f"A sheet holds only {_MOST_ROWS:,} rows, and this has {len(table):,}. Write it as CSV.")
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    for column, (name, cells) in enumerate(table.items()):
        are_numbers = pd.api.types.is_numeric_dtype(cells)
        header = book.add_format({"bold": True, "bottom": 1, "align": "right" if are_numbers else "left"})
        shown = book.add_format({"num_format": _number_format(str(name), cells)} if are_numbers else {})
        longest = _NUMBER_WIDTH if are_numbers else max(map(len, map(str, cells)), default=0)
        sheet.set_column(column, column, min(max(longest, len(str(name))) + 2, _WIDEST), shown)
        sheet.write_string(0, column, printable(str(name)), header)
        for row, cell in enumerate(cells, 1):
            if isinstance(cell, Real) and math.isfinite(cell):
                sheet.write_number(row, column, float(cell))
            elif not pd.isna(cell) and cell != "":
                sheet.write_string(row, column, printable(str(cell))[:_LONGEST_TEXT])


def workbook_bytes(tables: Mapping[str, pd.DataFrame], about: Sequence[tuple[str, str]]) -> bytes:
    """A sheet for each table, and a last one of labelled lines."""
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for title, table in tables.items():
            _write_table(book, title, table)
        sheet = book.add_worksheet(ABOUT)
        sheet.set_column(0, 0, 2 * _NUMBER_WIDTH, book.add_format({"bold": True, "valign": "top", "text_wrap": True}))
        sheet.set_column(1, 1, _NOTE_WIDTH, book.add_format({"text_wrap": True, "valign": "top"}))
        for row, line in enumerate(about):
            for column, text in enumerate(line):
                sheet.write_string(row, column, printable(text)[:_LONGEST_TEXT])
    return content.getvalue()
