"""Several analyses in one table, which must not be pooled unasked."""

import numpy as np
from scipy.special import chdtrc

from ...arrays import Ints, run_starts
from ...columns.column import Column
from ...cures import Cure
from ...limits import MIN_DRAWS
from ...phrasing import counted, listing, quoted
from ..layout import Layout
from ..roles.parameters import NOT_NAMED, TEXT
from ..shape.stacks import distinct_cells, selecting
from ..words import names_chain
from .evidence import Evidence, standardised

_MOST_BLOCKS = 50
_ONE_PSA = "if they are all draws of one PSA"
_BY_CHANCE = 1e-4  # for each outcome, how often blocks of one analysis may seem to differ


def first_rows(clause: str, column: Column, count: int) -> list[Cure]:
    """The option that keeps only the first rows, where a column's table has one."""
    lines = column.origin.numbers
    if not (count and column.origin.in_a_grid) or lines is None:
        return []
    return [Cure(clause, {"draw_lines": [int(lines[0]), int(lines[count - 1])]})]


def _pooled(layout: Layout, text: str, first_block: int, pooling: Cure) -> Layout:
    column = (layout.outcome_columns or layout.parameters)[0]
    keeping_one = [] if column.strategy is not None else first_rows("to keep the first", column, first_block)
    return layout.with_doubt(f"{text} All were pooled. If they are separate analyses, keep one.", *keeping_one, pooling)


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
    pooling = layout.advice.ignoring(_ONE_PSA, column)
    if any(outcome.strategy is not None for outcome in layout.outcome_columns):  # a long table's ids match its rows
        pooling = layout.advice.naming_one(_ONE_PSA, "draw_column", column).then(layout.advice.keeping("", column))
    text = (
        f"{column.place(again)}: draw {quoted(labels[codes[again]])} comes again, and there are only "
        f"{counted(len(labels), 'id')} for {evidence.size:,} draws."
    )
    return _pooled(layout, text, again, pooling)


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
            pooling = layout.advice.keeping if column in layout.parameters else layout.advice.ignoring
            return layout.with_doubt(
                f"The rows come in blocks by {column.title} ({listing(column.levels()[1], 5)}), with different "
                "outcomes, and were pooled.",
                *selecting("if each is a separate analysis", column, evidence.options),
                pooling("if it is uncertain which is true", column),
            )
    period = _period(layout, evidence)
    pooled_on_request = any(use.column.ignored or use.column.kept for use in layout.uses)
    if period is None or pooled_on_request or not _outcomes_differ(np.arange(evidence.size) // period, evidence):
        return layout
    column = layout.parameters[0]
    text = f"{column.origin.place(period)}: the parameters' draws start again here, with different outcomes."
    return _pooled(layout, text, period, layout.advice.keeping(_ONE_PSA, column))
