"""The refusal when no rule finds the outcomes, with the reading that the values suggest."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ...columns.column import Column
from ...errors import InputError
from ...options.reading import Role
from ...phrasing import argument, listing
from ..advice import Advice
from ..headers import Reading
from ..words import own_parts, role_in_label, sounds_like_an_input, strategy_key, word_list

_ALIKE = 3  # strategies' outcomes are usually within this factor of one another
_COSTS_OVER_EFFECTS = 30  # and costs at least this many times the effects

Guess = dict[str, list[Column]]


class NoOutcomesError(InputError):
    """`file_roles` gives the role that each source seems to hold, if they seem to be a file for each role."""

    file_roles: dict[str, Role]


def _size(column: Column) -> float:
    values = np.abs(column.values[:200])
    return float(np.median(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0


def _runs_of_one_size(columns: Sequence[Column]) -> list[list[Column]]:
    """Neighbouring columns of about one size, largest first. In a long table one column is such a run."""
    by_name = defaultdict(list)
    runs: list[list[Column]] = []
    for column in columns:
        if column.strategy is not None:
            by_name[column.name].append(column)
        elif runs and _size(runs[-1][-1]) / _ALIKE <= _size(column) <= _size(runs[-1][-1]) * _ALIKE:
            runs[-1].append(column)
        else:
            runs.append([column])
    found = list(by_name.values()) or [run for run in runs if len(run) > 1]
    return sorted(found, key=lambda run: -_size(run[0]))


def _one_for_each(strategies: Sequence[Column], columns: Sequence[Column]) -> list[Column] | None:
    """Other columns whose headers name the same strategies in one pattern, as new_qol does beside new_costs."""
    patterns: dict[tuple[str, ...], dict[str, Column]] = defaultdict(dict)
    names = own_parts([column.name for column in strategies])
    for column in columns:
        for name in sorted(names, key=len):
            if set(word_list(name)) <= set(word_list(column.name)):
                patterns[tuple(w for w in word_list(column.name) if w not in word_list(name))][name] = column
    complete = [found for found in patterns.values() if len(found) == len(strategies) > 1]
    return [complete[0][name] for name in names] if complete else None


def _partner_of_marked(marked: Guess, candidates: Sequence[Column]) -> Guess:
    (role, columns), *_ = marked.items()
    others = [column for column in candidates if column not in columns]
    if columns[0].strategy is None:
        partner = _one_for_each(columns, others)
    else:
        partner = next(iter(_runs_of_one_size(others)[:: -1 if role == "costs" else 1]), None)
    if partner is None or len({column.name for column in columns}) not in (1, len(partner)):
        return {}
    return {"costs": columns, "effects": partner} if role == "costs" else {"costs": partner, "effects": columns}


def costs_and_effects_by_size(first: list[Column], second: list[Column]) -> Guess:
    """Two sets of columns for the same strategies, if one is far the larger."""
    costs, effects = sorted((first, second), key=lambda columns: -max(map(_size, columns)))
    far_larger = max(map(_size, costs)) > _COSTS_OVER_EFFECTS * max(map(_size, effects))
    return {"costs": costs, "effects": effects} if far_larger and len(costs) == len(effects) > 1 else {}


def _by_role_words(candidates: Sequence[Column]) -> Guess:
    """In a long table, a cost and an effect whose headers are otherwise alike. Totals are preferred, then the last."""
    by_rest: dict[tuple[str, ...], Guess] = defaultdict(lambda: defaultdict(list))
    for column in candidates:
        if column.strategy is not None and (role := role_in_label(column.name)) in ("costs", "effects"):
            rest = tuple(word for word in word_list(column.name) if not role_in_label(word))
            by_rest[rest][role].append(column)
    pairs = [rest for rest, roles in by_rest.items() if len(roles["costs"]) == len(roles["effects"])]
    totals = [rest for rest in pairs if "total" in rest] or pairs
    return {role: by_rest[totals[-1]][role] for role in ("costs", "effects")} if totals else {}


def _by_size_alone(candidates: Sequence[Column]) -> Guess:
    runs = _runs_of_one_size(candidates)
    if not runs:
        return {}
    largest, *smaller = runs
    names = [strategy_key(name) for name in own_parts([column.name for column in largest])]
    for run in smaller:
        same_strategies = [strategy_key(name) for name in own_parts([column.name for column in run])] == names
        in_a_long_table = largest[0].strategy is not None
        if (same_strategies or in_a_long_table) and (guess := costs_and_effects_by_size(largest, run)):
            return guess
    return {"net_benefit": largest}


def _guess(columns: Sequence[Column], marked: Guess) -> Guess:
    numeric = [column for column in columns if column.bad.mean() < 0.5 and column.file_role != "parameters"]
    candidates = [c for c in numeric if not sounds_like_an_input(c.name) and role_in_label(c.name) not in marked]
    if not marked:
        return _by_role_words(numeric) or _by_size_alone(candidates)
    if len(marked) == 1:
        return _partner_of_marked(marked, candidates)
    costs, effects = marked.values()
    return marked if len(costs) == len(effects) else {}


def _file_roles(columns: Sequence[Column]) -> dict[str, Role]:
    """By the files' names; or for two with the same headers, by the size of their numbers."""
    files = defaultdict(list)
    for column in columns:
        files[column.origin.source].append(column)
    roles: dict[str, Role] = {
        source: role_in_label(own[0].origin.label) or "parameters" for source, own in files.items()
    }
    outcomes = sorted(role for role in roles.values() if role != "parameters")
    if outcomes == ["costs", "effects"]:
        return roles
    for first, second in combinations(files.values(), 2):
        same_headers = [column.name for column in first] == [column.name for column in second]
        if same_headers and (guess := costs_and_effects_by_size(first, second)):
            costs, effects = (found[0].origin.source for found in guess.values())
            return {**dict.fromkeys(files, "parameters"), costs: "costs", effects: "effects"}
    return {}


def _problem(marked: Guess, advice: Advice) -> str:
    found = {role: listing(advice.references(columns)) for role, columns in marked.items()}
    if len(found) == 2:
        return f"The costs ({found['costs']}) and effects ({found['effects']}) do not pair up"
    if "costs" in found:
        return f"Found costs ({found['costs']}) but no effects"
    if "effects" in found:
        return f"Found effects ({found['effects']}) but no costs"
    return "No header marks a column as a cost, an effect or a net benefit"


def nothing_found(columns: Sequence[Column], readings: Sequence[Reading], advice: Advice) -> NoOutcomesError:
    """`readings` are those of the headers that plainly mark a role."""
    own = [reading for reading in readings if not reading.incremental] or readings
    by_role = {role: list(dict.fromkeys(r.column for r in own if r.role == role)) for role in ("costs", "effects")}
    marked = {role: found for role, found in by_role.items() if found}
    guess = _guess(columns, marked)
    error = NoOutcomesError(
        f"{_problem(marked, advice)}. Name one column for each strategy with {argument('costs')} and "
        f"{argument('effects')}, or with {argument('net_benefit')}."
        + (f" The values suggest {advice.naming(**guess)}; check that before you use it." if guess else "")
        + f" The columns are: {listing(advice.references(columns), 40)}."
    )
    error.file_roles = {} if any(column.file_role for column in columns) else _file_roles(columns)
    return error
