"""Columns that remember where they came from, so that an error can name the cell."""

from __future__ import annotations

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats, Ints, Objects
from ..checks import as_list
from ..errors import InputError
from ..limits import MAX_COLUMNS
from ..phrasing import argument, counted, first_position, nearest, option, quoted

Role = Literal["costs", "effects", "net_benefit", "parameters"]

# What spreadsheets, R and people write where a number is missing.
MISSING = re.compile(
    r"(?i)#(div/0!|n/a|value!|ref!|num!|name\?|null!|spill!|calc!|nv|wert!|zahl!|bezug!|valeur!|#+)|err:\d+"
    r"|n/?a|n\.a\.|-?nan|null|<na>|missing|[-.?–—]"
)


@dataclass(frozen=True, eq=False)
class Origin:
    """The source of some rows, and each row's number there."""

    source: str  # a file's name; empty for a data frame
    numbers: Ints | None = None  # None: the rows are the frame's own, in order
    unit: str = "row"
    index: pd.Index[Any] | None = None

    def row(self, row: int) -> str:
        at = row if self.numbers is None else int(self.numbers[row])
        if self.source:
            return f"{self.unit} {at}"
        label = at if self.index is None else self.index[at]
        return f"row {at + first_position()}" + ("" if str(label) == str(at) else f" (index {quoted(label)})")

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
    file_role: Role | None = None  # what the user said that the whole file holds
    role: Role | None = None  # what the user said that this column holds
    rank: int = 0  # the column's place in the user's list for that role
    strategy: str | None = None  # set for the part of a long table's column that belongs to one strategy

    @property
    def bad(self) -> Bools:
        return ~np.isfinite(self.values)

    @property
    def empty(self) -> Bools:
        missing: Bools = np.isnan(self.values)
        return missing if self.text is None else missing & (self.text == "")

    @cached_property
    def is_text(self) -> bool:
        """Whether words outnumber numbers."""
        if self.text is None:
            return False
        missing = np.isnan(self.values)
        counts = Counter(self.text[missing])
        return bool(
            sum(count for word, count in counts.items() if word and not MISSING.fullmatch(word)) > (~missing).sum()
        )

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else f"{self.position + first_position()} (no header)"

    def levels(self) -> tuple[Ints, list[str]]:
        """The cells as categories, numbered in order of appearance."""
        codes, found = pd.factorize(self.values if self.text is None else self.text, use_na_sentinel=False)
        return codes, [cell if isinstance(cell, str) else "" if np.isnan(cell) else f"{cell:.15g}" for cell in found]

    def place(self, row: int) -> str:
        source = f"{self.origin.source}, " if self.origin.source else ""
        return f"{source}{self.origin.row(row)}, column {self.title}"

    def fault(self) -> str | None:
        """What is wrong with the first cell that is not a finite number."""
        bad = np.flatnonzero(self.bad)
        if not len(bad):
            return None
        row = int(bad[0])
        written = "" if self.text is None else self.text[row]
        if np.isinf(self.values[row]):
            found = f"an infinite value ({self.values[row]})"
        else:
            found = quoted(written) if written else "a missing value (empty, NA or NaN)"
        others = f" ({counted(len(bad), 'such cell')} in this column)" if len(bad) > 1 else ""
        return f"{self.place(row)}: found {found} where a finite number is needed{others}"

    def numbers(self) -> Floats:
        """The values, which must all be finite."""
        if fault := self.fault():
            raise InputError(
                f"{fault}. Mend the cell, or load the PSA with {option('drop_incomplete', True)} to leave such "
                "draws out."
            )
        return self.values


def take(columns: Sequence[Column], rows: Ints) -> list[Column]:
    """The same columns with only these rows."""
    origins = {origin: origin.take(rows) for origin in {column.origin for column in columns}}
    return [
        replace(c, values=c.values[rows], origin=origins[c.origin], text=None if c.text is None else c.text[rows])
        for c in columns
    ]


