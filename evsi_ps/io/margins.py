"""Rows at either end of a table that are not draws: summaries, notes and a live model row."""

import re

import numpy as np

from ..arrays import Ints
from ..limits import MIN_DRAWS
from .census import Census

_SUMMARY = re.compile(
    r"(?i)(\w+ )?(mean|average|avg|median|sd|se|s\.[de]\.|std|stdev|st\.? ?dev|standard (deviation|error)|variance|var"
    r"|min|max|minimum|maximum|total|sum|count|lower|upper|[lu]c[il]|ci|\w*centile|quantile|deterministic|base ?case"
    r"|live|current|expected|mittelwert|moyenne|media|promedio|gemiddelde|summe)s?\b.*|[\d.,]+ ?(%|th\b).*"
)
_MOST_SUMMARY_ROWS = 12


def _is_summary(census: Census, row: int) -> bool:
    """Whether a label at the left of the numbers says so."""
    for column in range(int(census.core.argmax()) + 1):
        word = census.cells.words.get(column, {}).get(row, "")
        if _SUMMARY.fullmatch(word) and list(census.cells.words[column].values()).count(word) < MIN_DRAWS:
            return True
    return False


def _is_mean_or_total(census: Census, row: int, others: Ints) -> bool:
    columns = np.flatnonzero(census.core & census.numeric[:, row])[:30]
    matches = 0
    for column in columns:
        values, value = census.cells.values[column, others], census.cells.values[column, row]
        values = values[np.isfinite(values)]
        if len(values) < MIN_DRAWS or np.ptp(values) == 0:
            continue
        gap = min(abs(value - values.mean()), abs(value - values.sum()))
        if not gap <= 0.01 * values.std():
            return False
        matches += 1 + 2 * (gap <= 1e-6 * values.std())
    return matches >= 3


def _numbered(census: Census, rows: Ints, ids: int) -> Ints:
    """The rows from the first draw number to the last that has values."""
    numbers = census.cells.values[ids, rows]
    numbered = np.flatnonzero((numbers == np.round(numbers)) | (census.filled[ids, rows] & np.isnan(numbers)))
    inside = rows[numbered[0] : numbered[-1] + 1] if len(numbered) else rows
    # Past a gap, a number in the id column counts only if it carries on the sequence.
    for at in np.flatnonzero(np.diff(inside) > 1)[::-1]:
        step = census.cells.values[ids, inside[at + 1]] - census.cells.values[ids, inside[at]]
        if len(inside) - at <= _MOST_SUMMARY_ROWS < at and step != 1 and census.numbers[inside[at + 1 :]].max() <= 1:
            inside = inside[: at + 1]
    census.leave_out(
        np.setdiff1d(rows[census.numbers[rows] > 0], inside), "no draw number, so a summary or a live model row"
    )
    blank = census.numbers[inside] + census.words[inside] == 1
    if census.core.sum() > 1 and blank[-1] and not blank.all():
        stop = len(inside) - int(blank[::-1].argmin())
        census.leave_out(inside[stop:], "a draw number but no values")
        census.log.doubts.append(f"{census.log.rows_left_out[-1]}. Check that the PSA ran to its end.")
        inside = inside[:stop]
    return inside


def _check_gap(census: Census, rows: Ints) -> Ints:
    """A few unlabelled rows set apart from the rest may or may not be draws."""
    empty = ~(census.filled.any(axis=0) | census.worded.any(axis=0)) & ~np.isin(
        census.cells.lines, list(census.cells.comments)
    )
    gaps = np.flatnonzero(np.diff(np.cumsum(empty)[rows]) > 0) + 1
    if len(gaps) != 1 or len(rows) <= 3 * MIN_DRAWS or 2 < gaps[0] < len(rows) - 6:
        return rows
    apart, rest = sorted(np.split(rows, gaps), key=len)
    doubt = census.either(int(apart[0]), "a draw, or a live model row or summary", rows, rest)
    own, others = (census.cells.values[np.ix_(census.core, part)] for part in (apart, rest[:5_000]))
    low, high = np.fmin.reduce(others, axis=1, keepdims=True), np.fmax.reduce(others, axis=1, keepdims=True)
    if ((own < low - (high - low) / 4) | (own > high + (high - low) / 4)).mean(axis=0).max() > 0.3:
        raise doubt
    census.log.doubts.append(f"{doubt} It looks like the other draws, and was kept.")
    return rows


def trim(census: Census, rows: Ints, ids: int | None) -> Ints:
    """Drop the rows at either end that are not draws."""
    if ids is not None:
        rows = _numbered(census, rows, ids)
    ends = np.union1d(rows[: 2 * _MOST_SUMMARY_ROWS], rows[-2 * _MOST_SUMMARY_ROWS :])
    labelled = [row for row in ends if _is_summary(census, row) and (ids is None or not census.numeric[ids, row])]
    census.leave_out(np.array(labelled, int), "a summary")
    rows = rows[~census.accounted[rows]]
    if ids is not None or not (census.numbers[rows] > 0).any():
        return rows
    # Notes and titles have no numbers. A word where the only number should be is a bad draw, unless set apart.
    lone = (census.numbers[rows] == 0) & (
        (census.words[rows] < census.core.sum()) | (rows < rows[census.numbers[rows].argmax()])
    )
    if census.core.sum() == 1:
        lone |= (census.numbers[rows] == 0) & (np.diff(rows, prepend=-1) > 1)
    rows = rows[int(lone.argmin()) : len(rows) - int(lone[::-1].argmin())]
    for count in range(min(_MOST_SUMMARY_ROWS, len(rows) - MIN_DRAWS), 0, -1):
        if _is_mean_or_total(census, rows[-count], rows[:-count]):
            census.leave_out(rows[-count:], "summaries, starting with the mean or total of the draws")
            return rows[:-count]
    if len(rows) > MIN_DRAWS and _is_mean_or_total(census, rows[0], rows[1:]):
        census.leave_out(rows[:1], "the mean of the draws")
        return rows[1:]
    return _check_gap(census, rows)
