"""Which rows are draws, as against titles, headers, a live model row or summaries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..limits import MIN_DRAWS
from ..phrasing import counted
from ..psa.headers import names_id
from ..psa.table import Log
from .cells import Cells
from .census import Census
from .margins import trim


@dataclass(frozen=True)
class Body:
    rows: Ints
    core: Bools  # the columns that hold a number in most draws
    above: list[int]  # the rows that may be headers, top down


def _is_header(census: Census, row: int) -> bool:
    labels = [census.cells.words[int(column)][row] for column in np.flatnonzero(census.core & census.worded[:, row])]
    return len(labels) > census.numbers[row] and len(set(labels)) > 1 and 2 * len(labels) >= census.core.sum()


def _longest_table(census: Census) -> Ints:
    """The rows with something in the core, between one header and the next."""
    cells = census.cells
    headers = [int(row) for row in np.flatnonzero(census.words > census.numbers) if _is_header(census, int(row))]
    drawlike = census.drawlike
    if not drawlike.any():
        raise InputError(f"{cells.source} has no rows of draws. A PSA needs a row of numbers for each draw.")
    first = int(drawlike.argmax())
    known = [cells.written(row) for row in headers[:20] if row < first]
    repeats = [row for row in headers if row > first and cells.written(row) in known]
    census.leave_out(np.array(repeats, int), "the header again")
    tables = np.searchsorted(np.setdiff1d(headers, repeats), np.arange(len(drawlike)), "right")
    sizes = np.bincount(tables, drawlike)
    occupied = (census.numbers + census.words > 0) & ~np.isin(np.arange(len(tables)), headers)
    order = np.argsort(-sizes, kind="stable")
    rows = np.flatnonzero(occupied & (tables == order[0]))
    if len(order) > 1 and sizes[order[1]] >= max(MIN_DRAWS, sizes[order[0]] / 5):
        other = np.flatnonzero(drawlike & (tables == order[1]))
        raise census.either(int(max(rows[0], other[0])), "the start of a second table, or of the draws", rows, other)
    for row in (rows[0] - 1, rows[-1] + 1):  # words amid the numbers, with no gap, may be a draw that failed
        if (
            0 < row < len(tables) - 1
            and drawlike[[row - 1, row + 1]].all()
            and row in headers
            and first < row
            and known
        ):
            everything = np.flatnonzero(drawlike)
            raise census.either(int(row), "a header, or a draw that failed", everything, rows)
    return rows


def _id_column(census: Census, rows: Ints) -> int | None:
    """The column that numbers the draws, apart from a few rows at either end."""
    top = max(int(rows[0]) - 10, 0)
    for column in np.flatnonzero(census.core):
        values = census.cells.values[column, rows[len(rows) // 4 :][: min(len(rows) // 2 + 1, 500)]]
        steps = np.diff(values[np.isfinite(values)])
        if len(steps) < 3 or (steps != np.round(steps)).any():
            continue
        words = census.cells.words.get(int(column), {})
        named = any(names_id(words[row]) for row in range(top, int(rows[0]) + 5) if row in words)
        if np.mean(steps == 1) > 0.9 or (named and np.mean(steps != 0) > 0.02):
            return int(column)
    return None


def _without_numbered_header(census: Census, rows: Ints) -> Ints:
    """Drop a first row that is really a header of numbers, such as 1, 2, 3."""
    cells, first = census.cells, int(rows[0])
    if len(rows) < 4 or any(census.worded[census.core, row].mean() > 0.75 for row in range(max(first - 6, 0), first)):
        return rows
    columns = np.flatnonzero(census.core & census.numeric[:, first])
    own, below = cells.values[columns, first], cells.values[np.ix_(columns, rows[1:200])]
    fractional = (np.nan_to_num(below, posinf=0, neginf=0) % 1 != 0).mean(axis=1) > 0.7
    whole = bool(len(own)) and bool(np.isfinite(own).all()) and (own == np.round(own)).all()
    counts_up = whole and own[0] in (0, 1) and ((np.diff(own) == 1) | (own[1:] == own[0])).all() and own.max() > own[0]
    if counts_up or (len(columns) < census.core.sum() and (census.words[first] or (whole and fractional.any()))):
        return rows[1:]
    low, high = np.fmin.reduce(below, axis=1), np.fmax.reduce(below, axis=1)
    outside = (own < low - (high - low)) | (own > high + (high - low))
    if (whole and fractional.any()) or (len(own) and outside[high > low].all() and outside.any()):
        raise census.either(first, "a draw, or headers that are numbers", rows, rows[1:])
    return rows


def _given_rows(census: Census, draw_lines: tuple[int, float]) -> tuple[Ints, int]:
    """The draws within the lines that the user gave, and the row of a header that looks like a draw, or -1."""
    cells = census.cells
    rows = np.flatnonzero((cells.lines >= draw_lines[0]) & (cells.lines <= draw_lines[1]))
    if not census.filled[:, rows].any():
        raise InputError(
            f"{cells.source} has no numbers in the lines given. It has {counted(int(cells.lines[-1]), cells.unit)}."
        )
    counts = census.filled[:, rows].sum(axis=1)
    census.core = counts > counts.max() / 2
    rows, last_header = rows[(census.filled | census.worded)[np.ix_(census.core, rows)].any(axis=0)], -1
    if rows[0] and not any(
        census.worded[census.core, row].mean() > 0.75 for row in range(max(rows[0] - 6, 0), rows[0])
    ):
        last_header = rows[0] - 1
    return rows, last_header


def _found_rows(census: Census) -> tuple[Ints, int]:
    """The draws, and the row of a header that looks like a draw, or -1."""
    cells = census.cells
    rows = _longest_table(census)
    ids = _id_column(census, rows)
    start = int(census.drawlike[rows].argmax())
    trimmed = _without_numbered_header(census, rows[start:])
    last_header = rows[start] if len(trimmed) < len(rows) - start else -1
    while (
        ids is not None
        and start
        and last_header < 0
        and cells.values[ids, rows[start - 1]] == cells.values[ids, rows[start]] - 1
    ):
        start -= 1
    return trim(census, trimmed if last_header >= 0 or ids is None else rows[start:], ids), last_header


def find_body(cells: Cells, draw_lines: tuple[int, float] | None, log: Log) -> Body:
    with np.errstate(all="ignore"):
        census = Census(cells, log)
        rows, last_header = _given_rows(census, draw_lines) if draw_lines else _found_rows(census)
    if not len(rows):
        raise InputError(f"{cells.source} has no rows of draws, only summaries. Export every draw of the PSA.")
    is_draw = np.zeros(len(cells.lines), bool)
    is_draw[rows] = True
    used = census.filled.any(axis=0) | census.worded.any(axis=0)
    drawlike = census.drawlike & (np.arange(len(is_draw)) != last_header)
    census.leave_out(np.flatnonzero(drawlike[: rows[0]]), "numbers above the draws")
    later = ~is_draw & (np.arange(len(is_draw)) > rows[0])
    comment = np.isin(cells.lines, list(cells.comments))
    census.leave_out(np.flatnonzero(later & used), "outside the table of draws")
    census.leave_out(np.flatnonzero(comment), "comments")
    census.leave_out(np.flatnonzero(later[: rows[-1]]), "empty")
    return Body(rows, census.core, [row for row in range(rows[0]) if not census.accounted[row]])
