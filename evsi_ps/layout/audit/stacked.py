"""Several analyses in one table, which must not be pooled unasked."""

import numpy as np
from scipy.special import chdtrc

from ...arrays import Ints, run_starts
from ...columns.column import Column
from ...limits import MIN_DRAWS
from ...phrasing import counted, listing, option, quoted
from ..layout import Layout
from ..roles.parameters import NOT_NAMED, TEXT
from ..shape.stacks import distinct_cells, selecting
from ..words import names_chain
from .evidence import Evidence, standardised

_MOST_BLOCKS = 50
_BY_CHANCE = 1e-4  # for each outcome, how often blocks of one analysis may seem to differ


def first_rows(column: Column, count: int) -> str | None:
    """The option that keeps only the first rows, where a column's table has one."""
    lines = column.origin.numbers
    if not column.origin.in_a_grid or lines is None or column.strategy is not None or (np.diff(lines) < 0).any():
        return None
    return option("draw_lines", [int(lines[0]), int(lines[count - 1])])


def _one_block(layout: Layout, count: int) -> str:
    sources = {column.origin.source for column in layout.outcome_columns + layout.parameters}
    cure = first_rows((layout.outcome_columns or layout.parameters)[0], count) if len(sources) == 1 else None
    return f"keep the rows of one, as with {cure}" if cure and count >= MIN_DRAWS else "keep the rows of one"


def _labels_that_explain(layout: Layout, size: int) -> list[Column]:
    """Chains, and labels that the user pooled by ignoring or keeping them."""
    columns = [use.column for use in layout.uses if len(use.column.values) == size and not use.column.named_as_outcome]
    vouched_for = [column for column in columns if names_chain(column.name) or column.spoken_for]
    return [column for column in vouched_for if len(column.levels()[1]) <= size / MIN_DRAWS]


def _repeats_unexplained(ids: Column, layout: Layout) -> bool:
    codes, labels = ids.levels()
    if ids.spoken_for or len(labels) == len(codes):
        return False
    return distinct_cells(codes, _labels_that_explain(layout, len(codes))) < len(codes)


def repeated_ids(layout: Layout, evidence: Evidence) -> Layout:
    ids = [column for column in layout.columns("id") if not names_chain(column.name)]
    ids = [column for column in ids if column.name] or ids  # row names count only where there is nothing better
    column = next((column for column in ids if _repeats_unexplained(column, layout)), None)
    if column is None:
        return layout
    codes, labels = column.levels()
    again = int(np.argmax(codes != np.arange(len(codes))))
    is_long = any(outcome.strategy is not None for outcome in layout.outcome_columns)
    pooling = layout.advice.confirming_ids(column) if is_long else layout.advice.ignoring(column)
    return layout.with_doubt(
        f"{column.place(again)}: draw {quoted(labels[codes[again]])} comes again, and there are only "
        f"{counted(len(labels), 'id')} for {evidence.size:,} draws. All were pooled. If they are separate analyses, "
        f"{_one_block(layout, again)}; if they are all draws of one PSA, confirm {pooling}."
    )


def _outcomes_differ(blocks: Ints, evidence: Evidence) -> bool:
    """Whether any outcome or increment has another mean in some block, by analysis of variance."""
    outcomes = evidence.outcomes[:, :30]
    values = np.concatenate([outcomes, outcomes[:, 1:] - outcomes[:, :1]], axis=1).reshape(-1, len(evidence.rows))
    own = np.unique(blocks[evidence.rows], return_inverse=True)[1]
    counts = np.bincount(own)
    between = np.array([(np.bincount(own, row) ** 2 / counts).sum() for row in standardised(values)])
    return bool((chdtrc(len(counts) - 1, (len(own) - 1) * between) < _BY_CHANCE).any())


def _systematic_blocks(column: Column) -> Ints | None:
    """The column's levels, if they come in runs or in strict rotation, as no draw at random would."""
    head = column.values[: 4 * _MOST_BLOCKS]
    if not column.is_text and len(np.unique(head)) > min(_MOST_BLOCKS, len(head) / 2):
        return None
    codes, labels = column.levels()
    counts = np.bincount(codes)
    if not 2 <= len(labels) <= _MOST_BLOCKS or counts.min() < MIN_DRAWS:
        return None
    in_runs = run_starts(codes).sum() == len(labels)
    in_rotation = np.array_equal(codes, np.arange(len(codes)) % len(labels))
    # A file sorted by a count, or by a verdict, has runs too, but of unequal lengths.
    return codes if in_rotation or (in_runs and (np.ptp(counts) == 0 or column.categories)) else None


def _period(layout: Layout, evidence: Evidence) -> int | None:
    """The number of rows after which every parameter's draws start again, if they do."""
    varying = [c.values for c in layout.parameters if len(np.unique(c.values[:MIN_DRAWS])) > MIN_DRAWS / 2]
    if not varying:
        return None
    starts = np.flatnonzero(np.all([values == values[0] for values in varying[:3]], axis=0))
    period = int(starts[1]) if len(starts) > 1 else 0
    repeats = period >= MIN_DRAWS and all(np.array_equal(values[period:], values[:-period]) for values in varying)
    return period if repeats and evidence.size <= _MOST_BLOCKS * period else None


def blocks_of_analyses(layout: Layout, evidence: Evidence) -> Layout:
    """Where no id repeats to show it: a label in blocks, or the same parameters again, with different outcomes."""
    labels = [*layout.open_to_doubt, *(use.column for use in layout.uses if use.reason in (TEXT, NOT_NAMED))]
    for column in labels:
        blocks = None if column.strategy is not None else _systematic_blocks(column)
        if blocks is not None and _outcomes_differ(blocks, evidence):
            pooling = layout.advice.keeping(column) if column in layout.parameters else layout.advice.ignoring(column)
            return layout.with_doubt(
                f"The rows come in blocks by {column.title} ({listing(column.levels()[1], 5)}), with different "
                f"outcomes, and were pooled. If each is a separate analysis, choose one, as in "
                f"{selecting(column, evidence.options)}; if it is uncertain which is true, confirm {pooling}."
            )
    period = _period(layout, evidence)
    pooled_on_request = any(use.column.ignored or use.column.kept for use in layout.uses)
    if period is None or pooled_on_request or not _outcomes_differ(np.arange(evidence.size) // period, evidence):
        return layout
    column = layout.parameters[0]
    return layout.with_doubt(
        f"{column.origin.place(period)}: the parameters' draws start again here with different outcomes, as they would "
        f"for another scenario. All were pooled. If they are separate analyses, {_one_block(layout, period)}; if not, "
        f"confirm {layout.advice.keeping(column)}."
    )
