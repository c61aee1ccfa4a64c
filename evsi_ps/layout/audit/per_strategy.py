"""Columns that come once for each strategy, as the outcomes do. They are other outputs, or each arm's own inputs."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...columns.column import Column
from ..layout import Layout
from ..words import own_parts, role_in_label, sounds_like_an_input, sounds_like_an_output, word_list
from .evidence import Evidence, clear_correlation, correlations, mutual_correlations
from .outputs import doubted_as_outputs

_CLOSELY = 0.8  # correlation
_LOOSELY = 0.5
_MOST_COMPARED = 12  # strategies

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


def _in_brackets(columns: Sequence[Column], layout: Layout) -> bool:
    pairs = zip(columns, layout.strategies, strict=True)
    return all(column.name.casefold().endswith(f"({name.casefold()})") for column, name in pairs)


def _tagged_by_a_tool(columns: Sequence[Column]) -> bool:
    """As TreeAge and Amua mark what they export for each strategy: on a second line, by number, or in a block."""
    return all(column.header or column.name.startswith("STRATEGY_") or "\n(" in column.name for column in columns)


def _typical(values: np.ndarray, if_none: float) -> float:
    return float(np.median(values)) if len(values) else if_none


@dataclass(frozen=True)
class _Likeness:
    """How far a family behaves as outputs do, for a typical member."""

    together: float  # the correlation between the strategies' columns; 1 if no two vary
    with_own_outcome: float  # that between a column and its strategy's cost or effect
    parents: float  # the number of other parameters that a column moves with

    @classmethod
    def of(cls, family: Repeated, parameters: Sequence[Column], evidence: Evidence) -> "_Likeness":
        columns = family.columns[:_MOST_COMPARED]
        values, outcomes = evidence.of(columns), evidence.outcomes[:, -len(family.columns) :]
        own = np.array([np.abs(correlations(values[[at]], outcomes[:, at])).max() for at in range(len(values))])
        others = [column for column in parameters if column not in family.columns]
        parents = np.array([evidence.parents(column, others) for column in columns])
        return cls(_typical(mutual_correlations(values), 1), _typical(own[own > 0], 0), _typical(parents[own > 0], 0))

    @property
    def least(self) -> float:
        return min(self.together, self.with_own_outcome)


def _is_certain(family: Repeated, likeness: _Likeness, outcomes: Sequence[Repeated], layout: Layout) -> bool:
    if family.columns[0].file_role == "parameters":
        return False
    costs = next(iter(layout.outcomes.values()))
    if _tagged_by_a_tool(family.columns) and _tagged_by_a_tool(costs):
        return not sounds_like_an_input(family.stem) or likeness.together >= _CLOSELY
    if sounds_like_an_input(family.stem):
        return False
    if _in_brackets(family.columns, layout) and _in_brackets(costs, layout):
        beyond_chance = _LOOSELY + 1.5 / np.sqrt(len(family.columns[0].values))
        return bool(likeness.together >= beyond_chance or sounds_like_an_output(family.stem))
    spelled_like_the_outcomes = any(family.sides == outcome.sides for outcome in outcomes)
    return spelled_like_the_outcomes and likeness.least >= _CLOSELY and not _only_one_varies(family)


def _only_one_varies(family: Repeated) -> bool:
    return len([column for column in family.columns if np.ptp(column.values[:200]) > 0]) < 2


def _is_doubtful(family: Repeated, likeness: _Likeness, evidence: Evidence) -> bool:
    if sounds_like_an_input(family.stem):
        return False
    if sounds_like_an_output(family.stem):
        are_counts = all(column.holds_labels for column in family.columns)  # as a trial's events in each arm would be
        return not are_counts or likeness.least >= _LOOSELY
    follows_the_outcomes = likeness.with_own_outcome >= clear_correlation(len(evidence.rows), 2)
    move_together = likeness.together >= _CLOSELY and not _only_one_varies(family)
    return follows_the_outcomes and (likeness.parents > 0 or move_together)


def outputs_for_each_strategy(layout: Layout, evidence: Evidence) -> Layout:
    families = repeated_for_each_strategy([c for c in layout.open_to_doubt if not c.categories], layout)
    outcomes = repeated_for_each_strategy(layout.outcome_columns, layout) if families else []
    certain = [f for f in families if _is_certain(f, _Likeness.of(f, [], evidence), outcomes, layout)]
    outputs = [column for family in certain for column in family.columns]
    layout = layout.assign(outputs, "left out", "an output: there is one for each strategy")

    # Where one part of the costs is an output, so are the others likely to be.
    roles_with_parts = {role_in_label(family.stem) for family in certain} - {None}
    doubted: list[Column] = []
    for family in (family for family in families if family not in certain):
        is_a_part = role_in_label(family.stem) in roles_with_parts and not sounds_like_an_input(family.stem)
        if is_a_part or _is_doubtful(family, _Likeness.of(family, layout.parameters, evidence), evidence):
            doubted += family.columns
    return doubted_as_outputs(layout, doubted, "comes once for each strategy") if doubted else layout
