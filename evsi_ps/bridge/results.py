"""Results as the plain data that R keeps, and back. A saved result may lack any of the optional parts."""

from typing import Any

import numpy as np
import pandas as pd

from ..checks import as_list
from ..design.across import ScenariosENBS
from ..design.result import ENBS
from ..errors import InputError
from ..measures.estimator.means import Means
from ..measures.valuing.across import stacked
from ..measures.valuing.estimate import Estimate, axis_of, title_of
from ..measures.valuing.simulation import DesignAndSize
from ..notes import Note
from ..results import Tabular
from ..scenarios.price import Price
from ..studies.base import Plan
from .objects import Spec

_ATTRIBUTES = (
    "currency",
    "basis",
    "ceilings",
    "seed",
    "repeats",
    "people",
    "method",
    "explained",
    "equivalent_runs",
    "decisions",
    "covariances",
)


def _assumptions_table(assumptions: dict[str, list[str]]) -> pd.DataFrame:
    return pd.DataFrame([(name, text) for name, own in assumptions.items() for text in own], columns=["study", "text"])


def _about_the_designs(result: Estimate) -> Spec:
    if not (result.participants and result.studies):
        return {}
    rows = [(name, size, heads, result.studies[name]) for (name, size), heads in result.participants.items()]
    about = {"designs": pd.DataFrame(rows, columns=["study", axis_of(result.table), "participants", "description"])}
    if planned := result.plans:
        plans = [
            (name, size, " ".join(map(str, plan.arms)), plan.clusters, plan.follow_up, plan.accrual)
            for (name, size), plan in planned.items()
        ]
        about["plans"] = pd.DataFrame(plans, columns=["study", "size", "arms", "clusters", "follow_up", "accrual"])
        timing = {(name, plan.states_follow_up, plan.is_staggered) for (name, _), plan in planned.items()}
        about["timing"] = pd.DataFrame(sorted(timing), columns=["study", "states_follow_up", "is_staggered"])
    if result.assumptions:
        about["assumptions"] = _assumptions_table(result.assumptions)
    return about


def _about_the_scenarios(result: Estimate) -> Spec:
    each, price = result.scenarios or {}, result.price
    about: Spec = {"scenarios": [result_spec(own)["about"] | {"name": name} for name, own in each.items()]}
    about["label"] = title_of(result)
    if price:
        about["price"] = {name: getattr(price, name) for name in ("strategy", "mean_price", "currency")}
        about["reductions"] = pd.DataFrame(price.reductions.items(), columns=["scenario", "reduction"])
        about["break_even"] = pd.DataFrame(price.break_even.items(), columns=["wtp", "reduction"])
    return about


def _price_of(about: Spec) -> Price | None:
    if (price := about.get("price")) is None:
        return None
    reductions, break_even = (
        dict(about[name].itertuples(index=False, name=None)) for name in ("reductions", "break_even")
    )
    return Price(price["strategy"], reductions, price.get("mean_price"), price.get("currency"), break_even)


def result_spec(result: Tabular) -> Spec:
    notes = pd.DataFrame(
        [(line, getattr(line, "code", "advice"), getattr(line, "serious", False)) for line in result.verdict()],
        columns=["text", "code", "serious"],
    )
    about: Spec = {"heading": [result.heading(), *result.context()], "diagnostics": notes}
    if isinstance(result, Estimate):
        about |= {name: getattr(result, name) for name in ("measure", "draws", *_ATTRIBUTES)}
        about |= _about_the_scenarios(result) if result.scenarios else _about_the_designs(result)
        if means := result.means:
            about["strategies"] = pd.DataFrame({"name": means.strategies})
            about |= {"means": means.values, "means_covariance": means.covariance}
    if isinstance(result, ScenariosENBS) and result.has_one_price_curve:
        about |= {"by_price": result.by_price, "break_even": result.break_even, "stops_paying": result.stops_paying}
    if isinstance(result, ENBS):
        people = None if isinstance(result, ScenariosENBS) else result.people
        about |= {"measure": "enbs", "best": result.best, "people": people, "currency": result.evsi.currency}
        about |= {"choices": result.choices, "assumptions": _assumptions_table(result.assumptions)}
        about |= {"seed": result.evsi.seed, "tolerance": result.tolerance}
        budgets = [(name, costing.budget) for name, costing in result.costings.items()]
        about["budgets"] = pd.DataFrame(budgets, columns=["study", "budget"])
    return {"table": result.table, "about": about}


def _timing_of(about: Spec, design: str, follow_up: float) -> Spec:
    timing, designs = about.get("timing"), about["designs"]
    if timing is not None and design in set(timing["study"]):
        return {name: bool(value) for name, value in timing[timing["study"] == design].iloc[0, 1:].items()}
    # Results from 0.2.0 say it only in words. These are those of TimeToEvent, which is the one staggered design.
    description = designs["description"][designs["study"] == design].iloc[0]
    return {"states_follow_up": follow_up > 0, "is_staggered": " survival, with " in description}


def _designs_of(about: Spec, axis: str) -> dict[str, Any]:
    if (designs := about.get("designs")) is None:
        return {}

    def cell(name: str, size: float) -> DesignAndSize:
        return name, int(size) if axis == "n" else size

    found: dict[str, Any] = {
        "studies": dict(zip(designs["study"], designs["description"], strict=True)),
        "participants": {cell(name, size): int(heads) for name, size, heads, _ in designs.itertuples(index=False)},
    }
    if (plans := about.get("plans")) is not None:
        found["plans"] = {
            cell(name, size): Plan(
                tuple(map(int, arms.split())), int(clusters), follow_up, accrual, **_timing_of(about, name, follow_up)
            )
            for name, size, arms, clusters, follow_up, accrual in plans.itertuples(index=False)
        }
    if (assumptions := about.get("assumptions")) is not None:
        found["assumptions"] = {name: list(rows["text"]) for name, rows in assumptions.groupby("study", sort=False)}
    return found


def _means_of(about: Spec) -> Means | None:
    if about.get("means") is None:
        return None
    return Means(tuple(as_list(about["strategies"]["name"])), np.asarray(about["means"]), about.get("means_covariance"))


def estimate_of(table: pd.DataFrame, about: Spec) -> Estimate:
    if each := about.get("scenarios"):
        rows = (
            {str(own["name"]): (table[table.get("scenario") == own["name"]], own) for own in each}
            if "scenario" in table
            else {}
        )
        parts = {
            name: estimate_of(own.drop(columns="scenario").reset_index(drop=True), part)
            for name, (own, part) in rows.items()
            if len(own)
        }
        if not parts:
            raise InputError("This result is of scenarios, and needs its column `scenario` with their names.")
        return stacked(parts, _price_of(about))
    notes = about["diagnostics"].itertuples(index=False)
    optional: Spec = {name: about.get(name) for name in _ATTRIBUTES} | _designs_of(about, axis_of(table) or "n")
    return Estimate(
        table=table.astype({"n": int}) if "n" in table else table,
        diagnostics=tuple(Note(text, code, bool(serious)) for text, code, serious in notes),
        measure=about["measure"],
        draws=about["draws"],
        means=_means_of(about),
        **optional,
    )
