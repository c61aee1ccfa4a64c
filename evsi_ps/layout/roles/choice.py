"""A candidate reading of the outcome columns, and the conventions that rank such readings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...columns.column import Column
from ...cures import refusal
from ...errors import InputError
from ...options.reading import Role
from ...phrasing import argument, first_position, listing
from ..headers import Reading
from ..log import Log
from ..words import WEAK_WORDS

Family = list[Reading]  # one kind of header, such as "total cost", across the strategies


@dataclass(frozen=True)
class Choice:
    """Readings in strategy order: of costs and of effects, or of net benefit alone."""

    families: tuple[Family, ...]

    @property
    def columns(self) -> list[Column]:
        return [reading.column for family in self.families for reading in family]

    @property
    def by_role(self) -> dict[str, list[Column]]:
        return {family[0].role: [reading.column for reading in family] for family in self.families}

    @property
    def strategies(self) -> int:
        return len(self.families[0])

    @property
    def keys(self) -> set[str]:
        return {reading.key for reading in self.families[0]}

    @property
    def incremental(self) -> bool:
        return all(reading.incremental for family in self.families for reading in family)


def families(readings: Sequence[Reading], role: Role) -> list[Family]:
    grouped: dict[object, Family] = defaultdict(list)
    for reading in readings:
        if reading.role == role:
            # In a long table each column is a family, even if two have the same words (heemod's cost and .cost).
            own = reading.column.name if reading.column.strategy is not None else None
            grouped[reading.word, reading.qualifiers, reading.blocks_used, own].append(reading)
    return list(grouped.values())


class _Standing(NamedTuple):
    """What a reading is. More is better, and the first difference decides."""

    has_a_decision: bool
    plainly_marked: bool
    roles: int  # costs and effects win over net benefit
    absolute: bool
    plain_words: int


class _Preference(NamedTuple):
    """Conventions that choose among readings of one kind, in the same way."""

    declared: int
    in_money: bool
    not_q: bool
    not_undiscounted: int
    totals: int
    discounted: int
    fewest_labels: int


def _kind(choice: Choice) -> _Standing:
    plain = sum(family[0].word not in WEAK_WORDS for family in choice.families)
    has_a_decision = choice.strategies > 1 or choice.incremental
    return _Standing(has_a_decision, plain > 0, len(choice.families), not choice.incremental, plain)


def _preference(choice: Choice) -> _Preference:
    first = [family[0] for family in choice.families]

    def marked(qualifier: str) -> int:
        return sum(qualifier in reading.qualifiers for reading in first)

    return _Preference(
        # heemod and TreeAge mark the columns that the model's author chose as the cost and the effect.
        declared=sum(r.word in ("cost", "effect") and bool(re.search(r"^\.|\n", r.column.name)) for r in first),
        in_money=first[0].word != "NHB",
        not_q=first[-1].word != "q",
        not_undiscounted=-marked("undiscounted"),
        totals=marked("total"),
        discounted=marked("discounted"),
        fewest_labels=-sum(reading.blocks_used for reading in first),
    )


def _same_values(first: Choice, second: Choice) -> bool:
    return len(first.columns) == len(second.columns) and all(
        np.array_equal(ours.values, theirs.values, equal_nan=True)
        for ours, theirs in zip(first.columns, second.columns, strict=True)
    )


def _refuse_repeated_headers(family: Family) -> None:
    seen: dict[str, Column] = {}
    for reading in family:
        twin, column = seen.setdefault(reading.key, reading.column), reading.column
        if twin is not column:
            raise InputError(
                f"The header is repeated: columns {twin.title} and {column.title}, at positions "
                f"{twin.position + first_position()} and {column.position + first_position()}, both give one "
                f"strategy's {reading.role.replace('_', ' ')}. Name the columns to use by position with "
                f"{argument(reading.role)}."
            )


def best_of(choices: Sequence[Choice], log: Log) -> Choice:
    """By convention alone. Readings that it cannot order are left to the user."""
    top = max(map(_kind, choices))
    alike = [choice for choice in choices if _kind(choice) == top]
    best = max(alike, key=_preference)
    rivals = [own for own in alike if _preference(own) == _preference(best) and not _same_values(best, own)]
    if rivals:
        raise refusal(
            f"The outcomes can be read in {'two' if len(rivals) == 1 else 'several'} ways, so name their columns.",
            *(log.advice.naming("to choose", **choice.by_role) for choice in (best, *rivals)),
        )
    for family in best.families:
        _refuse_repeated_headers(family)
    if passed_over := {column for choice in alike for column in choice.columns} - set(best.columns):
        names = log.advice.references(sorted(passed_over, key=lambda column: column.position))
        log.notes.append(f"Used {log.advice.naming('', **best.by_role)} rather than {listing(names)}.")
    return best
