"""A sheet's or text file's cells to columns of draws."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Bools, Floats, Ints, Objects
from ...columns.column import Column, Origin
from ...cures import LEAVING_OUT_DRAWS, refusal
from ...io.cells import Cells
from ..log import Log
from .body import Body, LineRange, find_body
from .census import spans
from .naming import Name, name_columns


def _misshapen(cells: Cells, body: Body, named: int, used: Bools) -> Bools:
    """The draws with too few or too many cells, of which `named` have a header."""
    widths = cells.widths[body.rows]
    odd: Bools = widths <= np.flatnonzero(body.core)[-1]
    header_width = cells.widths[body.above].max() if body.above else named
    if named < len(used) and used[named] and (header_width <= named or np.ptp(widths) > 0):
        spills = ~np.isnan(cells.values[named, body.rows]) | np.isin(body.rows, list(cells.words.get(named, ())))
        odd |= (widths > named) & spills
    if np.mean(widths == np.median(widths)) > 0.95:
        odd |= widths == np.median(widths) + 1
    return odd


def _check_widths(cells: Cells, body: Body, names: Sequence[Name], used: Bools, lenient: bool, log: Log) -> None:
    """Refuse, or blank, a line whose values may sit in the wrong columns."""
    named = max((at for at, name in enumerate(names) if name.name), default=int(np.flatnonzero(body.core)[-1])) + 1
    odd = _misshapen(cells, body, named, used)
    if not odd.any():
        return
    if not lenient or odd.all():
        row = int(body.rows[odd.argmax()])
        raise refusal(
            f"{cells.place(row)} has {cells.widths[row]} cells where {named} are expected, so its values may be in the "
            "wrong columns. Look for a missing cell or header, or a separator inside a number or name.",
            *([] if odd.mean() > 0.5 else [LEAVING_OUT_DRAWS]),
        )
    lines = spans(cells, body.rows[odd])
    log.notes.append(f"{cells.source}, {lines}: the wrong number of cells, so the draw is incomplete.")
    cells.values[1:, body.rows[odd]] = np.nan


def _as_written(values: Floats, words: dict[int, str], worded: Ints, rows: Ints) -> Objects:
    text = np.full(len(values), "", object)
    known = ~np.isnan(values)
    text[known] = [f"{value:.15g}" for value in values[known]]
    text[np.searchsorted(rows, worded)] = [words[row] for row in worded]
    return text


def _has_a_number(values: Floats) -> bool:
    return not (np.isnan(values[0]) and np.isnan(values).all())  # the first cell usually settles it


def grid_columns(cells: Cells, label: str, lines: LineRange | None, lenient: bool, log: Log) -> list[Column]:
    body = find_body(cells, lines, log)
    rows = body.rows
    in_one_run = rows[-1] - rows[0] + 1 == len(rows)
    pick = slice(rows[0], rows[-1] + 1) if in_one_run else rows  # a slice copies nothing
    is_draw = np.zeros(len(cells.lines), bool)
    is_draw[rows] = True
    places = {column: np.fromiter(words, int, len(words)) for column, words in cells.words.items()}
    worded = {column: at[is_draw[at]] for column, at in places.items() if is_draw[at].any()}
    used = np.array([at in worded or _has_a_number(values[pick]) for at, values in enumerate(cells.values)])
    names = name_columns(cells, body, used, log)
    if cells.separator:
        _check_widths(cells, body, names, used, lenient, log)
    origin = Origin(cells.source, cells.lines[rows], cells.unit, label=label, in_a_grid=True)
    has_header = any(name.name for name in names)
    columns = []
    for at, name in enumerate(names):
        values = cells.values[at][pick]
        text = _as_written(values, cells.words[at], worded[at], rows) if at in worded else None
        title = name.name if has_header else f"column {at + 1}"
        columns.append(Column(title, values, origin, at, text, name.blocks, name.header))
    return columns
