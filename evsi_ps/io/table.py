"""Cells to columns of draws."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..phrasing import option
from ..psa.table import Column, Log, Origin
from .body import Body, find_body
from .cells import Cells
from .census import spans
from .naming import Name, name_columns


def _check_widths(cells: Cells, body: Body, names: Sequence[Name], used: Bools, lenient: bool, log: Log) -> None:
    """Refuse, or blank, a line with too few or too many cells: its values may sit in the wrong columns."""
    rows = body.rows
    if not cells.separator:
        return
    widths, needed = cells.widths[rows], int(np.flatnonzero(body.core)[-1]) + 1
    named = max((column + 1 for column, name in enumerate(names) if name.name), default=needed)
    odd = widths < needed
    header_width = cells.widths[body.above].max() if body.above else named
    if named < len(used) and used[named] and (header_width <= named or np.ptp(widths) > 0):
        odd |= (widths > named) & (
            ~np.isnan(cells.values[named, rows]) | np.isin(rows, list(cells.words.get(named, ())))
        )
    odd |= widths == np.median(widths) + 1 if np.mean(widths == np.median(widths)) > 0.95 else False
    if not odd.any():
        return
    if not lenient or odd.all():
        row = int(rows[odd.argmax()])
        raise InputError(
            f"{cells.place(row)} has {cells.widths[row]} cells where {named} are expected, so "
            "its values may be in the wrong columns. Look for a missing cell or header, or a separator inside a number "
            f"or name; or leave such draws out with {option('drop_incomplete', True)}."
        )
    log.notes.append(
        f"{cells.source}, {spans(cells, rows[odd])}: the wrong number of cells, so the draw is incomplete."
    )
    cells.values[1:, rows[odd]] = np.nan


def to_columns(cells: Cells, draw_lines: tuple[int, float] | None, lenient: bool, log: Log) -> list[Column]:
    body = find_body(cells, draw_lines, log)
    span = body.rows[0], body.rows[-1] + 1
    pick: slice | Ints = slice(*span) if span[1] - span[0] == len(body.rows) else body.rows  # a slice copies nothing
    is_draw = np.zeros(len(cells.lines), bool)
    is_draw[body.rows] = True
    at = {column: np.fromiter(words, int, len(words)) for column, words in cells.words.items()}
    worded = {column: rows[is_draw[rows]] for column, rows in at.items()}
    used = np.array(
        [len(worded.get(column, ())) > 0 or not np.isnan(row[pick]).all() for column, row in enumerate(cells.values)]
    )
    names = name_columns(cells, body, used, log)
    _check_widths(cells, body, names, used, lenient, log)
    origin = Origin(cells.source, cells.lines[body.rows], cells.unit)
    columns = []
    for position, name in enumerate(names):
        values, text = cells.values[position][pick], None
        if len(rows := worded.get(position, ())):
            text = np.full(len(values), "", object)
            known = ~np.isnan(values)
            text[known] = [f"{value:.15g}" for value in values[known]]
            text[np.searchsorted(body.rows, rows)] = [cells.words[position][row] for row in rows]
        label = name.name if any(other.name for other in names) else f"column {position + 1}"
        columns.append(Column(label, values, origin, position, text, name.blocks, name.header))
    return columns
