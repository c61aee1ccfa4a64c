"""From value per person to value for everyone whom the decision affects."""

import math
from dataclasses import replace
from typing import TypeVar

from .. import checks
from ..errors import InputError
from ..measures.valuing.estimate import Estimate
from ..options.declaring import describes
from ..options.population import Population
from ..phrasing import exact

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


def people_who_benefit(people: Population) -> float:
    """Their discounted number."""
    if people.delay >= people.horizon:
        return 0.0
    years = discounted_years(people, people.horizon) - discounted_years(people, people.delay)
    return people.uptake * (people.population * years + people.prevalent * discount_factor(people, people.delay))


def _discounted(people: Population) -> str:
    return f"discounted {'yearly' if people.discounting == 'yearly' else 'continuously'} at {100 * people.discount:g}%"


def assumptions_about(people: Population) -> list[str]:
    until = "for ever" if people.horizon == math.inf else f"until {exact(people.horizon)} years from now"
    found = [
        f"Each year {exact(people.population)} people face the decision, {until}, "
        f"{_discounted(people)}. Only those who come after the results benefit from them."
    ]
    if people.prevalent:
        found.append(
            f"Another {exact(people.prevalent)} have the condition already. All of them can still be treated by the "
            "results when those arrive, and lose nothing by waiting."
        )
    share = "Everyone's treatment" if people.uptake == 1 else f"The treatment of {100 * people.uptake:g}% of people"
    return [*found, f"{share} follows the results, as soon as they arrive."]


def population_text(people: Population) -> str:
    span = "ever" if people.horizon == math.inf else f"{exact(people.horizon)} years"
    text = f"{exact(people.population)} a year for {span}"
    text += f" and {exact(people.prevalent)} now" if people.prevalent else ""
    text += f", {_discounted(people)}"
    text += f", with results after {exact(round(people.delay, 2))} years" if people.delay else ""
    return text + (f", with {100 * people.uptake:g}% uptake" if people.uptake < 1 else "")


@describes(*Population.options())
def population_value(
    result: Amount = 1.0,  # type: ignore[assignment]
    *,
    population: float,
    horizon: float,
    discount: float = Population.discount,
    discounting: str = Population.discounting,
    delay: float = Population.delay,
    uptake: float = Population.uptake,
    prevalent: float = Population.prevalent,
) -> Amount:
    """A result or a number per person, multiplied by the discounted number of people; by default that number itself.

    With discounting, the `horizon` may be infinite. "continuous" `discounting` is as in voi. The `delay` comes out of
    the horizon, and the `prevalent` people are discounted to its end.

    Parameters
    ----------
    result
        An EVPI, EVPPI or EVSI, or any amount per person.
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
    people = people_who_benefit(Population(**Population.among(locals())))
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
