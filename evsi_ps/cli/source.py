"""The options that say which files to read, and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..io.read import read_psa
from ..psa.draws import PSA
from .parsing import names, pairs


def _option(text: str, *flags: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=text, metavar=metavar, show_default=False)


def _columns(text: str) -> Any:
    return _option(text, metavar="COLUMNS")


@dataclass(frozen=True)
class Source:
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="PSA files, side by side.", show_default=False)
    ] = None
    costs: Annotated[list[str] | None, _columns("Cost columns, by header or position from 0.")] = None
    effects: Annotated[list[str] | None, _columns("Effect columns, in the same order.")] = None
    net_benefit: Annotated[list[str] | None, _columns("Net benefit columns.")] = None
    parameter_columns: Annotated[list[str] | None, _columns("The columns to keep as parameters.")] = None
    ignore: Annotated[list[str] | None, _columns("Columns to leave out.")] = None
    strategies: Annotated[list[str] | None, _option("Names for the strategies.", metavar="NAMES")] = None
    strategy_column: Annotated[str | None, _option("In a long table, the strategy of each row.")] = None
    draw_column: Annotated[str | None, _option("The draw id.")] = None
    select: Annotated[list[str] | None, _option("Keep only these rows.", metavar="COLUMN=VALUE")] = None
    incremental: Annotated[bool | None, _option("The outcomes are increments over a comparator.")] = None
    higher_is_better: Annotated[bool | None, _option("Whether effects are gains, or harms such as DALYs.")] = None
    drop_incomplete: Annotated[bool, _option("Leave out draws with a missing value.", "--drop-incomplete")] = False
    currency: Annotated[str | None, _option("A symbol or code for plots and reports.")] = None

    def paths(self) -> tuple[Path, ...]:
        return tuple(self.files or ())

    def load(self) -> PSA:
        if not self.paths():
            raise InputError(
                "Give at least one PSA file. To try the program, write one with: evsi-ps example -o psa.csv"
            )
        options: dict[str, Any] = {
            name: names(getattr(self, name)) for name in ("costs", "effects", "net_benefit", "ignore", "strategies")
        }
        options |= {"parameters": names(self.parameter_columns), "select": pairs(self.select, "select") or None}
        plain = ("strategy_column", "draw_column", "incremental", "higher_is_better", "drop_incomplete", "currency")
        return read_psa(*self.paths(), **options, **{name: getattr(self, name) for name in plain})
