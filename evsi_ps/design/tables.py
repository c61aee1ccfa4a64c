"""The ENBS of any table of EVSIs, and over several populations, horizons and discount rates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Z
from ..errors import InputError
from ..limits import MAX_RESULT_ROWS, MAX_SAMPLE_SIZE
from ..measures.valuing.estimate import Estimate
from ..notes import Note
from ..phrasing import argument, listing
from .accounts import accounts, best_rows, cells_of
from .result import ENBS

SCENARIO = ("population", "horizon", "discount")


def estimate_from(table: pd.DataFrame) -> Estimate:
    """From `n` and `evsi`; and any `wtp` (or `k`), `study`, `participants`, `se` (or `sd`), `lower` and `upper`."""
    table = table.rename(columns={old: new for old, new in (("k", "wtp"), ("sd", "se")) if new not in table})
    if not {"n", "evsi"} <= set(table) or table.empty:
        raise InputError(
            f"{argument('result')} needs rows with the columns 'n' and 'evsi', but has {listing(table)}. For an EVPI "
            "or EVPPI, use population_value."
        )
    if "method" in table and table["method"].nunique() > 1:
        raise InputError(f"{argument('result')} has several methods. Keep the rows of one.")
    if "scenario" in table and table["scenario"].nunique() > 1:
        raise InputError(
            f"{argument('result')} is a table of several scenarios. Give the result itself, or one's rows."
        )
    names = [name for name in ("n", "wtp", "evsi", "se", "lower", "upper", "participants") if name in table]
    found = pd.DataFrame(checks.matrix(table[names], argument("result")), columns=names)
    for name in {"n", "participants"} & set(names):
        found[name] = [checks.whole(size, name, 0, 10 * MAX_SAMPLE_SIZE) for size in found[name]]
    if "study" in table:
        found.insert(0, "study", table["study"].astype(str).to_numpy())
    assumed = [] if "participants" in found else ["The study has n participants in all."]
    if "se" not in found:
        found["se"] = 0.0
        assumed.append("The EVSI is exact, since the table gives no standard error.")
    if not {"lower", "upper"} <= set(found):
        found["lower"], found["upper"] = (found["evsi"] - Z * found["se"]).clip(0), found["evsi"] + Z * found["se"]
    heads = found.pop("participants") if "participants" in found else found["n"]
    cells = cells_of(found)
    studies = dict.fromkeys((name for name, _ in cells), "as in the table given")
    return Estimate(
        table=found,
        measure="evsi",
        method=None,
        draws=0,
        diagnostics=tuple(Note(text, "assumed") for text in assumed),
        studies=studies,
        participants=dict(zip(cells, heads, strict=True)),
        assumptions=dict.fromkeys(studies, assumed),
    )


def by_scenario(net: ENBS, values: Mapping[str, Sequence[float]]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table and the best sizes for every combination of the `values` in `SCENARIO`; the first varies fastest."""
    populations, horizons, rates = (list(dict.fromkeys(values[name])) for name in SCENARIO)
    result, size = replace(net.evsi, plans=net.plans), len(net.table)
    if size * len(populations) * len(horizons) * len(rates) > MAX_RESULT_ROWS:
        raise InputError(f"The result would have over {MAX_RESULT_ROWS:,} rows. Use fewer values.")
    people = np.repeat([checks.real(own, "population", 0) for own in populations], size)
    rows, parts = result.table.iloc[np.tile(np.arange(size), len(populations))], []
    for rate, horizon in product(rates, horizons):
        costings = {name: own.for_one_a_year(horizon or 1, rate) for name, own in net.costings.items()}
        scenario = rows.assign(population=people, horizon=float(horizon), discount=float(rate))
        parts.append(accounts(result, costings, scenario, people if horizon else 0 * people))
    table = pd.concat(parts, ignore_index=True)
    table = table[[name for name in table if name in net.table or name in SCENARIO]]
    best = best_rows(table, table["enbs"], net.tolerance, SCENARIO)
    fixed = [name for name in SCENARIO if len(set(values[name])) == 1]
    return table.drop(columns=fixed), best.drop(columns=fixed)
