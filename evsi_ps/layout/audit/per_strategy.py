"""Columns that come once for each strategy, as the outcomes do. They are other outputs, or each arm's own inputs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...phrasing import listing
from ..columns import Column
from ..layout import Layout
from ..words import own_parts, sounds_like_an_input, sounds_like_an_output, word_list
from .evidence import Evidence, clear_correlation, correlations, mutual_correlations

_CLOSELY = 0.8  # correlation
_LOOSELY = 0.5

Words = tuple[str, ...]


@dataclass(frozen=True)
class Repeated:
    """One column for each strategy, in their order, with the words before and after the strategy's name."""

    columns: list[Column]
    before: Words
    after: Words

    @property
    def stem(self) -> str:
        return " ".join(self.before + self.after)

    @property
    def sides(self) -> tuple[bool, bool]:
        return bool(self.before), bool(self.after)


def _around(header: Words, names: Sequence[Words]) -> tuple[int, Words, Words] | None:
    """The strategy that a header names, with the words on either side. "Usual plus app" wins over "Usual"."""
    for strategy in sorted(range(len(names)), key=lambda at: -len(names[at])):
        length = len(names[strategy])
        for start in range(len(header) - length, -1, -1):
            if length and header[start : start + length] == names[strategy]:
                return strategy, header[:start], header[start + length :]
    return None


def _repeated(columns: Sequence[Column], names: Sequence[Words]) -> list[Repeated]:
    vocabulary = {word for name in names for word in name}
    found: dict[tuple[Words, Words], dict[int, Column]] = defaultdict(dict)
    for column in columns:
        header = word_list(column.name)
        if vocabulary.intersection(header) and (parts := _around(header, names)):
            strategy, before, after = parts
            found[before, after][strategy] = column
    complete = {sides: own for sides, own in found.items() if len(own) == len(names)}
    return [Repeated([own[at] for at in range(len(names))], *sides) for sides, own in complete.items()]


def _spellings(layout: Layout) -> list[list[Words]]:
    """The strategies as they are named, and as the outcomes' headers tell them apart."""
    headers = [column.name for column in next(iter(layout.outcomes.values()))]
    spellings = ([word_list(name) for name in names] for names in (layout.strategies, own_parts(headers)))
    return [names for names in dict.fromkeys(map(tuple, spellings)) if len(set(names)) == len(names) > 1]  # type: ignore[misc]


def repeated_for_each_strategy(columns: Sequence[Column], layout: Layout) -> list[Repeated]:
    found: list[Repeated] = []
    for names in _spellings(layout):
        taken = {column for family in found for column in family.columns}
        found += _repeated([column for column in columns if column not in taken], names)
    return found


def _tagged_by_a_tool(columns: Sequence[Column], layout: Layout) -> bool:
    """As TreeAge and Amua mark what they export for each strategy: in brackets, by number, or in a block."""
    return all(
        column.header or column.name.startswith("STRATEGY_") or column.name.casefold().endswith(f"({name.casefold()})")
        for column, name in zip(columns, layout.strategies, strict=True)
    )


@dataclass(frozen=True)
class _Likeness:
    together: float  # between the strategies' columns, at the least
    with_own_outcome: float  # between each column and its strategy's cost or effect, at the least

    @classmethod
    def of(cls, family: Repeated, evidence: Evidence) -> "_Likeness":
        values = evidence.of(family.columns)
        outcomes = evidence.outcomes[:, -len(values) :]
        own = [np.abs(correlations(values[[at]], outcomes[:, at])).max() for at in range(len(values))]
        varying = [likeness for likeness in own if likeness > 0]
        return cls(float(min(mutual_correlations(values[:30]), default=0)), float(min(varying, default=0)))

    @property
    def least(self) -> float:
        return min(self.together, self.with_own_outcome)


def _is_certain(family: Repeated, likeness: _Likeness, outcomes: Sequence[Repeated], layout: Layout) -> bool:
    if family.columns[0].file_role == "parameters":
        return False
    tagged = _tagged_by_a_tool(family.columns, layout) and _tagged_by_a_tool(
        next(iter(layout.outcomes.values())), layout
    )
    if sounds_like_an_input(family.stem):
        return tagged and likeness.together >= _CLOSELY
    spelled_like_the_outcomes = any(family.sides == outcome.sides for outcome in outcomes)
    return tagged or (spelled_like_the_outcomes and likeness.least >= _CLOSELY)


def _is_doubtful(family: Repeated, likeness: _Likeness, inputs: Sequence[Column], evidence: Evidence) -> bool:
    if sounds_like_an_input(family.stem):
        return False
    clearly = clear_correlation(len(evidence.rows), 2)
    parents = min(evidence.parents(column, inputs) for column in family.columns)
    if sounds_like_an_output(family.stem):
        are_counts = all(column.holds_labels for column in family.columns)  # as a trial's events in each arm would be
        return not are_counts or likeness.least >= _LOOSELY
    follows_the_outcomes = likeness.with_own_outcome >= clearly
    return follows_the_outcomes and (parents > 1 or likeness.together >= _CLOSELY)


def outputs_for_each_strategy(layout: Layout, evidence: Evidence) -> Layout:
    families = repeated_for_each_strategy([c for c in layout.open_to_doubt if not c.categories], layout)
    outcomes = repeated_for_each_strategy(layout.outcome_columns, layout) if families else []
    members = {column for family in families for column in family.columns}
    inputs = [column for column in layout.parameters if column not in members]
    doubted: list[Column] = []
    for family in families:
        likeness = _Likeness.of(family, evidence)
        if _is_certain(family, likeness, outcomes, layout):
            layout = layout.assign(family.columns, "left out", "an output: there is one for each strategy")
        elif _is_doubtful(family, likeness, inputs, evidence):
            doubted += family.columns
    if not doubted:
        return layout
    return layout.with_doubt(
        f"Columns {listing(column.name for column in doubted)} were taken as parameters, but they come once for each "
        f"strategy and may be outputs. If they are, use {layout.advice.ignoring(*doubted)}; if they are inputs, "
        f"confirm {layout.advice.keeping(*doubted)}."
    )
