"""Outcome columns that the user named, or that fill a file of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...columns.column import Column
from ...cures import Cure
from ...errors import InputError
from ...options.reading import Options, Role
from ...phrasing import argument, listing
from ..headers import Reading, read_headers
from ..log import Log
from ..words import names_output, words
from .choice import Choice, Family, best_of, families

_INCREMENT = re.compile(r"(incremental|incr|inc|diff|difference|delta)\b|.+ (vs|versus) ")


def _is_a_label(column: Column) -> bool:
    """Text, unless it is numbers in a form that could not be read, which must give an error and not vanish."""
    return column.is_text and sum(bool(re.search(r"\d", label)) for label in column.levels()[1][:100]) < 10


def _in_the_roles_file(columns: Sequence[Column], role: Role, log: Log) -> list[Column]:
    own = [column for column in columns if column.file_role == role and not column.role]
    is_long = any(column.strategy is not None for column in own)
    odd = [column for column in own if _is_a_label(column) or (is_long and column.strategy is None)]
    for column in own:
        if not column.name and column not in odd:
            odd.append(column)
            text = f"{column.origin.title}: column {column.title} was left out. If it is a strategy, give it a header."
            log.doubt(text, log.advice.ignoring("if it is not", column), is_aside=True)
    if role != "net_benefit":
        odd += [column for column in own if names_output(column.name)]
    log.leave_out(odd, f"not one of the {role.replace('_', ' ')} columns of its file")
    return [column for column in own if column not in odd]


def _as_family(columns: Sequence[Column], role: Role) -> Family:
    read = {reading.column: reading for reading in reversed(read_headers(columns)) if reading.role == role}
    all_are_marked = len(read) == len(columns)  # a role word that only some headers have is part of a strategy's name
    family = []
    for column in columns:
        qualifiers = frozenset({"incremental"} if _INCREMENT.match(words(column.name)) else ())
        reading = read.get(column) or Reading(column, role, "", qualifiers, "")
        name = reading.strategy if all_are_marked else column.header or column.name
        family.append(replace(reading, strategy=column.strategy or name))
    return family


def given_columns(columns: Sequence[Column], role: Role, log: Log) -> Family:
    """The columns that the user named for a role, or failing that the ones in the role's file."""
    if named := sorted((column for column in columns if column.role == role), key=lambda column: column.rank):
        return _as_family(named, role)
    family = _as_family(_in_the_roles_file(columns, role, log), role)
    if any(reading.column.strategy is not None for reading in family):
        marked = [reading for reading in family if reading.word] or family
        return best_of([Choice((found,)) for found in families(marked, role)], log).families[0]
    absolute = [reading for reading in family if not reading.incremental]
    if len(absolute) < 2:
        return absolute or family
    log.leave_out([reading.column for reading in family if reading.incremental], "derived from the outcomes")
    return absolute


def _in_the_order_of(costs: Family, effects: Family, log: Log) -> Family:
    """By name where the two have the same strategies, and otherwise by position."""
    keys, by_key = [reading.key for reading in costs], {reading.key: reading for reading in effects}
    crossed = [
        reading for reading, key in zip(effects, keys, strict=True) if reading.key != key and reading.key in keys
    ]
    if crossed and set(keys) == set(by_key) and len(by_key) == len(effects):
        log.notes.append("Costs and effects list the strategies in different orders, and were paired by name.")
        return [by_key[key] for key in keys]
    if crossed:
        raise InputError(
            f"By name, {crossed[0].column.title} belongs with another cost column than it does by position. Give "
            f"{argument('costs')} and {argument('effects')} in the same order of strategies, or rename the columns."
        )
    if set(keys) != set(by_key):
        log.notes.append("Costs and effects were paired by position, because their headers name no common strategies.")
    return effects


def pair_given(costs: Family, effects: Family, options: Options, log: Log) -> Choice:
    if len(costs) != len(effects):
        raise InputError(
            f"There are {len(costs)} cost columns ({listing(r.strategy or r.column.name for r in costs)}) but "
            f"{len(effects)} effect columns ({listing(r.strategy or r.column.name for r in effects)}). Each strategy "
            f"needs one of each: check {argument('costs')} and {argument('effects')}."
        )
    if costs[0].incremental != effects[0].incremental and len(costs) > 1 and options.incremental is None:
        cures = Cure("if both cover every strategy", {"incremental": False}), Cure("if not", {"incremental": True})
        log.doubt("Only one of costs and effects is labelled incremental.", *cures)
    return Choice((costs, _in_the_order_of(costs, effects, log)))
