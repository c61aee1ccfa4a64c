"""The options that say which files to read, and how."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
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

    def paths(self) -> tuple[Path, ...]:
        by_role = filter(None, (self.costs_file, self.effects_file, self.net_benefit_file))
        return (*(self.files or ()), *by_role, *(self.parameters_file or ()))

    def keywords(self) -> dict[str, Any]:
        """What was given, in the form that `load_psa` takes."""
        given = {item.name: getattr(self, item.name) for item in fields(self)}
        given |= {name: names(given[name]) for name in ("costs", "effects", "net_benefit", "ignore", "strategies")}
        given |= {"parameters": names(given.pop("parameter_columns")), "select": pairs(self.select, "select") or None}
        given["draw_lines"] = numbers(self.draw_lines.split(","), "draw_lines") if self.draw_lines else None
        if self.sheet and all("=" in sheet for sheet in self.sheet):
            given["sheet"] = {role.replace("-", "_"): sheet for role, sheet in pairs(self.sheet, "sheet").items()}
        given |= {"files": self.files or None, "drop_incomplete": self.drop_incomplete or None}
        return {name: value for name, value in given.items() if value is not None}

    def load(self) -> PSA:
        return load_psa(self.keywords())


ROLES = ("costs", "effects", "net_benefit", "parameters")


def load_psa(keywords: dict[str, Any]) -> PSA:
    """Call whichever reader suits. `keywords` has `files` or a `_file` for each role, and the readers' options."""
    options = dict(keywords)
    beside = [*options.pop("files", ()), *options.pop("parameters_file", ())]
    by_role = {role: options.pop(f"{role}_file") for role in ROLES if f"{role}_file" in options}
    if by_role:
        columns = {f"{role.removesuffix('s')}_columns": options.pop(role, None) for role in ROLES}
        return read_psa_files(**by_role, parameters=beside or None, **columns, **options)
    if not beside:
        raise InputError("Give at least one PSA file. To try the program, write one with: evsi-ps example -o psa.csv")
    return read_psa(*beside, **options)
