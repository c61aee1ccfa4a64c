"""The options for reading a PSA."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, get_args

import numpy as np

from ..errors import InputError
from ..phrasing import argument, quoted
from .declaring import Declared, Kind, declare, refuse_unknown

if TYPE_CHECKING:
    import pandas as pd

Role = Literal["costs", "effects", "net_benefit", "parameters"]
ROLES: tuple[Role, ...] = get_args(Role)
OUTCOME_ROLES: tuple[Role, ...] = ("costs", "effects", "net_benefit")

ColumnRef: TypeAlias = str | int
Columns: TypeAlias = ColumnRef | Iterable[ColumnRef]
NetBenefitFunction: TypeAlias = Callable[["pd.DataFrame"], Any]
Parts: TypeAlias = str | int | Sequence[str | int] | Mapping[str, str | int]


def true_or_false(value: object, name: str) -> object:
    if not isinstance(value, bool | np.bool_ | None):
        raise InputError(f"{argument(name)} must be true or false, but is {quoted(value)}.")
    return value


_columns, _files = partial(declare, None, Kind.COLUMNS), partial(declare, None, Kind.FILES)
_yes_or_no = partial(declare, None, Kind.YES_OR_NO, check=true_or_false)


@dataclass(frozen=True)
class FrameOptions(Declared):
    """What the user said about the draws, wherever they come from."""

    costs: Columns | None = _columns("Costs", "One cost column for each strategy; in a long table, one in all.")
    effects: Columns | None = _columns("Effects", "The effect columns, in the same order.")
    net_benefit: Columns | NetBenefitFunction | None = _columns(
        "Net benefit", "Net benefit columns, instead of costs and effects."
    )
    parameters: Columns | None = _columns(
        "Only these parameters", "The only columns to take as parameters and study summaries."
    )
    strategies: Iterable[str] | None = declare(
        None, Kind.NAMES, "Strategy names", "Names to use instead of the headers'."
    )
    ignore: Columns | None = _columns("Leave out", "Columns to leave out.")
    keep: Columns | None = _columns(
        "Checked columns", "Columns that you have checked. They raise no doubt, and are parameters unless outcomes."
    )
    strategy_column: ColumnRef | None = declare(
        None, Kind.COLUMN, "Strategy column", "In a long table, each row's strategy."
    )
    draw_column: ColumnRef | None = declare(None, Kind.COLUMN, "Draw column", "The column that identifies the draw.")
    select: Mapping[str, Any] | None = declare(
        None, Kind.PAIRS, "Only these rows", "Keep only the rows with these values in these columns."
    )
    incremental: bool | None = _yes_or_no(
        "Outcomes are increments", "Whether the outcomes are increments over a comparator that has no columns."
    )
    higher_is_better: bool | None = _yes_or_no(
        "More effect is better", "Whether effects are gains, rather than harms such as DALYs incurred."
    )
    cohort_size: float | None = declare(
        None, Kind.AMOUNT, "Cohort size", "The number of people for whom the outcomes are totals."
    )
    transposed: bool | None = _yes_or_no("Draws are in columns", "Whether each draw is a column, not a row.")
    drop_incomplete: bool = declare(
        False, Kind.SWITCH, "Leave out incomplete draws", "Leave out, and count, draws with a bad cell.", true_or_false
    )
    currency: str | None = declare(None, Kind.TEXT, "Currency", "A symbol or code for plots and reports.")
    priors: Any = declare(
        None, Kind.TABLE, "Priors", "What the model drew from, in one source or a list, to sharpen every estimate."
    )
    exact_priors: bool = declare(
        False,
        Kind.SWITCH,
        "Priors are exact",
        "The priors' numbers are what the model used, not rounded.",
        true_or_false,
    )
    more_draws: Any = declare(
        None, Kind.TABLE, "More draws", "Many further draws of the parameters, without outcomes, for the same purpose."
    )


@dataclass(frozen=True)
class Options(FrameOptions):
    """With what the user said about the files' format."""

    sheet: Parts | None = declare(
        None, Kind.PARTS, "Sheet", "A workbook's sheet, several side by side, or one for each role."
    )
    object: Parts | None = declare(
        None, Kind.PARTS, "R object", "An object in R data, several side by side, or one for each role."
    )
    encoding: str | None = declare(None, Kind.TEXT, "Encoding", "The text's encoding, such as cp1250.")
    separator: str | None = declare(None, Kind.TEXT, "Separator", "The character between cells, or tab or space.")
    decimal: str | None = declare(None, Kind.TEXT, "Decimal mark", "The decimal mark.")
    draw_lines: Sequence[int] | None = declare(
        None, Kind.LINES, "Lines of draws", "The first line of draws, or the first and the last, counted from 1."
    )

    @classmethod
    def given_to(cls, function: str, given: Mapping[str, Any], *, files: bool) -> Self:
        """The keywords of a call, checked. Only a function that reads `files` takes those about their format."""
        refuse_unknown(function, given, (Options if files else FrameOptions).names())
        # Reading may go over an option more than once, and would use up an iterator.
        lists: dict[str, Any] = {name: list(value) for name, value in given.items() if isinstance(value, Iterator)}
        return cls(**{**given, **lists})


@dataclass(frozen=True)
class Source(Options):
    """Where a PSA is, and how to read it."""

    files: list[Path] | None = _files("The PSA, or part of it", "PSA files, side by side.")
    costs_file: list[Path] | None = _files("Only costs", "With a file for each role: the costs.")
    effects_file: list[Path] | None = _files("Only effects", "The effects.")
    net_benefit_file: list[Path] | None = _files("Only net benefit", "The net benefit, instead of those two.")
    parameters_file: list[Path] | None = _files("Only parameters", "The parameters.")
