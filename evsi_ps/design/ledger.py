"""Who has which strategy, period by period. Without the study, everyone would have the one that is best today.

Everything is at each of several thresholds, since they differ in what is best. Arrays are (threshold, strategy).
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Ints, Z
from ..measures.estimator.means import Means
from ..options.terms import Terms
from ..studies.base import Plan
from .costing import Costing
from .population import discount_factor, people_between

_NO_STRATEGIES = Means(("",), np.zeros((1, 1)), None)  # for a plain table of EVSIs, where all have today's best


def _shares_meanwhile(terms: Terms, means: Means, wtp: Floats) -> Floats:
    shares = {terms.meanwhile: 1.0} if terms.meanwhile else terms.market_shares
    if shares is None:
        return means.best(wtp)
    return np.tile([shares.get(strategy, 0.0) for strategy in means.strategies], (len(wtp), 1))


def old_strategy(costing: Costing, means: Means, wtp: Floats) -> Ints:
    """That from before any approval: the controls'; or else what people have meanwhile; or else the PSA's first.

    With a `reversal`, having today's best meanwhile is an approval, and so does not show which is the old one.
    """
    terms = costing.terms
    stated = costing.old or (terms.arms[0] if terms.arms and len(set(terms.arms)) > 1 else None)
    if stated or not terms.meanwhile:
        return np.full(len(wtp), means.strategies.index(stated) if stated else 0)
    meanwhile = means.strategies.index(terms.meanwhile)
    is_approved = (means.best(wtp)[:, meanwhile] == 1) & (terms.reversal is not None)
    return np.where(is_approved, 0, meanwhile)


@dataclass(frozen=True)
class Ledger:
    """Discounted numbers of people, if the study is run."""

    means: Means
    wtp: Floats
    # Those to whom the terms give a strategy by name: participants, those who wait, and those who ignore the results.
    # Where the terms name none, people have today's best, whichever it is, and forgo nothing.
    assigned: Floats
    following: Floats  # (threshold): and those who have whatever the results show to be best

    @classmethod
    def of(cls, costing: Costing, plan: Plan, means: Means | None, wtp: Floats, times: Floats | float = 1.0) -> Self:
        """With `times` as many people each year as the population has."""
        people, terms, means = costing.population, costing.terms, means or _NO_STRATEGIES
        wait, times = min(costing.timeline(plan).years_to_results, people.years), np.reshape(times, (-1, 1))
        before = times * people_between(people, 0, wait)
        after = times * people_between(people, wait, people.years) + people.prevalent * discount_factor(people, wait)

        participants = np.zeros(len(means.strategies))
        if terms.arms and costing.axis == "n":  # an ongoing trial's have had their treatment already
            for strategy, size in zip(terms.arms, plan.arms, strict=True):
                participants[means.strategies.index(strategy)] += size

        shares = _shares_meanwhile(terms, means, wtp)
        follow = np.full(shares.shape, people.uptake if wait < people.years else 0.0)
        if terms.reversal is not None:  # an approval that cannot be withdrawn holds its people where they are
            is_old = np.eye(len(means.strategies), dtype=bool)[old_strategy(costing, means, wtp)]
            follow = np.where(is_old, follow, terms.reversal * follow)
        waiting = np.maximum(before - participants.sum(), 0) * shares
        keeping = after * shares * (1 - follow)
        others = waiting + keeping if terms.meanwhile or terms.market_shares else np.zeros(shares.shape)
        return cls(means, wtp, participants + others, following=(after * shares * follow).sum(axis=1))

    @property
    def moved(self) -> Floats:
        """How many more have each strategy than would without the study, apart from those who follow its results."""
        return _moved_from(self.means.best(self.wtp), self.assigned)

    @property
    def forgone(self) -> Floats:
        return _loss(self.moved, self.means, self.wtp)

    @property
    def forgone_at_most(self) -> Floats:
        """Its upper 95% limit. Near a tie, another strategy may truly be the best, so each is taken in turn."""
        limits = []
        for best in np.eye(len(self.means.strategies)):
            moved = _moved_from(best, self.assigned)
            limits.append(_loss(moved, self.means, self.wtp) + Z * self.means.standard_error(moved, self.wtp))
        return np.asarray(np.max(limits, axis=0))


def _moved_from(best: Floats, people: Floats) -> Floats:
    return np.asarray(people - people.sum(axis=-1, keepdims=True) * best)


def _loss(moved: Floats, means: Means, wtp: Floats) -> Floats:
    return np.asarray(0.0 - (moved * means.net_benefit(wtp)).sum(axis=1))


def loss_without_a_study(costing: Costing, means: Means, wtp: Floats) -> Floats:
    """Were what people have meanwhile to go on until the horizon."""
    everyone = people_between(costing.population, 0, math.inf) + costing.population.prevalent
    return _loss(_moved_from(means.best(wtp), everyone * _shares_meanwhile(costing.terms, means, wtp)), means, wtp)
