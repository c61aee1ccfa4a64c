"""Tables that stack several analyses, such as discount rates, subgroups or cost categories."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..arrays import Bools, Ints
from ..errors import InputError
from ..limits import MIN_DRAWS
from ..phrasing import argument, counted, listing, nearest, option, quoted
from .headers import words
from .ids import names_chain
from .table import Column, Log, folded, matching, take

_KEY = re.compile(r"(dr|discount( rate)?|grp|group|subgroup|category|scenario|perspective|wtp|threshold)( id| name)?")
_MOST_LEVELS = 1_000


def names_subset(column: Column) -> bool:
    return bool(_KEY.fullmatch(words(column.name)))


def _equals(column: Column, value: object) -> Bools:
    codes, labels = column.levels()
    wanted = folded(str(value))
    try:
        numeric = np.isclose(column.values, float(wanted), rtol=1e-12, atol=0)
    except ValueError:
        numeric = np.zeros(len(codes), bool)
    found: Bools = numeric | np.array([folded(label) == wanted for label in labels])[codes]
    return found


def _keep(columns: Sequence[Column], key: Column, value: object, log: Log) -> list[Column]:
    kept = _equals(key, value)
    if not kept.any():
        raise InputError(
            f"{argument('select')}: column {key.title} is never {quoted(value)}. {nearest(value, key.levels()[1])}"
        )
    source = f"{key.origin.source}: " if key.origin.source else ""
    if not kept.all():
        log.rows_left_out.append(
            f"{source}{counted(int((~kept).sum()), 'row')} whose {key.title} is not {quoted(value)}"
        )
    log.leave_out([key], f"chooses the rows: {value}")
    return take([column for column in columns if column is not key], np.flatnonzero(kept))


def selected(tables: Sequence[list[Column]], select: Mapping[str, Any], log: Log) -> list[list[Column]]:
    """The rows that the user chose. A key such as "costs.dr" applies only to the file with that role."""
    if not isinstance(select, Mapping):
        raise InputError(f"{argument('select')} must pair columns with values, as in {option('select', {'dr': 0.03})}.")
    chosen = list(tables)
    for name, value in select.items():
        used = False
        for index, table in enumerate(chosen):
            role = table[0].file_role
            for key in matching(table, name) or matching(table, str(name).removeprefix(f"{role}.")):
                chosen[index], used = _keep(chosen[index], key, value, log), True
                break
        if not used:
            known = [column.name for table in tables for column in table]
            raise InputError(f"{argument('select')}: there is no column {quoted(name)}. {nearest(name, known)}")
    return chosen


def stacking_key(columns: Sequence[Column], cells: Ints | None, strategies: int) -> Column | None:
    """A column whose values each label a whole PSA. `cells` numbers the draw and strategy of each row, if known."""
    if cells is not None and np.bincount(cells).max() == 1:
        return None
    for column in columns:
        if column.role or names_chain(column):
            continue
        if not (names_subset(column) or cells is not None or (strategies > 1 and column.is_text)):
            continue
        codes, labels = column.levels()
        if not 2 <= len(labels) <= _MOST_LEVELS:
            continue
        counts = np.bincount(codes)
        splits_cells = cells is not None and len(np.unique(cells * len(labels) + codes)) > len(np.unique(cells))
        even = counts.min() == counts.max() or (splits_cells and names_subset(column))
        if even and counts.min() >= MIN_DRAWS * strategies and (cells is None or splits_cells):
            return column
    return None


def one_analysis(columns: Sequence[Column], key: Column, log: Log) -> list[Column]:
    """The rows of the total, where `key` has one. Any other choice is the user's."""
    labels = key.levels()[1]
    totals = [label for label in labels if words(label) in ("total", "totals", "total cost", "total costs")]
    if len(totals) == 1:
        return _keep(columns, key, totals[0], log)
    raise InputError(
        f"{key.origin.source or 'The data frame'} holds a separate set of draws for each {key.title}: "
        f"{listing(labels)}. Choose one, as in {option('select', {key.name: labels[0]})}, or treat all the rows as "
        f"draws of one PSA with {option('ignore', [key.name])}."
    )
