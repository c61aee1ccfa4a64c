"""From one or more header rows to a name for each column."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ..arrays import Bools
from ..psa.headers import names_id
from ..psa.table import Log
from .body import Body
from .cells import Cells
from .census import spans


@dataclass(frozen=True)
class Name:
    name: str = ""
    header: str | None = None
    blocks: tuple[str, ...] = ()


def _header_rows(cells: Cells, body: Body, log: Log) -> list[tuple[int, list[str]]]:
    """The rows just above the draws, back to the first gap above a row that names most columns."""
    found: list[tuple[int, list[str]]] = []
    for row in reversed(body.above[-12:]):
        texts = cells.written(row)
        named = any(np.mean([bool(text) for text in np.array(other)[body.core]]) >= 0.5 for _, other in found)
        if named and not any(texts):
            break
        title = sum(map(bool, texts)) == 1 and texts[0] and (named or (body.core.sum() > 1 and not names_id(texts[0])))
        if any(texts) and not title:
            found.insert(0, (row, texts))
    rest = [row for row in body.above if row not in dict(found) and any(cells.written(row))]
    if rest:
        log.rows_left_out.append(f"{cells.source}, {spans(cells, np.array(rest))}: titles above the header")
    earlier = [line for line in cells.comments if line < cells.lines[body.rows[0]]]
    if not found and earlier:  # NumPy writes its header as a comment
        texts = [
            text.strip() for text in cells.comments[max(earlier)].lstrip("# ").split(cells.separator.strip(" ") or None)
        ]
        found = [(0, texts)] * (len(texts) == len(cells.values))
    return found


def _shift_for_row_names(cells: Cells, body: Body, rows: list[tuple[int, list[str]]]) -> None:
    """R's write.table gives the row names no header, so its header is one cell short."""
    width = int(np.median(cells.widths[body.rows]))
    row, texts = rows[-1]
    first = cells.values[0, body.rows]
    labels = np.isnan(first).all() or (len(np.unique(first)) == len(first) and (first == np.round(first)).all())
    last_is_used = body.core[width - 1] or len(cells.words.get(width - 1, ())) > len(body.rows) / 2
    if (
        cells.separator
        and cells.widths[row] == width - 1
        and last_is_used
        and labels
        and not (texts[0] and names_id(texts[0]) and len(texts[0]) > 2)
    ):
        rows[-1] = row, ["", *texts[:-1]]


def _spread(cells: Cells, row: int, texts: list[str], stops: Bools) -> list[str]:
    """Carry each label across the columns that it heads: its merged cells, or up to the next label or gap."""
    spread, label, end = [], "", 0
    for column, text in enumerate(texts):
        if text:
            is_number = not np.isnan(cells.values[column, row])
            label, end = (
                text,
                cells.label_ends.get((int(cells.lines[row]), column), column + 1 if is_number else len(texts)),
            )
        elif stops[column] or column > end:
            label = ""
        spread.append(label)
    return spread


def name_columns(cells: Cells, body: Body, used: Bools, log: Log) -> list[Name]:
    """Each name is the main header, with as many of the labels around it as make it unique."""
    rows = _header_rows(cells, body, log)
    if not rows:
        log.notes.append(f"{cells.source} has no header.")
        return [Name()] * len(cells.values)
    _shift_for_row_names(cells, body, rows)
    core = np.flatnonzero(body.core)
    labels = [[texts[column] for column in core if texts[column]] for _, texts in rows]
    widest = max(map(len, labels))
    main = max(
        (at for at in range(len(rows)) if len(labels[at]) >= 0.8 * widest), key=lambda at: (len(set(labels[at])), at)
    )

    stops = ~used & ~np.array([bool(text) for text in rows[main][1]])
    grid = []
    for at, (row, texts) in enumerate(rows):
        if at < main:
            spread = _spread(cells, row, texts, stops)
            # A label over nearly every column is a title, and says nothing about any of them.
            title = len(core) > 2 and Counter(spread[column] for column in core[1:]).most_common(1)[0]
            grid.append(["" if title and title[1] == len(core) - 1 and text == title[0] else text for text in spread])
            stops = stops | np.array([bool(text) for text in texts])
        else:
            grid.append(texts)

    order = [main, *range(main - 1, -1, -1), *range(main + 1, len(rows))]
    stacks = []
    for column in range(len(cells.values)):
        own = [at for at in order if rows[at][1][column] and grid[at][column]][:1]
        stacks.append(
            own + [at for at in order if own and at not in own and grid[at][column] not in ("", grid[own[0]][column])]
        )
    depths = [1] * len(stacks)
    while True:
        names = [
            " ".join(grid[at][column] for at in sorted(stack[: depths[column]])) for column, stack in enumerate(stacks)
        ]
        counts = Counter(name for name, in_use in zip(names, used, strict=True) if in_use)
        clashing = [
            column for column, name in enumerate(names) if counts[name] > 1 and depths[column] < len(stacks[column])
        ]
        if not clashing:
            break
        for column in clashing:
            depths[column] += 1
    if len(rows) > 1:
        log.notes.append(f"{cells.source}: the header is in {spans(cells, np.array([row for row, _ in rows]))}.")
    return [
        Name(
            name,
            grid[stack[0]][column] if depth > 1 else None,
            tuple(grid[at][column] for at in sorted(stack[depth:]) if at < main),
        )
        for column, (name, stack, depth) in enumerate(zip(names, stacks, depths, strict=True))
    ]
