"""Single cells that are bad, or far from all the others."""

import numpy as np

from ...columns.column import Column
from ...phrasing import number, option
from ..layout import Layout
from .evidence import Evidence

# A value is wild if it is this many times as far from the middle as any other, as a misplaced decimal mark makes it.
_WILD = 6


def bad_cells(layout: Layout, evidence: Evidence) -> Layout:
    """A bad outcome is an error once the layout is applied. A bad parameter is one only when it is used."""
    for column in layout.parameters:
        if not column.kept and not np.isfinite(column.extremes).all() and (fault := column.fault()):
            cures = [] if column.role else [f"the column with {layout.advice.ignoring(column)}"]
            if column.bad.mean() <= 0.5:
                cures.append(f"such draws with {option('drop_incomplete', True)}")
            or_leave_out = f", or leave out {' or '.join(cures)}" if cures else ""
            layout = layout.with_doubt(f"{fault}. The column cannot be used as it is. Mend it{or_leave_out}.")
    return layout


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
    for column in layout.outcome_columns + layout.parameters:
        if not column.kept and not column.categories and evidence.size > 2 and (found := _wild_row(column)):
            row, centre = found
            layout = layout.with_doubt(
                f"{column.place(row)}: {number(column.values[row])} is far from every other value (the median is about "
                f"{number(centre)}). Check it for a misplaced decimal mark or a failed run; if it is right, confirm "
                f"{layout.advice.keeping(column)}."
            )
    return layout
