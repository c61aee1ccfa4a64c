"""Designs made of others: outcomes in the same people, and studies of different people."""

import copy
import math
from collections.abc import Hashable, Iterable
from itertools import combinations

from ..errors import InputError, warn
from ..phrasing import argument, listing
from .base import Plan, Simulator, Study, Summaries
from .custom import as_study
from .noise import Noise
from .values import Theta


class Composite(Study, listed=False):
    """It depends on, assumes and checks whatever its parts do."""

    def __init__(self, parts: Iterable[Study]) -> None:
        super().__init__()
        self._parts = list(parts)
        if not self._parts:
            raise InputError(f"{type(self).__name__} needs at least one study.")
        if len({part.axis for part in self._parts}) > 1:
            raise InputError(
                f"An OngoingTrial's size is its {argument('follow_up')} and other designs' is {argument('n')}, so they "
                "cannot be joined. Value each on its own."
            )
        self.axis = self._parts[0].axis
        self.step = math.lcm(*(part.step for part in self._parts))
        self.largest_size = min(part.largest_size for part in self._parts)
        self.longest_accrual = min(part.longest_accrual for part in self._parts)
        self.built_in = all(part.built_in for part in self._parts)
        self.names_its_parameters = all(part.names_its_parameters for part in self._parts)
        self.has_a_limit = any(part.has_a_limit for part in self._parts)

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(name for part in self._parts for name in part.parameters))

    @property
    def assumptions(self) -> list[str]:
        """A part's first assumption lists its parameters, and gives way to that of the whole."""
        own = [text for part in self._parts for text in part.assumptions[1:]]
        return list(dict.fromkeys([*super().assumptions, *own]))

    @property
    def outcomes(self) -> list[Study]:
        return [outcome for part in self._parts for outcome in part.outcomes]

    @property
    def _observed(self) -> dict[Hashable, str]:
        return {key: name for part in self._parts for key, name in part._observed.items()}

    def _with_parts(self, parts: Iterable[Study]) -> Study:
        whole = copy.copy(self)
        whole._parts = list(parts)
        return whole

    def as_effect_only(self) -> Study | None:
        others = [part.as_effect_only() for part in self._parts]
        if not any(others):
            return None
        return self._with_parts(other or part for other, part in zip(others, self._parts, strict=True))

    def as_reported(self) -> Study:
        return self._with_parts(part.as_reported() for part in self._parts)

    def with_accrual(self, accrual: float) -> Study:
        return self._with_parts(part.with_accrual(accrual) for part in self._parts)

    def doubts(self, theta: Theta, size: float) -> list[str]:
        return list(dict.fromkeys(doubt for part in self._parts for doubt in part.doubts(theta, size)))

    def sufficient_parameters(self, theta: Theta) -> Summaries:
        return {name: values for part in self._parts for name, values in part.sufficient_parameters(theta).items()}

    def check(self, theta: Theta) -> None:
        for part in self._parts:
            part.check(theta)

    def _planned(self, n: int, arms: Iterable[int], clusters: int) -> Plan:
        """It lasts as long as its longest part."""
        plans = [part.plan(n) for part in self._parts]
        return Plan(
            tuple(arms),
            clusters,
            follow_up=max(plan.follow_up for plan in plans),
            accrual=max(plan.accrual for plan in plans),
            states_follow_up=any(plan.states_follow_up for plan in plans),
            is_staggered=any(plan.is_staggered for plan in plans),
        )

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        return {
            f"{name}_{number}": values
            for number, part in enumerate(self._parts, 1)
            for name, values in part.simulate(theta, n, noise).items()
        }


class Combined(Composite):
    """Several outcomes in the same participants, independent given the parameters. `a + b` makes one too.

    Parameters
    ----------
    *studies
        Designs, or functions as for `Custom`. The largest sets the head count.

    Examples
    --------
    >>> from evsi_ps.studies import Binary, NormalMean
    >>> Combined(Binary("p_relapse"), NormalMean("utility", sd=0.2)).participants(100)
    100
    """

    def __init__(self, *studies: Study | Simulator) -> None:
        nested = [study._parts if isinstance(study, Combined) else [as_study(study)] for study in studies]
        super().__init__(part for parts in nested for part in parts)
        for doubt in self._observed_twice():
            warn(doubt)

    @property
    def description(self) -> str:
        return " + ".join(f"({part.description})" for part in self._parts) + ", in the same participants"

    def _observed_twice(self) -> list[str]:
        pairs = combinations([part._observed for part in self._parts], 2)
        twice = dict.fromkeys(name for first, second in pairs for key, name in first.items() if key in second)
        if not twice:
            return []
        return [
            f"Designs joined with + are measured in the same people, so {listing(twice)} would be observed twice for "
            "the price of once, and the value is too high. For trials that share a control arm use MultiArm, and for "
            "different people use Separate."
        ]

    def doubts(self, theta: Theta, size: float) -> list[str]:
        return [*self._observed_twice(), *super().doubts(theta, size)]

    def plan(self, n: int) -> Plan:
        plans = [part.plan(n) for part in self._parts]
        return self._planned(n, max(plans, key=lambda plan: plan.participants).arms, max(p.clusters for p in plans))

    @property
    def assumptions(self) -> list[str]:
        return [
            *super().assumptions,
            "The outcomes are measured in the same people, and are unrelated within a person.",
        ]


Study.sum_of = Combined


class Separate(Composite):
    """Several studies in different people, run at once and each of size `n`. Their head counts add.

    Parameters
    ----------
    *studies
        Designs, or functions as for `Custom`.

    Examples
    --------
    >>> from evsi_ps.studies import Binary
    >>> Separate(Binary("p_men"), Binary("p_women")).participants(100)
    200
    """

    def __init__(self, *studies: Study | Simulator) -> None:
        super().__init__(map(as_study, studies))

    def plan(self, n: int) -> Plan:
        plans = [part.plan(n) for part in self._parts]
        return self._planned(n, (arm for plan in plans for arm in plan.arms), sum(plan.clusters for plan in plans))

    @property
    def description(self) -> str:
        return " and ".join(f"({part.description})" for part in self._parts) + ", in different participants"
