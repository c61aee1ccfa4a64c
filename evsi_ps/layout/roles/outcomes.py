"""Which columns hold each strategy's costs and effects, or net benefit. The first rule with an answer decides."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ...columns.column import Column
from ...errors import InputError
from ...limits import MAX_STRATEGIES
from ...options.reading import OUTCOME_ROLES, Options, Role
from ...phrasing import argument, listing
from ..headers import Reading
from ..log import Log
from ..words import WEAK_WORDS, strategy_key
from .choice import Choice, Family, best_of, families
from .given import given_columns, pair_given
from .unmarked import nothing_found


@dataclass(frozen=True)
class Clues:
    given: dict[Role, Family]  # what the user named, or put in a role's file
    free: list[Reading]  # the readings of all other headers
    options: Options
    log: Log


def given_net_benefit(clues: Clues) -> Choice | None:
    return Choice((clues.given["net_benefit"],)) if clues.given["net_benefit"] else None


def given_costs_and_effects(clues: Clues) -> Choice | None:
    costs, effects = clues.given["costs"], clues.given["effects"]
    return pair_given(costs, effects, clues.options, clues.log) if costs and effects else None


def one_role_given(clues: Clues) -> Choice | None:
    """The other comes from the headers, and must cover the same strategies."""
    given = clues.given["costs"] or clues.given["effects"]
    choices = [choice for choice in _pairs(clues) if choice.strategies == len(given)]
    return best_of(choices, clues.log) if choices else None


def marked_headers(clues: Clues) -> Choice | None:
    if clues.given["costs"] or clues.given["effects"]:
        return None
    choices = _pairs(clues) + _net_benefits(clues.free)
    if not choices:
        return None
    choice = best_of(choices, clues.log)
    if choice.incremental and len(choice.columns) == 2 == len(choice.families):
        # One strategy's own outcomes beside its increments: together they give the comparator's.
        own = [other for other in choices if len(other.columns) == 2 and not other.incremental]
        own = [other for other in own if other.keys == choice.keys]
        return best_of(own, clues.log) if own else choice
    _refuse_thresholds_as_strategies(choice)
    return choice


OUTCOME_RULES: tuple[Callable[[Clues], Choice | None], ...] = (
    given_net_benefit,
    given_costs_and_effects,
    one_role_given,
    marked_headers,
)


def _could_be_effects(reading: Reading) -> bool:
    """A "utility" is usually a state's, and so a parameter."""
    column = reading.column
    of_a_strategy = column.role or column.strategy is not None or column.header or "total" in reading.qualifiers
    return reading.word != "utility" or bool(of_a_strategy)


def _pair(costs: Family, effects: Family) -> Choice | None:
    if costs[0].incremental != effects[0].incremental or not _could_be_effects(effects[0]):
        return None
    keys = {reading.key for reading in costs} & {reading.key for reading in effects}
    if len(keys) > 1:
        keys.discard("")
    # c_x and q_x are often one state's cost and quality of life. They are outcomes only if all such columns pair up.
    if not keys or (effects[0].word == "q" and not len(keys) == len(costs) == len(effects)):
        return None
    order = [reading.key for reading in costs]
    shared = ([reading for reading in family if reading.key in keys] for family in (costs, effects))
    return Choice(tuple(sorted(family, key=lambda reading: order.index(reading.key)) for family in shared))


def _pairs(clues: Clues) -> list[Choice]:
    def candidates(role: Role) -> list[Family]:
        return [clues.given[role]] if clues.given[role] else families(clues.free, role)

    pairs = (_pair(costs, effects) for costs in candidates("costs") for effects in candidates("effects"))
    return [pair for pair in pairs if pair]


def _net_benefits(readings: Sequence[Reading]) -> list[Choice]:
    choices = []
    for family in families(readings, "net_benefit"):
        keyed = [reading for reading in family if reading.key]
        # In "nb_visits" the letters may mean a number, so one such column is no net benefit.
        if len(keyed) > 1 or family[0].incremental:
            choices.append(Choice((keyed or family,)))
    return choices


def _refuse_thresholds_as_strategies(choice: Choice) -> None:
    without_amounts = {re.sub(r"\d{3,}|\d+k", "", key) for key in choice.keys}
    if len(choice.families) == 1 and len(without_amounts) < choice.strategies:
        raise InputError(
            f"The columns {listing(c.name for c in choice.columns)} could be strategies, or net benefit at several "
            f"thresholds. Name one column for each strategy with {argument('net_benefit')}."
        )


def choose_outcomes(columns: Sequence[Column], readings: Sequence[Reading], options: Options, log: Log) -> Choice:
    given = {role: given_columns(columns, role, log) for role in OUTCOME_ROLES}
    free = [reading for reading in readings if not reading.column.role and not reading.column.file_role]
    clues = Clues(given, free, options, log)
    choice = next((found for rule in OUTCOME_RULES if (found := rule(clues))), None)
    if choice is None:
        marked = [reading for reading in readings if reading.word not in WEAK_WORDS and not given[reading.role]]
        raise nothing_found(columns, [*marked, *given["costs"], *given["effects"]], log.advice)
    if choice.strategies > MAX_STRATEGIES:
        raise InputError(f"There are {choice.strategies:,} strategies; the limit is {MAX_STRATEGIES}.")
    return choice


def strategy_names(choice: Choice) -> list[str]:
    """A name for each strategy: as the headers spell it, or failing that the header itself."""
    first = choice.families[0]
    whole = [reading.column.strategy or reading.column.header or reading.column.name for reading in first]
    named_net_benefit = len(choice.families) == 1 and first[0].column.role
    spellings = [] if named_net_benefit else [[reading.strategy for reading in family] for family in choice.families]
    for names in spellings:
        if all(names) and len({strategy_key(name) for name in names}) == len(names):
            return names
    if all(whole) and len(set(whole)) == len(whole):
        return whole
    return [f"Strategy {number}" for number in range(1, len(first) + 1)]
