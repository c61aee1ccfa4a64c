"""Draw ids: telling them from parameters, and joining tables on them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...arrays import Floats, Ints
from ...columns.column import Column, take
from ...cures import refusal
from ...errors import InputError
from ...limits import MIN_DRAWS
from ...phrasing import counted, quoted
from ..log import Log
from ..words import names_chain, names_id


@dataclass(frozen=True)
class Wide:
    """Columns with one row for each draw."""

    columns: list[Column]
    ids: list[Column]  # the best one to join on comes first
    source: str
    size: int

    @property
    def key(self) -> Column | None:
        return self.ids[0] if self.ids and not names_chain(self.ids[0].name) else None

    def take(self, rows: Ints) -> "Wide":
        both = take([*self.columns, *self.ids], rows)
        return replace(self, columns=both[: len(self.columns)], ids=both[len(self.columns) :], size=len(rows))


def _distinct_ids(values: Floats, named: bool) -> bool:
    span, steps = np.ptp(values) + 1, np.diff(values)
    if named:  # whole-pound costs under a header such as V1 may all differ too, but they are far apart
        return bool(span <= 3 * len(values) or (steps > 0).all())
    return bool(span == len(values) and (values.min() in (0, 1) or (steps == 1).all()))


def _repeated_ids(values: Floats, counts: Ints, named: bool) -> bool:
    steps = np.diff(values)
    many = len(counts) >= MIN_DRAWS
    # Ids come equally often, however the rows are ordered. A count, even one by which the file was sorted, does not.
    evenly_from_one = many and np.ptp(counts) == 0 and values.min() in (0, 1) and np.ptp(values) + 1 == len(counts)
    restarts = np.mean(steps > 0) > 0.9
    if not named:
        return bool(evenly_from_one and restarts)
    outer_loop = many and (steps >= 0).all() and np.ptp(counts[:-1]) == 0
    return bool(restarts or outer_loop or evenly_from_one)


def is_id(column: Column) -> bool:
    """Whether the values are 1, 2, 3... in some order. A header that names an id also allows gaps and labels."""
    if column.spoken_for or column.strategy is not None or not column.holds_labels:
        return False
    named, values = names_id(column.name), column.values
    if column.is_text:
        return named and len(column.levels()[1]) >= min(len(values) // 2 + 1, 2 * MIN_DRAWS)
    if names_chain(column.name):
        return True
    if len(values) < 3 or column.bad.any():
        return False
    counts = np.unique(values, return_counts=True)[1]
    return _distinct_ids(values, named) if len(counts) == len(values) else _repeated_ids(values, counts, named)


def split_ids(columns: Sequence[Column], named: Column | None) -> Wide:
    """Set a wide table's id columns aside."""
    found = [column for column in columns if column is not named and is_id(column)]
    # A header that says "iteration" is better evidence than row names, which sorting and saving renumber.
    found.sort(key=lambda column: (names_chain(column.name), not column.name))
    ids = [named, *found] if named else found
    rest = [column for column in columns if column not in ids]
    return Wide(rest, ids, columns[0].origin.source or "the data frame", len(columns[0].values))


def _labels(ids: Column) -> np.ndarray:
    codes, labels = ids.levels()
    return np.array(labels)[codes]


def _with_repeats(ids: np.ndarray) -> pd.MultiIndex:
    """Each id with the number of times it has been seen, so that repeated ids match in order of appearance."""
    return pd.MultiIndex.from_arrays([ids, pd.Series(ids).groupby(ids).cumcount()])


def _rows_in_the_order_of(key: Column, other: Column, log: Log) -> Ints | None:
    """The rows of the table of `other` that match those of `key`; None if they are in that order already."""
    ours, theirs = _labels(key), _labels(other)
    if np.array_equal(ours, theirs) or np.ptp(key.values - other.values) == 0:
        return None  # the same ids, or one file counts from 0 and the other from 1
    rows: Ints = _with_repeats(theirs).get_indexer(_with_repeats(ours))
    if (rows < 0).any():
        row = int(np.argmin(rows))
        raise refusal(
            f"{key.place(row)}: draw {quoted(ours[row])} is not in {other.origin.source or 'the other table'}. Export "
            "both from the same run.",
            log.advice.ignoring("to match the rows in order", other),
        )
    return rows


def join(tables: Sequence[Wide], log: Log) -> Wide:
    """The tables side by side, with rows matched on their ids where they have them, and otherwise in order."""
    first = tables[0]
    keyed = next((table for table in tables if table.key), first)
    columns: list[Column] = []
    ids: list[Column] = []
    for table in tables:
        if table.size != first.size:
            raise InputError(
                f"{first.source} has {counted(first.size, 'draw')} but {table.source} has {table.size:,}. Each file "
                "needs one row for every draw: export them from the same run."
            )
        both_have_ids = keyed.key and table.key and table is not keyed
        if both_have_ids and (rows := _rows_in_the_order_of(keyed.ids[0], table.ids[0], log)) is not None:
            if not all(other.key for other in tables):
                raise InputError(
                    f"{keyed.source} and {table.source} list the draws in different orders, and another file has no "
                    "draw id to say which it follows. Sort the files alike, or add the id to it."
                )
            log.notes.append(
                f"{table.source} lists the draws in another order, and was joined on {table.ids[0].title}."
            )
            table = table.take(rows)
        columns += table.columns
        ids += table.ids
    return replace(first, columns=columns, ids=ids)
