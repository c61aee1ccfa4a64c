"""The account of a study at each size: what it is worth, what it costs, and what is forgone while it runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..arrays import Floats, Z
from ..measures.estimator.means import Means
from ..measures.valuing.estimate import Estimate, axis_of
from ..measures.valuing.simulation import Cell
from ..studies.base import Plan
from .costing import Costing


def probability_pays(net: Floats, sd: Floats) -> Floats:
    return np.where(sd > 0, ndtr(net / np.where(sd > 0, sd, 1)).clip(1e-15, 1 - 1e-15), net > 0)


def forgone(costing: Costing, plan: Plan, means: Means | None, wtp: Floats) -> tuple[Floats, Floats]:
    """At each threshold, with its standard error."""
    people = costing.given_each_strategy(plan)
    return means.forgone(people, wtp) if means and people else (np.zeros(len(wtp)), np.zeros(len(wtp)))


@dataclass(frozen=True)
class Ledger:
    """Each column has a value for each row of the EVSI's table."""

    result: Estimate
    columns: pd.DataFrame

    @classmethod
    def of(cls, result: Estimate, costings: Mapping[str, Costing], plans: Mapping[Cell, Plan]) -> Self:
        source = result.table
        wtp = source["wtp"].to_numpy() if "wtp" in source else np.zeros(len(source))
        names = ("participants", "years_to_results", "people", "cost", "cost_sd", "forgone", "forgone_se", "budget")
        columns = {name: np.zeros(len(source)) for name in names}
        for (name, size), rows in _rows_by_cell(source).items():
            own, plan = costings[name], plans[name, size]
            columns["people"][rows], columns["budget"][rows] = own.people(plan), own.budget
            if size == 0:  # no study is run
                continue
            columns["participants"][rows] = plan.participants
            columns["years_to_results"][rows] = own.years_to_results(plan)
            columns["cost"][rows], columns["cost_sd"][rows] = own.cost(plan)
            columns["forgone"][rows], columns["forgone_se"][rows] = forgone(own, plan, result.means, wtp[rows])
        return cls(result, pd.DataFrame(columns, index=source.index).astype({"participants": int}))

    def table(self, *, with_timing: bool, with_forgone: bool) -> pd.DataFrame:
        source, own = self.result.table, self.columns
        outlay_sd = np.hypot(own["cost_sd"].to_numpy(), own["forgone_se"].to_numpy())
        value, se, lower, upper = own["people"].to_numpy() * source[["evsi", "se", "lower", "upper"]].to_numpy().T
        net, sd = value - (own["cost"] + own["forgone"]).to_numpy(), np.hypot(se, outlay_sd)
        table = source.drop(columns=["evsi", "se", "lower", "upper"]).assign(
            participants=own["participants"],
            years_to_results=own["years_to_results"],
            people=own["people"],
            evsi=source["evsi"],
            population_evsi=value,
            cost=own["cost"],
            forgone=own["forgone"],
            enbs=net,
            se=sd,
            lower=net - np.hypot(value - lower, Z * outlay_sd),
            upper=net + np.hypot(upper - value, Z * outlay_sd),
            probability_pays=probability_pays(net, sd),
        )
        table = table if with_timing else table.drop(columns=["years_to_results", "people"])
        return table if with_forgone else table.drop(columns="forgone")


def cells_of(table: pd.DataFrame) -> list[Cell]:
    """Each row's design and size. A study that was given by its summaries has no size."""
    axis = axis_of(table)
    names = table["study"] if "study" in table else [""] * len(table)
    return list(zip(names, table[axis] if axis else [None] * len(table), strict=True))


def _rows_by_cell(table: pd.DataFrame) -> dict[Cell, list[int]]:
    rows: dict[Cell, list[int]] = {}
    for row, cell in enumerate(cells_of(table)):
        rows.setdefault(cell, []).append(row)
    return rows


def best_rows(table: pd.DataFrame, tolerance: float, also_by: Sequence[str] = ()) -> pd.DataFrame:
    """For each design and threshold, the row with the highest ENBS, and the range of sizes that come near it."""
    axis = axis_of(table)
    if axis is None:
        return table.copy()
    studies = table[table[axis] > 0] if (table[axis] > 0).any() else table
    groups = [studies[name] for name in ("study", "wtp", *also_by) if name in table] or [studies[axis] * 0]
    by = studies.groupby(groups, sort=False)["enbs"]
    top = by.transform("max")
    near = studies[axis].where(studies["enbs"] >= top - tolerance * top.abs()).groupby(groups, sort=False)
    kind = table[axis].dtype
    ends = {f"{axis}_low": near.transform("min").astype(kind), f"{axis}_high": near.transform("max").astype(kind)}
    return studies.assign(**ends).loc[by.idxmax()].reset_index(drop=True)
