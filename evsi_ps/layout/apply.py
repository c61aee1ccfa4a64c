"""Applying a `Layout`: the numbers that it stands for, checked to be usable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..columns.column import Column
from ..cures import Cure, refusal
from ..errors import InputError
from ..options.reading import NetBenefitFunction
from ..phrasing import argument, counted, listing, quoted
from .layout import Layout

_LARGEST = 1e50  # fourth powers of net benefit must not overflow


@dataclass(frozen=True)
class Numbers:
    outcomes: Floats  # (role, strategy, draw): costs then effects, or net benefit alone
    strategies: list[str]
    parameters: list[Column]

    def same_outcomes(self, other: "Numbers") -> bool:
        return self.outcomes.shape == other.outcomes.shape and np.allclose(self.outcomes, other.outcomes, 1e-9, 0)


def _check_magnitude(column: Column) -> None:
    if _LARGEST < np.abs(column.extremes).max() < np.inf:
        row = int(np.abs(column.values).argmax())
        raise InputError(
            f"{column.place(row)}: {column.values[row]:g} is too large to compute with. Mend the cell or the model."
        )


def parameter_frame(parameters: Sequence[Column], size: int) -> pd.DataFrame:
    """As the user sees them, with categories in words."""

    def cells(column: Column) -> object:
        if not column.categories:
            return column.values
        return pd.Categorical.from_codes(np.nan_to_num(column.values, nan=-1).astype(int), pd.Index(column.categories))

    return pd.DataFrame({column.name: cells(column) for column in parameters}, index=range(size))


def _run_model(model: NetBenefitFunction, parameters: Sequence[Column]) -> tuple[Floats, list[str]]:
    if not parameters:
        raise InputError(f"The {argument('net_benefit')} function needs parameters, but there are no numeric columns.")
    for column in parameters:
        column.numbers()
    size = len(parameters[0].values)
    result = model(parameter_frame(parameters, size))
    if isinstance(result, dict):
        result = pd.DataFrame(result)
    values = checks.matrix(result, f"What the {argument('net_benefit')} function returns", size)
    names = getattr(result, "columns", [f"Strategy {k}" for k in range(1, values.shape[1] + 1)])
    return np.array([values.T], order="C"), [str(name) for name in names]


def _outcomes(layout: Layout) -> tuple[Floats, list[str]]:
    """Per person, signed so that more effect is better, and with any implicit comparator first."""
    if layout.model:
        outcomes, names = _run_model(layout.model, layout.parameters)
    else:
        outcomes = np.array([[column.numbers() for column in columns] for columns in layout.outcomes.values()])
        names = layout.strategies
    sizes = [layout.cohort_sizes[name] for name in names] if layout.cohort_sizes else []
    if comparator := layout.comparator:
        baseline = np.zeros_like(outcomes[:, 0]) if comparator.outcomes is None else comparator.outcomes
        outcomes = np.concatenate([baseline[:, None], outcomes], axis=1)
        names = [f"{comparator.name} (reference)" if comparator.name in names else comparator.name, *names]
        sizes = sizes[:1] + sizes
    for strategy, size in enumerate(sizes):
        outcomes[:, strategy] /= checks.matrix(size, "The size of the cohort").ravel()
    if layout.effects_are_harms:
        outcomes[1] *= -1
    return outcomes, names


def _renamed(names: list[str], strategies: object) -> list[str]:
    given = [str(name) for name in checks.as_list(strategies)]
    if len(given) != len(names):
        raise InputError(
            f"{argument('strategies')} has {counted(len(given), 'name')}, but there are {len(names)} strategies "
            f"({listing(names)}). Give one name for each, in that order."
        )
    if given != names and sorted(given) == sorted(names):
        raise InputError(
            f"{argument('strategies')} would swap the names that the headers give ({listing(names)}). List them in "
            "that order, or list the columns in the order that you want."
        )
    return given


def apply(layout: Layout, strategies: object = None) -> Numbers:
    """`strategies` are names to use instead of the layout's."""
    for column in layout.outcome_columns + layout.parameters:
        _check_magnitude(column)
    outcomes, names = _outcomes(layout)
    if len(names) < 2:
        raise refusal(
            f"Only one strategy was found ({listing(names)}), and a decision needs at least two. Add the others.",
            Cure("if these values are increments over a comparator", {"incremental": True}),
        )
    if strategies is not None:
        names = _renamed(names, strategies)
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"The strategy name {quoted(repeated[0])} is repeated. Give distinct names with {argument('strategies')}."
        )
    return Numbers(outcomes, names, layout.parameters)
