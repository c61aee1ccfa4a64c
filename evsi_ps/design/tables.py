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
from ..options.population import Population
from ..phrasing import argument, listing
from .ledger import Ledger, best_rows, cells_of
from .population import people_who_benefit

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


def _people(assumed: Population, population: float, horizon: float, discount: float) -> float:
    if checks.real(population, "population", 0) == 0 or horizon == 0:
        return 0.0
    return people_who_benefit(replace(assumed, population=population, horizon=horizon, discount=discount))


def by_scenario(
    ledger: Ledger, assumed: Population, values: Mapping[str, Sequence[float]], tolerance: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table and the best sizes for every combination of the `values` in `SCENARIO`; the first varies fastest.

    The ledger's results must arrive at one time, and nothing may be forgone meanwhile.
    """
    combinations = [own[::-1] for own in product(*(dict.fromkeys(values[name]) for name in reversed(SCENARIO)))]
    size = len(ledger.columns)
    if size * len(combinations) > MAX_RESULT_ROWS:
        raise InputError(f"The result would have over {MAX_RESULT_ROWS:,} rows. Use fewer values.")
    rows = np.tile(np.arange(size), len(combinations))
    scenarios = pd.DataFrame(np.repeat(np.array(combinations, float), size, axis=0), columns=list(SCENARIO))
    source = pd.concat([ledger.result.table.iloc[rows].reset_index(drop=True), scenarios], axis=1)
    people = np.repeat([_people(assumed, *own) for own in combinations], size)
    columns = ledger.columns.iloc[rows].reset_index(drop=True).assign(people=people)
    table = Ledger(replace(ledger.result, table=source), columns).table(with_timing=False, with_forgone=False)
    best = best_rows(table, tolerance, SCENARIO)
    fixed = [name for name in SCENARIO if len(set(values[name])) == 1]
    return table.drop(columns=fixed), best.drop(columns=fixed)
