"""What each row of a sheet holds, and the account of the rows left out."""

import numpy as np

from ..arrays import Bools, Ints, run_starts
from ..errors import InputError
from ..phrasing import option
from ..psa.table import MISSING, Log
from .cells import Cells


def spans(cells: Cells, rows: Ints) -> str:
    """Rows as the user would find them: 'lines 4, 7-9'."""
    lines = cells.lines[rows]
    firsts = np.flatnonzero(run_starts(lines - np.arange(len(lines))))
    ends = zip(lines[firsts], lines[np.append(firsts[1:], len(lines)) - 1], strict=True)
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in ends]
    more = f" and more, {len(lines):,} in all" if len(parts) > 30 else ""
    return f"{cells.unit}{'s' * (len(lines) > 1)} {', '.join(parts[:30])}{more}"


class Census:
    def __init__(self, cells: Cells, log: Log) -> None:
        self.cells, self.log = cells, log
        self.numeric = ~np.isnan(cells.values)
        self.worded = np.zeros(self.numeric.shape, bool)
        self.filled = self.numeric.copy()  # a number, or a mark that stands for one, such as NA or #DIV/0!
        for column, words in cells.words.items():
            marks = {word for word in set(words.values()) if MISSING.fullmatch(word)}
            for row, word in words.items():
                (self.filled if word in marks else self.worded)[column, row] = True
        counts = np.array([np.count_nonzero(column) for column in self.filled])
        if not self.numeric.any():
            raise InputError(
                f"{cells.source} has no numbers that can be read. A PSA needs one row for each draw. If it is "
                f"delimited text, say how, as in {option('separator', ';')}."
            )
        self.core: Bools = counts > counts.max() / 2
        self.numbers, self.words = (
            kind[self.core].view(np.uint8).sum(axis=0, dtype=np.uint16).astype(int)
            for kind in (self.filled, self.worded)
        )
        mostly_numbers = (self.numbers >= self.words) & (2 * self.numbers >= self.core.sum())
        self.drawlike = mostly_numbers & (self.numeric[self.core].any(axis=0) | (self.words == 0))
        self.accounted = np.zeros(len(cells.lines), bool)

    def leave_out(self, rows: Ints, reason: str) -> None:
        rows = rows[~self.accounted[rows]]
        self.accounted[rows] = True
        if len(rows):
            self.log.rows_left_out.append(f"{self.cells.source}, {spans(self.cells, rows)}: {reason}")

    def either(self, row: int, doubt: str, with_it: Ints, without: Ints) -> InputError:
        one, other = (option("draw_lines", self.cells.lines[rows[[0, -1]]].tolist()) for rows in (with_it, without))
        return InputError(f"{self.cells.place(row)} could be {doubt}. Say where the draws are with {one} or {other}.")
