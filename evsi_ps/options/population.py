"""Whom the decision affects."""

import math
from dataclasses import dataclass
from functools import partial

from .. import checks
from ..errors import InputError, blaming
from ..phrasing import argument, exact, options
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


@dataclass(frozen=True)
class Population(Declared):
    population: float = declare(None, Kind.AMOUNT, "People a year", "People who face the decision each year.")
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population is None or self.horizon is None:
            raise InputError(f"Say whom the decision affects, as in {options(population=5000, horizon=10)}.")
        with blaming("population"):
            checks.real(self.population, "population", 0, _MOST_PEOPLE, above=not self.prevalent)
        if self.horizon == math.inf and self.discount == 0:
            raise InputError(
                f"An endless {argument('horizon')} needs a {argument('discount')} above zero.", option="horizon"
            )
