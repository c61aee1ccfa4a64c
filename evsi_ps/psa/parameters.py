"""Sorting the columns that are not outcomes into parameters and outputs."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, first_position, option
from .choice import Choice, families
from .headers import WEAK_WORDS, Reading, names_output, split_versus, strategy_key, words
from .table import Column, Log

_SAMPLE = 100  # rows enough to recognise an exact relation
_DERIVED = "derived from the outcomes"
_RESULTS = re.compile(r"\b(results?|outputs?|outcomes?|incremental)\b")
_COMPUTED = re.compile(r"-?\d+\.\d{5,}")
_STAN_SAMPLER = re.compile(r"\w+__")


def _derived_by_name(choice: Choice, readings: Sequence[Reading]) -> Iterator[Column]:
    keys = {reading.key for reading in choice.families[0]}
    complete = [
        family
        for role in ("costs", "effects", "net_benefit")
        for family in families(readings, role)
        if family[0].word not in WEAK_WORDS and keys <= {reading.key for reading in family}
    ]
    both = {family[0].role for family in complete} >= {"costs", "effects"}
    for family in complete:
        if family[0].role == "net_benefit" or both or len(choice.families) == 2:
            yield from (reading.column for reading in family if reading.key in keys)
    # Where the user named some strategies, the others' outcomes are still outcomes.
    chosen = {(family[0].role, family[0].word, family[0].qualifiers) for family in choice.families}
    roles_by_key = defaultdict(set)
    kin = [r for r in readings if (r.role, r.word, r.qualifiers) in chosen and r.word not in WEAK_WORDS]
    for reading in kin:
        roles_by_key[reading.key].add(reading.role)
    yield from (r.column for r in kin if r.key and len(roles_by_key[r.key]) == len(choice.families))
    for reading in readings:
        plain = reading.word not in WEAK_WORDS and re.search(
            r"\b(inc|incr|incremental|δ|i)\b", words(reading.column.name)
        )
        own, other = split_versus(reading.strategy)
        if reading.incremental and (plain or other) and strategy_key(own) in keys | {""}:
            yield reading.column


def _trackers(columns: Sequence[Column], choice: Choice) -> Iterator[Column]:
    """Columns that repeat for every strategy in the way that the costs do, as a model's other outputs are exported."""
    costs = choice.families[0]
    tagged = all(
        r.column.header or r.column.name.endswith(f"({r.strategy})") or r.column.name.startswith("STRATEGY_")
        for r in costs
    )
    if len(costs) < 2 or not tagged:
        return
    stems: dict[str, dict[str, Column]] = defaultdict(dict)
    for column in columns:
        for reading in costs:
            name = re.escape(reading.strategy)
            if match := re.fullmatch(rf"(.+)\s(?:\({name}\)|{name})|{name}_(.+)", column.name, re.DOTALL):
                stems[match[1] or match[2]][reading.key] = column
    for found in stems.values():
        if len(found) == len(costs):
            yield from found.values()


def _derived_by_content(columns: Sequence[Column], outcomes: Floats, readings: Sequence[Reading]) -> Iterator[Column]:
    """Net benefit at some threshold, ICERs, and differences whose header hints that they are."""
    rows = np.flatnonzero(np.isfinite(outcomes[:, :, :_SAMPLE]).all(axis=(0, 1)))
    own = outcomes[:, :30, rows]
    pairs = np.triu_indices(own.shape[1], 1)
    differences = own[:, pairs[1]] - own[:, pairs[0]]
    hinted = {reading.column for reading in readings if reading.incremental}
    both = np.concatenate([own, differences, -differences], axis=1)
    if own.shape[2] < 10:
        return

    def proportional(left: Floats, right: Floats) -> bool:
        sizes = (left * left).sum(-1) * (right * right).sum(-1)
        varies = (np.ptp(left, axis=-1) > 0) & (np.ptp(right, axis=-1) > 0)
        return bool((varies & ((left * right).sum(-1) ** 2 > (1 - 1e-9) * sizes)).any())

    for column in columns:
        values = column.values[rows]
        if not np.isfinite(values).all() or np.ptp(values) == 0 or np.abs(values).max() > 1e60:
            continue
        if column in hinted and proportional(values, differences.reshape(-1, len(values))):
            yield column
        elif len(own) == 2:
            costs, effects = both[:, (np.ptp(both, axis=2) > 0).all(0)]
            residual = np.abs(values * effects - costs).max(-1)
            is_ratio = (residual <= 1e-5 * np.abs(costs).max(-1)).any()
            if is_ratio or _is_net_benefit(values, costs, effects):
                yield column


