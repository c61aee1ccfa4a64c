"""From tables and the user's options to validated outcomes and parameters."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_STRATEGIES, MIN_DRAWS
from ..phrasing import argument, counted, listing, number, option, quoted
from .comparator import with_comparator
from .headers import read_headers
from .ids import join
from .options import Model, Options
from .outcomes import choose, direction, strategy_names
from .parameters import choose_parameters
from .reshape import widen, with_block_labels
from .subsets import selected
from .table import Column, Log, Role, find, take

_LARGEST = 1e50  # fourth powers of net benefit must not overflow


@dataclass(frozen=True)
class Parts:
    outcomes: Floats  # (role, strategy, draw): costs then effects, or net benefit alone
    strategies: list[str]
    outcome_columns: dict[Role, list[Column]]
    parameters: list[Column]
    log: Log


def _apply_options(tables: Sequence[list[Column]], options: Options, log: Log) -> list[list[Column]]:
    """Mark the columns that the user named, and drop those to ignore."""
    if options.net_benefit is not None and not (options.costs is None and options.effects is None):
        raise InputError(
            f"Give either {argument('net_benefit')}, or {argument('costs')} and {argument('effects')}; not both."
        )
    for name in ("incremental", "higher_is_better", "drop_incomplete"):
        if not isinstance(getattr(options, name), bool | np.bool_ | None):
            raise InputError(f"{argument(name)} must be true or false, but is {quoted(getattr(options, name))}.")
    columns = [column for table in tables for column in table]
    marked: dict[Column, Column] = {}
    roles: tuple[Role, ...] = ("costs", "effects", "net_benefit", "parameters")
    for role in roles:
        wanted = getattr(options, role)
        if wanted is None or callable(wanted):
            continue
        found = find(
            [column for column in columns if column.file_role == role] or columns,
            wanted,
            "parameter_columns" if role == "parameters" else role,
        )
        if not found and role != "parameters":
            raise InputError(f"{argument(role)} is empty. Name one column for each strategy.")
        for rank, column in enumerate(found):
            if column in marked:
                raise InputError(
                    f"Column {column.title} is in both {argument(str(marked[column].role))} and {argument(role)}. "
                    "Give each column one role."
                )
            marked[column] = replace(column, role=role, rank=rank)
    ignored = [] if options.ignore is None else find(columns, options.ignore, "ignore")
    if both := [column for column in ignored if column in marked]:
        raise InputError(f"Column {both[0].title} has a role but is also in {argument('ignore')}. Remove it from one.")
    log.leave_out(ignored, "ignored on request")
    return [[marked.get(column, column) for column in table if column not in ignored] for table in tables]


def _one_row_a_draw(tables: Sequence[list[Column]], options: Options, log: Log) -> list[Column]:
    tables = [with_block_labels(table, log) for table in _apply_options(tables, options, log)]
    if not all(tables):
        raise InputError("There are no values to read. A PSA needs one row for each draw, under a row of headers.")
    if options.select is not None:
        tables = selected(tables, options.select, log)
    every = [column for table in tables for column in table]
    keys: dict[str, list[int | None]] = {}
    for name in ("strategy_column", "draw_column"):
        wanted = getattr(options, name)
        # Files side by side may each have the column.
        shared = [next((c.position for c in table if c.name == wanted), None) for table in tables]
        found = wanted is None or any(position is not None for position in shared)
        keys[name] = shared if found else [find(every, [wanted], name)[0].position] * len(tables)
    wide = [
        widen(table, strategy_at, draw_at, options.drop_incomplete, log)
        for table, strategy_at, draw_at in zip(tables, keys["strategy_column"], keys["draw_column"], strict=True)
    ]
    return join(wide, log)


def _complete_rows(needed: Sequence[Column], log: Log) -> np.ndarray:
    bad = np.zeros(len(needed[0].values), bool)
    for column in needed:
        bad |= column.bad
    if bad.any():
        rows = [needed[0].origin.row(int(row)) for row in np.flatnonzero(bad)]
        log.rows_left_out.append(f"{counted(len(rows), 'incomplete draw')}: {', '.join(rows)}")
        first = next(fault for column in needed if (fault := column.fault()))
        log.doubts.append(
            f"Left out {counted(len(rows), 'incomplete draw')} of {len(bad):,}. Results are biased if the model fails "
            f"more often for some values of its parameters. The first: {first}."
        )
    return np.flatnonzero(~bad)


def _check_values(column: Column, needed: bool, log: Log) -> None:
    """Refuse or warn of a cell that is not a number, and warn of one that is far from all the others."""
    values = column.values
    low, high = values.min(), values.max()
    if not np.isfinite([low, high]).all():
        if needed:
            column.numbers()
        log.doubts.append(f"{column.fault()}. The column cannot be used until that is mended.")
        return
    if max(-low, high) > _LARGEST:
        row = int(np.abs(values).argmax())
        raise InputError(
            f"{column.place(row)}: {values[row]:g} is too large to compute with. Mend the cell or the model."
        )
    sample = np.sort(values[:: max(1, len(values) // 200)])
    centre, spread = sample[len(sample) // 2], sample[-2] - sample[1]
    if max(high - centre, centre - low) > 3 * spread:
        distance = np.abs(values - centre)
        row = int(distance.argmax())
        farthest, distance[row] = distance[row], 0
        if farthest > 6 * distance.max() > 0:
            log.doubts.append(
                f"{column.place(row)}: {number(values[row])} is far from every other value (the median is about "
                f"{number(centre)}). Check it for a misplaced decimal mark or a failed run."
            )


def _run_model(model: Model, parameters: Sequence[Column]) -> tuple[Floats, list[str]]:
    if not parameters:
        raise InputError(f"The {argument('net_benefit')} function needs parameters, but there are no numeric columns.")
    result = model(pd.DataFrame({column.name: column.numbers() for column in parameters}))
    if isinstance(result, dict):
        result = pd.DataFrame(result)
    values = checks.matrix(result, f"What the {argument('net_benefit')} function returns", len(parameters[0].values))
    names = getattr(result, "columns", [f"Strategy {k}" for k in range(1, values.shape[1] + 1)])
    return np.array([values.T], order="C"), [str(name) for name in names]


def _check_strategies(names: list[str], options: Options) -> list[str]:
    if len(names) < 2:
        raise InputError(
            f"Only one strategy was found ({listing(names)}), and a decision needs at least two. Add the others' "
            f"columns, or if these values are increments over a comparator use {option('incremental', True)}."
        )
    if options.strategies is not None:
        given = [str(name) for name in checks.as_list(options.strategies)]
        if len(given) != len(names):
            raise InputError(
                f"{argument('strategies')} has {counted(len(given), 'name')}, but there are {len(names)} strategies "
                f"({listing(names)}). Give one name for each, in that order."
            )
        if given != names and sorted(given) == sorted(names):
            raise InputError(
                f"{argument('strategies')} would swap the names that the headers give ({listing(names)}). List them in "
                "that order, or list the columns in the order that you want."
            )
        names = given
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"The strategy name {quoted(repeated[0])} is repeated. Give distinct names with {argument('strategies')}."
        )
    return names


def _check_size(draws: int) -> None:
    if draws < MIN_DRAWS:
        raise InputError(
            f"Too few draws: found {draws}, and at least {MIN_DRAWS} are needed. Run the PSA with more (1,000 to "
            "10,000 is usual), with one row for each draw."
        )


def assemble(tables: Sequence[list[Column]], options: Options, log: Log) -> Parts:
    for table in tables:
        if table and len(table[0].values) < 2:
            _check_size(len(table[0].values))
    columns = _one_row_a_draw(tables, options, log)
    if not columns:
        raise InputError("There are only draw ids. A PSA needs each strategy's costs and effects, or net benefit.")
    model = options.net_benefit if callable(options.net_benefit) else None
    while True:
        readings = [] if model else read_headers(columns)
        choice = None if model else choose(columns, readings, log)
        used = choice.columns if choice else []
        if choice and len(choice.families[0]) > MAX_STRATEGIES:
            raise InputError(f"There are {len(choice.families[0]):,} strategies; the limit is {MAX_STRATEGIES}.")
        outcomes = np.array([[r.column.values for r in family] for family in choice.families]) if choice else None
        with np.errstate(all="ignore"):
            parameters = choose_parameters(columns, choice, outcomes, readings, log)
        if not options.drop_incomplete or not used + parameters:
            break
        # Roles are found again from the complete draws, so that no choice rests on a row that was left out.
        columns, options = (
            take(columns, _complete_rows(used + parameters, log)),
            replace(options, drop_incomplete=False),
        )
        _check_size(len(columns[0].values))
    if options.parameters is not None and not checks.as_list(options.parameters):
        log.leave_out(parameters, "not among the parameters named")
        parameters = []
    _check_size(len(columns[0].values))
    for column in used + parameters:
        _check_values(column, column in used or model is not None, log)

    if choice and outcomes is not None:
        outcomes, names = with_comparator(choice, outcomes, strategy_names(choice), readings, options.incremental, log)
        if len(outcomes) == 2 and direction(choice, options.higher_is_better, log) < 0:
            outcomes[1] *= -1
    else:
        assert model is not None
        outcomes, names = _run_model(model, parameters)
        if options.incremental:
            outcomes, names = np.concatenate([np.zeros_like(outcomes[:, :1]), outcomes], axis=1), ["Comparator", *names]
    if len(outcomes) == 1 and options.higher_is_better is not None and not options.higher_is_better:
        raise InputError(f"{argument('higher_is_better')} applies to effects, but this PSA has only net benefit.")
    labels = {
        f[0].role: [replace(r.column, values=np.empty(0), text=None) for r in f]
        for f in (choice.families if choice else ())
    }
    log.notes[:], log.doubts[:] = dict.fromkeys(log.notes), dict.fromkeys(log.doubts)
    return Parts(outcomes, _check_strategies(names, options), labels, parameters, log)
