"""Several files whose own names say what they hold: one a column, or one a strategy."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from pathlib import PurePath

import numpy as np

from ...columns.column import Column
from ...cures import Cure
from ...options.reading import OUTCOME_ROLES
from ...phrasing import listing
from ..headers import read_headers, read_names, strategies_named
from ..log import Log
from ..words import names_strategy, own_parts, role_in_label, strategy_key, word_list
from .ids import is_id

Tables = list[list[Column]]


def _data(table: Sequence[Column]) -> list[Column]:
    return [column for column in table if not (column.ignored or column.is_text or is_id(column))]


def with_columns_named_by_file(tables: Tables, log: Log) -> Tables:
    """Such as old_costs.csv and new_qalys.csv, each with one column under a header like "x"."""
    lone = [data[0] for table in tables if len(data := _data(table)) == 1 and data[0].origin.label]
    by_file = read_names([column.origin.label for column in lone])
    if strategies_named(by_file) < 2 or strategies_named(read_headers(lone)) >= strategies_named(by_file):
        return tables
    renamed = {column: replace(column, name=column.origin.label, header=column.name) for column in lone}
    log.notes.append(f"Each file's one column was named after the file: {listing(c.name for c in renamed.values())}.")
    return [[renamed.get(column, column) for column in table] for table in tables]


def _could_be_one_strategy(table: Sequence[Column]) -> bool:
    is_long = any(names_strategy(c.name) and c.holds_labels and len(c.levels()[1]) > 1 for c in table)
    several_named = sum(column.named_as_outcome for column in table) > len(
        {c.role for c in table if c.named_as_outcome}
    )
    return table[0].file_role != "parameters" and bool(table[0].origin.label) and not is_long and not several_named


def _differ(columns: Sequence[Column]) -> bool:
    """In more than their order, since the files have yet to be joined on their ids."""
    first, *others = (np.sort(column.values) for column in columns)
    return not all(np.array_equal(first, other, equal_nan=True) for other in others)


def _are_each_strategys_own(columns: Sequence[Column]) -> bool:
    """Equal numbers in every file make a parameter."""
    return _differ(columns) or columns[0].named_as_outcome or bool(columns[0].bad.all())


def _strategy_names(tables: Tables) -> list[str] | None:
    """From a column that gives it in each file, or else from what tells apart the files' names or their folders."""
    stated = [next((c.levels()[1][0] for c in table if names_strategy(c.name) and c.is_text), "") for table in tables]
    labels = [table[0].origin.label for table in tables]
    paths = [str(PurePath(table[0].origin.source.split(", ")[0]).with_suffix("")) for table in tables]
    for names in (stated, own_parts(labels), own_parts(paths)):
        if all(names) and len({strategy_key(name) for name in names}) == len(names):
            return names
    return None


def _hold_different_roles(tables: Tables) -> bool:
    """As costs.csv and effects.csv do, whose headers are the strategies."""
    return len({role_in_label(table[0].origin.label) for table in tables} & set(OUTCOME_ROLES)) > 1


def _cross_two_things(names: Sequence[str]) -> bool:
    """Whether one change of words comes twice, as from "men old" to "men new" and from "women old" to "women new"."""
    own = [frozenset(word_list(name)) for name in names]
    changes = Counter((first - second, second - first) for first, second in permutations(own, 2))
    return max(changes.values()) > 1


def _by_strategy(tables: Tables, are_confirmed: bool, log: Log) -> dict[Column, Column]:
    """The columns of files with the same headers, marked as a long table's are once it has been spread."""
    namesakes = defaultdict(list)
    for column in (column for table in tables for column in _data(table) if column.role != "parameters"):
        namesakes[column.name].append(column)
    marked_headers = {reading.column.name for reading in read_headers(_data(tables[0])) if not reading.strategy}
    own = [
        columns
        for name, columns in namesakes.items()
        if len(columns) == len(tables) and (name in marked_headers or _are_each_strategys_own(columns))
    ]
    names = _strategy_names(tables)
    if not any(map(_differ, own)) or names is None:
        return {}
    log.notes.append(
        f"Each file was taken as one strategy ({listing(names)}), and a draw as the same row, or id, in every file."
    )
    if not are_confirmed and _cross_two_things(names):
        text = f"The strategies {listing(names)} differ in two ways, one of which may be a subgroup or a scenario."
        log.doubt(f"{text} Read one decision's alone.", Cure("if all can be chosen between", {"strategies": names}))
    return {
        column: replace(column, strategy=name) for columns in own for column, name in zip(columns, names, strict=True)
    }


def with_strategies_named_by_file(tables: Tables, are_confirmed: bool, log: Log) -> Tables:
    """Such as old.csv and new.csv, each with the columns "cost" and "qalys"."""
    alike = defaultdict(list)
    for table in filter(_could_be_one_strategy, tables):
        data = _data(table)
        outcomes = [c.name for c in data if c.named_as_outcome] or [r.column.name for r in read_headers(data)]
        alike[table[0].file_role, frozenset(outcomes or [column.name for column in data])].append(table)
    marked: dict[Column, Column] = {}
    for group in alike.values():
        if len(group) > 1 and not _hold_different_roles(group):
            marked |= _by_strategy(group, are_confirmed, log)
    return [[marked.get(column, column) for column in table] for table in tables]
