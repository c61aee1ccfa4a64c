"""How flags and analysis files ask for scenarios."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..phrasing import argument
from .declaring import Declared, Kind, declare


@dataclass(frozen=True)
class ScenarioOptions(Declared):
    scenario_files: Mapping[str, Path] | None = declare(
        None, Kind.NAMED_FILES, "Scenarios' files", "A PSA file for each scenario, with its name."
    )
    scenario_sheets: Any = declare(None, Kind.NAMES, "Scenarios' sheets", "The sheets that each hold a scenario.")
    scenario_column: str | None = declare(
        None, Kind.COLUMN, "Scenario column", "The column that separates stacked analyses, to take each as a scenario."
    )
    scenario_population: Mapping[str, float] | None = declare(
        None, Kind.BY_SCENARIO, "Scenarios' populations", "People a year in each scenario, if they differ."
    )
    weights: Mapping[str, float] | None = declare(
        None, Kind.BY_SCENARIO, "Weights", "Each scenario's probability, to mix them into one PSA."
    )
    price_of: str | None = declare(None, Kind.STRATEGY, "Price of", "The strategy whose price may fall.")
    reductions: Any = declare(
        None,
        Kind.GRID,
        "Reductions",
        "Amounts off that strategy's cost for each person, or shares of the price column.",
    )
    price_column: str | None = declare(
        None, Kind.COLUMN, "Price column", "The column that holds the drug's cost for each person."
    )

    def __post_init__(self) -> None:
        given = self.given()
        if (
            len(ways := [name for name in ("scenario_files", "scenario_sheets", "scenario_column") if name in given])
            > 1
        ):
            raise InputError(f"Give either {argument(ways[0])} or {argument(ways[1])}; not both.")
        if given.keys() & {"price_of", "reductions", "price_column"} and not {"price_of", "reductions"} <= given.keys():
            raise InputError(f"A price needs both {argument('price_of')} and {argument('reductions')}.")
