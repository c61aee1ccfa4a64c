"""The one pass from tables to a `Layout`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..columns.column import Column
from ..errors import InputError
from ..limits import MIN_DRAWS
from ..options.reading import Options
from ..phrasing import counted
from .audit import audited
from .layout import Layout
from .log import Log
from .own_form import own_layout
from .roles.assign import assign_roles
from .rows.tables import Input, draw_columns
from .shape.ids import Wide
from .shape.wide import one_row_a_draw


def find_layout(inputs: Sequence[Input], options: Options) -> Layout:
    log = Log()
    tables = draw_columns(inputs, options, log)
    if len(tables) == 1 and tables[0] and (layout := own_layout(tables[0], options)):
        _check_size(len(tables[0][0].values))
        return replace(layout, rows_left_out=tuple(log.rows_left_out), notes=tuple(log.notes), doubts=tuple(log.doubts))
    return audited(_with_roles(tables, options, log), options)


def unaudited_layout(inputs: Sequence[Input], options: Options) -> Layout:
    log = Log()
    return _with_roles(draw_columns(inputs, options, log), options, log)


def _with_roles(tables: Sequence[list[Column]], options: Options, log: Log) -> Layout:
    for table in tables:
        if table and len(table[0].values) < 2:
            _check_size(len(table[0].values))
    wide = one_row_a_draw(tables, options, log)
    if options.drop_incomplete:
        wide = _complete_draws(wide, options, log)
    layout = assign_roles(wide, options, log)
    _check_size(wide.size)
    return layout


def _check_size(draws: int) -> None:
    if draws < MIN_DRAWS:
        raise InputError(
            f"Too few draws: found {draws}, and at least {MIN_DRAWS} are needed. Run the PSA with more (1,000 to "
            "10,000 is usual), with one row for each draw."
        )


def _complete_draws(wide: Wide, options: Options, log: Log) -> Wide:
    """A trial of the roles shows which columns count. They are found again after, so that none rests on a lost row."""
    scratch = replace(log, notes=[], doubts=[], left_out=dict(log.left_out))
    trial = audited(assign_roles(wide, options, scratch), options)
    needed = [column for column in trial.outcome_columns + trial.parameters if column.bad.any()]
    if not needed:
        return wide
    bad = np.any([column.bad for column in needed], axis=0)
    rows = [needed[0].origin.row(int(row)) for row in np.flatnonzero(bad)]
    log.rows_left_out.append(f"{counted(len(rows), 'incomplete draw')}: {', '.join(rows)}")
    log.doubts.append(
        f"Left out {counted(len(rows), 'incomplete draw')} of {len(bad):,}. Results are biased if the model fails "
        f"more often for some values of its parameters. The first: {needed[0].fault()}."
    )
    _check_size(int((~bad).sum()))
    return wide.take(np.flatnonzero(~bad))
