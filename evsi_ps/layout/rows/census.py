"""What each row of a sheet holds, and the account of the rows left out."""

from functools import cached_property

import numpy as np

from ...arrays import Bools, Ints, run_starts
from ...cures import Cure, Objection
from ...errors import InputError
from ...io.cells import MISSING, Cells
from ...phrasing import argument
from ..log import Log

_MOST_SPANS = 30  # in one message


def spans(cells: Cells, rows: Ints) -> str:
    """Rows as the user would find them: 'lines 4, 7-9'."""
    lines = cells.lines[rows]
    firsts = np.flatnonzero(run_starts(lines - np.arange(len(lines))))
    ends = zip(lines[firsts], lines[np.append(firsts[1:], len(lines)) - 1], strict=True)
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in ends]
    more = f" and more, {len(lines):,} in all" if len(parts) > _MOST_SPANS else ""
    unit = cells.unit if len(lines) == 1 else f"{cells.unit}s"
    return f"{unit} {', '.join(parts[:_MOST_SPANS])}{more}"


class Census:
    """Masks are (column, row). The core is the columns that hold a number in most draws."""

    def __init__(self, cells: Cells, log: Log) -> None:
        self.cells, self.log = cells, log
        self.numeric = ~np.isnan(cells.values)
        if not self.numeric.any():
            raise InputError(
                f"{cells.source} has no numbers that can be read. A PSA needs one row for each draw. If it is "
                f"delimited text, give the character between its cells with {argument('separator')}."
            )
        self.worded = np.zeros(self.numeric.shape, bool)
        self.filled = self.numeric.copy()  # a number, or a mark that stands for one, such as NA or #DIV/0!
        for column, words in cells.words.items():
            marks = {word for word in set(words.values()) if MISSING.fullmatch(word)}
            for row, word in words.items():
                (self.filled if word in marks else self.worded)[column, row] = True
        counts = np.array([np.count_nonzero(column) for column in self.filled])
        self.core: Bools = counts > counts.max() / 2
        self.numbers, self.words = self._in_the_core(self.filled), self._in_the_core(self.worded)
        mostly_numbers = (self.numbers >= self.words) & (2 * self.numbers >= self.core.sum())
        self.drawlike = mostly_numbers & (self.numeric[self.core].any(axis=0) | (self.words == 0))
        self.accounted = np.zeros(len(cells.lines), bool)

    def _in_the_core(self, mask: Bools) -> Ints:
        """A count for each row. Summing bytes is several times as fast as summing truth values."""
        counts = np.zeros(mask.shape[1], np.uint16)
        for column in np.flatnonzero(self.core):
            counts += mask[column].view(np.uint8)
        return counts.astype(int)

    @cached_property
    def used(self) -> Bools:
        """The rows that hold anything."""
        return np.asarray(self.filled.any(axis=0) | self.worded.any(axis=0))

    @property
    def comments(self) -> Bools:
        return np.isin(self.cells.lines, list(self.cells.comments))

    def has_header_above(self, row: int) -> bool:
        """Whether one of the few rows above is nearly all words."""
        return any(self.worded[self.core, above].mean() > 0.75 for above in range(max(row - 6, 0), row))

    def leave_out(self, rows: Ints, reason: str) -> None:
        rows = rows[~self.accounted[rows]]
        self.accounted[rows] = True
        if len(rows):
            self.log.rows_left_out.append(f"{self.cells.source}, {spans(self.cells, rows)}: {reason}")

    def naming(self, clause: str, rows: Ints) -> Cure:
        """The option that says that these rows are the draws."""
        return Cure(clause, {"draw_lines": self.cells.lines[rows[[0, -1]]].tolist()})

    def either(self, row: int, doubt: str, with_it: Ints, without: Ints) -> Objection:
        cures = [self.naming("to say where the draws are", rows) for rows in (with_it, without)]
        return Objection(f"{self.cells.place(row)} could be {doubt}.", *cures, is_aside=True)
