"""Checks that a reading of the headers has neither invented a strategy nor lost one."""

import re
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from ..errors import InputError
from ..phrasing import argument, listing
from .choice import Choice, Family, alike
from .headers import WEAK_WORDS, Reading
from .table import Column, Log


def without_differences(choice: Choice, log: Log) -> Choice:
    """Drop a supposed strategy, such as "B - A", that is only the difference of two others."""
    count = len(choice.families[0])
    if not 3 <= count <= 30:
        return choice
    for third, first, second in permutations(range(count), 3):
        parts = [
            (f[third].column, f[first].column.values[:200], f[second].column.values[:200]) for f in choice.families
        ]
        labelled = len(choice.families) == 2 or choice.families[0][first].key in choice.families[0][third].key
        if (
            labelled
            and third > max(first, second)
            and not choice.incremental
            and all(np.ptp(a - b) > 0 and b.any() and alike(column, a - b) for column, a, b in parts)
        ):
            log.leave_out([column for column, _, _ in parts], "the difference between two strategies")
            return without_differences(Choice(tuple(f[:third] + f[third + 1 :] for f in choice.families)), log)
    return choice


def check_for_lost_strategy(choice: Choice, readings: Sequence[Reading], log: Log) -> None:
    """Refuse a column that looks like one more strategy's outcome but has no partner."""
    used, keys = set(choice.columns), {reading.key for reading in choice.families[0]}
    gone = {column.position for column, _ in log.left_out}
    strays = [
        (reading, family)
        for family in choice.families
        for reading in readings
        if (reading.role, reading.word, reading.incremental) == (family[0].role, family[0].word, family[0].incremental)
        and reading.column not in used
        and reading.column.position not in gone
        and reading.key
        and not reading.blocks_used
        and not any(
            key in reading.key and len(key) > 2 and reading.key != key for key in keys if reading.role == "costs"
        )
        and reading.key not in keys
        and not reading.column.is_text
        and _same_size(reading.column, family)
    ]
    for reading, family in strays:
        beside = any(abs(reading.column.position - column.position) == 1 for column in used)
        partnered = any(other.role != reading.role for other, _ in strays)
        if reading.word == "QALY" or partnered or (beside and (reading.word not in WEAK_WORDS or len(family) > 2)):
            raise InputError(
                f"Column {reading.column.title} looks like a strategy's {reading.role.replace('_', ' ')}, but no "
                f"column gives that strategy's {'effects' if reading.role == 'costs' else 'costs'} under the same "
                f"name. If it is a strategy, mend the headers or list every strategy's columns; if it is a parameter, "
                f"confirm {choice.spelled()}."
            )
        log.doubts.append(
            f"Column {reading.column.title} was taken as a parameter, because it pairs with no other outcome. If it "
            f"belongs to a strategy, list the outcomes with {argument('costs')} and {argument('effects')}."
        )


def check_net_benefit(choice: Choice) -> None:
    """Refuse net benefit columns that may not all be strategies."""
    (family,) = choice.families
    if family[0].blocks_used and not _same_size(family[-1].column, family[:-1], 100):
        raise InputError(
            f"The label over the net benefit columns may or may not reach as far as {family[-1].column.title}. Name "
            f"one column for each strategy with {argument('net_benefit')}."
        )
    if len({re.sub(r"\d{3,}|\d+k", "", reading.key) for reading in family}) < len(family):
        raise InputError(
            f"The columns {listing(c.name for c in choice.columns)} could be strategies, or net benefit at several "
            f"thresholds. Name one column for each strategy with {argument('net_benefit')}."
        )


def _same_size(column: Column, family: Family, factor: float = 2) -> bool:
    def size(of: Column) -> float:
        finite = np.abs(of.values[:200][np.isfinite(of.values[:200])])
        return float(finite.mean()) if len(finite) else 0.0

    sizes = [size(reading.column) for reading in family]
    return not sizes or min(sizes) / factor <= size(column) <= max(sizes) * factor
