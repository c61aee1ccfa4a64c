"""The options for running a workbook."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from .. import checks
from ..limits import MAX_SIMULATED_ROWS
from .declaring import Declared, Kind, declare
from .reading import true_or_false

FEWEST_RUNS = 64
checked_runs = partial(checks.whole, low=FEWEST_RUNS, high=MAX_SIMULATED_ROWS)


@dataclass(frozen=True)
class WorkbookOptions(Declared):
    """What to take from a workbook, and what to change in it first."""

    costs: str | Iterable[str] | None = declare(
        None, Kind.CELLS, "Cost cells", "Each strategy's total cost: addresses such as Results!F9, or defined names."
    )
    effects: str | Iterable[str] | None = declare(
        None, Kind.CELLS, "Effect cells", "Each strategy's total effect, in the same order."
    )
    overrides: Mapping[str, Any] | None = declare(
        None,
        Kind.OVERRIDES,
        "Overrides",
        "A value or a formula for some cells, such as the switch that turns on the PSA.",
    )
    parameters: str | Iterable[str] | Mapping[str, str] | None = declare(
        None,
        Kind.CELLS,
        "More parameters",
        "Cells to record beside the inputs that are found. Each may be given a name.",
    )
    strategies: Iterable[str] | None = declare(
        None, Kind.NAMES, "Strategy names", "Names to use instead of the cells' labels."
    )
    higher_is_better: bool | None = declare(
        None,
        Kind.YES_OR_NO,
        "More effect is better",
        "Whether effects are gains, rather than harms such as DALYs.",
        true_or_false,
    )
    cohort_size: float | None = declare(
        None,
        Kind.AMOUNT,
        "Cohort size",
        "The number of people for whom the outcomes are totals.",
        partial(checks.real, low=0, above=True),
    )
    runs: int = declare(16_384, Kind.WHOLE, "Runs", "How many draws. A power of two is best.", checked_runs)
    rng: Any = declare(None, Kind.WHOLE, "Seed", "The seed, to repeat a run.")
    currency: str | None = declare(None, Kind.TEXT, "Currency", "A symbol or code for plots and reports.")
    drop_incomplete: bool = declare(
        False,
        Kind.SWITCH,
        "Leave out incomplete draws",
        "Leave out, and count, draws that end in an error.",
        true_or_false,
    )
    ignore_saved_psa: bool = declare(
        False, Kind.SWITCH, "Ignore the saved PSA", "Do not compare with a PSA saved in the workbook.", true_or_false
    )
