"""What holds for a whole analysis."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .. import checks
from ..arrays import Seed
from .declaring import Declared, Kind, declare
from .reading import Columns


@dataclass(frozen=True)
class Settings(Declared):
    wtp: Any = declare(None, Kind.AMOUNT, "Willingness to pay", "For one unit of effect, such as a QALY.")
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
