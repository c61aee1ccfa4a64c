"""Tables of any format to columns of draws, numbered across the tables."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ...columns.column import Column
from ...io.cells import Cells
from ...io.table import Table
from ...options.reading import Options, Role
from ..log import Log
from .across import upright
from .body import checked_lines
from .frames import frame_columns, without_summaries
from .grid import grid_columns
from .stan import is_stan, stack_chains, without_warmup


@dataclass(frozen=True)
class Input:
    """A table, and what it is said to hold."""

    table: Table
    role: Role | None = None
    all_draws: bool = False  # every row is said to be a draw, as in the matrices that R hands over
    own_positions: bool = False  # the option that chooses among this role's columns counts from its first


def _columns_of(given: Input, options: Options, log: Log) -> list[Column]:
    as_it_lies = given.all_draws or given.table.from_sampler
    table = given.table if as_it_lies else upright(given.table, given.role, options.transposed)
    log.notes += table.notes
    log.doubts += table.doubts
    if not isinstance(table.content, Cells):
        columns = frame_columns(table.content, table)
        return columns if as_it_lies else without_summaries(columns, log)
    columns = grid_columns(table.content, table.label, checked_lines(options.draw_lines), options.drop_incomplete, log)
    return without_warmup(table.content, columns, log) if is_stan(columns) else columns


def _with_chains_stacked(inputs: Sequence[Input], options: Options, log: Log) -> list[tuple[Input, list[Column]]]:
    """MCMC output comes last, and beside another table it holds the parameters."""
    plain, sampled = [], []
    stan: dict[object, list[tuple[Input, list[Column]]]] = defaultdict(list)
    for given in inputs:
        columns = _columns_of(given, options, log)
        if given.table.from_sampler:
            sampled.append((given, columns))
        elif is_stan(columns) and given.table.source:
            stan[given.role, *(column.name for column in columns)].append((given, columns))
        else:
            plain.append((given, columns))
    sampled += [(chains[0][0], stack_chains([columns for _, columns in chains], log)) for chains in stan.values()]
    if plain:
        sampled = [(replace(given, role=given.role or "parameters"), columns) for given, columns in sampled]
    return plain + sampled


def draw_columns(inputs: Sequence[Input], options: Options, log: Log) -> list[list[Column]]:
    tables: list[list[Column]] = []
    role_starts: dict[Role | None, int] = {}
    for given, columns in _with_chains_stacked(inputs, options, log):
        start = sum(map(len, tables))
        first = role_starts.setdefault(given.role, start) if given.own_positions else 0
        tables.append(
            [replace(c, position=start + c.position, file_role=given.role, file_start=first) for c in columns]
        )
    return tables
