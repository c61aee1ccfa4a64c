"""Marking the columns that the user named."""

from collections.abc import Sequence
from dataclasses import replace

from ...checks import as_list
from ...columns.column import Column
from ...columns.lookup import find, matching
from ...errors import InputError
from ...options.reading import ROLES, Options, Role
from ...phrasing import argument


class IfPresent(str):
    """A name in `keep` that need be no column's."""


def _named_for(role: Role, wanted: object, columns: Sequence[Column]) -> list[Column]:
    """They are looked for in the role's own file, if it has one."""
    pool = [column for column in columns if column.file_role == role] or columns
    names = {column.name for column in pool}

    def placed(item: object) -> object:
        is_a_position = str(item).isdecimal() and not (isinstance(item, str) and item in names)
        return int(str(item)) + pool[0].file_start if is_a_position and pool[0].file_start else item

    found = find(
        pool, [placed(item) for item in as_list(wanted)], "parameter_columns" if role == "parameters" else role
    )
    if not found and role != "parameters":
        raise InputError(f"{argument(role)} is empty. Name one column for each strategy.")
    return found


def _with_roles(columns: Sequence[Column], options: Options) -> dict[Column, Column]:
    if options.net_benefit is not None and not (options.costs is None and options.effects is None):
        raise InputError(
            f"Give either {argument('net_benefit')}, or {argument('costs')} and {argument('effects')}; not both."
        )
    marked: dict[Column, Column] = {}
    for role in ROLES:
        wanted = getattr(options, role)
        if wanted is None or callable(wanted):
            continue
        for rank, column in enumerate(_named_for(role, wanted, columns)):
            if column in marked:
                raise InputError(
                    f"Column {column.title} is in both {argument(str(marked[column].role))} and {argument(role)}. "
                    "Give each column one role."
                )
            marked[column] = replace(column, role=role, rank=rank)
    return marked


def with_marks(tables: Sequence[list[Column]], options: Options) -> list[list[Column]]:
    columns = [column for table in tables for column in table]
    if not columns:
        return list(tables)
    marked = _with_roles(columns, options)
    kept = [] if options.keep is None else as_list(options.keep)
    ignored = find(columns, [] if options.ignore is None else options.ignore, "ignore")
    present = [column for name in kept if isinstance(name, IfPresent) for column in matching(columns, name)]
    named = find(columns, [name for name in kept if not isinstance(name, IfPresent)], "keep")
    for column in [*named, *(column for column in present if column not in ignored)]:
        marked[column] = replace(marked.get(column, column), kept=True)
    for column in ignored:
        if column in marked:
            raise InputError(
                f"Column {column.title} has a role but is also in {argument('ignore')}. Remove it from one."
            )
        marked[column] = replace(column, ignored=True)
    return [[marked.get(column, column) for column in table] for table in tables]