def _is_net_benefit(values: Floats, costs: Floats, effects: Floats) -> bool:
    """Whether values + cost is a positive multiple of effect, for one of the rows of `costs` and `effects`."""
    total = values + costs
    wtp = (total * effects).sum(-1, keepdims=True) / (effects * effects).sum(-1, keepdims=True)
    misfit = np.abs(total - wtp * effects).max(-1)
    return bool(((wtp[:, 0] > 0) & (misfit <= 1e-3 * np.minimum(costs.std(-1), values.std()))).any())


def _refuse_repeats(columns: Sequence[Column], outcomes: Sequence[Column], log: Log) -> list[Column]:
    seen = {column.name: column for column in outcomes if column.strategy is None}
    kept = []
    for column in columns:
        twin = seen.setdefault(column.name, column)
        other_file = twin.origin.source != column.origin.source
        if twin is column or (other_file and twin in outcomes):
            kept.append(column)
        elif column.origin.source and np.array_equal(twin.values, column.values, equal_nan=True):
            log.leave_out([column], "a copy of an earlier column")
        else:
            places = [c.position + first_position() for c in (twin, column)]
            names = [c.name for c in columns]
            repeated = ", ".join(dict.fromkeys(c.title for c in columns if c is column or names.count(c.name) > 1))
            raise InputError(
                f"Column names are repeated: {repeated} (the first pair is at positions {places[0]} and {places[1]}). "
                f"If they are outcomes, give them by position with {argument('costs')} and {argument('effects')}; "
                f"otherwise rename one, or leave it out with {option('ignore', places[1:])}."
            )
    return kept


def choose_parameters(
    columns: Sequence[Column], choice: Choice | None, outcomes: Floats | None, readings: Sequence[Reading], log: Log
) -> list[Column]:
    """The model's inputs among `columns`. Every other column goes in the log with its reason."""
    used = choice.columns if choice else []
    taken = {column.position for column in used} | {column.position for column, _ in log.left_out}
    rest = [column for column in columns if column.position not in taken]
    if named := sorted((column for column in rest if column.role == "parameters"), key=lambda column: column.rank):
        if varying := [column for column in named if column.strategy is not None]:
            raise InputError(
                f"{argument('parameter_columns')}: column {varying[0].title} differs between the strategies of one "
                "draw, so "
                "it is not one parameter. Give each strategy's value a column of its own."
            )
        log.leave_out([column for column in rest if column not in named], "not among the parameters named")
        return _refuse_repeats(named, used, log)

    log.leave_out([c for c in rest if c.strategy is not None], "an output: it differs between strategies")
    log.leave_out([c for c in rest if _STAN_SAMPLER.fullmatch(c.name)], "a diagnostic of the sampler")
    if choice and outcomes is not None:
        mixed = [column for column in rest if column.file_role != "parameters"]
        log.leave_out([c for c in mixed if any(map(names_output, (c.name, *c.blocks)))], _DERIVED)
        log.leave_out([c for c in mixed if c.blocks and _RESULTS.search(words(" ".join(c.blocks)))], _DERIVED)
        log.leave_out([c for c in _derived_by_name(choice, readings) if c in mixed], "another outcome, or " + _DERIVED)
        log.leave_out(list(_trackers(mixed, choice)), "an output: there is one for each strategy")
        log.leave_out(list(_derived_by_content(mixed, outcomes, readings)), _DERIVED)
    log.leave_out([column for column in rest if not column.name], "no header")
    log.leave_out([column for column in rest if _COMPUTED.fullmatch(column.name)], "a computed value for a header")
    log.leave_out([column for column in rest if column.is_text], "text")
    log.leave_out([column for column in rest if _is_side_table(column)], "a side table: it does not cover the draws")
    gone = {column.position for column, _ in log.left_out}
    return _refuse_repeats([column for column in rest if column.position not in gone], used, log)


def _is_side_table(column: Column) -> bool:
    """Whether a file's column stops well short of the last draw."""
    if not column.origin.source or not np.isnan(column.values[-1]):
        return False
    filled = np.flatnonzero(~column.empty)
    return bool(not len(filled) or filled[-1] < 0.9 * len(column.values) - 2)
