"""Rows that were taken for draws, and are not."""

import re

import numpy as np

from ...checks import as_list
from ...columns.column import Column
from ...phrasing import quoted
from ..layout import Layout
from ..rows.summaries import find_summaries
from ..words import words
from .evidence import Evidence, standardised
from .stacked import first_rows

_AXIS = re.compile(r"(model )?(cycle|year|month|week|day|age|time|t|period|wtp|threshold|ceiling ratio|lambda|k)s?\b.*")
_SMOOTH = 0.8  # correlation between each row and the next; draws have about none


def series_axis(layout: Layout) -> Column | None:
    """A column of cycles or thresholds along which every outcome changes smoothly, as in a Markov trace."""
    columns = [use.column for use in layout.uses if not use.column.spoken_for and not use.column.is_text]
    axes = [c for c in columns if _AXIS.fullmatch(words(c.name)) and (np.diff(c.values[:1_000]) > 0).mean() > 0.9]
    if not axes or not layout.outcome_columns:
        return None
    with np.errstate(all="ignore"):
        outcomes = np.array([column.values[1:1_000] for column in layout.outcome_columns])  # cycle 0 may stand apart
        with_the_next = (standardised(outcomes[:, 1:]) * standardised(outcomes[:, :-1])).sum(axis=1)
    varying = with_the_next[with_the_next != 0]
    return axes[0] if len(varying) and np.median(varying) > _SMOOTH else None


def series_as_draws(layout: Layout, evidence: Evidence) -> Layout:
    if (axis := series_axis(layout)) is None:
        return layout
    return layout.with_doubt(
        f"The outcomes change smoothly along {quoted(axis.name)}, as in a model's trace or a one-way analysis, and not "
        "at random. Use the table of PSA draws.",
        layout.advice.keeping("if these are draws", axis),
    )


def summaries_as_draws(layout: Layout, evidence: Evidence) -> Layout:
    """Proven summaries are gone already, unless the user said which rows are draws."""
    columns = layout.outcome_columns + layout.parameters
    found = find_summaries([column.values for column in columns[:100]])
    lines_are_confirmed = evidence.options.draw_lines is not None and len(as_list(evidence.options.draw_lines)) == 2
    if found is None or (lines_are_confirmed and not found.proven):
        return layout
    first = int(found.rows[0])
    return layout.with_doubt(
        f"{columns[0].origin.place(first)} was taken as a draw, but agrees with a summary of the others to its last "
        "digit. If it is one, remove it.",
        *first_rows("to leave it out", columns[0], first),
        *([] if found.proven else first_rows("if it is a draw", columns[0], evidence.size)),
        is_aside=True,
    )
