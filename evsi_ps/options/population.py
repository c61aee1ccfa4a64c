"""Whom the decision affects."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from .. import checks
from ..errors import InputError, blaming
from ..phrasing import argument, exact, options
from .declaring import Declared, Kind, declare

_MOST_PEOPLE, _MOST_YEARS = 1e15, 1e6  # far beyond any real use, and far from overflow
_DISCOUNTING = ("yearly", "continuous")


def _horizon(years: object, name: str) -> float:
    return math.inf if years == math.inf else checks.real(years, name, 0, _MOST_YEARS, above=True)


def _rate(given: object, name: str) -> float:
    rate = checks.real(given, name, 0)
    if rate >= 1:
        raise InputError(f"{argument(name)} is a yearly fraction: for {exact(rate)}%, give {exact(rate / 100)}.")
    return rate


def _delay(years: object, name: str) -> float:
    if isinstance(years, Mapping):
        raise InputError(f"A {argument(name)} for each design is for an ENBS. Here, give one number.")
    return checks.real(years, name, 0)


@dataclass(frozen=True)
class Population(Declared):
    population: float = declare(None, Kind.AMOUNT, "People a year", "People who face the decision each year.")
    horizon: float = declare(
        None,
        Kind.NUMBER,
        "For how many years",
        "Years for which the decision stays relevant. With discounting, they may be infinite.",
        _horizon,
    )
    discount: float = declare(0.035, Kind.NUMBER, "Discount rate", "The yearly rate, as a fraction.", _rate)
    discounting: str = declare(
        "yearly",
        Kind.TEXT,
        "Discounting",
        "Yearly leaves the first year undiscounted; continuous is as in voi.",
        partial(checks.choice, known=_DISCOUNTING),
        choices=_DISCOUNTING,
    )
    delay: float = declare(
        0.0,
        Kind.NUMBER,
        "Further delay",
        "Years until the results, beyond any recruitment and follow-up. They come out of the horizon.",
        _delay,
        by_design=True,
    )
    uptake: float = declare(
        1.0,
        Kind.NUMBER,
        "Uptake",
        "The share of people whose treatment follows the results.",
        partial(checks.real, low=0, high=1),
    )
    prevalent: float = declare(
        0.0,
        Kind.AMOUNT,
        "People waiting now",
        "People who have the condition already, and can still be treated by the results when those arrive.",
        partial(checks.real, low=0, high=_MOST_PEOPLE),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population is None or self.horizon is None:
            with blaming("population" if self.population is None else "horizon"):
                raise InputError(f"Say whom the decision affects, as in {options(population=5000, horizon=10)}.")
        with blaming("population"):
            checks.real(self.population, "population", 0, _MOST_PEOPLE, above=not self.prevalent)
        if self.horizon == math.inf and self.discount == 0:
            with blaming("horizon"):
                raise InputError(f"An endless {argument('horizon')} needs a {argument('discount')} above zero.")
