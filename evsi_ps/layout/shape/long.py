"""Spreading a long table, which has a row for each draw and strategy, into one row for each draw."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from ...arrays import Bools, Ints
from ...columns.column import Column, take
from ...cures import LEAVING_OUT_DRAWS, refusal
from ...errors import InputError
from ...limits import MAX_STRATEGIES
from ...options.reading import Options
from ...phrasing import argument, listing, quoted
from ..headers import bare_roles
from ..log import Log
from ..words import WEAK_WORDS, names_chain, names_strategy, names_subset, strategy_key, words
from .ids import Wide, is_id, split_ids
from .keys import draw_column, measure_column, names_value, strategy_column
from .stacks import one_analysis, stacking_key


def _strategies(strategy: Column) -> tuple[Ints, list[str]]:
    groups, names = strategy.folded_levels
    if len(names) > MAX_STRATEGIES:
        raise InputError(
            f"Column {strategy.title} names {len(names):,} strategies; the limit is {MAX_STRATEGIES}. If the "
            f"strategies are in another column, name it with {argument('strategy_column')}."
        )
    if "" in names:
        row = int(np.argmax(groups == names.index("")))
        raise InputError(f"{strategy.place(row)}: the strategy is missing. Fill it in.")
    if len({strategy_key(name) for name in names}) < len(names):
        raise InputError(
            f"{strategy.origin.title}: some strategies differ only in punctuation: {listing(names)}. Respell them."
        )
    return groups, names


def _rows_by_draw(groups: Ints, labels: Sequence[str], ids: Column | None, source: str, lenient: bool) -> Ints:
    """For each group and draw its row, or -1. Draws with the same id match in order of appearance."""
    codes = ids.levels()[0] if ids else np.zeros(len(groups), int)
    seen = pd.Series(codes).groupby([groups, codes]).cumcount().to_numpy()
    draws, distinct = pd.factorize(codes * (seen.max() + 1) + seen)
    rows = np.full((len(labels), len(distinct)), -1)
    rows[groups, draws] = np.arange(len(groups))
    if (rows >= 0).all():
        return rows
    if ids is None or seen.max() > 0:
        sizes = np.bincount(groups, minlength=len(labels))
        counts = ", ".join(f"{quoted(name)} has {size:,}" for name, size in zip(labels, sizes, strict=True))
        raise InputError(
            f"{source}: the strategies' rows cannot be matched into draws ({counts}). Each draw needs exactly one row "
            f"for every strategy. If a column identifies the draw, name it with {argument('draw_column')}."
        )
    if not lenient:
        group, draw = np.argwhere(rows < 0)[0]
        row = int(rows[:, draw].max())
        text = f"{ids.place(row)}: draw {quoted(ids.levels()[1][codes[row]])} has no row for {quoted(labels[group])}."
        raise refusal(f"{text} Add it.", LEAVING_OUT_DRAWS)
    return rows


def _without_other_keys(columns: Sequence[Column], log: Log) -> list[Column]:
    """Row numbers, a second name for the strategy, and keys that have only one value."""
    free = [column for column in columns if not column.spoken_for and not names_chain(column.name)]
    counters = [column for column in free if is_id(column) or (names_strategy(column.name) and column.holds_labels)]
    log.leave_out(counters, "row or strategy id")
    fixed = [column for column in free if names_subset(column.name) and len(column.levels()[1]) == 1]
    for column in fixed:
        log.leave_out([column], f"the same in every row: {column.levels()[1][0]}")
    return [column for column in columns if column not in counters + fixed]


def _differs_within_a_draw(column: Column, rows: Ints) -> bool:
    values = column.folded_levels[0] if column.is_text else np.where(column.bad, np.nan, column.values)
    return bool((np.fmax.reduce(values[rows]) > np.fmin.reduce(values[rows])).any())


def _of_each_strategy(columns: Sequence[Column], rows: Ints) -> list[Column]:
    """Equal values under every strategy make a parameter, unless no other column could be that outcome."""
    columns = [column for column in columns if not column.ignored]
    differing = {column for column in columns if _differs_within_a_draw(column, rows)}
    roles = dict(zip(columns, bare_roles([column.name for column in columns]), strict=True))
    covered = {None, *(roles[column] for column in differing)}
    return [
        column
        for column in columns
        if column in differing
        or column.named_as_outcome
        or (not column.spoken_for and roles[column] not in covered and words(column.name) not in WEAK_WORDS)
    ]


def _once_a_draw(columns: Sequence[Column], rows: Ints) -> list[Column]:
    """Each from the row where it is bad, if there is one, so that the fault is not hidden."""
    draws = np.arange(rows.shape[1])
    return [take([column], rows[column.bad[rows].argmax(axis=0), draws])[0] for column in columns]


def _of_one_strategy(columns: Sequence[Column], name: str, kind: str, rows: Ints, found: Bools) -> list[Column]:
    """`kind` is what a column of values measures in these rows, if the table has one value a row."""
    return [
        replace(
            part,
            name=kind if kind and names_value(part) else part.name,
            strategy=name,
            values=np.where(found, part.values, np.nan),
        )
        for part in take(columns, rows)
    ]


def _spread(columns: Sequence[Column], strategy: Column, ids: Column | None, lenient: bool, log: Log) -> Wide:
    source = strategy.origin.source or "the data frame"
    groups, names = _strategies(strategy)
    measure = measure_column(columns)
    kinds, measures = measure.folded_levels if measure else (np.zeros(len(groups), int), [""])
    cells = list(product(names, measures))
    labels = [f"{name} {kind}".strip() for name, kind in cells]
    rows = _rows_by_draw(groups * len(measures) + kinds, labels, ids, source, lenient)
    present = np.where(rows < 0, rows.max(axis=0), rows)  # another of the draw's rows stands in for a missing one

    log.leave_out([strategy], "names the strategy of each row")
    log.leave_out(filter(None, [measure]), "says what each value is")
    matched = f"joined on {ids.title}" if ids else "matched in order of appearance"
    log.notes.append(f"{strategy.origin.title} has a row for each draw and strategy, {matched}.")
    rest = _without_other_keys([column for column in columns if column not in (strategy, ids, measure)], log)
    varying = _of_each_strategy(rest, present)
    wide = _once_a_draw([column for column in rest if column not in varying], present)
    for cell, own, found in zip(cells, present, rows >= 0, strict=True):
        wide += _of_one_strategy(varying, *cell, own, found)
    return _with_keys(wide, take([ids], present[0]) if ids else [], source)


def _with_keys(columns: list[Column], ids: list[Column], source: str) -> Wide:
    chains = [column for column in columns if names_chain(column.name) and is_id(column)]
    size = len((columns + ids)[0].values) if columns or ids else 0
    return Wide([column for column in columns if column not in chains], ids + chains, source, size)


def _doubt_a_guessed_strategy(strategy: Column, log: Log) -> None:
    """Labels that only divide the rows evenly may as well be subgroups or scenarios."""
    if not names_strategy(strategy.name) or names_subset(strategy.name):
        log.doubt(
            f"The values of {strategy.title} ({listing(strategy.folded_levels[1], 5)}) were taken as strategies to "
            f"choose between, which its header does not say. A separate analysis is chosen with {argument('select')}.",
            log.advice.naming_one("if they are strategies", "strategy_column", strategy),
        )


def _most_repeated_id(columns: Sequence[Column]) -> Column | None:
    """Row names are all distinct even where the analyses' own ids start again."""
    ids = [column for column in columns if is_id(column) and not names_chain(column.name)]
    return min(ids, key=lambda column: len(column.levels()[1]), default=None)


def _at(columns: Sequence[Column], position: int | None) -> Column | None:
    return next((column for column in columns if column.position == position), None)


def widen(columns: list[Column], strategy_at: int | None, draw_at: int | None, options: Options, log: Log) -> Wide:
    """One table with a row for each draw. The positions are those of the key columns that the user named."""
    strategy, ids = _at(columns, strategy_at) or strategy_column(columns, log), _at(columns, draw_at)
    if strategy is None:
        counter = ids or _most_repeated_id(columns)
        others = [column for column in columns if column is not counter]
        key = stacking_key(others, counter.levels()[0] if counter else None, 1)
    else:
        groups, names = _strategies(strategy)
        measure = measure_column(columns)
        others = [column for column in columns if column not in (strategy, measure)]
        ids = ids or draw_column(others, groups)
        cells = ids.levels()[0] * len(names) + groups if ids else None
        key = stacking_key([column for column in others if column is not ids], cells, len(names))
    if key is not None:
        return widen(one_analysis(columns, key, options, log), strategy_at, draw_at, options, log)
    if strategy is None:
        return split_ids(columns, ids)
    if strategy_at is None:
        _doubt_a_guessed_strategy(strategy, log)
    return _spread(columns, strategy, ids, options.drop_incomplete, log)
