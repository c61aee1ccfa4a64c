"""The four things that an HTA body can do: approve, approve with research, allow only in research, or reject."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..measures.estimator.means import Means
from ..measures.valuing.estimate import Estimate, axis_of
from ..measures.valuing.simulation import Cell
from ..studies.base import Plan
from .costing import Costing
from .ledger import Ledger
from .population import people_who_benefit


def old_and_new(costing: Costing, means: Means | None, wtp: float) -> tuple[str, str] | None:
    """The controls' strategy and the best of the others in the trial. Without `arms`, `meanwhile` is the old one."""
    if means is None:
        return None
    net_benefit = dict(zip(means.strategies, means.net_benefit(np.array([wtp]))[0], strict=True))
    if costing.terms.arms and len(set(costing.terms.arms)) > 1:
        old, candidates = costing.terms.arms[0], list(costing.terms.arms)
    elif costing.terms.meanwhile:
        old, candidates = costing.terms.meanwhile, list(net_benefit)
    else:
        return None
    return old, max((name for name in candidates if name != old), key=net_benefit.__getitem__)


def _with_research(
    result: Estimate, costings: Mapping[str, Costing], plans: Mapping[Cell, Plan], meanwhile: str
) -> pd.Series:
    """The best study's row, if everyone outside it has this strategy until the results."""
    ledger = Ledger.of(result, {name: own.with_meanwhile(meanwhile) for name, own in costings.items()}, plans)
    table, axis = ledger.table(with_timing=False, with_forgone=False), axis_of(result.table)
    possible = table[(ledger.columns["cost"] <= ledger.columns["budget"]) & (table[axis] > 0 if axis else True)]
    return possible.iloc[int(possible["enbs"].argmax())] if len(possible) else table.iloc[0]


def choices(result: Estimate, costings: Mapping[str, Costing], plans: Mapping[Cell, Plan]) -> pd.DataFrame | None:
    """Each one's net benefit, over that of deciding on today's evidence. It needs one threshold, and the strategies."""
    thresholds = result.table["wtp"].unique() if "wtp" in result.table else np.zeros(1)
    means = result.means
    pairs = [old_and_new(own, means, thresholds[0]) for own in costings.values()]
    if len(thresholds) > 1 or means is None or (pair := next(filter(None, pairs), None)) is None:
        return None
    old, new = pair
    everyone = people_who_benefit(replace(next(iter(costings.values())).population, delay=0, uptake=1))
    keys = [key for key in ("study", "n", "follow_up") if key in result.table]
    rows = []
    for choice, strategy, research in (
        ("Approve", new, False),
        ("Approve with research", new, True),
        ("Only in research", old, True),
        ("Reject", old, False),
    ):
        if research:
            study = _with_research(result, costings, plans, strategy)
            own = {**study[keys], "net_benefit": study["enbs"]}
        else:
            own = {"net_benefit": 0.0 - means.forgone({strategy: everyone}, thresholds)[0][0]}
        rows.append({"choice": choice, "strategy": strategy, **own})
    return pd.DataFrame(rows, columns=["choice", "strategy", *keys, "net_benefit"])
