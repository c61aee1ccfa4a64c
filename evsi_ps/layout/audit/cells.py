"""Single cells that are bad, or far from all the others."""

import numpy as np

from ...columns.column import Column
from ...cures import LEAVING_OUT_DRAWS
from ...phrasing import listing, number
from ..layout import Layout
from .evidence import Evidence

# A value is wild if it is this many times as far from the middle as any other, as a misplaced decimal mark makes it.
_WILD = 6


def _so_too(columns: list[Column]) -> str:
    return f" There are such cells in {listing(column.name for column in columns[1:])} too." if columns[1:] else ""


def bad_cells(layout: Layout, evidence: Evidence) -> Layout:
    """A bad outcome is an error once the layout is applied. A bad parameter is one only when it is used."""
    bad = [column for column in layout.parameters if not column.kept and not np.isfinite(column.extremes).all()]
    if not bad:
        return layout
    cures = [] if any(column.role for column in bad) else [layout.advice.ignoring("to leave such columns out", *bad)]
    if np.any([column.bad for column in bad], axis=0).mean() <= 0.5:
        cures.append(LEAVING_OUT_DRAWS)
    text = f"{bad[0].fault()}. The column cannot be used until it is mended.{_so_too(bad)}"
    return layout.with_doubt(text, *cures, is_aside=True)


def _wild_row(column: Column) -> tuple[int, float] | None:
    """The row of a wild value, and the middle of the others."""
    values = column.values
    sample = np.sort(values[:: max(1, len(values) // 200)])
    centre, spread = sample[len(sample) // 2], sample[-2] - sample[1]
    if not 3 * spread < np.abs(column.extremes - centre).max() < np.inf:
        return None
    distance = np.abs(values - centre)
    row = int(distance.argmax())
    farthest, distance[row] = distance[row], 0
    return (row, float(centre)) if farthest > _WILD * distance.max() > 0 else None


def wild_values(layout: Layout, evidence: Evidence) -> Layout:
    columns = [c for c in layout.outcome_columns + layout.parameters if not c.kept and not c.categories]
    wild = {column: found for column in columns if evidence.size > 2 and (found := _wild_row(column))}
    if not wild:
        return layout
    column, (row, centre) = next(iter(wild.items()))
    return layout.with_doubt(
        f"{column.place(row)}: {number(column.values[row])} is far from every other value (the median is about "
        f"{number(centre)}). Check it for a misplaced decimal mark or a failed run.{_so_too(list(wild))}",
        layout.advice.keeping("if it is right", *wild),
        is_aside=True,
    )
