"""Rows at either end of a sheet's table that are not draws: summaries, notes and a live model row."""

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ...limits import MIN_DRAWS
from .census import Census, spans
from .summaries import MOST_SUMMARY_ROWS, end_rows, find_summaries, summary_labels


def _with_draw_numbers(census: Census, rows: Ints, ids: int) -> Ints:
    """The rows from the first draw number to the last."""
    numbers = census.cells.values[ids]
    numbered = (numbers[rows] == np.round(numbers[rows])) | (census.filled[ids, rows] & np.isnan(numbers[rows]))
    places = np.flatnonzero(numbered)
    inside = rows[places[0] : places[-1] + 1] if len(places) else rows
    # Past a gap near the end, a lone number in the id column counts only if it carries on the sequence.
    for at in np.flatnonzero(np.diff(inside) > 1)[::-1]:
        carries_on = numbers[inside[at + 1]] - numbers[inside[at]] == 1
        near_the_end = len(inside) - at <= MOST_SUMMARY_ROWS < at
        if near_the_end and not carries_on and census.numbers[inside[at + 1 :]].max() <= 1:
            inside = inside[: at + 1]
    outside = np.setdiff1d(rows[census.numbers[rows] > 0], inside)
    census.leave_out(outside, "no draw number, so a summary or a live model row")
    return inside


def _without_unfinished_draws(census: Census, rows: Ints) -> Ints:
    only_a_number = census.numbers[rows] + census.words[rows] == 1
    if census.core.sum() == 1 or not only_a_number[-1] or only_a_number.all():
        return rows
    stop = len(rows) - int(only_a_number[::-1].argmin())
    census.leave_out(rows[stop:], "a draw number but no values")
    cure = census.naming("if the PSA ran to its end", rows[:stop])
    census.log.doubt(f"{census.log.rows_left_out[-1]}.", cure, is_aside=True)
    return rows[:stop]


def _without_labelled_summaries(census: Census, rows: Ints, ids: int | None) -> Ints:
    """Those with a label at the left of the numbers, and no draw number."""
    ends = rows[end_rows(len(rows))]
    labelled = set()
    for column in range(int(census.core.argmax()) + 1):
        words = census.cells.words.get(column, {})
        labels = summary_labels([words[row] for row in sorted(words) if rows[0] <= row <= rows[-1]])
        labelled |= {row for row in ends if words.get(row) in labels}
    census.leave_out(
        np.array(sorted(r for r in labelled if ids is None or not census.numeric[ids, r]), int), "a summary"
    )
    return rows[~census.accounted[rows]]


def _without_notes(census: Census, rows: Ints) -> Ints:
    """Notes and titles have no numbers. A word where the only number should be is a bad draw, unless set apart."""
    no_numbers = census.numbers[rows] == 0
    above_the_numbers = rows < rows[census.numbers[rows].argmax()]
    is_note = no_numbers & ((census.words[rows] < census.core.sum()) | above_the_numbers)
    if census.core.sum() == 1:
        is_note |= no_numbers & (np.diff(rows, prepend=-1) > 1)
    return rows[int(is_note.argmin()) : len(rows) - int(is_note[::-1].argmin())]


def _without_proven_summaries(census: Census, rows: Ints) -> Ints:
    cells = census.cells
    in_one_run = rows[-1] - rows[0] + 1 == len(rows)
    pick = slice(rows[0], rows[-1] + 1) if in_one_run else rows  # a slice copies nothing
    found = find_summaries([cells.values[column][pick] for column in np.flatnonzero(census.core)[:100]])
    if found is None or not found.proven:  # the audit speaks of any that is only likely
        return rows
    draws = np.delete(rows, found.rows)
    census.leave_out(rows[found.rows], "summaries, with the mean or total of the draws to its last digit")
    if len(found.unexplained):
        text = f"{spans(cells, rows[found.unexplained])}: left out for lying below the mean of the rows above."
        census.log.doubt(f"{cells.source}, {text}", census.naming("if these are not draws", draws), is_aside=True)
    return draws


def _check_gap(census: Census, rows: Ints) -> None:
    """A few unlabelled rows set apart from the rest may or may not be draws."""
    empty = ~census.used & ~census.comments
    gaps = np.flatnonzero(np.diff(np.cumsum(empty)[rows]) > 0) + 1
    if len(gaps) != 1 or len(rows) <= 3 * MIN_DRAWS or 2 < gaps[0] < len(rows) - 6:
        return
    apart, rest = sorted(np.split(rows, gaps), key=len)
    doubt = census.either(int(apart[0]), "a draw, or a live model row or summary", rows, rest)
    own, others = (census.cells.values[np.ix_(census.core, part)] for part in (apart, rest[:5_000]))
    low, high = np.fmin.reduce(others, axis=1, keepdims=True), np.fmax.reduce(others, axis=1, keepdims=True)
    unlike_a_draw = (own < low - (high - low) / 4) | (own > high + (high - low) / 4)
    if unlike_a_draw.mean(axis=0).max() > 0.3:
        raise InputError(doubt)
    census.log.doubt(f"{doubt.text} It looks like the other draws, and was kept.", *doubt.cures, is_aside=True)


def trim(census: Census, rows: Ints, ids: int | None) -> Ints:
    """Drop the rows at either end that are not draws. `ids` is the column of draw numbers, if there is one."""
    if ids is not None:
        rows = _without_unfinished_draws(census, _with_draw_numbers(census, rows, ids))
    rows = _without_labelled_summaries(census, rows, ids)
    if not (census.numbers[rows] > 0).any():
        return rows
    if ids is None:
        rows = _without_notes(census, rows)
    draws = _without_proven_summaries(census, rows)
    if ids is None and len(draws) == len(rows):
        _check_gap(census, rows)
    return draws
