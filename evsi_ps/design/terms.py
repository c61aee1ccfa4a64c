"""The terms on which one design would be run: what it costs, when its results arrive, and who forgoes what."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from .. import checks
from ..errors import InputError
from ..measures.estimator.means import Means
from ..phrasing import argument, counted, exact, listing, money, quoted
from ..studies.base import Plan, SizeName
from .population import Population

Cost: TypeAlias = float | Sequence[float]
Z = 1.959963984540054

COSTS = {
    "setup_cost": "Set-up cost",
    "cost_per_participant": "Cost per participant",
    "cost_per_cluster": "Cost per cluster",
    "cost_per_time": "Cost per unit of time",
}
YEARS_IN = {"day": 1 / 365.25, "week": 7 / 365.25, "month": 1 / 12, "year": 1.0}


def mean_and_sd(cost: Cost, name: str) -> tuple[float, float]:
    ends = [checks.real(end, name, 0) for end in checks.as_list(cost)]
    if len(ends) not in (1, 2, 3) or ends != sorted(ends):
        raise InputError(
            f"{argument(name)} must be one amount, or the low and high ends of a 95% range, but is {quoted(cost)}."
        )
    return float(np.median(ends)), (ends[-1] - ends[0]) / (2 * Z)


def _strategy(given: object, name: str, means: Means | None) -> str:
    if means is None:
        raise InputError(
            f"{argument(name)} needs the strategies' mean outcomes, which this result lacks. Run evsi again."
        )
    is_a_numeral = isinstance(given, int) and not isinstance(given, bool)  # strategies are often called 1, 2, 3
    return checks.choice(str(given) if is_a_numeral else given, name, means.strategies)


@dataclass(frozen=True)
class Terms:
    """See `enbs`, whose keywords these are."""

    population: Population  # with the delay that does not depend on the size
    axis: SizeName
    costs: dict[str, tuple[float, float]]  # each one's mean and standard deviation
    recruitment_rate: float | None = None
    time_unit: str | None = None
    arms: tuple[str, ...] = ()
    meanwhile: str | None = None
    budget: float = math.inf

    @classmethod
    def checked(cls, population: Population, axis: SizeName, means: Means | None, **given: Any) -> Terms:
        rate, unit, arms, meanwhile, budget = (
            given.get(name) for name in ("recruitment_rate", "time_unit", "arms", "meanwhile", "budget")
        )
        if rate is not None and axis != "n":
            raise InputError(
                f"An OngoingTrial recruits nobody, so leave out {argument('recruitment_rate')}. Give "
                f"{argument('time_unit')} instead, so that its follow-up counts as time."
            )
        return cls(
            population,
            axis,
            {name: mean_and_sd(given.get(name, 0.0), name) for name in COSTS},
            None if rate is None else checks.real(rate, "recruitment_rate", 0, above=True),
            None if unit is None else checks.choice(str(unit).removesuffix("s"), "time_unit", YEARS_IN),
            () if arms is None else tuple(_strategy(arm, "arms", means) for arm in checks.as_list(arms)),
            None if meanwhile is None else _strategy(meanwhile, "meanwhile", means),
            math.inf if budget is None else checks.real(budget, "budget", 0, above=True),
        )

    def check_against(self, plan: Plan, label: str) -> None:
        """Refuse terms that do not fit the design, which would otherwise count for nothing unnoticed."""
        if self.arms and len(self.arms) != len(plan.arms):
            raise InputError(
                f"{label}{argument('arms')} names {listing(self.arms)}, but the study has "
                f"{counted(len(plan.arms), 'arm')}. Give the strategy of each, with the controls first."
            )
        if self.costs["cost_per_cluster"][0] and plan.participants and not plan.clusters:
            raise InputError(
                f"{label}{argument('cost_per_cluster')} is given, but the study has no clusters. Give the design a "
                "cluster_size and an icc."
            )
        if self.costs["cost_per_time"][0] and self.axis == "n" and not (plan.follow_up or plan.accrual):
            raise InputError(
                f"{label}{argument('cost_per_time')} is given, but the study has no follow-up. Add the cost to "
                f"{argument('setup_cost')}."
            )

    @property
    def is_free(self) -> bool:
        return not any(mean for mean, _ in self.costs.values())

    def cost(self, plan: Plan) -> tuple[float, float]:
        """Its mean and standard deviation, with the four costs independent."""
        paid_for = plan.participants if plan.paid_for is None else plan.paid_for
        amounts = dict(zip(COSTS, (1, paid_for, plan.clusters, plan.accrual + plan.follow_up), strict=True))
        means, spreads = np.array([np.multiply(self.costs[name], amounts[name]) for name in COSTS]).T
        return float(means.sum()), float(np.linalg.norm(spreads))

    def years_to_results(self, plan: Plan) -> float:
        a_unit = YEARS_IN.get(self.time_unit or "", 0.0)
        recruiting = plan.participants / self.recruitment_rate if self.recruitment_rate else plan.accrual * a_unit
        return self.population.delay + recruiting + plan.follow_up * a_unit

    def people(self, plan: Plan) -> Population:
        return replace(self.population, delay=self.years_to_results(plan))

    def given_each_strategy(self, plan: Plan, meanwhile: str | None) -> dict[str, float]:
        """How many people have each strategy until the results arrive. An ongoing trial's have theirs already."""
        people: Counter[str] = Counter()
        for strategy, size in zip(self.arms if self.axis == "n" else (), plan.arms, strict=False):
            people[strategy] += size
        if meanwhile is None:
            return dict(people)
        everyone_else = max(self.people(plan).people_until_the_results - people.total(), 0)
        return {**people, meanwhile: people[meanwhile] + everyone_else}

    @property
    def timing(self) -> str:
        steps = []
        if self.recruitment_rate:
            steps.append(f"recruitment at {exact(self.recruitment_rate)} people a year")
        if self.time_unit:
            accrual = "" if self.recruitment_rate or self.axis != "n" else "any accrual and "
            steps.append(f"{accrual}the follow-up, in {self.time_unit}s")
        if self.population.delay:
            years = exact(self.population.delay)
            steps.append(f"a further {years} {'year' if years == '1' else 'years'}" if steps else f"{years} years")
        if not steps:
            return "The results arrive at once, whatever the size."
        whatever = "" if self.recruitment_rate or self.time_unit else ", whatever the size"
        return f"The results arrive after {', then '.join(steps)}{whatever}."

    def _meanwhile(self) -> Iterator[str]:
        if self.arms and self.axis == "n":
            yield f"Participants have {listing(self.arms)}, and each forgoes any shortfall from the best strategy."
        else:
            yield "What participants gain or lose by taking part is not counted."
        who = "everyone else" if self.arms and self.axis == "n" else "everyone"
        if self.meanwhile:
            yield f"Until the results, {who} has {quoted(self.meanwhile)}, and forgoes any shortfall from the best."
        else:
            yield f"Until the results, {who} has the strategy that is best today. Changing it then costs nothing."

    def assumptions(self, currency: str | None) -> list[str]:
        within = [f"The study's mean cost is at most {money(self.budget, currency)}."] if self.budget < math.inf else []
        return [self.timing, *self.population.assumptions, *self._meanwhile(), *within]
