"""The refusal when no rule finds the outcomes, with the readings that the values allow."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, permutations

import numpy as np
import pandas as pd

from ...columns.column import Column
from ...cures import Objection
from ...errors import InputError
from ...options.reading import Role
from ...phrasing import argument, listing
from ..advice import Advice
from ..headers import Reading
from ..words import own_parts, role_in_label, sounds_like_an_input, strategy_key, word_list

_ALIKE = 3  # strategies' outcomes are usually within this factor of one another
_COSTS_OVER_EFFECTS = 30  # and costs at least this many times the effects
_MOVE_TOGETHER = 0.5  # correlation; the strategies' effects share most of their causes, and parameters seldom do

PAIR: tuple[Role, ...] = ("costs", "effects")
ByRole = dict[str, list[Column]]


class NoOutcomes(Objection):
    """No rule found them."""


def _size(column: Column) -> float:
    values = np.abs(column.values[:200])
    return float(np.median(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0


def _groups(columns: Sequence[Column]) -> list[list[Column]]:
    """What may be one outcome of every strategy: a long table's column, a file with a twin, or neighbours alike."""
    by_name = defaultdict(list)
    runs: list[list[Column]] = []
    for column in columns:
        if column.strategy is not None:
            by_name[column.name].append(column)
        elif runs and _size(runs[-1][-1]) / _ALIKE <= _size(column) <= _size(runs[-1][-1]) * _ALIKE:
            runs[-1].append(column)
        else:
            runs.append([column])
    files = [list(own) for _, own in groupby(columns, lambda column: column.origin.source)]
    headers = [[column.name for column in own] for own in files]
    twins = [own for own, names in zip(files, headers, strict=True) if headers.count(names) > 1]
    return sorted(by_name.values() or twins or [run for run in runs if len(run) > 1], key=lambda run: -_size(run[0]))


def _one_for_each(strategies: Sequence[Column], columns: Sequence[Column]) -> list[list[Column]]:
    """Other columns whose headers name the same strategies in one pattern, as new_qol does beside new_costs."""
    patterns: dict[tuple[str, ...], dict[str, Column]] = defaultdict(dict)
    names = own_parts([column.name for column in strategies])
    for column in columns:
        for name in sorted(names, key=len):
            if set(word_list(name)) <= set(word_list(column.name)):
                patterns[tuple(w for w in word_list(column.name) if w not in word_list(name))][name] = column
    complete = [found for found in patterns.values() if len(found) == len(strategies) > 1]
    return [[found[name] for name in names] for found in complete]


def costs_and_effects(groups: Sequence[list[Column]]) -> Iterator[ByRole]:
    """Each pair of groups with as many columns, of which the first is far the larger."""
    for costs, effects in permutations(groups, 2):
        if len(costs) == len(effects) and max(map(_size, costs)) > _COSTS_OVER_EFFECTS * max(map(_size, effects)):
            yield {"costs": costs, "effects": effects}


def _go_together(pair: ByRole) -> bool:
    """Whether anything but their size says that these are the same strategies' costs and effects."""
    costs, effects = ([strategy_key(name) for name in own_parts([c.name for c in own])] for own in pair.values())
    correlations = pd.DataFrame([column.values[:200] for column in pair["effects"]]).T.corr().to_numpy()
    return costs == effects or bool(correlations.min() >= _MOVE_TOGETHER)


def _is_named_a_cost_or_effect(column: Column) -> bool:
    return role_in_label(column.name) in PAIR or role_in_label(column.origin.label, by_a_letter=False) in PAIR


def _alternatives(columns: Sequence[Column], marked: ByRole) -> list[ByRole]:
    numeric = [column for column in columns if column.bad.mean() < 0.5 and column.file_role != "parameters"]
    candidates = [column for column in numeric if len(column.name) == 1 or not sounds_like_an_input(column.name)]
    groups = _groups(candidates)
    if len(marked) == 1 and next(iter(marked.values()))[0].strategy is None:
        ((role, own),) = marked.items()
        partners = _one_for_each(own, [column for column in candidates if role_in_label(column.name) != role])
        return [{"costs": partner, "effects": partner} | marked for partner in partners]
    pairs = [pair for pair in costs_and_effects(groups) if pair | marked == pair]
    if marked:
        return [*([marked] if len(marked) == 2 else []), *pairs]
    if likely := list(filter(_go_together, pairs)):
        return likely
    could_be_net_benefit = groups and not _is_named_a_cost_or_effect(groups[0][0])
    return [*([{"net_benefit": groups[0]}] if could_be_net_benefit else []), *pairs[:1]]


def _what_was_found(marked: ByRole, advice: Advice) -> str:
    found = " and ".join(f"{role} ({listing(advice.references(columns))})" for role, columns in marked.items())
    if len(marked) == 1:
        return f"Found {found} but no {'effects' if 'costs' in marked else 'costs'}"
    return f"The {found} do not pair up" if marked else "No header marks a column as a cost, an effect or a net benefit"


def nothing_found(columns: Sequence[Column], readings: Sequence[Reading], advice: Advice) -> InputError:
    """`readings` are those of the headers that plainly mark a role."""
    own = [reading for reading in readings if not reading.incremental] or readings
    by_role = {role: list(dict.fromkeys(r.column for r in own if r.role == role)) for role in PAIR}
    marked: ByRole = {role: found for role, found in by_role.items() if found}
    text = (
        f"{_what_was_found(marked, advice)}. Name one column for each strategy with {argument('costs')} and "
        f"{argument('effects')}, or with {argument('net_benefit')}. The columns are: "
        f"{listing(advice.references(columns), 40)}."
    )
    cures = [
        advice.naming(f"if these are the {' and '.join(reading).replace('net_benefit', 'net benefits')}", **reading)
        for reading in _alternatives(columns, marked)
    ]
    return InputError(NoOutcomes(text, *cures))
