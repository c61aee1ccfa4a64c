"""Which rows are draws, as against titles, headers, a live model row or summaries."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints, run_starts
from ..errors import InputError
from ..limits import MIN_DRAWS
from ..phrasing import counted, option
from ..psa.headers import names_id
from ..psa.table import MISSING, Log
from .cells import Cells

_SUMMARY = re.compile(
    r"(?i)(\w+ )?(mean|average|avg|median|sd|se|s\.[de]\.|std|stdev|st\.? ?dev|standard (deviation|error)|variance|var"
    r"|min|max|minimum|maximum|total|sum|count|lower|upper|[lu]c[il]|ci|\w*centile|quantile|deterministic|base ?case"
    r"|live|current|expected|mittelwert|moyenne|media|promedio|gemiddelde|summe)s?\b.*|[\d.,]+ ?(%|th\b).*"
)
_MOST_SUMMARY_ROWS = 12


@dataclass(frozen=True)
class Body:
    rows: Ints
    core: Bools  # the columns that hold a number in most draws
    above: list[int]  # the rows that may be headers, top down


def spans(cells: Cells, rows: Ints) -> str:
    """Rows as the user would find them: 'lines 4, 7-9'."""
    lines = cells.lines[rows]
    firsts = np.flatnonzero(run_starts(lines - np.arange(len(lines))))
    ends = zip(lines[firsts], lines[np.append(firsts[1:], len(lines)) - 1], strict=True)
    parts = [str(first) if first == last else f"{first}-{last}" for first, last in ends]
    more = f" and more, {len(lines):,} in all" if len(parts) > 30 else ""
    return f"{cells.unit}{'s' * (len(lines) > 1)} {', '.join(parts[:30])}{more}"


class _Finder:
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

    def _is_header(self, row: int) -> bool:
        labels = [self.cells.words[int(column)][row] for column in np.flatnonzero(self.core & self.worded[:, row])]
        return len(labels) > self.numbers[row] and len(set(labels)) > 1 and 2 * len(labels) >= self.core.sum()

    def _longest_table(self) -> Ints:
        """The rows with something in the core, between one header and the next."""
        cells = self.cells
        headers = [int(row) for row in np.flatnonzero(self.words > self.numbers) if self._is_header(int(row))]
        drawlike = self.drawlike
        if not drawlike.any():
            raise InputError(f"{cells.source} has no rows of draws. A PSA needs a row of numbers for each draw.")
        first = int(drawlike.argmax())
        known = [cells.written(row) for row in headers[:20] if row < first]
        repeats = [row for row in headers if row > first and cells.written(row) in known]
        self.leave_out(np.array(repeats, int), "the header again")
        tables = np.searchsorted(np.setdiff1d(headers, repeats), np.arange(len(drawlike)), "right")
        sizes = np.bincount(tables, drawlike)
        occupied = (self.numbers + self.words > 0) & ~np.isin(np.arange(len(tables)), headers)
        order = np.argsort(-sizes, kind="stable")
        rows = np.flatnonzero(occupied & (tables == order[0]))
        if len(order) > 1 and sizes[order[1]] >= max(MIN_DRAWS, sizes[order[0]] / 5):
            other = np.flatnonzero(drawlike & (tables == order[1]))
            raise self.either(int(max(rows[0], other[0])), "the start of a second table, or of the draws", rows, other)
        for row in (rows[0] - 1, rows[-1] + 1):  # words amid the numbers, with no gap, may be a draw that failed
            if (
                0 < row < len(tables) - 1
                and drawlike[[row - 1, row + 1]].all()
                and row in headers
                and first < row
                and known
            ):
                everything = np.flatnonzero(drawlike)
                raise self.either(int(row), "a header, or a draw that failed", everything, rows)
        return rows

    def _id_column(self, rows: Ints) -> int | None:
        """The column that numbers the draws, apart from a few rows at either end."""
        top = max(int(rows[0]) - 10, 0)
        for column in np.flatnonzero(self.core):
            values = self.cells.values[column, rows[len(rows) // 4 :][: min(len(rows) // 2 + 1, 500)]]
            steps = np.diff(values[np.isfinite(values)])
            if len(steps) < 3 or (steps != np.round(steps)).any():
                continue
            words = self.cells.words.get(int(column), {})
            named = any(names_id(words[row]) for row in range(top, int(rows[0]) + 5) if row in words)
            if np.mean(steps == 1) > 0.9 or (named and np.mean(steps != 0) > 0.02):
                return int(column)
        return None

    def _without_numbered_header(self, rows: Ints) -> Ints:
        """Drop a first row that is really a header of numbers, such as 1, 2, 3."""
        cells, first = self.cells, int(rows[0])
        if len(rows) < 4 or any(self.worded[self.core, row].mean() > 0.75 for row in range(max(first - 6, 0), first)):
            return rows
        columns = np.flatnonzero(self.core & self.numeric[:, first])
        own, below = cells.values[columns, first], cells.values[np.ix_(columns, rows[1:200])]
        fractional = (np.nan_to_num(below, posinf=0, neginf=0) % 1 != 0).mean(axis=1) > 0.7
        whole = bool(len(own)) and bool(np.isfinite(own).all()) and (own == np.round(own)).all()
        counts_up = (
            whole and own[0] in (0, 1) and ((np.diff(own) == 1) | (own[1:] == own[0])).all() and own.max() > own[0]
        )
        if counts_up or (len(columns) < self.core.sum() and (self.words[first] or (whole and fractional.any()))):
            return rows[1:]
        low, high = np.fmin.reduce(below, axis=1), np.fmax.reduce(below, axis=1)
        outside = (own < low - (high - low)) | (own > high + (high - low))
        if (whole and fractional.any()) or (len(own) and outside[high > low].all() and outside.any()):
            raise self.either(first, "a draw, or headers that are numbers", rows, rows[1:])
        return rows

    def _is_summary(self, row: int) -> bool:
        """Whether a label at the left of the numbers says so."""
        for column in range(int(self.core.argmax()) + 1):
            word = self.cells.words.get(column, {}).get(row, "")
            if _SUMMARY.fullmatch(word) and list(self.cells.words[column].values()).count(word) < MIN_DRAWS:
                return True
        return False

    def _is_mean_or_total(self, row: int, others: Ints) -> bool:
        columns = np.flatnonzero(self.core & self.numeric[:, row])[:30]
        matches = 0
        for column in columns:
            values, value = self.cells.values[column, others], self.cells.values[column, row]
            values = values[np.isfinite(values)]
            if len(values) < MIN_DRAWS or np.ptp(values) == 0:
                continue
            gap = min(abs(value - values.mean()), abs(value - values.sum()))
            if not gap <= 0.01 * values.std():
                return False
            matches += 1 + 2 * (gap <= 1e-6 * values.std())
        return matches >= 3

    def _trim(self, rows: Ints, ids: int | None) -> Ints:
        """Drop the rows at either end that are not draws."""
        if ids is not None:
            numbers = self.cells.values[ids, rows]
            numbered = np.flatnonzero((numbers == np.round(numbers)) | (self.filled[ids, rows] & np.isnan(numbers)))
            inside = rows[numbered[0] : numbered[-1] + 1] if len(numbered) else rows
            # Past a gap, a number in the id column counts only if it carries on the sequence.
            for at in np.flatnonzero(np.diff(inside) > 1)[::-1]:
                step = self.cells.values[ids, inside[at + 1]] - self.cells.values[ids, inside[at]]
                if (
                    len(inside) - at <= _MOST_SUMMARY_ROWS < at
                    and step != 1
                    and self.numbers[inside[at + 1 :]].max() <= 1
                ):
                    inside = inside[: at + 1]
            self.leave_out(
                np.setdiff1d(rows[self.numbers[rows] > 0], inside), "no draw number, so a summary or a live model row"
            )
            blank = self.numbers[inside] + self.words[inside] == 1
            if self.core.sum() > 1 and blank[-1] and not blank.all():
                stop = len(inside) - int(blank[::-1].argmin())
                self.leave_out(inside[stop:], "a draw number but no values")
                self.log.doubts.append(f"{self.log.rows_left_out[-1]}. Check that the PSA ran to its end.")
                inside = inside[:stop]
            rows = inside
        ends = np.union1d(rows[: 2 * _MOST_SUMMARY_ROWS], rows[-2 * _MOST_SUMMARY_ROWS :])
        labelled = [row for row in ends if self._is_summary(row) and (ids is None or not self.numeric[ids, row])]
        self.leave_out(np.array(labelled, int), "a summary")
        rows = rows[~self.accounted[rows]]
        if ids is not None or not (self.numbers[rows] > 0).any():
            return rows
        # Notes and titles have no numbers. A word where the only number should be is a bad draw, unless set apart.
        lone = (self.numbers[rows] == 0) & (
            (self.words[rows] < self.core.sum()) | (rows < rows[self.numbers[rows].argmax()])
        )
        if self.core.sum() == 1:
            lone |= (self.numbers[rows] == 0) & (np.diff(rows, prepend=-1) > 1)
        rows = rows[int(lone.argmin()) : len(rows) - int(lone[::-1].argmin())]
        for count in range(min(_MOST_SUMMARY_ROWS, len(rows) - MIN_DRAWS), 0, -1):
            if self._is_mean_or_total(rows[-count], rows[:-count]):
                self.leave_out(rows[-count:], "summaries, starting with the mean or total of the draws")
                return rows[:-count]
        if len(rows) > MIN_DRAWS and self._is_mean_or_total(rows[0], rows[1:]):
            self.leave_out(rows[:1], "the mean of the draws")
            return rows[1:]
        return self._check_gap(rows)

    def _check_gap(self, rows: Ints) -> Ints:
        """A few unlabelled rows set apart from the rest may or may not be draws."""
        empty = ~(self.filled.any(axis=0) | self.worded.any(axis=0)) & ~np.isin(
            self.cells.lines, list(self.cells.comments)
        )
        gaps = np.flatnonzero(np.diff(np.cumsum(empty)[rows]) > 0) + 1
        if len(gaps) != 1 or len(rows) <= 3 * MIN_DRAWS or 2 < gaps[0] < len(rows) - 6:
            return rows
        apart, rest = sorted(np.split(rows, gaps), key=len)
        doubt = self.either(int(apart[0]), "a draw, or a live model row or summary", rows, rest)
        own, others = (self.cells.values[np.ix_(self.core, part)] for part in (apart, rest[:5_000]))
        low, high = np.fmin.reduce(others, axis=1, keepdims=True), np.fmax.reduce(others, axis=1, keepdims=True)
        if ((own < low - (high - low) / 4) | (own > high + (high - low) / 4)).mean(axis=0).max() > 0.3:
            raise doubt
        self.log.doubts.append(f"{doubt} It looks like the other draws, and was kept.")
        return rows

    def find(self, draw_lines: tuple[int, float] | None) -> Body:
        cells = self.cells
        rows: Ints
        if draw_lines:
            rows = np.flatnonzero((cells.lines >= draw_lines[0]) & (cells.lines <= draw_lines[1]))
            if not self.filled[:, rows].any():
                raise InputError(
                    f"{cells.source} has no numbers in the lines given. It has "
                    f"{counted(int(cells.lines[-1]), cells.unit)}."
                )
            counts = self.filled[:, rows].sum(axis=1)
            self.core = counts > counts.max() / 2
            rows, last_header = rows[(self.filled | self.worded)[np.ix_(self.core, rows)].any(axis=0)], -1
            if rows[0] and not any(
                self.worded[self.core, row].mean() > 0.75 for row in range(max(rows[0] - 6, 0), rows[0])
            ):
                last_header = rows[0] - 1
        else:
            rows = self._longest_table()
            ids = self._id_column(rows)
            start = int(self.drawlike[rows].argmax())
            trimmed = self._without_numbered_header(rows[start:])
            last_header = rows[start] if len(trimmed) < len(rows) - start else -1
            while (
                ids is not None
                and start
                and last_header < 0
                and cells.values[ids, rows[start - 1]] == cells.values[ids, rows[start]] - 1
            ):
                start -= 1
            rows = self._trim(trimmed if last_header >= 0 or ids is None else rows[start:], ids)
        if not len(rows):
            raise InputError(f"{cells.source} has no rows of draws, only summaries. Export every draw of the PSA.")
        is_draw = np.zeros(len(cells.lines), bool)
        is_draw[rows] = True
        used = self.filled.any(axis=0) | self.worded.any(axis=0)
        drawlike = self.drawlike & (np.arange(len(is_draw)) != last_header)
        self.leave_out(np.flatnonzero(drawlike[: rows[0]]), "numbers above the draws")
        later = ~is_draw & (np.arange(len(is_draw)) > rows[0])
        comment = np.isin(cells.lines, list(cells.comments))
        self.leave_out(np.flatnonzero(later & used), "outside the table of draws")
        self.leave_out(np.flatnonzero(comment), "comments")
        self.leave_out(np.flatnonzero(later[: rows[-1]]), "empty")
        return Body(rows, self.core, [row for row in range(rows[0]) if not self.accounted[row]])


def find_body(cells: Cells, draw_lines: tuple[int, float] | None, log: Log) -> Body:
    with np.errstate(all="ignore"):
        return _Finder(cells, log).find(draw_lines)
