"""R's `enbs`, which takes any table of EVSIs and voi's arguments too."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from ..checks import as_list
from ..design.accounts import cells_of
from ..design.sampling_benefit import enbs
from ..design.tables import SCENARIO, by_scenario, estimate_from
from ..errors import InputError
from ..measures.valuing.estimate import Estimate
from ..options.population import Population
from ..phrasing import argument, listing
from .objects import Spec
from .results import estimate_of, result_spec

_WITH_SCENARIOS = {*SCENARIO, "setup_cost", "cost_per_participant", "discounting", "tolerance", "uptake"}


def _estimate(table: pd.DataFrame, about: Spec | None, per_n: bool) -> Estimate:
    """Rows that were bound to a result from elsewhere are not among its designs."""
    result = None if about is None else estimate_of(table, about)
    if result is None or ("n" in table and not set(cells_of(result.table)) <= set(result.participants or ())):
        if not per_n and "participants" not in table:
            raise InputError(
                "This table does not say how many people each study has, which with two arms is twice n. Add a column "
                "`participants`; or use voi's `costs_setup`, `costs_pp`, `pop` and `time`, where costs go by n."
            )
        found = estimate_from(table)
        result = found if result is None else replace(found, currency=result.currency, people=result.people)
    if per_n and "follow_up" in table:
        raise InputError(f"voi's arguments need an n. Use {argument('cost_per_time')}, `population` and `horizon`.")
    if not per_n or not result.plans:
        return result
    return replace(result, plans={cell: replace(plan, paid_for=cell[1]) for cell, plan in result.plans.items()})


def enbs_of(table: pd.DataFrame, per_n: bool, about: Spec | None = None, **options: Any) -> Spec:
    """With `per_n`, the cost per participant is for each unit of n, as in voi."""
    if about and about.get("scenarios"):
        if per_n:
            raise InputError("For scenarios, use `setup_cost`, `cost_per_participant`, `population` and `horizon`.")
        return result_spec(enbs(estimate_of(table, about), **options))
    result = _estimate(table, about, per_n)
    values = {name: as_list(options.get(name, Population.discount)) for name in SCENARIO}
    if all(len(own) == 1 for own in values.values()):
        return result_spec(enbs(result, **options))
    if others := [argument(name) for name in options if name not in _WITH_SCENARIOS]:
        raise InputError(
            f"With several populations, horizons or rates, {listing(others)} cannot be used. Give one each."
        )
    # Costs do not depend on the scenario, so the largest serves to work them out, and to check the terms.
    rate = max(values["discount"]) if math.inf in values["horizon"] else values["discount"][0]
    largest = {"population": max(values["population"]), "horizon": max(values["horizon"]), "discount": rate}
    net = enbs(result, **options | largest)
    table, best = by_scenario(net, values)
    spec = result_spec(net)
    notes = spec["about"]["diagnostics"]
    about = spec["about"] | {"best": best, "people": None, "assumptions": None, "diagnostics": notes[notes["serious"]]}
    return {"table": table, "about": about | {"heading": "Expected net benefit of sampling, in several scenarios"}}
