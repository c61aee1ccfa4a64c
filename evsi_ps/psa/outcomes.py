"""Which columns hold each strategy's costs and effects, or net benefit."""

import re
from collections.abc import Sequence

from ..errors import InputError
from ..phrasing import argument, listing, option, quoted
from .choice import Choice, Family, best_of, families, references
from .given import given_columns, pair_given
from .guards import check_for_lost_strategy, check_net_benefit, without_differences
from .headers import WEAK_WORDS, Reading, strategy_key, words
from .table import Column, Log, Role


def _pair(costs: Family, effects: Family) -> Choice | None:
    if costs[0].incremental != effects[0].incremental:
        return None
    weak = [family[0].word in WEAK_WORDS and not family[0].column.role for family in (costs, effects)]
    trusted = effects[0].column.strategy is not None or "total" in effects[0].qualifiers or effects[0].column.header
    if effects[0].word == "utility" and weak[1] and not trusted:
        return None
    keys = {reading.key for reading in costs} & {reading.key for reading in effects}
    if len(keys) > 1:
        keys.discard("")
    if not keys:
        return None
    order = {reading.key: place for place, reading in reversed(list(enumerate(costs)))}
    return Choice(
        tuple(sorted((r for r in family if r.key in keys), key=lambda r: order[r.key]) for family in (costs, effects))
    )


def _nothing_found(columns: Sequence[Column], readings: Sequence[Reading], given: dict[Role, Family]) -> InputError:
    found = {
        role: references([r.column for r in given[role] or readings if r.role == role and r.word not in WEAK_WORDS])
        for role in given
    }
    if found["costs"] and found["effects"]:
        problem = f"The costs ({listing(found['costs'])}) and effects ({listing(found['effects'])}) do not pair up"
    elif found["costs"] or found["effects"]:
        have, lack = ("costs", "effects") if found["costs"] else ("effects", "costs")
        problem = f"Found {have} ({listing(found['costs'] or found['effects'])}) but no {lack}"
    else:
        problem = "No header marks a column as a cost, an effect or a net benefit"
    names = references(columns)
    return InputError(
        f"{problem}. Name one column for each strategy with {argument('costs')} and {argument('effects')}, or with "
        f"{argument('net_benefit')}, as in {option('net_benefit', ['first', 'second'])}. The columns are: "
        f"{listing(names, 40)}."
    )


def choose(columns: Sequence[Column], readings: Sequence[Reading], log: Log) -> Choice:
    """The outcome columns: those that the user gave, and for the rest the best reading of the headers."""
    roles: tuple[Role, ...] = ("costs", "effects", "net_benefit")
    given = {role: given_columns(columns, role, log) for role in roles}
    if given["net_benefit"]:
        return Choice((given["net_benefit"],))
    if given["costs"] and given["effects"]:
        return pair_given(given["costs"], given["effects"], log)
    free = [r for r in readings if not r.column.role and not r.column.file_role]
    costs, effects = ([given[role]] if given[role] else families(free, role) for role in roles[:2])
    choices = [choice for cost in costs for effect in effects if (choice := _pair(cost, effect))]
    if named := given["costs"] or given["effects"]:
        choices = [choice for choice in choices if len(choice.families[0]) == len(named)]
    else:
        for family in families(free, "net_benefit"):
            keyed = [reading for reading in family if reading.key]
            # In "nb_visits" the letters may mean a number, so one such column is no net benefit.
            if len(keyed) > 1 or family[0].incremental:
                choices.append(Choice((keyed or family,)))
    if not choices:
        raise _nothing_found(columns, readings, given)
    choice = best_of(choices, log)
    if named:
        return choice
    if choice.incremental and len(choice.families) == 2 and len(choice.families[0]) == 1:
        # One strategy's own outcomes beside its increments: together they give the comparator's.
        own = [
            c
            for c in choices
            if len(c.columns) == 2 and not c.incremental and c.families[0][0].key == choice.families[0][0].key
        ]
        return best_of(own, log) if own else choice
    choice = without_differences(choice, log)
    if len(choice.families) == 2 and len(choice.families[0]) > 1:
        check_for_lost_strategy(choice, free, log)
    if len(choice.families) == 1:
        check_net_benefit(choice)
    return choice


def strategy_names(choice: Choice) -> list[str]:
    """A name for each strategy: as the headers spell it, or failing that the header itself."""
    first = choice.families[0]
    whole = [r.column.strategy or r.column.header or r.column.name for r in first]
    if len(choice.families) == 1 and first[0].column.role:
        options = [whole]
    else:
        options = [[reading.strategy for reading in family] for family in choice.families] + [whole]
    for names in options:
        if len({strategy_key(name) for name in names}) == len(names) and all(names):
            return names
    if len(set(whole)) == len(whole) and all(whole):
        return whole
    return [f"Strategy {number}" for number in range(1, len(first) + 1)]


def direction(choice: Choice, higher_is_better: bool | None, log: Log) -> float:
    """The sign that makes effects something to gain."""
    effects = choice.families[1]
    from_file = re.search(r"\bdalys?\b", words(effects[0].column.origin.source)) and effects[0].column.file_role
    harm = (effects[0].word == "DALY" or from_file) and "averted" not in effects[0].qualifiers
    if higher_is_better is None and harm:
        raise InputError(
            f"The effects ({quoted(effects[0].column.name)}) are in DALYs, which may be incurred or averted. Use "
            f"{option('higher_is_better', False)} if fewer is better, or {option('higher_is_better', True)} if they "
            "are DALYs averted."
        )
    if higher_is_better is not None and not higher_is_better:
        log.notes.append("Lower effects are better, so their sign was reversed.")
        return -1.0
    return 1.0
