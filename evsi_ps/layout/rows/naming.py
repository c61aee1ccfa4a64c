"""From one or more header rows to a name for each column."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...arrays import Bools
from ...io.cells import Cells
from ..log import Log
from ..words import names_id
from .body import Body
from .census import spans

_MOST_HEADER_ROWS = 12


@dataclass(frozen=True)
class Name:
    name: str = ""
    header: str | None = None
    blocks: tuple[str, ...] = ()


@dataclass(frozen=True)
class _HeaderRow:
    row: int
    texts: list[str]  # one for each column

    def labels(self, body: Body) -> list[str]:
        return [self.texts[column] for column in np.flatnonzero(body.core) if self.texts[column]]


def _is_title(texts: list[str], body: Body, columns_are_named: bool) -> bool:
    only_the_first_cell = bool(texts[0]) and not any(texts[1:])
    return only_the_first_cell and (columns_are_named or (body.core.sum() > 1 and not names_id(texts[0])))


def _header_rows(cells: Cells, body: Body, log: Log) -> list[_HeaderRow]:
    """The rows just above the draws, back to the first gap or row of numbers above a row that names most columns."""
    found: list[_HeaderRow] = []
    for row in reversed(body.above[-_MOST_HEADER_ROWS:]):
        texts = cells.written(row)
        named = any(2 * len(header.labels(body)) >= body.core.sum() for header in found)
        past_other_numbers = bool(found) and row + 1 not in body.above
        if named and (past_other_numbers or not any(texts)):
            break
        if any(texts) and not _is_title(texts, body, named):
            found.insert(0, _HeaderRow(row, texts))
    taken = {header.row for header in found}
    if titles := [row for row in body.above if row not in taken and any(cells.written(row))]:
        log.rows_left_out.append(f"{cells.source}, {spans(cells, np.array(titles))}: titles above the header")
    return found


def _header_in_a_comment(cells: Cells, body: Body) -> list[_HeaderRow]:
    """As NumPy writes it."""
    earlier = [line for line in cells.comments if line < cells.lines[body.rows[0]]]
    if not earlier:
        return []
    separator = cells.separator.strip(" ") or None
    texts = [text.strip() for text in cells.comments[max(earlier)].lstrip("# ").split(separator)]
    return [_HeaderRow(0, texts)] if len(texts) == len(cells.values) else []


def _shifted_for_row_names(cells: Cells, body: Body, header: _HeaderRow) -> _HeaderRow:
    """R's write.table gives the row names no header, so its header is one cell short."""
    width = int(np.median(cells.widths[body.rows]))
    if not cells.separator or cells.widths[header.row] != width - 1:
        return header
    first = cells.values[0, body.rows]
    are_row_names = np.isnan(first).all() or (len(np.unique(first)) == len(first) and (first == np.round(first)).all())
    last_is_used = body.core[width - 1] or len(cells.words.get(width - 1, ())) > len(body.rows) / 2
    first_names_them = names_id(header.texts[0]) and len(header.texts[0]) > 2
    if are_row_names and last_is_used and not first_names_them:
        return _HeaderRow(header.row, ["", *header.texts[:-1]])
    return header


def _main_row(headers: list[_HeaderRow], body: Body) -> int:
    """Among the rows that name nearly as many columns as any, the one with the most distinct names."""
    labels = [header.labels(body) for header in headers]
    widest = max(map(len, labels))
    full = [at for at, found in enumerate(labels) if len(found) >= 0.8 * widest]
    return max(full, key=lambda at: (len(set(labels[at])), at))


def _spread(cells: Cells, header: _HeaderRow, stops: Bools) -> list[str]:
    """Carry each label across the columns that it heads: its merged cells, or up to the next label or gap."""
    spread, label, end = [], "", 0
    for column, text in enumerate(header.texts):
        if text:
            is_number = not np.isnan(cells.values[column, header.row])
            unmerged_end = column + 1 if is_number else len(header.texts)
            label, end = text, cells.label_ends.get((int(cells.lines[header.row]), column), unmerged_end)
        elif stops[column] or column > end:
            label = ""
        spread.append(label)
    return spread


def _without_title(spread: list[str], body: Body) -> list[str]:
    """A label over every column, or all but the first, says nothing about any of them."""
    over = {spread[column] for column in np.flatnonzero(body.core)[1:]}
    is_title = body.core.sum() > 2 and len(over) == 1
    return ["" if is_title and text in over else text for text in spread]


def _over_its_parts(texts: list[str], below: list[str]) -> list[str]:
    """The main row may be the upper one, with a strategy's name over the first of its columns only."""
    spread = list(texts)
    for column in range(1, len(texts)):
        if not spread[column] and below[column] and below[column - 1]:
            spread[column] = spread[column - 1]
    return spread


def _label_grid(cells: Cells, body: Body, headers: list[_HeaderRow], main: int, used: Bools) -> list[list[str]]:
    """For each header row and column, the label that applies there."""
    stops = ~used & ~np.array([bool(text) for text in headers[main].texts])
    grid = []
    for header in headers[:main]:
        grid.append(_without_title(_spread(cells, header, stops), body))
        stops = stops | np.array([bool(text) for text in header.texts])
    below = [header.texts for header in headers[main + 1 :]]
    return [*grid, _over_its_parts(headers[main].texts, below[0]) if below else headers[main].texts, *below]


def _rows_that_name(column: int, headers: list[_HeaderRow], grid: list[list[str]], main: int) -> list[int]:
    """The header rows with a label for the column, in the order to use them: its own cell, then outwards."""
    outwards = [main, *range(main - 1, -1, -1), *range(main + 1, len(headers))]
    own = next((at for at in outwards if (at == main or headers[at].texts[column]) and grid[at][column]), None)
    if own is None:
        return []
    return [own, *(at for at in outwards if at != own and grid[at][column] not in ("", grid[own][column]))]


def _unique_names(grid: list[list[str]], stacks: list[list[int]], used: Bools) -> tuple[list[str], list[int]]:
    """Each column's name, and how many of its rows it took to tell it from the others."""
    depths = [1] * len(stacks)
    while True:
        names = [" ".join(grid[at][k] for at in sorted(stack[: depths[k]])) for k, stack in enumerate(stacks)]
        counts = Counter(name for name, in_use in zip(names, used, strict=True) if in_use)
        clashing = [k for k, name in enumerate(names) if counts[name] > 1 and depths[k] < len(stacks[k])]
        if not clashing:
            return names, depths
        for column in clashing:
            depths[column] += 1


def name_columns(cells: Cells, body: Body, used: Bools, log: Log) -> list[Name]:
    """Each name is the main header, with as many of the labels around it as make it unique."""
    headers = _header_rows(cells, body, log) or _header_in_a_comment(cells, body)
    if not headers:
        log.notes.append(f"{cells.source} has no header.")
        return [Name()] * len(cells.values)
    if len(headers) > 1:
        log.notes.append(f"{cells.source}: the header is in {spans(cells, np.array([h.row for h in headers]))}.")
    headers[-1] = _shifted_for_row_names(cells, body, headers[-1])
    main = _main_row(headers, body)
    grid = _label_grid(cells, body, headers, main, used)
    stacks = [_rows_that_name(column, headers, grid, main) for column in range(len(cells.values))]
    names, depths = _unique_names(grid, stacks, used)
    found = []
    for column, (stack, depth) in enumerate(zip(stacks, depths, strict=True)):
        innermost = grid[stack[0]][column] if depth > 1 else None
        blocks = tuple(grid[at][column] for at in sorted(stack[depth:]) if at < main)
        found.append(Name(names[column], innermost, blocks))
    return found
