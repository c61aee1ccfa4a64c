"""The cost-effectiveness table: means, ICERs and dominance."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ..arrays import Floats


def frontier(costs: Floats, effects: Floats) -> tuple[Floats, list[str]]:
    """Each strategy's ICER over the one before it on the efficient frontier, and its status."""
    status = ["on the frontier"] * len(costs)
    hull: list[int] = []

    def icer(cheaper: int, dearer: int) -> float:
        return float((costs[dearer] - costs[cheaper]) / (effects[dearer] - effects[cheaper]))

    for strategy in map(int, np.lexsort((-effects, costs))):
        if hull and effects[strategy] <= effects[hull[-1]]:
            same = effects[strategy] == effects[hull[-1]] and costs[strategy] == costs[hull[-1]]
            status[strategy] = "same as another" if same else "dominated"
            continue
        while len(hull) > 1 and icer(hull[-2], hull[-1]) > icer(hull[-1], strategy):
            status[hull.pop()] = "extendedly dominated"
        hull.append(strategy)
    ratios = np.full(len(costs), np.nan)
    ratios[hull[1:]] = [icer(*pair) for pair in pairwise(hull)]
    return ratios, status


def chance_of_being_best(net_benefit: Floats) -> Floats:
    """From (strategy, draw). Strategies that tie share the draw."""
    best = net_benefit == net_benefit.max(axis=0)
    return (best / best.sum(axis=0)).mean(axis=1)  # type: ignore[no-any-return]


def summary_table(strategies: list[str], outcomes: Floats, wtp: float | None) -> pd.DataFrame:
    table = pd.DataFrame({"strategy": strategies})
    if len(outcomes) == 2:
        table["cost"], table["effect"] = means = outcomes.mean(axis=2)
        table["icer"], table["status"] = frontier(*means)
        if wtp is None:
            return table
    net_benefit = outcomes[0] if wtp is None else wtp * outcomes[1] - outcomes[0]
    table["net_benefit"] = net_benefit.mean(axis=1)
    table["probability_best"] = chance_of_being_best(net_benefit)
    return table
