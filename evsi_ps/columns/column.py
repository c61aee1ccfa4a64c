"""Columns that remember where they came from, so that a message can name the cell."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints, Objects
from ..cures import LEAVING_OUT_DRAWS, refusal
from ..errors import InputError
from ..io.cells import MISSING, UNCALCULATED, check_width
from ..options.reading import OUTCOME_ROLES, Role
from ..phrasing import counted, first_position, folded, quoted


@dataclass(frozen=True, eq=False)
class Origin:
    """The source of some rows, and each row's number there."""

    source: str  # a file's name; empty for a data frame
    numbers: Ints | None = None  # None: the rows are the frame's own, in order
    unit: str = "row"
    index: pd.Index[Any] | None = None
    label: str = ""  # the table's own short name
    in_a_grid: bool = False  # text or a sheet, where other tables may lie beside this one

    @property
    def title(self) -> str:
        return self.source or "The data frame"

    def row(self, row: int) -> str:
        at = row if self.numbers is None else int(self.numbers[row])
        if self.source:
            return f"{self.unit} {at}"
        label = at if self.index is None else self.index[at]
        return f"{self.unit} {at + first_position()}" + ("" if str(label) == str(at) else f" (index {quoted(label)})")

    def place(self, row: int) -> str:
        return f"{self.source}, {self.row(row)}" if self.source else self.row(row)

    def take(self, rows: Ints) -> Origin:
        return replace(self, numbers=rows if self.numbers is None else self.numbers[rows])


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: Floats  # NaN where a cell is not a number
    origin: Origin
    position: int
    text: Objects | None = None  # the cells as written; kept only if some are not numbers
    blocks: tuple[str, ...] = ()  # labels over the column that are not part of its name, outermost first
    header: str | None = None  # the innermost header, where `name` had to take in a label to be unique
    strategy: str | None = None  # set for the part of a long table's column that belongs to one strategy
    categories: tuple[str, ...] = ()  # for a categorical parameter, what the values 0, 1, 2... stand for
    # What the user said.
    file_role: Role | None = None  # what the whole file holds
    file_start: int = 0  # the position from which this role's own option counts
    role: Role | None = None  # what this column holds
    rank: int = 0  # its place in the list for that role
    ignored: bool = False
    kept: bool = False  # checked, and not to be doubted

    @property
    def spoken_for(self) -> bool:
        """Whether the user said what to do with the column, so that no rule may take it for a key or an id."""
        return bool(self.role or self.ignored or self.kept)

    @property
    def named_as_outcome(self) -> bool:
        return self.role in OUTCOME_ROLES

    @property
    def bad(self) -> Bools:
        return ~np.isfinite(self.values)

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest and highest values; NaN if any cell is not a number."""
        return float(self.values.min()), float(self.values.max())

    @property
    def empty(self) -> Bools:
        missing: Bools = np.isnan(self.values)
        return missing if self.text is None else missing & (self.text == "")

    @cached_property
    def is_text(self) -> bool:
        """Whether words outnumber numbers."""
        if self.text is None or self.categories:
            return False
        missing = np.isnan(self.values)
        words = sum(
            count for word, count in Counter(self.text[missing]).items() if word and not MISSING.fullmatch(word)
        )
        return bool(words > (~missing).sum())

    @cached_property
    def holds_labels(self) -> bool:
        """Whether the cells are words or whole numbers."""
        return self.is_text or all(np.array_equal(part, np.round(part)) for part in (self.values[:50], self.values))

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else f"{self.position + first_position()} (no header)"

    def levels(self) -> tuple[Ints, list[str]]:
        """The cells as categories, numbered in order of appearance."""
        codes, found = pd.factorize(self.values if self.text is None else self.text, use_na_sentinel=False)
        return codes, [cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.15g}" for cell in found]

    @cached_property
    def folded_levels(self) -> tuple[Ints, list[str]]:
        """The levels, with spellings that differ only in case or spacing taken as one."""
        codes, labels = self.levels()
        merged, _ = pd.factorize(pd.Series([folded(label) for label in labels]))
        return merged[codes], [labels[first] for first in np.unique(merged, return_index=True)[1]]

    def place(self, row: int) -> str:
        return f"{self.origin.place(row)}, column {self.title}"

    def fault(self) -> str | None:
        """What is wrong with the first cell that is not a finite number."""
        bad = np.flatnonzero(self.bad)
        if not len(bad):
            return None
        row = int(bad[0])
        written = "" if self.text is None else self.text[row]
        if np.isinf(self.values[row]):
            found = f"an infinite value ({self.values[row]})"
        elif written == UNCALCULATED:
            found = "a formula that was never calculated (open the workbook in Excel, and save it)"
        else:
            found = quoted(written) if written else "a missing value (empty, NA or NaN)"
        others = f" ({counted(len(bad), 'such cell')} in this column)" if len(bad) > 1 else ""
        return f"{self.place(row)}: found {found} where a finite number is needed{others}"

    def numbers(self) -> Floats:
        """The values, which must all be finite."""
        if not (fault := self.fault()):
            return self.values
        if self.bad.mean() > 0.5:  # leaving out draws would leave too few to be a cure
            raise InputError(f"{fault}. Mend the column, or use another.")
        raise refusal(f"{fault}. Mend the cell.", LEAVING_OUT_DRAWS)

    def without_values(self) -> Column:
        """Enough to name the column, for an account that should not hold the data."""
        return replace(self, values=np.empty(0), text=None)


def take(columns: Sequence[Column], rows: Ints) -> list[Column]:
    """The same columns with only these rows."""
    origins = {origin: origin.take(rows) for origin in {column.origin for column in columns}}
    return [
        replace(c, values=c.values[rows], origin=origins[c.origin], text=None if c.text is None else c.text[rows])
        for c in columns
    ]


def from_frame(frame: pd.DataFrame, origin: Origin | None = None) -> list[Column]:
    """A data frame's columns. Numeric ones may share the frame's memory."""
    origin = origin or Origin("", index=frame.index)
    check_width(frame.shape[1], origin.title)
    columns = []
    for position, (label, cells) in enumerate(frame.items()):
        name = " ".join(str(part) for part in label if str(part)) if isinstance(label, tuple) else str(label)
        values, text = _numbers_and_text(cells)
        columns.append(Column(name, values, origin, position, text))
    return columns


def _numbers_and_text(cells: pd.Series[Any]) -> tuple[Floats, Objects | None]:
    if cells.dtype.kind in "biuf":
        return cells.to_numpy(dtype=float, na_value=np.nan), None
    text = cells.astype(object).where(cells.notna(), "").map(lambda cell: str(cell).strip()).to_numpy(object)
    values = np.array(pd.to_numeric(pd.Series(text), errors="coerce"), dtype=float)
    values[text == "True"], values[text == "False"] = 1, 0
    return values, text if np.isnan(values).any() else None
