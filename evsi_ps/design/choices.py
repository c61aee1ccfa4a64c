"""The four things that an HTA body can do: approve, approve with research, allow only in research, or reject."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..measures.estimator.means import Means
from ..measures.valuing.estimate import Estimate, axis_of
from .accounts import accounts, is_affordable, on_the_curve, wtp_of
from .costing import Costing
from .ledger import loss_without_a_study, old_strategy


def old_and_new(costing: Costing, means: Means | None, wtp: Floats) -> tuple[str, str] | None:
    """At one threshold, if the terms are about an approval. The new one is the best other, of any in the trial."""
    terms = costing.terms
    has_arms = bool(terms.arms and len(set(terms.arms)) > 1)
    if means is None or not (has_arms or terms.meanwhile or terms.reversal is not None):
        return None
    old = means.strategies[old_strategy(costing, means, wtp)[0]]
    net_benefit = dict(zip(means.strategies, means.net_benefit(wtp)[0], strict=True))
    candidates = terms.arms if terms.arms and has_arms else means.strategies
    return old, max((name for name in candidates if name != old), key=net_benefit.__getitem__)


def _with_research(result: Estimate, costings: Mapping[str, Costing], smooth: Floats) -> pd.Series:
    """The row of the best study that can be run."""
    table, axis = accounts(result, costings), axis_of(result.table)
    is_possible = is_affordable(table, costings) & (table[axis].to_numpy() > 0 if axis else True)
    return table.iloc[int(np.where(is_possible, on_the_curve(table, smooth), -np.inf).argmax())]


def choices(result: Estimate, costings: Mapping[str, Costing], smooth: Floats) -> pd.DataFrame | None:
    """Each one's net benefit, over that of deciding on today's evidence. It needs one threshold, and the strategies."""
    wtp = np.unique(wtp_of(result.table))
    pair = next(filter(None, (old_and_new(own, result.means, wtp[:1]) for own in costings.values())), None)
    if len(wtp) > 1 or result.means is None or pair is None:
        return None
    old, new = pair
    keys, rows = [key for key in ("study", "n", "follow_up") if key in result.table], []
    for choice, strategy, research in (
        ("Approve", new, False),
        ("Approve with research", new, True),
        ("Only in research", old, True),
        ("Reject", old, False),
    ):
        chosen = {name: costing.choosing(strategy, old) for name, costing in costings.items()}
        if research:
            study = _with_research(result, chosen, smooth)
            own = {**study[keys], "net_benefit": study["enbs"]}
        else:
            own = {"net_benefit": 0.0 - loss_without_a_study(next(iter(chosen.values())), result.means, wtp)[0]}
        rows.append({"choice": choice, "strategy": strategy, **own})
    return pd.DataFrame(rows, columns=["choice", "strategy", *keys, "net_benefit"])
