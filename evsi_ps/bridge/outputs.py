"""What R's `outputs` hold, where that takes a reading of the columns' names."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..columns.column import Column, from_frame
from ..errors import InputError, warn
from ..layout.headers import Reading, read_headers
from ..layout.shape.ids import is_id
from ..layout.words import WEAK_WORDS, names_id, strategy_key
from ..phrasing import listing

_ANOTHER_SCALE = 100  # a column that varies, but so many times less than any net benefit, is a parameter
# Columns without telling names may all be strategies, if they are this few and vary within this factor of each other.
_MOST_UNMARKED, _ALIKE = 20, 10


def _has_costs_and_effects(readings: Sequence[Reading]) -> bool:
    costs, effects = ([reading for reading in readings if reading.role == role] for role in ("costs", "effects"))
    paired = {reading.key for reading in costs} & {reading.key for reading in effects}
    plainly = all(any(reading.word not in WEAK_WORDS for reading in found) for found in (costs, effects))
    return plainly or len(paired) > 1


def _reach(column: Column) -> float:
    return float(np.nanmax(column.values) - np.nanmin(column.values)) if not column.bad.all() else 0.0


def strategy_columns(
    frame: pd.DataFrame, *, has_inputs: bool, needs_inputs: bool
) -> tuple[list[Column], list[str]] | None:
    """As in voi, every column is a strategy's net benefit; with any doubt of that. None if it is plainly an export."""
    columns = from_frame(frame)
    readings = read_headers(columns)
    if _has_costs_and_effects(readings):
        return None
    columns = [column for column in columns if not (names_id(column.name) and is_id(column))] or columns
    marked = {reading.column: reading for reading in readings if reading.role == "net_benefit"}
    others = [column for column in columns if column not in marked and (column.is_text or _reach(column) > 0)]
    is_one_increment = len(marked) == 1 and next(iter(marked.values())).incremental
    if is_one_increment and len(columns) == 1:
        return None
    if has_inputs or not others or not (len(marked) > 1 or is_one_increment):
        return columns, []
    least = min((_reach(column) for column in marked if _reach(column) > 0), default=0)
    if needs_inputs or is_one_increment or any(_ANOTHER_SCALE * _reach(column) < least for column in others):
        return None
    doubt = (
        f"Every column of `outputs` was taken as a strategy, as in voi, although {listing(c.name for c in others)} "
        "are not named as net benefit and others are. If they are parameters, use as_psa()."
    )
    return columns, [doubt]


def is_only_outputs(frame: pd.DataFrame, has_inputs: bool) -> bool:
    """Without inputs beside it, a table may hold parameters too. It does not if no column could be one."""
    found = strategy_columns(frame, has_inputs=has_inputs, needs_inputs=True)
    if found is None or any(column.bad.any() for column in found[0]):
        return False
    if has_inputs:
        return True
    marked = {reading.column for reading in read_headers(found[0]) if reading.role == "net_benefit"}
    reaches = [_reach(column) for column in found[0] if _reach(column) > 0]
    if marked:
        return len(marked) < len(found[0]) and all(column in marked or _reach(column) == 0 for column in found[0])
    if len(found[0]) > _MOST_UNMARKED or max(reaches, default=0) > _ALIKE * min(reaches, default=0):
        return False
    warn(
        f"No header names an outcome, so every column was taken as a strategy's net benefit: "
        f"{listing(column.name for column in found[0])}. If some are parameters, name the others in `net_benefit`."
    )
    return True


def _keys(names: Sequence[str]) -> list[str]:
    """What is left of each name without its role word."""
    columns = from_frame(pd.DataFrame(np.zeros((1, len(names)))).set_axis(list(names), axis=1))
    found = {reading.column: reading.key for reading in read_headers(columns)[::-1] if reading.key}
    return [found.get(column, strategy_key(column.name)) for column in columns]


def effect_order(costs: Sequence[str], effects: Sequence[str]) -> list[int]:
    """The place among the effects of each cost's strategy. They are paired by position only if names do not say."""
    first, second = _keys(costs), _keys(effects)
    if len(set(first)) < len(first) or len(first) != len(second):
        return list(range(len(second)))
    if sorted(first) == sorted(second):
        return [second.index(key) for key in first]
    if astray := [name for at, name in enumerate(costs) if first[at] in second and second[at] != first[at]]:
        raise InputError(
            f"The costs are {listing(costs)} and the effects {listing(effects)}, so {listing(astray)} would be paired "
            "with another strategy's effects. Put them in one order, or name them alike."
        )
    return list(range(len(second)))
