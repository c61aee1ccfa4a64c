"""Sorting the columns that are not outcomes by their headers. Whatever no rule leaves out is a parameter."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...columns.column import Column
from ...cures import refusal
from ...errors import InputError
from ...options.reading import OUTCOME_ROLES, Options
from ...phrasing import argument, first_position, listing
from ..headers import Reading, split_versus
from ..layout import Use
from ..log import Log
from ..shape.blocks import SIDE_TABLE, stops_short
from ..words import WEAK_WORDS, names_output, strategy_key, words
from .categories import as_categorical
from .choice import Choice, families
from .unmarked import costs_and_effects

DERIVED = "derived from the outcomes"
NOT_NAMED = "not among the parameters named"
NO_HEADER = "no header"
TEXT = "text"

_RESULTS = re.compile(r"\b(results?|outputs?|outcomes?|incremental)\b")
_INCREMENT = re.compile(r"\b(inc|incr|increment|incremental|δ|i)\b")


@dataclass(frozen=True)
class Rest:
    """The columns that remain once the outcomes are known."""

    columns: list[Column]
    choice: Choice | None  # None if net benefit comes from the user's function
    readings: Sequence[Reading]

    @property
    def beside_outcomes(self) -> list[Column]:
        """Those that could be outputs, since no file of parameters vouches for them."""
        return [column for column in self.columns if column.file_role != "parameters"] if self.choice else []

    @property
    def marked(self) -> list[Reading]:
        """The readings of those, where the header plainly marks a role."""
        beside = set(self.beside_outcomes)
        return [reading for reading in self.readings if reading.column in beside and reading.word not in WEAK_WORDS]

    @property
    def strategy_keys(self) -> set[str]:
        return self.choice.keys if self.choice else set()


def differing_between_strategies(rest: Rest) -> Iterable[Column]:
    return (column for column in rest.columns if column.strategy is not None)


def sampler_diagnostics(rest: Rest) -> Iterable[Column]:
    return (column for column in rest.columns if re.fullmatch(r"\w+__", column.name))


def named_as_outputs(rest: Rest) -> Iterable[Column]:
    """Such as ICER, or anything under a label such as "Results"."""
    for column in rest.beside_outcomes:
        if any(map(names_output, (column.name, *column.blocks))) or _RESULTS.search(words(" ".join(column.blocks))):
            yield column


def named_as_increments(rest: Rest) -> Iterable[Column]:
    beside = set(rest.beside_outcomes)
    for reading in rest.readings:
        own, other = split_versus(reading.strategy)
        plainly = other or (reading.word not in WEAK_WORDS and _INCREMENT.search(words(reading.column.name)))
        if (
            reading.column in beside
            and reading.incremental
            and plainly
            and strategy_key(own) in {"", *rest.strategy_keys}
        ):
            yield reading.column


def other_outcomes(rest: Rest) -> Iterable[Column]:
    """A further cost, effect or net benefit for every strategy, such as the undiscounted ones."""
    keys = rest.strategy_keys
    every = [family for role in OUTCOME_ROLES for family in families(rest.marked, role)]
    complete = [family for family in every if keys <= {reading.key for reading in family}]
    # Beside net benefit alone, costs without effects may well be inputs.
    have_both = {family[0].role for family in complete} >= {"costs", "effects"}
    for family in complete:
        if family[0].role == "net_benefit" or have_both or (rest.choice and len(rest.choice.families) == 2):
            yield from (reading.column for reading in family if reading.key in keys)


def strategies_not_chosen(rest: Rest) -> Iterable[Column]:
    """Where the user named some strategies, the others' outcomes are still outcomes."""
    chosen = {(f[0].role, f[0].word, f[0].qualifiers) for f in (rest.choice.families if rest.choice else ())}
    by_strategy = defaultdict(list)
    for reading in rest.marked:
        if reading.key and (reading.role, reading.word, reading.qualifiers) in chosen:
            by_strategy[reading.key].append(reading)
    for readings in by_strategy.values():
        if len({reading.role for reading in readings}) == len(chosen):
            yield from (reading.column for reading in readings)


def without_a_header(rest: Rest) -> Iterable[Column]:
    return (column for column in rest.columns if not column.name)


def headed_by_a_computed_value(rest: Rest) -> Iterable[Column]:
    return (column for column in rest.columns if re.fullmatch(r"-?\d+\.\d{5,}", column.name))


def holding_text(rest: Rest) -> Iterable[Column]:
    return (column for column in rest.columns if column.is_text)


