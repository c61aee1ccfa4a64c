"""From value per person to value for everyone whom the decision affects."""

import math
from dataclasses import dataclass, replace
from typing import overload

from .. import checks
from ..errors import InputError
from ..measures.estimate import Estimate
from ..phrasing import argument, exact


@dataclass(frozen=True)
class Population:
    """See `population_value`, whose keywords these are."""

    population: float
    horizon: float
    discount: float = 0.035
    discounting: str = "yearly"
    delay: float = 0.0
    uptake: float = 1.0

    def __post_init__(self) -> None:
        checks.real(self.population, "population", 0, 1e15, above=True)
        checks.real(self.horizon, "horizon", 0, 1e6, above=True)
        checks.real(self.uptake, "uptake", 0, 1)
        checks.choice(self.discounting, "discounting", ("yearly", "continuous"))
        if checks.real(self.discount, "discount", 0) >= 1:
            raise InputError(
                f"{argument('discount')} is a yearly fraction: for {exact(self.discount)}%, give "
                f"{exact(self.discount / 100)}."
            )
        checks.real(self.delay, "delay", 0)

    def _years(self, until: float) -> float:
        """Discounted years from now."""
        if self.discount == 0:
            return until
        if self.discounting == "continuous":
            return -math.expm1(-self.discount * until) / self.discount
        whole, rate = math.floor(until), math.log1p(self.discount)
        return math.expm1(-rate * whole) / math.expm1(-rate) + (until - whole) * math.exp(-rate * whole)

    @property
    def people(self) -> float:
        return self.population * self.uptake * (self._years(self.horizon) - self._years(min(self.delay, self.horizon)))

    def __str__(self) -> str:
        how = "yearly" if self.discounting == "yearly" else "continuously"
        text = f"{exact(self.population)} a year for {exact(self.horizon)} years"
        text += f", discounted {how} at {100 * self.discount:g}%"
        text += f", with results after {exact(self.delay)} years" if self.delay else ""
        return text + (f", with {100 * self.uptake:g}% uptake" if self.uptake < 1 else "")


@overload
def population_value(
    result: Estimate,
    *,
    population: float,
    horizon: float,
    discount: float = ...,
    discounting: str = ...,
    delay: float = ...,
    uptake: float = ...,
) -> Estimate: ...
@overload
def population_value(
    result: float = ...,
    *,
    population: float,
    horizon: float,
    discount: float = ...,
    discounting: str = ...,
    delay: float = ...,
    uptake: float = ...,
) -> float: ...
def population_value(
    result: Estimate | float = 1.0,
    *,
    population: float,
    horizon: float,
    discount: float = 0.035,
    discounting: str = "yearly",
    delay: float = 0.0,
    uptake: float = 1.0,
) -> Estimate | float:
    """A result or a number per person, multiplied by the discounted number of people; by default that number itself.

    Parameters
    ----------
    population, horizon
        People who face the decision each year, and the years from now for which it stays relevant.
    discount, discounting
        The yearly rate, as a fraction. "yearly" leaves the first year undiscounted; "continuous" is as in voi.
    delay
        Years until the results arrive. They come out of the horizon.
    uptake
        The share of people whose treatment follows the results.
    """
    people = Population(population, horizon, discount, discounting, delay, uptake).people
    if not isinstance(result, Estimate):
        return checks.real(result, "result") * people
    check_per_person(result)
    table = result.table.assign(
        **{name: result.table[name] * people for name in (result.measure, "se", "lower", "upper")}
    )
    ceilings = result.ceilings
    if ceilings is not None:
        ceilings = ceilings.assign(**{name: ceilings[name] * people for name in ("evppi", "evpi") if name in ceilings})
    return replace(result, table=table, ceilings=ceilings, people=people)


def check_per_person(result: Estimate) -> None:
    if result.people is not None:
        raise InputError("This result is already a population value. Give the result per person.")
