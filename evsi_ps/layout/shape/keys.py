"""The key columns of a long table: the strategy of each row, its draw, and what its value measures."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...columns.column import Column
from ...cures import refusal
from ...phrasing import listing
from ..headers import bare_roles, read_headers
from ..log import Log
from ..words import WEAK_WORDS, names_chain, names_id, names_strategy, names_structure, names_subset, words
from .ids import is_id

_MOST_MEASURES = 20


def names_value(column: Column) -> bool:
    return words(column.name) in ("value", "values", "val")


def measure_column(columns: Sequence[Column]) -> Column | None:
    """In a table with one value a row, the column that says whether the value is a cost or an effect."""
    if not any(map(names_value, columns)):
        return None
    for column in columns:
        kinds = column.levels()[1] if column.is_text else []
        if len(kinds) <= _MOST_MEASURES and any(bare_roles([kind for kind in kinds if len(kind) > 1])):
            return column
    return None


def _divides_the_rows_evenly(column: Column) -> bool:
    counts = np.bincount(column.folded_levels[0])
    return bool(np.ptp(counts) == 0 and 1 < len(counts) < counts[0])


def _same_groups(first: Column, second: Column) -> bool:
    return np.array_equal(first.folded_levels[0], second.folded_levels[0])


def _outcomes_name_no_strategy(columns: Sequence[Column]) -> bool:
    """As "cost" and "qaly" do not, and "cost_A" and "qaly_A" do."""
    readings = [reading for reading in read_headers(columns) if reading.word not in WEAK_WORDS or not reading.strategy]
    paired = {r.key for r in readings if r.role == "costs"} & {r.key for r in readings if r.role == "effects"}
    said = any(column.role or column.file_role for column in columns)
    bare = said or measure_column(columns) is not None or any(not reading.strategy for reading in readings)
    return bare and len(paired - {""}) <= 1


def _said_to_be_wide(columns: Sequence[Column]) -> bool:
    several_named = any(column.rank for column in columns if column.named_as_outcome)
    one_strategys_file = any(column.strategy is not None for column in columns)
    return several_named or one_strategys_file or columns[0].file_role == "parameters"


def _could_name_strategies(columns: Sequence[Column]) -> tuple[list[Column], list[Column]]:
    """Those whose header says so, and those whose words divide the rows evenly."""
    free = [column for column in columns if not column.spoken_for]
    named = [column for column in free if names_strategy(column.name) and column.holds_labels]
    measure = measure_column(columns)
    worded = [column for column in free if column.is_text and column is not measure and not names_id(column.name)]
    return named, [column for column in worded if _divides_the_rows_evenly(column)]


def _likeliest(named: list[Column], even: list[Column]) -> list[Column]:
    """The first of these kinds that the table has."""
    called_strategy = [column for column in named if words(column.name).startswith("strat")]
    named_and_even = [column for column in named if column in even]
    not_a_subset = [column for column in even if not (names_subset(column.name) or names_structure(column.name))]
    return next((kind for kind in (called_strategy, named_and_even, named, not_a_subset, even) if kind), [])


def strategy_column(columns: Sequence[Column], log: Log) -> Column | None:
    """The column that names each row's strategy, if the table is long."""
    columns = [column for column in columns if not column.ignored]
    if not columns or _said_to_be_wide(columns):
        return None
    named, even = _could_name_strategies(columns)
    candidates = _likeliest(named, even)
    if not candidates or not _outcomes_name_no_strategy(columns):
        return None
    if columns[0].file_role and not named and sum(not c.is_text and not is_id(c) for c in columns) > 2:
        return None  # a role's file with several columns of numbers has one for each strategy
    if not all(_same_groups(column, candidates[0]) for column in candidates):
        raise refusal(
            f"The strategy of each row could be in any of the columns {listing(c.name for c in candidates)}.",
            *(log.advice.naming_one("to say which", "strategy_column", column) for column in candidates),
        )
    twins = [column for column in named + even if _same_groups(column, candidates[0])]
    return max(twins, key=lambda column: column.is_text)  # names rather than numbers


def draw_column(columns: Sequence[Column], strategies: Ints) -> Column | None:
    """The column whose values recur under each strategy. A count of the rows does not."""
    count, found = strategies.max() + 1, []
    for column in columns:
        if column.spoken_for or names_chain(column.name) or not column.holds_labels:
            continue
        codes, labels = column.levels()
        cells = len(np.unique(codes * count + strategies))
        recurs = len(labels) > 1 and cells > 0.75 * len(labels) * count
        counts_up = not column.is_text and np.ptp(column.values) == len(labels) - 1 and cells == len(codes)
        if recurs and (names_id(column.name) or counts_up):
            found.append(column)
    return max(found, key=lambda column: (len(column.levels()[1]), bool(column.name)), default=None)
