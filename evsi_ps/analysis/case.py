"""An analysis as a funder reads it: one study at one threshold, and then how the verdict moves with what is assumed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from ..arrays import Z
from ..checks import as_list
from ..design.accounts import accounts, cells_of
from ..design.population import people_who_benefit
from ..design.result import ENBS
from ..errors import InputError, holding_warnings
from ..measures.valuing.estimate import axis_of
from ..options.population import Population
from ..options.settings import Settings
from ..phrasing import argument, labelling, nearest, quoted
from .answer import Answer
from .comparing import Answers

# What else is tried, as multiples of what was entered. Those for a threshold make 20,000 and 30,000 each other's.
_OTHER_WTPS, _OTHER_NUMBERS = (2 / 3, 3 / 2), (1 / 2, 2)
_IN_PLACE_OF_FOR_EVER = (10, 20)  # years


class Bounded(NamedTuple):
    """A value with its 95% interval."""

    value: float
    lower: float
    upper: float

    @classmethod
    def of(cls, row: pd.Series[Any], measure: str) -> Self:
        return cls(*map(float, row[[measure, "lower", "upper"]]))

    def times(self, factor: float) -> Bounded:
        return Bounded(self.value * factor, self.lower * factor, self.upper * factor)

    def over(self, other: Bounded) -> Bounded:
        """The ratio of independent positive values. Their margins add in squares, on the log scale (Zou's MOVER)."""
        with np.errstate(divide="ignore", invalid="ignore"):
            (value, lower, upper), (divisor, smallest, largest) = np.log(self), np.log(other)
            below, above = np.hypot(value - lower, largest - divisor), np.hypot(upper - value, divisor - smallest)
            if self.value == 0:
                return Bounded(0.0, 0.0, float(np.exp(upper - smallest)))
        return Bounded(*map(float, np.exp(value - divisor + np.array([0, -below, above]))))


def proportion(share: float, trials: float) -> Bounded:
    """With Wilson's interval."""
    centre = (share + Z**2 / (2 * trials)) / (1 + Z**2 / trials)
    margin = Z * math.sqrt(share * (1 - share) / trials + (Z / (2 * trials)) ** 2) / (1 + Z**2 / trials)
    return Bounded(share, centre - margin if share > 0 else 0.0, centre + margin if share < 1 else 1.0)


@dataclass(frozen=True)
class Balance:
    """One design at one size: what it is worth to everyone, against what it costs."""

    row: pd.Series[Any]
    worth: Bounded
    cost: Bounded
    net: Bounded

    @classmethod
    def of(cls, net: ENBS, row: pd.Series[Any]) -> Self:
        (cell,), (costing, plan) = cells_of(row.to_frame().T), net.study_of(row)
        per_person = net.evsi.table.iloc[cells_of(net.evsi.table).index(cell)]
        cost, sd = costing.cost(plan)
        worth = Bounded.of(per_person, "evsi").times(net.people_of(row))
        return cls(row, worth, Bounded(cost, max(cost - Z * sd, 0), cost + Z * sd), Bounded.of(row, "enbs"))


class Variation(NamedTuple):
    """The verdict with one thing changed."""

    threshold: float | None  # before any severity weight
    population: Population | None
    best: str
    evpi: Bounded  # for everyone, if there is a population
    study: Bounded | None  # the proposed study's ENBS; or without terms, its EVSI per person


def _scaled(people: Population, factor: float) -> Population:
    if people.population_by_year:
        people = replace(people, population_by_year=tuple(factor * own for own in people.population_by_year))
    else:
        people = replace(people, population=factor * people.population)
    return replace(people, prevalent=factor * people.prevalent)


def _other_populations(people: Population) -> Iterator[Population]:
    yield from (_scaled(people, factor) for factor in _OTHER_NUMBERS)
    if people.horizon is not None:
        multiples = [factor * people.horizon for factor in _OTHER_NUMBERS]
        horizons = multiples if math.isfinite(people.horizon) else _IN_PLACE_OF_FOR_EVER
        yield from (replace(people, horizon=years) for years in horizons)


@dataclass(frozen=True)
class Case:
    answers: Answers  # at the first threshold, times any severity weight
    entered: Settings

    @classmethod
    def of(cls, answers: Answers) -> Self:
        """A weight on every effect is the same as that weight on the willingness to pay."""
        settings, draws = answers.base.analysis.settings, answers.base.psa.draws
        names = [*draws.strategies, *(column.name for column in draws.parameters)]
        for name in (settings.labels or {}).keys() - set(names):
            text = f"{argument('labels')}: there is no strategy or parameter {quoted(name)}. {nearest(name, names)}"
            raise InputError(text, option="labels")
        if draws.wtp_grid(settings.wtp) is None:
            if settings.severity_weight is not None:
                text = f"{argument('severity_weight')} needs effects, and this PSA has only net benefit. Leave it out."
                raise InputError(text, option="severity_weight")
            return cls(answers, settings)
        wtp = float(as_list(settings.wtp)[0]) * (settings.severity_weight or 1)
        return cls(replace(answers, each={name: own.at_wtp(wtp) for name, own in answers.each.items()}), settings)

    def in_the_users_words(self) -> AbstractContextManager[None]:
        return labelling(self.entered.labels, self.entered.effect_unit)

    @property
    def base(self) -> Answer:
        return self.answers.base

    @property
    def threshold(self) -> float | None:
        return None if self.base.wtp is None else float(as_list(self.entered.wtp)[0])

    @cached_property
    def proposed(self) -> pd.Series[Any] | None:
        """The row of the ENBS's table that the case is for; or without terms, that of the highest EVSI."""
        if self.base.net:
            return self.base.net.proposed
        return None if self.base.study is None else self.base.study.table.iloc[self.base.study.table["evsi"].argmax()]

    def _of_the_proposed(self, table: pd.DataFrame) -> pd.DataFrame:
        assert self.proposed is not None
        (cell,) = cells_of(self.proposed.to_frame().T)
        return table[[own == cell for own in cells_of(table)]]

    def _variation(
        self, found: Answer, threshold: float | None, people: Population | None, study: pd.Series[Any] | None
    ) -> Variation:
        evpi = Bounded.of(found.perfect.table.iloc[0], "evpi").times(people_who_benefit(people) if people else 1)
        of_the_study = None if study is None else Bounded.of(study, "enbs" if self.base.net else "evsi")
        return Variation(threshold, people, found.ranked_strategies["strategy"].iloc[0], evpi, of_the_study)

    @property
    def as_entered(self) -> Variation:
        return self._variation(self.base, self.threshold, self.base.population, self.proposed)

    def _study_at(self, wtps: list[float]) -> list[pd.Series[Any] | None]:
        if self.proposed is None:
            return [None] * len(wtps)
        axis, net = axis_of(self.base.evsi.table), self.base.net
        design = next(own.design for own in self.base.analysis.proposals if own.name == self.proposed.get("study", ""))
        only: dict[str, Any] = {axis: self.proposed[axis]} if axis else {}
        only |= {"study": {self.proposed["study"]: design}} if "study" in self.proposed else {}
        result = self.base.evsi_with(wtp=wtps, **only)
        table = accounts(replace(result, plans=net.plans), net.costings) if net else result.table
        return [row for _, row in table.iterrows()]

    def at_other_wtps(self) -> list[Variation]:
        """Those that were entered, or else one on each side. The doubts that count are those at the first."""
        if self.threshold is None:
            return []
        usual = [float(f"{factor * self.threshold:.2g}") for factor in _OTHER_WTPS]
        thresholds = sorted(set(map(float, as_list(self.entered.wtp)[1:] or usual)) - {self.threshold})
        wtps = [own * (self.entered.severity_weight or 1) for own in thresholds]
        with holding_warnings():
            each = zip(thresholds, wtps, self._study_at(wtps) if wtps else [], strict=True)
            return [self._variation(self.base.at_wtp(wtp), own, self.base.population, row) for own, wtp, row in each]

    def with_other_populations(self) -> Iterator[Variation]:
        """The study's data are the same, so nothing is simulated again."""
        net = self.base.net
        for people in _other_populations(self.base.population) if self.base.population else ():
            row = self.proposed
            if net:
                costings = {
                    name: replace(own, population=replace(people, delay=own.population.delay))
                    for name, own in net.costings.items()
                }
                planned = replace(net.evsi, plans=net.plans)
                row = accounts(planned, costings, self._of_the_proposed(planned.table)).iloc[0]
            yield self._variation(self.base, self.threshold, people, row)
