"""Outcome columns that the user named, or that fill a file of their own."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..phrasing import argument, listing
from .choice import Choice, Family, best_of, families
from .headers import Reading, names_output, read_headers, words
from .table import Column, Log, Role


def _holds_unread_numbers(column: Column) -> bool:
    return sum(bool(re.search(r"\d", label)) for label in column.levels()[1][:100]) >= 10


def given_columns(columns: Sequence[Column], role: Role, log: Log) -> Family:
    """The columns that the user named for a role, or failing that the ones in the role's file."""
    chosen = sorted((column for column in columns if column.role == role), key=lambda column: column.rank)
    named = bool(chosen)
    if not named:
        chosen = [column for column in columns if column.file_role == role and not column.role]
        long = any(column.strategy is not None for column in chosen)
        odd = [c for c in chosen if (c.is_text and not _holds_unread_numbers(c)) or (long and c.strategy is None)]
        if unnamed := [c for c in chosen if not c.name and c not in odd]:
            log.doubts.append(
                f"{unnamed[0].origin.source}: column {unnamed[0].title} was left out. If it is a strategy, name it."
            )
        odd += unnamed
        odd += [c for c in chosen if role != "net_benefit" and names_output(c.name)]
        log.leave_out(odd, f"not one of the {role.replace('_', ' ')} columns of its file")
        chosen = [column for column in chosen if column not in odd]
    read = {r.column: r for r in reversed(read_headers(chosen)) if r.role == role}
    # A role word that only some of the headers have is part of a strategy's name.
    strip = len(read) == len(chosen)
    family = []
    for column in chosen:
        reading = read.get(column) or Reading(column, role, "", frozenset(), "")
        name = column.strategy or (reading.strategy if strip else column.header or column.name)
        increment = re.match(r"(incremental|incr|inc|diff|difference|delta)\b|.+ (vs|versus) ", words(column.name))
        qualifiers = reading.qualifiers | ({"incremental"} if increment and column not in read else set())
        family.append(replace(reading, strategy=name, qualifiers=qualifiers))
    if named:
        return family
    if any(reading.column.strategy is not None for reading in family):
        worded = [r for r in family if r.word] or family
        return best_of([Choice((found,)) for found in families(worded, role)], log).families[0]
    absolute = [reading for reading in family if not reading.incremental]
    if len(absolute) < 2:
        return absolute or family
    log.leave_out([reading.column for reading in family if reading.incremental], "derived from the outcomes")
    return absolute


def pair_given(costs: Family, effects: Family, log: Log) -> Choice:
    if len(costs) != len(effects):
        raise InputError(
            f"There are {len(costs)} cost columns ({listing(r.strategy or r.column.name for r in costs)}) but "
            f"{len(effects)} effect columns ({listing(r.strategy or r.column.name for r in effects)}). Each strategy "
            f"needs one of each: check {argument('costs')} and {argument('effects')}."
        )
    keys, by_key = [reading.key for reading in costs], {reading.key: reading for reading in effects}
    crossed = [r for r, key in zip(effects, keys, strict=True) if r.key != key and r.key in keys]
    if crossed and set(keys) == set(by_key) and len(by_key) == len(effects):
        log.notes.append("Costs and effects list the strategies in different orders, and were paired by name.")
        return Choice((costs, [by_key[key] for key in keys]))
    if crossed:
        raise InputError(
            f"By name, {crossed[0].column.title} belongs with another cost column than it does by position. Give "
            f"{argument('costs')} and {argument('effects')} in the same order of strategies, or rename the columns."
        )
    if set(keys) != set(by_key):
        log.notes.append("Costs and effects were paired by position, because their headers name no common strategies.")
    if costs[0].incremental != effects[0].incremental and len(costs) > 1:
        log.doubts.append(
            "Only one of costs and effects is labelled incremental. Check that both cover every strategy."
        )
    return Choice((costs, effects))
