"""Bringing any table to one row for each draw."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Ints
from ..errors import InputError
from ..limits import MAX_STRATEGIES
from ..phrasing import listing, option, quoted
from .headers import WEAK_WORDS, bare_roles, names_id, names_strategy, read_headers, strategy_key, words
from .ids import Wide, holds_labels, is_id, names_chain, split_ids
from .subsets import names_subset, one_analysis, stacking_key
from .table import Column, Log, folded, take


def with_block_labels(columns: Sequence[Column], log: Log) -> list[Column]:
    """Drop empty columns. Where they open blocks that repeat their headers (Amua), they label those blocks."""
    empty = {column for column in columns if np.isnan(column.values[:1]).all() and column.empty.all()}
    empty -= {column for column in columns if column.role}
    names = [column.name for column in columns if column not in empty]
    labelled = sum(bool(column.name) for column in empty) >= 2 and len(set(names)) < len(names)
    kept, label = [], ""
    for column in columns:
        if column in empty:
            label = column.name if labelled else ""
            log.leave_out([column], "label of a block of columns" if label else "empty")
        elif label:
            repeated = names.count(column.name) > 1
            kept.append(
                replace(column, name=f"{label} {column.name}") if repeated else replace(column, blocks=(label,))
            )
            kept[-1] = replace(kept[-1], header=column.name)
        else:
            kept.append(column)
    return kept


def _categories(column: Column) -> tuple[Ints, list[str]]:
    """The column's levels, with spellings that differ only in case or spacing taken as one."""
    codes, labels = column.levels()
    merged, _ = pd.factorize(pd.Series([folded(label) for label in labels]))
    return merged[codes], [labels[first] for first in np.unique(merged, return_index=True)[1]]


def _measure_column(columns: Sequence[Column]) -> Column | None:
    """In a table with one value a row, the column that says whether the value is a cost or an effect."""
    if not any(words(column.name) in ("value", "values", "val") for column in columns):
        return None
    few = (column for column in columns if column.is_text and len(column.levels()[1]) <= 20)
    return next(
        (column for column in few if any(bare_roles([kind for kind in column.levels()[1] if len(kind) > 1], column))),
        None,
    )


def _strategy_column(columns: Sequence[Column]) -> Column | None:
    """The column that names each row's strategy, if the table is long."""
    if any(column.rank for column in columns if column.role != "parameters") or columns[0].file_role == "parameters":
        return None
    measure = _measure_column(columns)
    named = [column for column in columns if names_strategy(column.name) and not column.role and holds_labels(column)]
    texts = [column for column in columns if column.is_text and column is not measure and not names_id(column.name)]
    even = [c for c in texts if np.ptp(counts := np.bincount(_categories(c)[0])) == 0 and 1 < len(counts) < counts[0]]
    candidates = [c for c in named if words(c.name).startswith("strat")] or [c for c in named if c in even] or named
    candidates = candidates or even
    if not candidates:
        return None
    readings = [reading for reading in read_headers(columns) if reading.word not in WEAK_WORDS or not reading.strategy]
    bare = measure or any(c.role or c.file_role for c in columns) or any(not r.strategy for r in readings)
    paired = {r.key for r in readings if r.role == "costs"} & {r.key for r in readings if r.role == "effects"}
    if not bare or len(paired - {""}) > 1:
        return None
    if columns[0].file_role and not named and sum(not c.is_text and not is_id(c) for c in columns) > 2:
        return None
    if not all(np.array_equal(_categories(c)[0], _categories(candidates[0])[0]) for c in candidates):
        raise InputError(
            f"The strategy of each row could be in any of the columns {listing(c.name for c in candidates)}. Say which "
            f"with {option('strategy_column', candidates[0].name)}."
        )
    twins = [c for c in named + even if np.array_equal(_categories(c)[0], _categories(candidates[0])[0])]
    return max(twins or candidates, key=lambda column: column.is_text)


def _draw_column(columns: Sequence[Column], strategies: Ints) -> Column | None:
    """The column whose values recur under each strategy. A count of the rows does not."""
    found = []
    for column in columns:
        if column.role or names_chain(column) or not holds_labels(column):
            continue
        codes, labels = column.levels()
        cells = len(np.unique(codes * (strategies.max() + 1) + strategies))
        recurs = cells > 0.75 * len(labels) * (strategies.max() + 1)
        counts_up = not column.is_text and np.ptp(column.values) == len(labels) - 1 and cells == len(codes)
        if recurs and len(labels) > 1 and (names_id(column.name) or counts_up):
            found.append((len(labels), bool(column.name), column))
    return max(found, key=lambda item: item[:2])[2] if found else None


