"""From value per person to value for everyone whom the decision affects."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import overload

from .. import checks
from ..errors import InputError
from ..measures.valuing.estimate import Estimate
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
    prevalent: float = 0.0

    def __post_init__(self) -> None:
        checks.real(self.prevalent, "prevalent", 0, 1e15)
        checks.real(self.population, "population", 0, 1e15, above=not self.prevalent)
        if self.horizon != math.inf:
            checks.real(self.horizon, "horizon", 0, 1e6, above=True)
        elif self.discount == 0:
            raise InputError(f"An endless {argument('horizon')} needs a {argument('discount')} above zero.")
        checks.real(self.uptake, "uptake", 0, 1)
        checks.choice(self.discounting, "discounting", ("yearly", "continuous"))
        if checks.real(self.discount, "discount", 0) >= 1:
            raise InputError(
                f"{argument('discount')} is a yearly fraction: for {exact(self.discount)}%, give "
                f"{exact(self.discount / 100)}."
            )
        if isinstance(self.delay, Mapping):
            raise InputError(f"A {argument('delay')} for each design is for an ENBS. Here, give one number.")
        checks.real(self.delay, "delay", 0)

    def _years(self, until: float) -> float:
        """Discounted years from now."""
        if self.discount == 0:
            return until
        if self.discounting == "continuous":
            return -math.expm1(-self.discount * until) / self.discount
        if until == math.inf:
            return (1 + self.discount) / self.discount
        whole, rate = math.floor(until), math.log1p(self.discount)
        return math.expm1(-rate * whole) / math.expm1(-rate) + (until - whole) * math.exp(-rate * whole)

    def _discount_factor(self, years: float) -> float:
        if self.discounting == "continuous":
            return math.exp(-self.discount * years)
        return float((1 + self.discount) ** -math.floor(years))

    @property
    def people_until_the_results(self) -> float:
        return self.population * self._years(min(self.delay, self.horizon))

    @property
    def people(self) -> float:
        """The discounted number who benefit from the results."""
        if self.delay >= self.horizon:
            return 0.0
        yearly = self.population * (self._years(self.horizon) - self._years(self.delay))
        return self.uptake * (yearly + self.prevalent * self._discount_factor(self.delay))

    def _discounted(self) -> str:
        return f"discounted {'yearly' if self.discounting == 'yearly' else 'continuously'} at {100 * self.discount:g}%"

    @property
    def assumptions(self) -> list[str]:
        until = "for ever" if self.horizon == math.inf else f"until {exact(self.horizon)} years from now"
        found = [
            f"Each year {exact(self.population)} people face the decision, {until}, "
            f"{self._discounted()}. Only those who come after the results benefit from them."
        ]
        if self.prevalent:
            found.append(
                f"Another {exact(self.prevalent)} have the condition already. All of them can still be treated by the "
                "results when those arrive, and lose nothing by waiting."
            )
        share = "Everyone's treatment" if self.uptake == 1 else f"The treatment of {100 * self.uptake:g}% of people"
        return [*found, f"{share} follows the results, as soon as they arrive."]

    def __str__(self) -> str:
        span = "ever" if self.horizon == math.inf else f"{exact(self.horizon)} years"
        text = f"{exact(self.population)} a year for {span}"
        text += f" and {exact(self.prevalent)} now" if self.prevalent else ""
        text += f", {self._discounted()}"
        text += f", with results after {exact(round(self.delay, 2))} years" if self.delay else ""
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
    prevalent: float = ...,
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
    prevalent: float = ...,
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
    prevalent: float = 0.0,
) -> Estimate | float:
    """A result or a number per person, multiplied by the discounted number of people; by default that number itself.

    Parameters
    ----------
    result
        An EVPI, EVPPI or EVSI, or any amount per person.
    population, horizon
        People who face the decision each year, and the years from now for which it stays relevant.
        With discounting, those may be infinite.
    discount, discounting
        The yearly rate, as a fraction. "yearly" leaves the first year undiscounted; "continuous" is as in voi.
    delay
        Years until the results arrive. They come out of the horizon.
    uptake
        The share of people whose treatment follows the results.
    prevalent
        People who have the condition already, beside the yearly `population`. They can still be treated by the results
        when those arrive, and are discounted to then.

    Returns
    -------
    Estimate or float
        Of the same kind as `result`.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> round(ev.population_value(population=500, horizon=10))
    4304
    >>> round(ev.population_value(ev.evpi(ev.example(), wtp=75_000), population=500, horizon=10).people)
    4304
    """
    people = Population(population, horizon, discount, discounting, delay, uptake, prevalent).people
    if not isinstance(result, Estimate):
        return checks.real(result, "result") * people
    check_per_person(result)
    table = result.table.assign(
        **{name: result.table[name] * people for name in (result.measure, "se", "lower", "upper")}
    )
    ceilings = result.ceilings
    if ceilings is not None:
        ceilings = ceilings.assign(
            **{name: ceilings[name] * people for name in ("limit", "evppi", "evpi") if name in ceilings}
        )
    return replace(result, table=table, ceilings=ceilings, people=people)


def check_per_person(result: Estimate) -> None:
    if result.people is not None:
        raise InputError("This result is already a population value. Give the result per person.")
