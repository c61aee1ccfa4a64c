"""What the flags ask for: the PSA, the population and a function's keywords."""

from collections.abc import Mapping

from ..design.population import population_value
from ..loading.source import load
from ..measures import health
from ..measures.valuing.estimate import Estimate
from ..options.declaring import Option
from ..options.population import Population
from ..options.reading import Source
from ..options.scenarios import ScenarioOptions
from ..psa.psa import PSA
from ..scenarios.declared import changed_as_asked, read_as_asked
from ..scenarios.scenarios import Scenarios
from .flags import Given


def psa_of(given: Given) -> PSA:
    return load(Source(**Source.among(given)))


def psas_of(given: Given) -> PSA | Scenarios:
    options = ScenarioOptions(**ScenarioOptions.among(given))
    return changed_as_asked(read_as_asked(Source(**Source.among(given)), options), options)


def with_populations(given: Given, by_scenario: Mapping[str, float] | None) -> Given:
    return given | {"population": by_scenario} if by_scenario else given


def keywords_of(given: Given, *options: Option) -> Given:
    return {option.name: given[option.name] for option in options if option.name in given}


def people_of(given: Given) -> Given:
    """The keywords of `population_value`, checked before any work."""
    people, by_scenario = Population.among(given), given.get("scenario_population")
    if people and not by_scenario:
        Population(**people)
    return with_populations(people, by_scenario)


def scaled(result: Estimate, people: Given, in_health: bool) -> Estimate:
    result = population_value(result, **people) if people else result
    return health.net_health_benefit(result) if in_health else result
