"""The steps from tables of columns to one table with a row for each draw."""

from collections.abc import Sequence

from ...columns.column import Column
from ...columns.lookup import find
from ...errors import InputError
from ...options.reading import Options
from ..advice import Advice
from ..log import Log
from .blocks import with_block_labels, without_side_tables
from .files import with_columns_named_by_file, with_strategies_named_by_file
from .ids import Wide, join
from .long import widen
from .marks import with_marks
from .stacks import selected


def _key_positions(tables: Sequence[list[Column]], wanted: object, name: str) -> list[int | None]:
    """For each table, the position of the key column that the user named. Files side by side may each have it."""
    if wanted is None:
        return [None] * len(tables)
    positions = [next((column.position for column in table if column.name == wanted), None) for table in tables]
    if any(position is not None for position in positions):
        return positions
    return [find([column for table in tables for column in table], [wanted], name)[0].position] * len(tables)


def one_row_a_draw(given: Sequence[list[Column]], options: Options, log: Log) -> Wide:
    tables = with_marks(given, options)
    log.advice = Advice([column for table in tables for column in table])
    tables = [with_block_labels(without_side_tables(table, log), log) for table in tables]
    if not all(tables):
        raise InputError("There are no values to read. A PSA needs one row for each draw, under a row of headers.")
    if options.select is not None:
        tables = selected(tables, options.select, log)
    if len(tables) > 1:
        tables = with_columns_named_by_file(tables, log)
        tables = with_strategies_named_by_file(tables, options.strategies is not None, log)
    strategies = _key_positions(tables, options.strategy_column, "strategy_column")
    draws = _key_positions(tables, options.draw_column, "draw_column")
    return join([widen(*table, options, log) for table in zip(tables, strategies, draws, strict=True)], log)
