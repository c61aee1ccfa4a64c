"""Tables in which each draw is a column."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...io.cells import HEAD_ROWS, Cells, check_width
from ...io.table import Table
from ...limits import MIN_DRAWS
from ...options.reading import OUTCOME_ROLES, Role
from ..headers import read_names
from ..words import WEAK_WORDS, words

# With no other sign, a file of outcomes is taken to lie across if it has this many times more columns than rows.
_FAR_WIDER = 3
_COUNTS_DRAWS = re.compile(r"(psa )?(run|sim|simulation|iter|iteration|draw|sample|rep|replicate) \d+")


def _numbered(names: Sequence[str]) -> bool:
    """Such as X1, X2, X3."""
    parts = [re.fullmatch(r"(\D*)(\d+)\D?", name) for name in names]
    numbers = [int(part[2]) for part in parts if part and parts[0] and part[1] == parts[0][1]]
    return len(numbers) == len(names) and numbers == list(range(numbers[0], numbers[0] + len(names)))


def _lies_across(headers: Sequence[str] | None, labels: Sequence[str], role: Role | None) -> bool:
    """From the headers of the columns of numbers, if they have any, and each row's label or an empty one."""
    if headers is not None and not _numbered(headers):
        return False
    if headers and _COUNTS_DRAWS.fullmatch(words(headers[0])):
        return True
    if any(labels) and not _numbered(labels):
        marked = [reading for reading in read_names(labels[:HEAD_ROWS]) if reading.word not in WEAK_WORDS]
        if marked and len(set(labels)) == len(labels):
            return True
    width = len(headers or ())
    if role == "parameters":
        return any(labels) and not _numbered(labels) and width > len(labels)
    return len(labels) < MIN_DRAWS or (role in OUTCOME_ROLES and width >= _FAR_WIDER * len(labels))


def _cells_lie_across(cells: Cells, role: Role | None) -> bool:
    width, height = cells.values.shape
    if width < MIN_DRAWS or height > 2 * width:  # a PSA with twice as many variables as draws is unheard of
        return False
    labels = cells.words.get(0, {})
    headers = cells.written(0)[1:]
    if not headers[-1]:  # write.table's header is one cell short
        headers = cells.written(0)[:-1]
    if _numbered(headers):
        return _lies_across(headers, [labels.get(row, "") for row in range(1, height)], role)
    all_numbers = not any(found for column, found in cells.words.items() if column)
    return all_numbers and _lies_across(None, [labels.get(row, "") for row in range(height)], role)


def _turned_cells(cells: Cells) -> Cells:
    width, height = cells.values.shape
    check_width(height, cells.source)
    values = cells.values.T.copy()
    turned: dict[int, dict[int, str]] = {}
    for column, found in cells.words.items():
        for row, word in found.items():
            turned.setdefault(row, {})[column] = word
    if cells.separator and cells.widths[0] == width - 1:  # write.table's header is one cell short
        values[0] = np.roll(values[0], 1)
        turned[0] = {column + 1: word for column, word in turned.get(0, {}).items()}
    lines = np.arange(1, width + 1)
    return Cells(values, turned, lines, np.full(width, height), cells.source, "column", [], cells.currencies)


def _with_labels_as_index(frame: pd.DataFrame) -> pd.DataFrame:
    first = frame.iloc[:, 0]
    return frame if first.dtype.kind in "biuf" else frame.iloc[:, 1:].set_axis(first.to_numpy(), axis=0)


def _frame_lies_across(frame: pd.DataFrame, role: Role | None) -> bool:
    if frame.shape[1] < MIN_DRAWS or not 0 < len(frame) <= 2 * frame.shape[1]:
        return False
    frame = _with_labels_as_index(frame)
    labels = [label if isinstance(label, str) else "" for label in frame.index]
    # A frame's columns are numbered unless named, so a few unlabelled rows are just too few draws.
    return (any(labels) or role is not None) and _lies_across([str(name) for name in frame], labels, role)


def upright(table: Table, role: Role | None, transposed: bool | None) -> Table:
    """The table with its draws in rows. Unless the user said, its headers and labels show which way it lies."""
    content = table.content
    if transposed is None:
        transposed = (
            _cells_lie_across(content, role) if isinstance(content, Cells) else _frame_lies_across(content, role)
        )
    if not transposed:
        return table
    turned = _turned_cells(content) if isinstance(content, Cells) else _with_labels_as_index(content).T
    note = f"{table.source or 'The data frame'} was read with each draw as a column."
    return replace(table, content=turned, notes=(*table.notes, note))