def _rows_by_draw(groups: Ints, labels: Sequence[str], ids: Column | None, source: str, lenient: bool) -> Ints:
    """For each group and draw its row, or -1. Draws with the same id match in order of appearance."""
    codes = ids.levels()[0] if ids else np.zeros(len(groups), int)
    seen = pd.Series(codes).groupby([groups, codes]).cumcount().to_numpy()
    draws, distinct = pd.factorize(codes * (seen.max() + 1) + seen)
    rows = np.full((len(labels), len(distinct)), -1)
    rows[groups, draws] = np.arange(len(groups))
    if (rows < 0).any() and (ids is None or seen.max() > 0):
        counts = ", ".join(
            f"{quoted(name)} has {count:,}" for name, count in zip(labels, np.bincount(groups), strict=False)
        )
        raise InputError(
            f"{source}: the strategies' rows cannot be matched into draws ({counts}). Each draw needs exactly one row "
            f"for every strategy. If a column identifies the draw, name it with {option('draw_column', 'name')}."
        )
    if (rows < 0).any() and ids and not lenient:
        group, draw = np.argwhere(rows < 0)[0]
        row = int(rows[:, draw].max())
        raise InputError(
            f"{ids.place(row)}: draw {quoted(ids.levels()[1][codes[row]])} has no row for {quoted(labels[group])}. Add "
            f"it, or leave such draws out with {option('drop_incomplete', True)}."
        )
    return rows


def _spread(columns: Sequence[Column], strategy: Column, ids: Column | None, lenient: bool, log: Log) -> Wide:
    source = strategy.origin.source or "the data frame"
    groups, names = _categories(strategy)
    if "" in names:
        raise InputError(
            f"{strategy.place(int(np.argmax(groups == names.index(''))))}: the strategy is missing. Fill it in."
        )
    if len({strategy_key(name) for name in names}) < len(names):
        raise InputError(f"{source}: some of the strategies {listing(names)} differ only in punctuation. Respell them.")
    measure = _measure_column(columns)
    kinds, measures = _categories(measure) if measure else (np.zeros(len(groups), int), [""])
    cells = [(name, kind) for name in names for kind in measures]
    labels = [f"{name} {kind}".strip() for name, kind in cells]
    rows = _rows_by_draw(groups * len(measures) + kinds, labels, ids, source, lenient)
    anywhere = np.where(rows[0] >= 0, rows[0], rows.max(0))

    keys = [column for column in (strategy, ids, measure) if column]
    log.leave_out([strategy], "names the strategy of each row")
    log.leave_out([measure] if measure else [], "says what each value is")
    log.leave_out([ids] if ids else [], "draw id")
    rest = [column for column in columns if column not in keys]
    counters = [column for column in rest if is_id(column) or (names_strategy(column.name) and holds_labels(column))]
    log.leave_out(counters, "row or strategy id")
    fixed = [column for column in rest if names_subset(column) and not column.role and len(column.levels()[1]) == 1]
    for column in fixed:
        log.leave_out([column], f"the same in every row: {column.levels()[1][0]}")
    rest = [column for column in rest if column not in counters + fixed]
    present = np.where(rows < 0, anywhere, rows)
    differs = {c: bool((np.fmax.reduce(c.values[present]) > np.fmin.reduce(c.values[present])).any()) for c in rest}
    roles = dict(zip(rest, bare_roles([column.name for column in rest], strategy), strict=True))
    covered = {roles[column] for column in rest if differs[column]}
    wide, varying = [], []
    for column in rest:
        # Equal values under every strategy make a parameter, unless no other column could be that outcome.
        outcome = roles[column] not in (None, *covered) and words(column.name) not in WEAK_WORDS
        if differs[column] or column.role not in (None, "parameters") or (outcome and not column.role):
            varying.append(column)
        else:
            wide += take([column], present[column.bad[present].argmax(axis=0), np.arange(rows.shape[1])])
    for (name, kind), own in zip(cells, rows, strict=True):
        for part in take(varying, np.where(own < 0, anywhere, own)):
            header = kind if measure and words(part.name) in ("value", "values", "val") else part.name
            wide.append(replace(part, name=header, strategy=name, values=np.where(own < 0, np.nan, part.values)))
    matched = f"joined on {ids.title}" if ids else "matched in order of appearance"
    log.notes.append(f"{strategy.origin.source or 'The table'} has a row for each draw and strategy, {matched}.")
    return Wide(wide, take([ids], anywhere)[0] if ids else None, source, rows.shape[1])


def widen(columns: list[Column], strategy_at: int | None, draw_at: int | None, lenient: bool, log: Log) -> Wide:
    """One table with a row for each draw. The positions are those of the key columns that the user named."""
    while True:
        placed = {column.position: column for column in columns}
        strategy = placed.get(-1 if strategy_at is None else strategy_at) or _strategy_column(columns)
        ids = placed.get(-1 if draw_at is None else draw_at)
        groups, names = _categories(strategy) if strategy else (np.zeros(len(columns[0].values), int), [""])
        if strategy and len(names) > MAX_STRATEGIES:
            raise InputError(
                f"Column {strategy.title} names {len(names):,} strategies; the limit is {MAX_STRATEGIES}. If the "
                f"strategies are in another column, name it with {option('strategy_column', 'name')}."
            )
        others = [column for column in columns if column is not strategy]
        if strategy:
            ids = ids or _draw_column(others, groups)
        counter = ids or (None if strategy else next((c for c in others if names_id(c.name) and is_id(c)), None))
        cells = counter.levels()[0] * len(names) + groups if counter else None
        measure = _measure_column(others) if strategy else None
        key = stacking_key([c for c in others if c not in (counter, measure)], cells, len(names))
        if key is None:
            return _spread(columns, strategy, ids, lenient, log) if strategy else split_ids(columns, ids, log)
        columns = one_analysis(columns, key, log)
