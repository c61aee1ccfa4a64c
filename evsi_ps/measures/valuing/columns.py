"""Valuing some of a PSA's own columns: parameters, or summaries that its model simulated."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from ... import checks
from ...arrays import Floats
from ...columns.column import Column
from ...errors import InputError
from ...limits import MAX_SUMMARIES
from ...options.reading import Columns
from ...phrasing import argument
from ...psa.draws import Draws
from ...smoothing.methods import Method
from ..estimator.decision import Decision
from .result import Valued, value_of


def as_summaries(columns: Sequence[Column]) -> dict[str, Floats]:
    """What to smooth on. Categories have no order, so each but the first becomes a column of its own."""
    summaries = {}
    for column in columns:
        if len(column.categories) <= 2:
            summaries[column.name] = column.values
            continue
        for code, label in enumerate(column.categories[1:], 1):
            summaries[f"{column.name} = {label}"] = (column.values == code).astype(float)
    return summaries


def check_width(columns: Sequence[Column], name: str) -> list[Column]:
    """Refuse, before any work, more columns in the argument `name` than one fit can take."""
    width = sum(max(1, len(column.categories) - 1) for column in columns)
    if width > MAX_SUMMARIES:
        raise InputError(
            f"{argument(name)}: {width:,} columns are too many to value together; the limit is {MAX_SUMMARIES}. Split "
            "them into smaller groups. The value of all the parameters is the EVPI."
        )
    return list(columns)


def parameter_groups(
    draws: Draws, parameters: Columns | Mapping[str, Columns] | None
) -> list[tuple[str, list[Column]]]:
    def checked(group: Columns) -> list[Column]:
        return check_width(draws.inputs(group, "parameters"), "parameters")

    if parameters is None:
        columns = draws.inputs([column.name for column in draws.parameters], "parameters")
        return [(column.name, [column]) for column in columns]
    if isinstance(parameters, Mapping):
        if not parameters:
            raise InputError(f"{argument('parameters')} is empty. Name at least one group.")
        return [(str(name), checked(group)) for name, group in parameters.items()]
    items = checks.as_list(parameters)
    nested = any(isinstance(item, list | tuple) for item in items)
    groups = [checked(group) for group in (items if nested else [items])]
    return [(", ".join(column.name for column in group), group) for group in groups]


def _value_of_columns(decision: Decision, method: Method, columns: Sequence[Column]) -> Valued:
    rows = decision.rows({column.name: column.values for column in columns})
    return value_of(decision, method, as_summaries([replace(column, values=rows[column.name]) for column in columns]))


def valuing_task(decision: Decision, method: Method, columns: Sequence[Column]) -> partial[Valued]:
    return partial(_value_of_columns, decision.about(column.name for column in columns), method, columns)
