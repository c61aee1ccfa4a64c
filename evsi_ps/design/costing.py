"""What one design's terms come to at each size: its cost, when its results arrive, and who forgoes what."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from ..arrays import Z
from ..errors import InputError
from ..options.declaring import Kind
from ..options.population import Population
from ..options.terms import YEARS_IN, Terms, split_by_design
from ..phrasing import argument, counted, exact, listing, money, quoted
from ..studies.base import Plan, SizeName
from .population import assumptions_about, discounted_years, people_who_benefit


def _mean_and_sd(ends: Sequence[float] | None) -> tuple[float, float]:
    """Of a cost that is one amount, a 95% range, or a range around its mean."""
    return (float(np.median(ends)), (ends[-1] - ends[0]) / (2 * Z)) if ends else (0.0, 0.0)


@dataclass(frozen=True)
class Costing:
    population: Population  # with the delay that does not depend on the size
    terms: Terms
    axis: SizeName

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
        if self.pays("cost_per_time") and self.axis == "n" and not (plan.follow_up or plan.accrual):
            raise InputError(
                f"{label}{argument('cost_per_time')} is given, but the study has no follow-up. Add the cost to "
                f"{argument('setup_cost')}."
            )

    def cost(self, plan: Plan) -> tuple[float, float]:
        """Its mean and standard deviation, with the four costs independent."""
        units = {
            "setup_cost": 1,
            "cost_per_participant": plan.participants if plan.paid_for is None else plan.paid_for,
            "cost_per_cluster": plan.clusters,
            "cost_per_time": plan.accrual + plan.follow_up,
        }
        means = [units[name] * mean for name, (mean, _) in self._unit_costs.items()]
        spreads = [units[name] * sd for name, (_, sd) in self._unit_costs.items()]
        return sum(means), math.hypot(*spreads)

    def years_to_results(self, plan: Plan) -> float:
        a_unit, rate = YEARS_IN.get(self.terms.time_unit or "", 0.0), self.terms.recruitment_rate
        recruiting = plan.participants / rate if rate else plan.accrual * a_unit
        return self.population.delay + recruiting + plan.follow_up * a_unit

    def waiting_for(self, plan: Plan) -> Population:
        return replace(self.population, delay=self.years_to_results(plan))

    def people(self, plan: Plan) -> float:
        return people_who_benefit(self.waiting_for(plan))

    def with_meanwhile(self, strategy: str) -> Self:
        return replace(self, terms=replace(self.terms, meanwhile=strategy))

    @property
    def _arms(self) -> Sequence[str]:
        """An ongoing trial's participants have had their treatment already."""
        return self.terms.arms if self.terms.arms and self.axis == "n" else ()

    def given_each_strategy(self, plan: Plan) -> dict[str, float]:
        """How many people have each strategy until the results arrive."""
        people: dict[str, float] = defaultdict(float)
        for strategy, size in zip(self._arms, plan.arms, strict=False):
            people[strategy] += size
        if self.terms.meanwhile:
            years = discounted_years(self.population, min(self.years_to_results(plan), self.population.horizon))
            people[self.terms.meanwhile] += max(self.population.population * years - sum(people.values()), 0)
        return people

    @property
    def timing(self) -> str:
        rate, unit, steps = self.terms.recruitment_rate, self.terms.time_unit, []
        if rate:
            steps.append(f"recruitment at {exact(rate)} people a year")
        if unit:
            accrual = "" if rate or self.axis != "n" else "any accrual and "
            steps.append(f"{accrual}the follow-up, in {unit}")
        if self.population.delay:
            years = exact(self.population.delay)
            steps.append(f"a further {years} {'year' if years == '1' else 'years'}" if steps else f"{years} years")
        if not steps:
            return "The results arrive at once, whatever the size."
        return f"The results arrive after {', then '.join(steps)}{'' if rate or unit else ', whatever the size'}."

    def _meanwhile(self) -> Iterator[str]:
        if self._arms:
            yield f"Participants have {listing(self._arms)}, and each forgoes any shortfall from the best strategy."
        else:
            yield "What participants gain or lose by taking part is not counted."
        who = "everyone else" if self._arms else "everyone"
        if self.terms.meanwhile:
            strategy = quoted(self.terms.meanwhile)
            yield f"Until the results, {who} has {strategy}, and forgoes any shortfall from the best."
        else:
            yield f"Until the results, {who} has the strategy that is best today. Changing it then costs nothing."

    def assumptions(self, currency: str | None) -> list[str]:
        within = [f"The study's mean cost is at most {money(self.budget, currency)}."] if self.terms.budget else []
        return [self.timing, *assumptions_about(self.population), *self._meanwhile(), *within]


def costings_of(keywords: Mapping[str, Any], designs: Collection[str], axis: SizeName) -> dict[str, Costing]:
    """From the keywords of `enbs`."""
    return {
        name: Costing(Population(**Population.among(own)), Terms(**Terms.among(own)), axis)
        for name, own in split_by_design(keywords, designs).items()
    }
