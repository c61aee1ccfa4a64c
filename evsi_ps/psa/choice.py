"""A candidate reading of the outcome columns, and the conventions that rank such readings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..phrasing import argument, first_position, listing, option
from .headers import WEAK_WORDS, Reading
from .table import Column, Log, Role

Family = list[Reading]  # one kind of header, such as "total cost", across the strategies


@dataclass(frozen=True)
class Choice:
    """Readings in strategy order: of costs and of effects, or of net benefit alone."""

    families: tuple[Family, ...]

    @property
    def columns(self) -> list[Column]:
        return [reading.column for family in self.families for reading in family]

    @property
    def incremental(self) -> bool:
        return all(reading.incremental for family in self.families for reading in family)

    def spelled(self) -> str:
        """The options that select these columns."""
        return " ".join(option(family[0].role, references([r.column for r in family])) for family in self.families)


def references(columns: Sequence[Column]) -> list[str | int]:
    """What the user would type to name these columns."""
    return list(dict.fromkeys(column.name or column.position + first_position() for column in columns))


def families(readings: Sequence[Reading], role: Role) -> list[Family]:
    grouped: dict[object, Family] = defaultdict(list)
    for reading in readings:
        if reading.role == role:
            # In a long table each column is a family, even if two have the same words (heemod's cost and .cost).
            own = reading.column.position if reading.column.strategy is not None else None
            grouped[reading.word, reading.qualifiers, reading.blocks_used, own].append(reading)
    return list(grouped.values())


def alike(first: Column, second: np.ndarray, scale: float = 0) -> bool:
    """Whether values agree as far as a saved file's rounding allows. `scale` is the size of the numbers subtracted."""
    gap = np.abs(first.values[:200] - second[:200])
    known = np.isfinite(gap)
    return bool(known.any() and gap[known].max() <= 0.01 * np.std(second[:200][known]) + 1e-9 * scale)


def _merit(choice: Choice) -> tuple[object, ...]:
    """Orders readings by convention alone. Readings that it cannot order are left to the user."""
    first = [family[0] for family in choice.families]
    strong = [reading.word not in WEAK_WORDS for reading in first]
    # heemod and TreeAge mark the columns that the model's author chose as the cost and the effect.
    declared = sum(r.word in ("cost", "effect") and bool(re.search(r"^\.|\n", r.column.name)) for r in first)
    return (
        len(choice.families[0]) > 1 or choice.incremental,
        any(strong),
        len(first),
        not choice.incremental,
        sum(strong),
        declared,
        first[0].word != "NHB",
        -sum("undiscounted" in reading.qualifiers for reading in first),
        sum("total" in reading.qualifiers for reading in first),
        sum("discounted" in reading.qualifiers for reading in first),
        -sum(reading.blocks_used for reading in first),
    )


def best_of(choices: Sequence[Choice], log: Log) -> Choice:
    top = max(map(_merit, choices))
    best, *rivals = (choice for choice in choices if _merit(choice) == top)
    for rival in rivals:
        same = len(rival.columns) == len(best.columns) and all(
            np.array_equal(ours.values, theirs.values, equal_nan=True)
            for ours, theirs in zip(best.columns, rival.columns, strict=True)
        )
        if not same:
            raise InputError(
                f"The outcomes can be read in two ways. Choose either {best.spelled()} or {rival.spelled()}."
            )
    for family in best.families:
        seen: dict[str, Column] = {}
        for reading in family:
            if (twin := seen.setdefault(reading.key, reading.column)) is not reading.column:
                raise InputError(
                    f"The header is repeated: columns {twin.title} and {reading.column.title}, at positions "
                    f"{twin.position + first_position()} and {reading.column.position + first_position()}, both give "
                    f"one strategy's {reading.role.replace('_', ' ')}. Name the columns to use by position with "
                    f"{argument(reading.role)}."
                )
    passed_over = {c for choice in choices if _merit(choice)[:5] == top[:5] for c in choice.columns} - set(best.columns)
    if passed_over:
        names = references(sorted(passed_over, key=lambda column: column.position))
        log.notes.append(f"Used {best.spelled()} rather than {listing(names)}.")
    return best
