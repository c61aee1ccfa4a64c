"""Columns that are no part of the draws: empty ones, and small tables that lie beside them in a sheet."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...columns.column import Column
from ..log import Log

SIDE_TABLE = "a side table: it does not cover the draws"


def stops_short(column: Column) -> bool:
    """Whether a sheet's column ends well before the last draw."""
    if not column.origin.in_a_grid or not np.isnan(column.values[-1]):
        return False
    filled = np.flatnonzero(~column.empty)
    return bool(not len(filled) or filled[-1] < 0.9 * len(column.values) - 2)


def _is_empty(column: Column) -> bool:
    return not column.spoken_for and bool(np.isnan(column.values[:1]).all() and column.empty.all())


def without_side_tables(columns: Sequence[Column], log: Log) -> list[Column]:
    """Short columns past an empty one, or under a full column's header. Any other may be an outcome cut off."""
    short = {column for column in columns if not column.spoken_for and stops_short(column)}
    full_names = {column.name for column in columns if column not in short}
    aside, past_a_gap = [], False
    for column in columns:
        if _is_empty(column):
            past_a_gap = True
        elif column not in short:
            past_a_gap = False
        elif past_a_gap or column.name in full_names:
            aside.append(column)
    log.leave_out(aside, SIDE_TABLE)
    return [column for column in columns if column not in aside]


def with_block_labels(columns: Sequence[Column], log: Log) -> list[Column]:
    """Drop empty columns. Where they open blocks that repeat their headers (Amua), they label those blocks."""
    empty = {column for column in columns if _is_empty(column)}
    counts = Counter(column.name for column in columns if column not in empty and not column.ignored)
    are_labels = sum(bool(column.name) for column in empty) >= 2 and max(counts.values(), default=0) > 1
    kept, label = [], ""
    for column in columns:
        if column in empty:
            label = column.name if are_labels else ""
            log.leave_out([column], "label of a block of columns" if label else "empty")
        elif not label:
            kept.append(column)
        elif counts[column.name] > 1:
            kept.append(replace(column, name=f"{label} {column.name}", header=column.name))
        else:
            kept.append(replace(column, blocks=(label,), header=column.name))
    return kept
