"""What one design's terms come to at each size: its cost and its timeline."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import checks
from ..arrays import Z
from ..errors import InputError, blaming
from ..limits import MAX_SAMPLE_SIZE
from ..options.declaring import Kind
from ..options.population import Population
from ..options.terms import Terms, split_by_design
from ..phrasing import argument, counted, listing
from ..studies.base import Plan, SizeName
from .timeline import Timeline


def _mean_and_sd(ends: Sequence[float] | None) -> tuple[float, float]:
    """Of a cost that is one amount, a 95% range, or a range around its mean."""
    return (float(np.median(ends)), (ends[-1] - ends[0]) / (2 * Z)) if ends else (0.0, 0.0)


@dataclass(frozen=True)
class Costing:
    population: Population  # with the delay that does not depend on the size
    terms: Terms
    axis: SizeName
    old: str | None = None  # the strategy from before any approval, where the terms no longer show it

    def __post_init__(self) -> None:
        if self.terms.recruitment_rate and self.axis != "n":
            raise InputError(
                f"An OngoingTrial recruits nobody, so leave out {argument('recruitment_rate')}. Give "
                f"{argument('time_unit')} instead, so that its follow-up counts as time.",
                option="recruitment_rate",
            )

    @cached_property
    def _unit_costs(self) -> dict[str, tuple[float, float]]:
        return {name: _mean_and_sd(getattr(self.terms, name)) for name in Terms.names(Kind.COST)}

    def pays(self, cost: str) -> bool:
        return self._unit_costs[cost][0] > 0

    @property
    def is_free(self) -> bool:
        return not any(map(self.pays, self._unit_costs))

    @property
    def budget(self) -> float:
        return self.terms.budget or math.inf

    @property
    def planned_size(self) -> float | None:
        size = self.terms.planned_size
        with blaming("planned_size"):
            return checks.whole(size, "planned_size", 1, MAX_SAMPLE_SIZE) if size and self.axis == "n" else size

    def check_against(self, plan: Plan, label: str) -> None:
        """Refuse terms that do not fit the design, which would otherwise count for nothing unnoticed."""
        if self.terms.arms and len(self.terms.arms) != len(plan.arms):
            raise InputError(
                f"{label}{argument('arms')} names {listing(self.terms.arms)}, but the study has "
                f"{counted(len(plan.arms), 'arm')}. Give the strategy of each, with the controls first."
            )
        if self.pays("cost_per_cluster") and plan.participants and not plan.clusters:
            raise InputError(
                f"{label}{argument('cost_per_cluster')} is given, but the study has no clusters. Give the design a "
                "cluster_size and an icc."
            )
        if self.pays("cost_per_time") and self.axis == "n" and plan.participants and not self.timeline(plan).duration:
            raise InputError(
                f"{label}{argument('cost_per_time')} is given, but the study has no follow-up. Give the design one, or "
                f"a {argument('recruitment_rate')} and a {argument('time_unit')}; or add the cost to "
                f"{argument('setup_cost')}."
            )

    def cost(self, plan: Plan) -> tuple[float, float]:
        """Its mean and standard deviation, with the four costs independent."""
        units = {
            "setup_cost": 1,
            "cost_per_participant": plan.participants if plan.paid_for is None else plan.paid_for,
            "cost_per_cluster": plan.clusters,
            "cost_per_time": self.timeline(plan).duration,
        }
        means = [units[name] * mean for name, (mean, _) in self._unit_costs.items()]
        spreads = [units[name] * sd for name, (_, sd) in self._unit_costs.items()]
        return sum(means), math.hypot(*spreads)

    def timeline(self, plan: Plan) -> Timeline:
        return Timeline.of(plan, self.terms, self.population.delay)

    def for_one_a_year(self, horizon: float, discount: float) -> Self:
        """For a ledger at many populations at once, each as a multiple of this one."""
        return replace(self, population=replace(self.population, population=1, horizon=horizon, discount=discount))

    def choosing(self, meanwhile: str, old: str) -> Self:
        """With everyone outside the study on one strategy until the results."""
        return replace(self, terms=replace(self.terms, meanwhile=meanwhile, market_shares=None), old=old)


def costings_of(keywords: Mapping[str, Any], designs: Collection[str], axis: SizeName) -> dict[str, Costing]:
    """From the keywords of `enbs`."""
    return {
        name: Costing(Population(**Population.among(own)), Terms(**Terms.among(own)), axis)
        for name, own in split_by_design(keywords, designs).items()
    }
