"""Draw ids: telling them from parameters, and joining tables on them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..phrasing import counted, option, quoted
from .headers import names_id, words
from .table import Column, Log, take

_CHAIN = frozenset({"chain", "chains", "chain id", "batch", "seed"})


@dataclass(frozen=True)
class Wide:
    """Columns with one row for each draw."""

    columns: list[Column]
    ids: Column | None
    source: str
    size: int


def names_chain(column: Column) -> bool:
    return words(column.name) in _CHAIN


def holds_labels(column: Column) -> bool:
    """Whether the cells are words or whole numbers."""
    return column.is_text or all(np.array_equal(part, np.round(part)) for part in (column.values[:50], column.values))


def _counts_rows(column: Column, named: bool) -> bool:
    """Whether the values are 1, 2, 3... in some order. A header that names an id also allows gaps and restarts."""
    values = column.values
    if len(values) < 3 or column.is_text or not holds_labels(column) or column.bad.any():
        return False
    distinct, counts = np.unique(values, return_counts=True)
    if len(distinct) == len(values):
        span, steps = distinct[-1] - distinct[0] + 1, np.diff(values)
        if named:  # whole-pound costs under a header such as V1 may all differ too, but they are far apart
            return bool(span <= 3 * len(values) or (steps > 0).all())
        return bool(span == len(values) and (distinct[0] in (0, 1) or (steps == 1).all()))
    steps = np.diff(values)
    # An outer loop repeats each id equally often. A count by which the file was sorted does not.
    outer_loop = len(distinct) >= 10 and (steps >= 0).all() and np.ptp(counts[:-1]) == 0
    return named and bool(np.mean(steps > 0) > 0.9 or outer_loop)


def is_id(column: Column) -> bool:
    if column.role or column.strategy is not None:
        return False
    named = names_id(column.name)
    if column.is_text:
        return named and len(column.levels()[1]) > len(column.values) // 2
    return _counts_rows(column, named) or (names_chain(column) and holds_labels(column))


def split_ids(columns: Sequence[Column], named: Column | None, log: Log) -> Wide:
    """Set a wide table's id columns aside, keeping the best one to join on."""
    ids = [named] if named else []
    # A header that says "iteration" is better evidence than row names, which sorting and saving renumber.
    ids += sorted((c for c in columns if c is not named and is_id(c)), key=lambda c: names_chain(c) or not c.name)
    log.leave_out(ids, "draw id")
    first = columns[0]
    key = ids[0] if ids and not names_chain(ids[0]) else None
    return Wide([c for c in columns if c not in ids], key, first.origin.source or "the data frame", len(first.values))


def join(tables: Sequence[Wide], log: Log) -> list[Column]:
    """The tables side by side, with rows matched on their ids where they have them, and otherwise in order."""
    first = tables[0]
    keyed = next((table for table in tables if table.ids), first)
    columns: list[Column] = []
    for table in tables:
        if table.size != first.size:
            raise InputError(
                f"{first.source} has {counted(first.size, 'draw')} but {table.source} has {table.size:,}. Each file "
                "needs one row for every draw: export them from the same run."
            )
        if table is keyed or table.ids is None or keyed.ids is None:
            columns += table.columns
            continue
        ours, theirs = (np.array(labels)[codes] for codes, labels in (keyed.ids.levels(), table.ids.levels()))
        if np.array_equal(ours, theirs) or np.ptp(keyed.ids.values - table.ids.values) == 0:
            columns += table.columns  # the same ids, or one file counts from 0 and the other from 1
            continue
        rows = _with_repeats(theirs).get_indexer(_with_repeats(ours))
        if (rows < 0).any():
            row = int(np.argmin(rows))
            raise InputError(
                f"{keyed.ids.place(row)}: draw {quoted(ours[row])} is not in {table.source}. Export both from the "
                f"same run, or match rows in order with {option('ignore', [table.ids.name or table.ids.position])}."
            )
        if any(other.ids is None for other in tables):
            raise InputError(
                f"{keyed.source} and {table.source} list the draws in different orders, and another file has no draw "
                "id to say which it follows. Sort the files alike, or add the id to it."
            )
        log.notes.append(f"{table.source} lists the draws in another order, and was joined on {table.ids.title}.")
        columns += take(table.columns, rows)
    return columns


def _with_repeats(ids: np.ndarray) -> pd.MultiIndex:
    """Each id with the number of times it has been seen, so that repeated ids match in order of appearance."""
    return pd.MultiIndex.from_arrays([ids, pd.Series(ids).groupby(ids).cumcount()])
