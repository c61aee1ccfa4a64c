"""Which columns hold each strategy's costs and effects, or net benefit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from ..errors import InputError
from ..phrasing import argument, first_position, listing, option, quoted
from .headers import WEAK_WORDS, Reading, names_output, read_headers, strategy_key, words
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


def _holds_unread_numbers(column: Column) -> bool:
    return sum(bool(re.search(r"\d", label)) for label in column.levels()[1][:100]) >= 10


def _given(columns: Sequence[Column], role: Role, log: Log) -> Family:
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
    plain = {c: r for c, r in read.items() if not r.incremental}
    strip = len(plain) + sum(r.incremental for r in read.values()) == len(chosen)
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
        return _best([Choice((found,)) for found in families(worded, role)], log).families[0]
    absolute = [reading for reading in family if not reading.incremental]
    if len(absolute) < 2:
        return absolute or family
    log.leave_out([reading.column for reading in family if reading.incremental], "derived from the outcomes")
    return absolute


def _pair_given(costs: Family, effects: Family, log: Log) -> Choice:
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


def _best(choices: Sequence[Choice], log: Log) -> Choice:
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


def _without_differences(choice: Choice, log: Log) -> Choice:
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
            return _without_differences(Choice(tuple(f[:third] + f[third + 1 :] for f in choice.families)), log)
    return choice


def _check_for_lost_strategy(choice: Choice, readings: Sequence[Reading], log: Log) -> None:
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


def _same_size(column: Column, family: Family, factor: float = 2) -> bool:
    def size(of: Column) -> float:
        finite = np.abs(of.values[:200][np.isfinite(of.values[:200])])
        return float(finite.mean()) if len(finite) else 0.0

    sizes = [size(reading.column) for reading in family]
    return not sizes or min(sizes) / factor <= size(column) <= max(sizes) * factor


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
    given = {role: _given(columns, role, log) for role in roles}
    if given["net_benefit"]:
        return Choice((given["net_benefit"],))
    if given["costs"] and given["effects"]:
        return _pair_given(given["costs"], given["effects"], log)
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
    choice = _best(choices, log)
    if named:
        return choice
    if choice.incremental and len(choice.families) == 2 and len(choice.families[0]) == 1:
        # One strategy's own outcomes beside its increments: together they give the comparator's.
        own = [
            c
            for c in choices
            if len(c.columns) == 2 and not c.incremental and c.families[0][0].key == choice.families[0][0].key
        ]
        return _best(own, log) if own else choice
    choice = _without_differences(choice, log)
    if len(choice.families) == 2 and len(choice.families[0]) > 1:
        _check_for_lost_strategy(choice, free, log)
    if (
        len(choice.families) == 1
        and choice.families[0][0].blocks_used
        and not _same_size(choice.columns[-1], choice.families[0][:-1], 100)
    ):
        raise InputError(
            f"The label over the net benefit columns may or may not reach as far as {choice.columns[-1].title}. Name "
            "one "
            f"column for each strategy with {argument('net_benefit')}."
        )
    if len(choice.families) == 1 and len({re.sub(r"\d{3,}|\d+k", "", r.key) for r in choice.families[0]}) < len(
        choice.columns
    ):
        raise InputError(
            f"The columns {listing(c.name for c in choice.columns)} could be strategies, or net benefit at several "
            f"thresholds. Name one column for each strategy with {argument('net_benefit')}."
        )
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
