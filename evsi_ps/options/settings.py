"""What holds for a whole analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import checks
from ..arrays import Seed
from ..errors import InputError
from ..phrasing import argument, option
from .declaring import Declared, Kind, declare
from .reading import Columns


def _labels(given: Any, name: str) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(
            f"{argument(name)} must give names their labels, as in {option(name, {'hr': 'Hazard ratio'})}."
        )
    return {str(key): str(label) for key, label in given.items()}


@dataclass(frozen=True)
class Settings(Declared):
    wtp: Any = declare(None, Kind.THRESHOLDS, "Willingness to pay", "For one unit of effect, such as a QALY.")
    severity_weight: float | None = declare(
        None,
        Kind.NUMBER,
        "Severity weight",
        "By which every effect is multiplied, such as 1.2.",
        partial(checks.real, low=0, above=True),
    )
    effect_unit: str | None = declare(None, Kind.TEXT, "Unit of effect", "One of them, such as QALY or life year.")
    labels: Mapping[str, str] | None = declare(
        None, Kind.PAIRS, "Labels", "Words for strategies and parameters, in place of their names.", _labels
    )
    perspective: str | None = declare(None, Kind.TEXT, "Perspective", "Whose costs the model counts.")
    price_year: str | None = declare(None, Kind.TEXT, "Price year", "That of the model's and the study's costs.")
    title: str = declare("Value of information", Kind.TEXT, "Title", "The report's heading.")
    groups: Mapping[str, Columns] | None = declare(
        None, Kind.GROUPS, "Groups", "Named groups of parameters, each valued together."
    )
    summaries: Columns | None = declare(None, Kind.COLUMNS, "Summaries", "Columns that hold a study's summaries.")
    participants: int | None = declare(
        None, Kind.WHOLE, "Participants", "The head count, needed only for a study that is given by its summaries."
    )
    method: Any = declare(
        None, Kind.TEXT, "Method", "ps_auto, the default; ps, ps_reg or gam; for a study's EVSI also is or mm."
    )
    gam_formula: str | None = declare(None, Kind.TEXT, "GAM formula", "With gam, the terms, such as 's(a) + te(b, c)'.")
    rng: Seed = declare(None, Kind.WHOLE, "Random seed", "The same seed gives the same simulated studies.")
    repeats: int | None = declare(None, Kind.WHOLE, "Repeats", "Data sets to simulate for each draw.")
    tolerance: float = declare(
        0.05, Kind.NUMBER, "Tolerance", "Sizes within this share of the best ENBS are near-optimal.", checks.share
    )
