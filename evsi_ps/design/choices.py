"""The four things that an HTA body can do: approve, approve with research, allow only in research, or reject."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from ..measures.estimator.means import Means
from ..measures.valuing.estimate import Estimate, axis_of
from ..measures.valuing.simulation import Cell
from ..studies.base import Plan
from .ledger import Ledger
from .terms import Terms


def old_and_new(terms: Terms, means: Means | None, wtp: float) -> tuple[str, str] | None:
    """The controls' strategy and the best of the others in the trial. Without `arms`, `meanwhile` is the old one."""
    if means is None:
        return None
    worth = dict(zip(means.strategies, means.net_benefit(np.array([wtp]))[0], strict=True))
    if len(set(terms.arms)) > 1:
        old, candidates = terms.arms[0], list(terms.arms)
    elif terms.meanwhile:
        old, candidates = terms.meanwhile, list(worth)
    else:
        return None
    return old, max((name for name in candidates if name != old), key=worth.__getitem__)


def _with_research(
    result: Estimate, terms: Mapping[str, Terms], plans: Mapping[Cell, Plan], meanwhile: str
) -> pd.Series:
    """The best study's row, if everyone outside it has this strategy until the results."""
    ledger = Ledger.of(result, {name: replace(own, meanwhile=meanwhile) for name, own in terms.items()}, plans)
    table, axis = ledger.table(with_timing=False, with_forgone=False), axis_of(result.table)
    possible = table[(ledger.columns["cost"] <= ledger.columns["budget"]) & (table[axis] > 0 if axis else True)]
    return possible.iloc[int(possible["enbs"].argmax())] if len(possible) else table.iloc[0]


def choices(result: Estimate, terms: Mapping[str, Terms], plans: Mapping[Cell, Plan]) -> pd.DataFrame | None:
    """Each one's net benefit, over that of deciding on today's evidence. It needs one threshold, and the strategies."""
    thresholds = result.table["wtp"].unique() if "wtp" in result.table else np.zeros(1)
    means = result.workings.means
    pairs = [old_and_new(own, means, thresholds[0]) for own in terms.values()]
    if len(thresholds) > 1 or means is None or (pair := next(filter(None, pairs), None)) is None:
        return None
    old, new = pair
    everyone = replace(next(iter(terms.values())).population, delay=0, uptake=1).people
    keys = [key for key in ("study", "n", "follow_up") if key in result.table]
    rows = []
    for choice, strategy, research in (
        ("Approve", new, False),
        ("Approve with research", new, True),
        ("Only in research", old, True),
        ("Reject", old, False),
    ):
        if research:
            study = _with_research(result, terms, plans, strategy)
            own = {**study[keys], "net_benefit": study["enbs"]}
        else:
            own = {"net_benefit": 0.0 - means.forgone({strategy: everyone}, thresholds)[0][0]}
        rows.append({"choice": choice, "strategy": strategy, **own})
    return pd.DataFrame(rows, columns=["choice", "strategy", *keys, "net_benefit"])
