"""The options that say which files to read, and how."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..io.options import ReadOptions
from ..io.read import read_psa, read_psa_files
from ..psa.draws import PSA
from .parsing import names, numbers, pairs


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

    costs_file: Annotated[Path | None, _option("With a file for each role: the costs.")] = None
    effects_file: Annotated[Path | None, _option("The effects.")] = None
    net_benefit_file: Annotated[Path | None, _option("The net benefit, instead of those two.")] = None
    parameters_file: Annotated[list[Path] | None, _option("The parameters; repeatable.")] = None
    sheet: Annotated[list[str] | None, _option("A workbook's sheet, or ROLE=SHEET; repeatable.")] = None
    encoding: Annotated[str | None, _option("The text's encoding, such as cp1250.")] = None
    separator: Annotated[str | None, _option("The character between cells, or tab or space.")] = None
    decimal: Annotated[str | None, _option("The decimal mark.")] = None
    draw_lines: Annotated[str | None, _option("The lines that hold draws, from 1.", metavar="FIRST,LAST")] = None

    def _role_files(self) -> list[Path]:
        return [path for path in (self.costs_file, self.effects_file, self.net_benefit_file) if path]

    def paths(self) -> tuple[Path, ...]:
        return (*(self.files or ()), *self._role_files(), *(self.parameters_file or ()))

    def load(self) -> PSA:
        if not self.paths():
            raise InputError(
                "Give at least one PSA file. To try the program, write one with: evsi-ps example -o psa.csv"
            )
        options: dict[str, Any] = {name: getattr(self, name) for name in ReadOptions.__annotations__}
        options |= {"ignore": names(self.ignore), "strategies": names(self.strategies)}
        options["select"] = pairs(self.select, "select") or None
        options["draw_lines"] = numbers(self.draw_lines.split(","), "draw_lines") if self.draw_lines else None
        costs, effects, net_benefit = names(self.costs), names(self.effects), names(self.net_benefit)
        parameters = names(self.parameter_columns)
        if not self._role_files():
            return read_psa(
                *self.paths(), costs=costs, effects=effects, net_benefit=net_benefit, parameters=parameters, **options
            )
        if self.sheet and all("=" in sheet for sheet in self.sheet):
            options["sheet"] = {role.replace("-", "_"): sheet for role, sheet in pairs(self.sheet, "sheet").items()}
        return read_psa_files(
            costs=self.costs_file,
            effects=self.effects_file,
            net_benefit=self.net_benefit_file,
            parameters=[*(self.parameters_file or ()), *(self.files or ())] or None,
            cost_columns=costs,
            effect_columns=effects,
            net_benefit_columns=net_benefit,
            parameter_columns=parameters,
            **options,
        )
