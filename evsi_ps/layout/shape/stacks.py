"""Tables that stack several analyses, such as discount rates, subgroups or cost categories."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Bools, Ints
from ...columns.column import Column, take
from ...columns.lookup import matching
from ...cures import Cure, refusal
from ...errors import InputError
from ...limits import MIN_DRAWS
from ...options.reading import Options
from ...phrasing import argument, counted, folded, listing, nearest, quoted
from ..log import Log
from ..words import names_chain, names_subset, words

_MOST_LEVELS = 1_000
_EXAMPLES = 4
_TOTALS = ("total", "totals", "total cost", "total costs")


class WhichValues:
    """In `select`, it asks for the column's values. They come as a `ColumnValuesError`."""


class ColumnValuesError(Exception):
    def __init__(self, values: list[str]) -> None:
        self.values = values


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
    if isinstance(value, WhichValues):
        raise ColumnValuesError([label for label in key.folded_levels[1] if label])
    kept = _equals(key, value)
    if not kept.any():
        raise InputError(
            f"{argument('select')}: column {key.title} is never {quoted(value)}. {nearest(value, key.levels()[1])}"
        )
    if not kept.all():
        others = counted(int((~kept).sum()), "row")
        log.rows_left_out.append(f"{key.origin.title}: {others} whose {key.title} is not {quoted(value)}")
    log.leave_out([key], f"chooses the rows: {value}")
    return take([column for column in columns if column is not key], np.flatnonzero(kept))


def selected(tables: Sequence[list[Column]], select: object, log: Log) -> list[list[Column]]:
    """The rows that the user chose. A key such as "costs.dr" applies only to the file with that role."""
    if not isinstance(select, Mapping):
        raise InputError(f"{argument('select')} must give a value for each of some columns, but is {quoted(select)}.")
    chosen = list(tables)
    for name, value in select.items():
        keys = [matching(t, name) or matching(t, str(name).removeprefix(f"{t[0].file_role}.")) for t in chosen]
        if not any(keys):
            known = [column.name for table in tables for column in table]
            raise InputError(f"{argument('select')}: there is no column {quoted(name)}. {nearest(name, known)}")
        chosen = [_keep(t, key[0], value, log) if key else t for t, key in zip(chosen, keys, strict=True)]
    return chosen


def selecting(clause: str, key: Column, options: Options) -> list[Cure]:
    """For each of the key's first values, the option that keeps its rows, beside any choice made already."""
    name = key.name
    if any(str(chosen).endswith(f".{name}") for chosen in options.select or ()):  # chosen for another role's file
        name = f"{key.file_role}.{name}"
    return [Cure(clause, {"select": {**(options.select or {}), name: label}}) for label in key.levels()[1][:_EXAMPLES]]


def distinct_cells(cells: Ints, columns: Sequence[Column]) -> int:
    """How many different combinations the cells make with the values in these columns."""
    for column in columns:
        codes, labels = column.levels()
        cells = np.unique(cells * len(labels) + codes, return_inverse=True)[1]
    return len(np.unique(cells))


def _labels_whole_analyses(column: Column, cells: Ints | None, strategies: int) -> bool:
    codes, labels = column.levels()
    counts = np.bincount(codes)
    if not 2 <= len(labels) <= _MOST_LEVELS or counts.min() < MIN_DRAWS * strategies:
        return False
    even = bool(counts.min() == counts.max())
    if cells is None:
        return even
    combinations = distinct_cells(cells, [column])
    explains_every_repeat = combinations == len(cells)
    return combinations > len(np.unique(cells)) and (even or explains_every_repeat or names_subset(column.name))


def stacking_key(columns: Sequence[Column], cells: Ints | None, strategies: int) -> Column | None:
    """A column whose values each label a whole PSA. `cells` numbers the draw and strategy of each row, if known."""
    if cells is not None and np.bincount(cells).max() == 1:
        return None
    free = [column for column in columns if not column.spoken_for and not names_chain(column.name)]
    if cells is None:
        free = [column for column in free if names_subset(column.name) or (strategies > 1 and column.is_text)]
    return next((column for column in free if _labels_whole_analyses(column, cells, strategies)), None)


def one_analysis(columns: Sequence[Column], key: Column, options: Options, log: Log) -> list[Column]:
    """The rows of the total, where `key` has one. Any other choice is the user's."""
    labels = key.levels()[1]
    totals = [label for label in labels if words(label) in _TOTALS]
    if len(totals) == 1:
        return _keep(columns, key, totals[0], log)
    raise refusal(
        f"{key.origin.title} holds a separate set of draws for each {key.title}: {listing(labels)}. One can be "
        f"chosen with {argument('select')}.",
        *selecting("to choose one", key, options),
        log.advice.ignoring("if they are all draws of one PSA", key),
    )
