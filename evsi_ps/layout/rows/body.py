"""Which rows of a sheet are draws, as against titles, headers and other tables."""

from dataclasses import dataclass

import numpy as np

from ... import checks
from ...arrays import Bools, Floats, Ints
from ...errors import InputError
from ...io.cells import Cells
from ...limits import MIN_DRAWS
from ...phrasing import argument, counted
from ..log import Log
from ..words import names_id
from .census import Census
from .margins import trim

LineRange = tuple[int, float]  # the first and last line of draws


@dataclass(frozen=True)
class Body:
    rows: Ints
    core: Bools  # the columns that hold a number in most draws
    above: list[int]  # the rows that may be headers, top down


def checked_lines(draw_lines: object) -> LineRange | None:
    if draw_lines is None:
        return None
    ends = [checks.whole(line, "draw_lines", 1) for line in checks.as_list(draw_lines)]
    if len(ends) not in (1, 2) or ends[-1] < ends[0]:
        raise InputError(f"{argument('draw_lines')} must be the first line of draws, or the first and then the last.")
    return ends[0], ends[1] if len(ends) == 2 else float("inf")


def _is_header(census: Census, row: int) -> bool:
    labels = [census.cells.words[int(column)][row] for column in np.flatnonzero(census.core & census.worded[:, row])]
    return len(labels) > census.numbers[row] and len(set(labels)) > 1 and 2 * len(labels) >= census.core.sum()


def _like_any(texts: list[str], headers: list[list[str]]) -> bool:
    """Whether most of the row's cells are those of one of the headers."""
    filled = [at for at, text in enumerate(texts) if text]
    return any(2 * sum(texts[at] == header[at] for at in filled) > len(filled) for header in headers)


def _labels_over_a_header(census: Census) -> Bools:
    """Rows of labels just above a header. They may look like draws, if live values lie beside the labels."""
    over_a_header = np.append((census.words > census.numbers)[1:], False)
    return np.asarray(over_a_header & (census.words >= 2))


def _refuse_a_failed_draw_as_a_header(census: Census, rows: Ints, later_headers: list[int]) -> None:
    """Words amid the numbers, with no gap, may be a draw that failed."""
    for row in (rows[0] - 1, rows[-1] + 1):
        if row in later_headers and row + 1 < len(census.drawlike) and census.drawlike[[row - 1, row + 1]].all():
            every_row = np.flatnonzero(census.drawlike)
            raise InputError(census.either(int(row), "a header, or a draw that failed", every_row, rows))


def _longest_table(census: Census) -> Ints:
    """The rows with something in the core, between one header and the next."""
    cells, drawlike = census.cells, census.drawlike
    if not drawlike.any():
        raise InputError(f"{cells.source} has no rows of draws. A PSA needs a row of numbers for each draw.")
    headers = [int(row) for row in np.flatnonzero(census.words > census.numbers) if _is_header(census, int(row))]
    later = [row for row in headers if row > drawlike.argmax()]
    opening = [cells.written(row) for row in headers[:20] if row < drawlike.argmax()]
    repeats = [row for row in later if cells.written(row) in opening]
    census.leave_out(np.array(repeats, int), "the header again")

    every_row = np.arange(len(drawlike))
    tables = np.searchsorted(np.setdiff1d(headers, repeats), every_row, "right")
    sizes = np.bincount(tables, drawlike)
    longest, *others = np.argsort(-sizes, kind="stable")
    rows = np.flatnonzero((census.numbers + census.words > 0) & ~np.isin(every_row, headers) & (tables == longest))
    if others and sizes[others[0]] >= max(MIN_DRAWS, sizes[longest] / 5):
        rival = np.flatnonzero(drawlike & (tables == others[0]))
        start = int(max(rows[0], rival[0]))
        raise InputError(census.either(start, "the start of a second table, or of the draws", rows, rival))
    if opening:
        unfamiliar = [row for row in later[:100] if not _like_any(cells.written(row), opening)] + later[100:]
        _refuse_a_failed_draw_as_a_header(census, rows, unfamiliar)
    return rows


