"""From value per person to value for everyone whom the decision affects."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from .. import checks
from ..errors import InputError
from ..measures.valuing.across import of_each, stacked
from ..measures.valuing.estimate import AMOUNTS, Estimate
from ..options.declaring import describes
from ..options.population import Population
from ..phrasing import exact, years_text

Amount = TypeVar("Amount", float, Estimate)


def discounted_years(people: Population, until: float) -> float:
    """The years from now until then, each weighted by its discount factor."""
    if people.discount == 0:
        return until
    if people.discounting == "continuous":
        return -math.expm1(-people.discount * until) / people.discount
    if until == math.inf:
        return (1 + people.discount) / people.discount
    whole_years, rate = math.floor(until), math.log1p(people.discount)
    annuity = math.expm1(-rate * whole_years) / math.expm1(-rate)
    return annuity + (until - whole_years) * discount_factor(people, until)


def discount_factor(people: Population, years: float) -> float:
    if people.discounting == "continuous":
        return math.exp(-people.discount * years)
    return float((1 + people.discount) ** -math.floor(years))


def people_between(people: Population, start: float, stop: float) -> float:
    """The discounted number who face the decision between these times. Each year's come evenly through it."""
    stop = min(stop, people.years)
    spans = [(people.population, start, stop)]
    if people.population_by_year:
        spans = [(own, max(start, year), min(stop, year + 1)) for year, own in enumerate(people.population_by_year)]
    return math.fsum(
        a_year * (discounted_years(people, end) - discounted_years(people, first))
        for a_year, first, end in spans
        if end > first
    )


def people_who_benefit(people: Population) -> float:
    """Their discounted number, if nothing but the `delay` keeps them waiting."""
    if people.delay >= people.years:
        return 0.0
    prevalent = people.prevalent * discount_factor(people, people.delay)
    return people.uptake * (people_between(people, people.delay, people.years) + prevalent)


def _each_year(people: Population) -> str:
    return " then ".join(map(exact, people.population_by_year or [people.population]))


def _discounted(people: Population) -> str:
    return f"discounted {'yearly' if people.discounting == 'yearly' else 'continuously'} at {100 * people.discount:g}%"


def assumptions_about(people: Population) -> list[str]:
    until = "for ever" if people.horizon == math.inf else f"until {exact(people.years)} years from now"
    numbers = (
        f"In successive years {_each_year(people)}" if people.population_by_year else f"Each year {_each_year(people)}"
    )
    found = [
        f"{numbers} people face the decision, {until}, {_discounted(people)}. Only those who come after the results "
        "benefit from them."
    ]
    if people.prevalent:
        found.append(
            f"Another {exact(people.prevalent)} have the condition already. All of them can still be treated by the "
            "results when those arrive, and lose nothing by waiting."
        )
    share = "Everyone's treatment" if people.uptake == 1 else f"The treatment of {100 * people.uptake:g}% of people"
    return [*found, f"{share} follows the results, as soon as they arrive."]


def population_text(people: Population) -> str:
    span = "ever" if people.horizon == math.inf else f"{exact(people.years)} years"
    text = f"{_each_year(people)} a year for {span}"
    text += f" and {exact(people.prevalent)} now" if people.prevalent else ""
    text += f", {_discounted(people)}"
    text += f", with results after {years_text(people.delay)}" if people.delay else ""
    return text + (f", with {100 * people.uptake:g}% uptake" if people.uptake < 1 else "")


@describes(*Population.options())
def population_value(
    result: Amount = 1.0,  # type: ignore[assignment]
    *,
    population: float | None = None,
    horizon: float | None = None,
    discount: float = Population.discount,
    discounting: str = Population.discounting,
    delay: float = Population.delay,
    uptake: float = Population.uptake,
    prevalent: float = Population.prevalent,
    population_by_year: Sequence[float] | None = None,
) -> Amount:
    """A result or a number per person, multiplied by the discounted number of people; by default that number itself.

    With discounting, the `horizon` may be infinite. "continuous" `discounting` is as in voi. The `delay` comes out of
    the horizon, and the `prevalent` people are discounted to its end.

    Parameters
    ----------
    result
        An EVPI, EVPPI, EVSI or expected loss, or any amount per person. For scenarios, an option may be a dict.
    {options}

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
    if isinstance(result, Estimate) and result.scenarios:
        each: dict[str, Any] = of_each(population_value, result.scenarios, locals())
        return stacked(each, result.price)  # type: ignore[return-value, unused-ignore]
    people = people_who_benefit(Population(**Population.among(locals())))
    if not isinstance(result, Estimate):
        return checks.real(result, "result") * people
    check_per_person(result)

    def for_everyone(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(**{name: table[name] * people for name in {result.measure, *AMOUNTS} & set(table)})

    ceilings = None if result.ceilings is None else for_everyone(result.ceilings)
    return replace(result, table=for_everyone(result.table), ceilings=ceilings, people=people)


def check_per_person(result: Estimate) -> None:
    if not result.is_per_person:
        raise InputError("This result is already a population value. Give the result per person.")
