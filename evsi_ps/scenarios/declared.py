"""The scenarios that flags, or an analysis file's keys, ask for."""

from dataclasses import replace
from typing import Any

from ..errors import InputError
from ..loading.source import load
from ..options.declaring import Kind
from ..options.reading import Source
from ..options.scenarios import ScenarioOptions
from ..phrasing import argument, renaming
from ..psa.psa import PSA
from . import reading
from .each import in_each
from .scenarios import Scenarios


def read_as_asked(source: Source, options: ScenarioOptions) -> PSA | Scenarios:
    def with_more(**more: Any) -> PSA:
        return load(replace(source, **more))

    if options.scenario_files:
        if source.given().keys() & set(Source.names(Kind.FILES)):
            raise InputError(f"With {argument('scenario_files')}, every file needs a name there, the base case's too.")
        return Scenarios(in_each(options.scenario_files, lambda _, path: with_more(files=[path])))
    if options.scenario_sheets:
        return Scenarios(reading.of_sheets(with_more, options.scenario_sheets))
    if options.scenario_column:
        return Scenarios(reading.of_a_column(with_more, str(options.scenario_column), source.select or {}))
    return load(source)


def changed_as_asked(found: PSA | Scenarios, options: ScenarioOptions) -> PSA | Scenarios:
    """Any weights mix them, and then any price is lowered."""
    if options.weights is not None:
        if not isinstance(found, Scenarios):
            raise InputError(f"{argument('weights')} need scenarios, such as from {argument('scenario_files')}.")
        found = found.mixed(options.weights)
    if options.price_of is not None:
        if isinstance(found, Scenarios):
            raise InputError(
                f"{argument('price_of')} is for one PSA. Choose one scenario, or give {argument('weights')}."
            )
        with renaming(strategy="price_of", column="price_column"):
            return Scenarios.of_price(
                found, str(options.price_of), reductions=options.reductions, column=options.price_column
            )
    if options.scenario_population and not isinstance(found, Scenarios):
        raise InputError(f"{argument('scenario_population')} is for scenarios that are compared, and not mixed.")
    return found