def stopping_short(rest: Rest) -> Iterable[Column]:
    return filter(stops_short, rest.columns)


# A column gets the reason of the first rule that finds it.
LEAVING_RULES: tuple[tuple[Callable[[Rest], Iterable[Column]], str], ...] = (
    (differing_between_strategies, "an output: it differs between strategies"),
    (sampler_diagnostics, "a diagnostic of the sampler"),
    (named_as_outputs, DERIVED),
    (named_as_increments, DERIVED),
    (other_outcomes, "another outcome, or " + DERIVED),
    (strategies_not_chosen, "an outcome of a strategy that was not named"),
    (without_a_header, NO_HEADER),
    (headed_by_a_computed_value, "a computed value for a header"),
    (holding_text, TEXT),
    (stopping_short, SIDE_TABLE),
)


def _as_parameter(column: Column, strategies: Sequence[str]) -> Column:
    """Words become categories, and a kept column that differs between strategies becomes a parameter for each."""
    if column.strategy is not None and column.role == "parameters":
        raise InputError(
            f"{argument('parameter_columns')}: column {column.title} differs between the strategies of one draw, so it "
            f"is not one parameter. List it in {argument('keep')} instead, which makes one for each strategy."
        )
    if column.strategy is not None and column.kept:
        column = replace(column, name=f"{column.name} ({column.strategy})", strategy=None)
    if column.kept and not column.name:
        column = replace(column, name=f"column {column.position + first_position()}")
    return (as_categorical(column, strategies) if column.is_text and column.strategy is None else None) or column


def _reasons_to_leave_out(rest: Rest, only_those_named: bool) -> dict[Column, str]:
    free = [column for column in rest.columns if not column.spoken_for]
    if only_those_named:
        return dict.fromkeys(free, NOT_NAMED)
    reasons: dict[Column, str] = {}
    for rule, reason in LEAVING_RULES:
        for column in rule(replace(rest, columns=free)):
            reasons.setdefault(column, reason)
    return reasons


def _copies(parameters: Sequence[Column], outcomes: Sequence[Column], log: Log) -> list[Column]:
    """Files side by side may each have a parameter. Two that differ under one name are refused."""
    seen = {column.name: column for column in outcomes if column.strategy is None}
    copies = []
    for column in parameters:
        twin = seen.setdefault(column.name, column)
        if twin is column or (twin in outcomes and twin.origin.source != column.origin.source):
            continue
        if not (column.origin.source and np.array_equal(twin.values, column.values, equal_nan=True)):
            raise _repeated_names(parameters, twin, column, log)
        copies.append(column)
    return copies


def _repeated_names(parameters: Sequence[Column], first: Column, second: Column, log: Log) -> InputError:
    names = [column.name for column in parameters]
    later = [column for at, column in enumerate(parameters) if column is second or column.name in names[:at]]
    repeated = list(dict.fromkeys(column.name for column in later))
    earlier = [parameters[names.index(name)] for name in repeated]
    cures = [log.advice.naming("if they are outcomes", **pair) for pair in costs_and_effects([earlier, later])]
    return refusal(
        f"Column names are repeated: {listing(repeated)} (the first pair is at positions "
        f"{first.position + first_position()} and {second.position + first_position()}). Rename them, or give "
        f"outcomes by position with {argument('costs')} and {argument('effects')}.",
        *cures,
        log.advice.ignoring("to leave the later ones out", *later),
    )


def sort_the_rest(rest: Rest, strategies: Sequence[str], options: Options, log: Log) -> list[Use]:
    """The parameters first, in the user's order if they were named."""
    columns = [_as_parameter(column, strategies) for column in rest.columns]
    reasons = _reasons_to_leave_out(replace(rest, columns=columns), options.parameters is not None)
    parameters = [column for column in columns if column not in reasons]
    parameters.sort(key=lambda column: (column.role is None, column.rank))
    for column in _copies(parameters, rest.choice.columns if rest.choice else [], log):
        reasons[column] = "a copy of an earlier column"
    uses = [
        Use(column, "parameters", "named" if column.spoken_for else "not an outcome, an output or an id")
        for column in parameters
        if column not in reasons
    ]
    for column in (use.column for use in uses if use.column.categories):
        log.notes.append(f"Column {column.title} is a categorical parameter: {listing(column.categories)}.")
    return uses + [Use(column, "left out", reason) for column, reason in reasons.items()]
