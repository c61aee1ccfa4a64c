"""A data frame to columns of draws. Its header is known, but it may still end in summaries."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...arrays import Ints
from ...columns.column import Column, Origin, from_frame, take
from ...io.table import Table
from ..log import Log
from .summaries import end_rows, find_summaries, summary_labels


def frame_columns(frame: pd.DataFrame, table: Table) -> list[Column]:
    if not table.source:
        return from_frame(frame, Origin("", index=frame.index, label=table.label))
    unit = "draw" if table.from_sampler else "row"
    return from_frame(frame, Origin(table.source, np.arange(1, len(frame) + 1), unit, frame.index, table.label))


def _labelled(columns: list[Column]) -> Ints:
    """The rows at either end whose index, or first cell, names a summary."""
    index, size = columns[0].origin.index, len(columns[0].values)
    found: set[int] = set()
    for cells in (None if index is None or index.dtype.kind in "iuf" else index, columns[0].text):
        if cells is not None:
            texts = [str(cell) for cell in cells]
            labels = summary_labels(texts)
            found |= {row for row in end_rows(size) if texts[row] in labels}
    return np.array(sorted(found), int)


def _without(columns: list[Column], rows: Ints, reason: str, log: Log) -> list[Column]:
    origin = columns[0].origin
    log.rows_left_out.append(f"{origin.title}, {', '.join(origin.row(int(row)) for row in rows)}: {reason}")
    draws = take(columns, np.delete(np.arange(len(columns[0].values)), rows))
    return [column if np.isnan(column.values).any() else replace(column, text=None) for column in draws]


def without_summaries(columns: list[Column], log: Log) -> list[Column]:
    if not columns:
        return columns
    if len(labelled := _labelled(columns)):
        columns = _without(columns, labelled, "a summary", log)
    found = find_summaries([column.values for column in columns[:100]])
    if found is None or not found.proven:  # the audit speaks of any that is only likely
        return columns
    if len(found.unexplained):
        log.doubts.append(
            f"{columns[0].origin.place(int(found.unexplained[0]))} was left out for lying below the mean of the rows "
            "above. Remove the summaries, and keep any draws."
        )
    return _without(columns, found.rows, "summaries, with the mean or total of the draws to its last digit", log)
