"""Further draws of some of the parameters, without outcomes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..checks import as_list
from ..columns.column import Column
from ..columns.lookup import matching
from ..dependence.groups import Dependence
from ..errors import InputError
from ..io.provenance import SourceFile
from ..io.table import Table
from ..layout.log import Log
from ..layout.rows.tables import Input, draw_columns
from ..layout.sources import open_files
from ..options.reading import Options
from ..phrasing import argument, folded, listing, quoted

ASKED_OF_A_FUNCTION = 100_000
_MOST_ROWS = 2**18  # of more an even sample is used, since the error is by then nearly all the runs' own


@dataclass(frozen=True)
class MoreDraws:
    values: dict[str, Floats]  # under the PSA's own names
    unused: tuple[str, ...] = ()  # columns that the PSA lacks

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    @cached_property
    def dependence(self) -> Dependence:
        rows = np.array(list(self.values.values()))
        return Dependence.of(rows, rows[:0], self.values)

    def order(self, rng: np.random.Generator) -> Ints:
        """One in which rows that depend on each other lie together, so that long stretches are independent."""
        if self.dependence.chain:
            return np.arange(len(self))
        recycled = self.dependence.posteriors
        values = [self.values[name] for name in sorted(self.values)]
        finest = max(values, key=lambda column: len(np.unique(column[:1_000])))
        labels = recycled[0].labels if recycled else self.dependence.copies
        if labels is None:
            return rng.permutation(np.argsort(finest, kind="stable"))
        return np.lexsort([finest, rng.permutation(labels.max() + 1)[labels]])


def _columns_in_files(paths: Sequence[Any], names: Sequence[Column]) -> tuple[list[Column], list[SourceFile]]:
    """From the sheet or object of each file that has most of the PSA's parameters, and then most rows."""
    sources, records = open_files({None: paths}, Options())

    def merit(inputs: list[Input]) -> tuple[int, int]:
        try:
            columns = [column for table in draw_columns(inputs, Options(), Log()) for column in table]
        except InputError:
            return 0, 0
        return sum(bool(matching(names, column.name)) for column in columns), max(len(c.values) for c in columns)

    inputs = []
    for source in sources:
        choices = [choice.inputs for choice in source.choices]
        inputs += choices[0] if len(choices) == 1 else max(choices, key=merit)
    return [column for table in draw_columns(inputs, Options(), Log()) for column in table], records


def _columns(given: Any, parameters: Sequence[Column]) -> tuple[list[Column], list[SourceFile]]:
    if callable(given):
        given = given(ASKED_OF_A_FUNCTION)
    if isinstance(given, dict) and len({np.shape(values) for values in given.values()}) == 1:
        given = pd.DataFrame({name: np.atleast_1d(values) for name, values in given.items()})
    if isinstance(given, pd.DataFrame):
        return draw_columns([Input(Table(given), all_draws=True)], Options(), Log())[0], []
    if not isinstance(given, dict) and all(isinstance(path, str | PathLike) for path in as_list(given)):
        return _columns_in_files(as_list(given), parameters)
    raise InputError(
        f"{argument('more_draws')} must be a data frame whose columns are named as the PSA's, a file, or a function of "
        f"n that returns such a table; but is a {type(given).__name__}."
    )


def _numbers(column: Column, parameter: Column) -> Floats:
    if parameter.categories and column.is_text:
        codes, labels = column.levels()
        known = [folded(label) for label in parameter.categories]
        if strange := [label for label in labels if folded(label) not in known]:
            raise InputError(
                f"{argument('more_draws')}: column {column.title} has {quoted(strange[0])}, which no run of the PSA "
                "has. Leave that column out."
            )
        return np.array([known.index(folded(label)) for label in labels], float)[codes]
    if fault := column.fault():
        raise InputError(f"{argument('more_draws')}: {fault}. Mend the cell, or leave that column out.")
    return column.values


def read_more_draws(given: Any, parameters: Sequence[Column]) -> tuple[MoreDraws, list[SourceFile]]:
    columns, records = _columns(given, parameters)
    values, unused = {}, []
    for column in columns:
        found = matching(parameters, column.name)
        if found and found[0].name in values:
            raise InputError(f"{argument('more_draws')}: column {column.title} is repeated. Keep one.")
        if found:
            values[found[0].name] = _numbers(column, found[0])
        else:
            unused.append(column.name)
    if not values:
        raise InputError(
            f"{argument('more_draws')} has none of the PSA's parameters. Its columns are {listing(unused)}, and the "
            f"PSA's are {listing(column.name for column in parameters)}. Name them alike."
        )
    sizes, runs = sorted({len(own) for own in values.values()}), len(parameters[0].values)
    if len(sizes) > 1:
        raise InputError(
            f"{argument('more_draws')}: its files have {sizes[0]:,} and {sizes[-1]:,} rows. They are read side by "
            "side, and need the same number."
        )
    if sizes[0] <= runs:
        raise InputError(
            f"{argument('more_draws')} has {sizes[0]:,} rows, which adds nothing to the PSA's {runs:,}. Give many "
            f"more, such as {ASKED_OF_A_FUNCTION:,}."
        )
    step = -(-sizes[0] // _MOST_ROWS)
    return MoreDraws({name: own[::step].copy() for name, own in values.items()}, tuple(unused)), records