@dataclass(frozen=True)
class SourceFile:
    name: str
    path: Path
    stamp: tuple[int, int]  # its size and time of change when it was read

    @classmethod
    def of(cls, name: str, path: Path) -> SourceFile:
        status = path.stat()
        return cls(name, path.resolve(), (status.st_size, status.st_mtime_ns))

    def checksum(self) -> str | None:
        """SHA-256, unless the file is no longer the one that was read."""
        if not self.path.is_file() or SourceFile.of(self.name, self.path) != self:
            return None
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


@dataclass
class Log:
    """What was done to the input, for the user to check."""

    files: list[SourceFile] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    left_out: list[tuple[Column, str]] = field(default_factory=list)
    rows_left_out: list[str] = field(default_factory=list)

    def leave_out(self, columns: Sequence[Column], reason: str) -> None:
        known = {column.position for column, _ in self.left_out}
        for column in columns:
            if column.position not in known:
                known.add(column.position)
                self.left_out.append((replace(column, values=np.empty(0), text=None), reason))


def check_width(width: int, source: str) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{source} has {width:,} columns; the limit is {MAX_COLUMNS:,}. Draws go in rows, so transpose it or "
            "remove columns."
        )


def from_frame(frame: pd.DataFrame, origin: Origin | None = None) -> list[Column]:
    """A data frame's columns. Numeric ones may share the frame's memory."""
    check_width(frame.shape[1], origin.source if origin else "The data frame")
    origin = origin or Origin("", index=frame.index)
    columns = []
    for position, (label, cells) in enumerate(frame.items()):
        name = " ".join(str(part) for part in label if str(part)) if isinstance(label, tuple) else str(label)
        text = None
        if cells.dtype.kind in "biuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan)
        else:
            text = cells.astype(object).where(cells.notna(), "").map(lambda cell: str(cell).strip()).to_numpy(object)
            values = np.array(pd.to_numeric(pd.Series(text), errors="coerce"), dtype=float)
            values[text == "True"], values[text == "False"] = 1, 0
            text = text if np.isnan(values).any() else None
        columns.append(Column(name, values, origin, position, text))
    return columns


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def matching(columns: Sequence[Column], wanted: object) -> list[Column]:
    """The columns that a name or position could mean. Case and spacing count only if they tell columns apart."""
    named = [column for column in columns if column.name == str(wanted)]
    if isinstance(wanted, int | np.integer) and not isinstance(wanted, bool):
        placed = [column for column in columns if column.position == wanted - first_position()]
        return placed + [column for column in named if column not in placed and not column.origin.source]
    if named:
        return named
    alike = [column for column in columns if folded(column.name) == folded(str(wanted))]
    return alike or [column for column in columns if column.header == wanted]


def find(columns: Sequence[Column], wanted: object, name: str) -> list[Column]:
    """The columns given by header or position in the argument `name`."""
    chosen: list[Column] = []
    for item in as_list(wanted):
        found = matching(columns, item)
        if not found and isinstance(item, str) and item.isdecimal():  # a position typed on the command line
            found = matching(columns, int(item))
        if not found and isinstance(item, int | np.integer):
            raise InputError(
                f"{argument(name)}: there is no column at position {item}. Positions count from {first_position()} "
                f"to {max((column.position for column in columns), default=0) + first_position()}."
            )
        if not found:
            known = [column.name for column in columns if column.name]
            raise InputError(f"{argument(name)}: there is no column {quoted(item)}. {nearest(item, known)}")
        if len(found) > 1:
            places = ", ".join(str(column.position + first_position()) for column in found)
            cure = "Give the position instead" if isinstance(item, str) else "Give the header as text"
            raise InputError(
                f"{argument(name)}: {quoted(item)} is repeated, and could mean the columns at positions {places}. "
                f"{cure}, or rename one."
            )
        if found[0] in chosen:
            raise InputError(f"{argument(name)}: column {found[0].title} is repeated. Name each column once.")
        chosen.append(found[0])
    return chosen
