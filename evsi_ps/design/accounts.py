"""The ENBS in each row of an EVSI's table: its value to those who follow it, less the cost and what is forgone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from ..arrays import Bools, Floats, Z, ratio
from ..measures.valuing.estimate import Estimate, axis_of
from ..measures.valuing.simulation import DesignAndSize
from ..studies.base import Plan
from .costing import Costing
from .ledger import Ledger, loss_without_a_study

_SUREST = 1e-15  # how near a probability may come to 0 or 1 while there is any doubt
KEYS = ("study", "n", "follow_up", "wtp")


def cells_of(table: pd.DataFrame) -> list[DesignAndSize]:
    """Each row's design and size. A study that was given by its summaries has no size."""
    axis = axis_of(table)
    names = table["study"] if "study" in table else [""] * len(table)
    return list(zip(names, table[axis] if axis else [None] * len(table), strict=True))


def wtp_of(table: pd.DataFrame) -> Floats:
    return table["wtp"].to_numpy(float) if "wtp" in table else np.zeros(len(table))


def _covariances(result: Estimate, table: pd.DataFrame) -> Floats:
    """(row, strategy): of each EVSI's error with each mean net benefit's. NaN if the result was saved without them."""
    if result.covariances is None:
        return np.full((len(table), 1), np.nan)
    keys = [key for key in KEYS if key in table]
    known = result.covariances.drop_duplicates(keys) if keys else result.covariances
    matched = table[keys].merge(known, on=keys or None, how="left" if keys else "cross")
    return matched.drop(columns=list(KEYS), errors="ignore").to_numpy(float)


def _entries(costing: Costing, plan: Plan, ledger: Ledger, covariances: Floats) -> dict[str, Any]:
    cost, cost_sd = costing.cost(plan)
    return {
        "participants": plan.participants,
        "years_to_results": costing.timeline(plan).years_to_results,
        "cost": cost,
        "cost_sd": cost_sd,
        "forgone": ledger.forgone,
        "forgone_se": ledger.means.standard_error(ledger.moved, ledger.wtp),
        "forgone_at_most": ledger.forgone_at_most,
        "covariance": -(ledger.moved * covariances).sum(axis=1),  # of the EVSI's error with that of what is forgone
    }


def _with_the_net_benefit(evsi: pd.DataFrame, own: Mapping[str, Floats]) -> dict[str, Floats]:
    value, se, lower, upper = own["people"] * evsi[["evsi", "se", "lower", "upper"]].to_numpy().T
    net = value - own["cost"] - own["forgone"]
    # The EVSI and what is forgone rest on the same draws. Where their correlation is not known, the worst is taken.
    correlation = np.nan_to_num(ratio(own["people"] * own["covariance"], se * own["forgone_se"]), nan=-1).clip(-1, 1)

    def margin(of_the_value: Floats) -> Floats:
        """Only the sampling error in the EVSI's margin is correlated; the rest allows for its fit."""
        of_the_forgone, sampling = Z * own["forgone_se"], np.minimum(of_the_value, Z * se)
        variance = of_the_value**2 + of_the_forgone**2 - 2 * correlation * sampling * of_the_forgone
        return np.asarray(np.sqrt(variance.clip(0) + (Z * own["cost_sd"]) ** 2))

    sd = margin(Z * se) / Z
    pays = np.where(sd > 0, ndtr(ratio(net, sd)).clip(_SUREST, 1 - _SUREST), net > 0)
    if_another_is_best = (own["forgone_at_most"] - (own["forgone"] + Z * own["forgone_se"])).clip(0)
    limits = {"lower": net - margin(value - lower) - if_another_is_best, "upper": net + margin(upper - value)}
    return {"population_evsi": value, "enbs": net, "se": sd, **limits, "probability_pays": pays}


def accounts(
    result: Estimate, costings: Mapping[str, Costing], table: pd.DataFrame | None = None, times: Floats | None = None
) -> pd.DataFrame:
    """With every column that an ENBS may have. `table` has the rows, if not the result's; `times` is as in `Ledger`."""
    assert result.plans is not None
    table = result.table if table is None else table
    wtp, covariances = wtp_of(table), _covariances(result, table)
    rows_by_cell: dict[DesignAndSize, list[int]] = defaultdict(list)
    for row, cell in enumerate(cells_of(table)):
        rows_by_cell[cell].append(row)
    own: dict[str, Floats] = defaultdict(lambda: np.zeros(len(table)))
    for (name, size), rows in rows_by_cell.items():
        costing, plan = costings[name], result.plans[name, size]
        ledger = Ledger.of(costing, plan, result.means, wtp[rows], 1.0 if times is None else times[rows])
        own["people"][rows] = ledger.following
        if costing.terms.market_shares:
            own["full_adoption"][rows] = loss_without_a_study(costing, ledger.means, ledger.wtp)
        if size != 0:  # or else no study is run
            for column, values in _entries(costing, plan, ledger, covariances[rows]).items():
                own[column][rows] = values
    columns = {"evsi": table["evsi"].to_numpy(), **_with_the_net_benefit(table, own)}
    order = ["participants", "years_to_results", "people", "evsi", "population_evsi", "cost", "forgone"]
    order += ["enbs", "se", "lower", "upper", "probability_pays", "full_adoption"]
    keys = table.drop(columns=["evsi", "se", "lower", "upper"])
    return keys.assign(**{name: columns[name] if name in columns else own[name] for name in order}).astype(
        {"participants": int}
    )


def on_the_curve(table: pd.DataFrame, smooth: Floats) -> pd.Series:
    """The ENBS if the EVSIs were these."""
    return table["enbs"] + table["people"].to_numpy() * (smooth - table["evsi"].to_numpy())


def is_affordable(table: pd.DataFrame, costings: Mapping[str, Costing]) -> Bools:
    return np.asarray(table["cost"] <= np.array([costings[name].budget for name, _ in cells_of(table)]))


def best_rows(table: pd.DataFrame, scores: pd.Series, tolerance: float, also_by: Sequence[str] = ()) -> pd.DataFrame:
    """For each design and threshold, the row with the highest score, and the range of sizes that come near it."""
    axis = axis_of(table)
    if axis is None:
        return table.copy()
    studies = table[table[axis] > 0] if (table[axis] > 0).any() else table
    groups: list[Any] = [studies[name] for name in ("study", "wtp", *also_by) if name in table] or [
        np.zeros(len(studies))
    ]
    scores = scores[studies.index]
    top = scores.groupby(groups, sort=False).transform("max")
    near = studies[axis].where(scores >= top - tolerance * top.abs()).groupby(groups, sort=False)
    kind = table[axis].dtype
    ends = {f"{axis}_low": near.transform("min").astype(kind), f"{axis}_high": near.transform("max").astype(kind)}
    return studies.assign(**ends).loc[scores.groupby(groups, sort=False).idxmax()].reset_index(drop=True)