def _id_column(census: Census, rows: Ints) -> int | None:
    """The column that numbers the draws, apart from a few rows at either end."""
    middle = rows[len(rows) // 4 :][: min(len(rows) // 2 + 1, 500)]
    near_the_top = range(max(int(rows[0]) - 10, 0), int(rows[0]) + 5)
    for column in np.flatnonzero(census.core):
        values = census.cells.values[column, middle]
        steps = np.diff(values[np.isfinite(values)])
        if len(steps) < 3 or (steps != np.round(steps)).any():
            continue
        words = census.cells.words.get(int(column), {})
        named = any(names_id(words[row]) for row in near_the_top if row in words)
        if np.mean(steps == 1) > 0.9 or (named and np.mean(steps != 0) > 0.02):
            return int(column)
    return None


def _counts_up(values: Floats) -> bool:
    """Such as 1, 2, 3, or 1, 2, 1, 2."""
    continues = (np.diff(values) == 1) | (values[1:] == values[0])
    return bool(values[0] in (0, 1) and continues.all() and values.max() > values[0])


def _starts_with_numbered_header(census: Census, rows: Ints) -> bool:
    """Whether the first row is really a header of numbers, such as 1, 2, 3."""
    first = int(rows[0])
    if len(rows) < 4 or census.has_header_above(first):
        return False
    columns = np.flatnonzero(census.core & census.numeric[:, first])
    own, below = census.cells.values[columns, first], census.cells.values[np.ix_(columns, rows[1:200])]
    whole = bool(len(own) and np.isfinite(own).all() and (own == np.round(own)).all())
    fractions_below = ((np.nan_to_num(below, posinf=0, neginf=0) % 1 != 0).mean(axis=1) > 0.7).any()
    unlike_the_draws = whole and fractions_below
    has_gaps = len(columns) < census.core.sum()
    if (whole and _counts_up(own)) or (has_gaps and (census.words[first] or unlike_the_draws)):
        return True
    low, high = np.fmin.reduce(below, axis=1), np.fmax.reduce(below, axis=1)
    outside = (own < low - (high - low)) | (own > high + (high - low))
    if unlike_the_draws or (outside[high > low].all() and outside.any()):
        raise InputError(census.either(first, "a draw, or headers that are numbers", rows, rows[1:]))
    return False


def _given_rows(census: Census, lines: LineRange) -> tuple[Ints, int | None]:
    """The draws within the lines that the user gave, and the row of any header that looks like a draw."""
    cells = census.cells
    rows = np.flatnonzero((cells.lines >= lines[0]) & (cells.lines <= lines[1]))
    if not census.filled[:, rows].any():
        raise InputError(
            f"{cells.source} has no numbers in the lines given. It has {counted(int(cells.lines[-1]), cells.unit)}."
        )
    counts = census.filled[:, rows].sum(axis=1)
    census.core = counts > counts.max() / 2
    rows = rows[(census.filled | census.worded)[np.ix_(census.core, rows)].any(axis=0)]
    return rows, None if rows[0] == 0 or census.has_header_above(int(rows[0])) else int(rows[0]) - 1


def _found_rows(census: Census) -> tuple[Ints, int | None]:
    """The draws, and the row of any header that looks like a draw."""
    rows = _longest_table(census)
    ids = _id_column(census, rows)
    start = int(census.drawlike[rows].argmax())
    if _starts_with_numbered_header(census, rows[start:]):
        return trim(census, rows[start + 1 :], ids), int(rows[start])
    if ids is not None:  # first draws that failed look like no draw, but have their numbers
        numbers = census.cells.values[ids, rows]
        while start and numbers[start - 1] == numbers[start] - 1:
            start -= 1
    return trim(census, rows[start:], ids), None


def find_body(cells: Cells, lines: LineRange | None, log: Log) -> Body:
    with np.errstate(all="ignore"):
        census = Census(cells, log)
        rows, numbered_header = _given_rows(census, lines) if lines else _found_rows(census)
    if not len(rows):
        raise InputError(f"{cells.source} has no rows of draws, only summaries. Export every draw of the PSA.")
    every_row = np.arange(len(cells.lines))
    above, later = every_row < rows[0], every_row > rows[0]
    later[rows] = False
    above &= (every_row != numbered_header) & ~_labels_over_a_header(census)
    census.leave_out(np.flatnonzero(above & census.drawlike), "numbers above the draws")
    census.leave_out(np.flatnonzero(later & census.used), "outside the table of draws")
    census.leave_out(np.flatnonzero(census.comments), "comments")
    census.leave_out(np.flatnonzero(later[: rows[-1]]), "empty")
    return Body(rows, census.core, [row for row in range(rows[0]) if not census.accounted[row]])
