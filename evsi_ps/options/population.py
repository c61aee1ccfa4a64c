"""Whom the decision affects."""

import math
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass
from functools import partial

from .. import checks
from ..errors import InputError, blaming
from ..phrasing import argument, exact, option, options
from .declaring import Declared, Kind, declare

_MOST_PEOPLE, _MOST_YEARS = 1e15, 1e6  # far beyond any real use, and far from overflow
_DISCOUNTING = ("yearly", "continuous")
_at_least_0 = partial(checks.real, low=0, high=_MOST_PEOPLE)


def _horizon(years: object, name: str) -> float:
    return math.inf if years == math.inf else checks.real(years, name, 0, _MOST_YEARS, above=True)


def _rate(given: object, name: str) -> float:
    rate = checks.real(given, name, 0)
    if rate >= 1:
        raise InputError(f"{argument(name)} is a yearly fraction: for {exact(rate)}%, give {exact(rate / 100)}.")
    return rate


def _by_year(given: object, name: str) -> tuple[float, ...]:
    numbers = [] if isinstance(given, Mapping | Set) else checks.as_list(given)  # neither has the years' order
    if not numbers:
        raise InputError(f"{argument(name)} must list each year's number in order, as in {option(name, [500, 1000])}.")
    return tuple(_at_least_0(number, name) for number in numbers)


@dataclass(frozen=True)
class Population(Declared):
    population: float = declare(None, Kind.AMOUNT, "People a year", "Who face the decision each year.")
    horizon: float = declare(None, Kind.NUMBER, "For how many years", "Years for which it stays relevant.", _horizon)
    discount: float = declare(0.035, Kind.NUMBER, "Discount rate", "The yearly rate, as a fraction.", _rate)
    discounting: str = declare(
        "yearly", Kind.TEXT, "Discounting", "Yearly leaves the first year undiscounted.", choices=_DISCOUNTING
    )
    delay: float = declare(
        0.0, Kind.NUMBER, "Further delay", "Any further years until the results.", _at_least_0, by_design=True
    )
    uptake: float = declare(1.0, Kind.NUMBER, "Uptake", "The share of people who follow the results.", checks.share)
    prevalent: float = declare(
        0.0, Kind.AMOUNT, "People waiting now", "People who have the condition already, and can wait.", _at_least_0
    )
    population_by_year: tuple[float, ...] | None = declare(
        None, Kind.AMOUNTS, "People in each year", "From this year on, in place of one number and a horizon.", _by_year
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population_by_year and (self.population is not None or self.horizon is not None):
            raise InputError(
                f"{argument('population_by_year')} takes the place of {argument('population')} and "
                f"{argument('horizon')}. Leave those out.",
                option="population_by_year",
            )
        if not self.is_stated(self.given()):
            raise InputError(f"Say whom the decision affects, as in {options(population=5000, horizon=10)}.")
        name = "population_by_year" if self.population_by_year else "population"
        with blaming(name):
            checks.real(self.most_in_a_year, name, 0, _MOST_PEOPLE, above=not self.prevalent)
        if self.horizon == math.inf and self.discount == 0:
            raise InputError(
                f"An endless {argument('horizon')} needs a {argument('discount')} above zero.", option="horizon"
            )

    @staticmethod
    def is_stated(given: Collection[str]) -> bool:
        """Whether these options say how many people there are."""
        return "population_by_year" in given or {"population", "horizon"} <= set(given)

    @property
    def years(self) -> float:
        return len(self.population_by_year) if self.population_by_year else self.horizon

    @property
    def most_in_a_year(self) -> float:
        return max(self.population_by_year) if self.population_by_year else self.population
