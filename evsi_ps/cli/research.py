"""The options that describe a study, the people it would help, and its cost."""

import os
import re
import runpy
from collections.abc import Container
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..phrasing import argument, quoted
from ..studies.base import Custom, Study
from ..studies.notation import parse_study
from .parsing import amount, names, numbers


def _script(text: str) -> Path | None:
    """The file in FILE.py:FUNCTION."""
    path = text.rpartition(":")[0]
    return Path(os.path.expanduser(path)) if path.endswith(".py") else None


def _design(text: str) -> Study:
    path, function = _script(text), text.rpartition(":")[2]
    if path is None:
        return parse_study(text)
    if not path.is_file():
        raise InputError(f"--study: there is no file {quoted(path)}.")
    simulate = runpy.run_path(str(path)).get(function)
    if not callable(simulate):
        raise InputError(f"--study: {path} defines no function {quoted(function)}.")
    return Custom(simulate)


def _named(typed: list[str], name: str) -> dict[str, str]:
    """The entries of an option that is given once, or once for each design as NAME=VALUE."""
    found = {}
    for text in typed:
        match = re.fullmatch(r"([^=(]+)=(.+)", text, re.DOTALL)
        label, value = (match[1].strip(), match[2].strip()) if match else (text if len(typed) > 1 else "", text)
        if label in found:
            raise InputError(f"{argument(name)}: {quoted(label)} is repeated.")
        found[label] = value
    return found


def _per_design(typed: list[str] | None, name: str) -> Any:
    if not typed or not any("=" in text for text in typed):
        return numbers(typed, name)
    return {label: numbers([value], name) for label, value in _named(typed, name).items()}


@dataclass(frozen=True)
class Research:
    summaries: Annotated[
        list[str] | None, typer.Option(metavar="COLUMNS", help="Columns that hold a study's summaries.")
    ] = None
    study: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[NAME=]DESIGN",
            help='A design, such as "TwoArmBinary(p1, p2)", or FILE.py:FUNCTION. Repeat it to compare designs.',
        ),
    ] = None
    n: Annotated[
        list[str] | None, typer.Option("--n", "-n", metavar="[NAME=]SIZES", help="Sizes: 100, a list, or FROM:TO:STEP.")
    ] = None
    rng: Annotated[int | None, typer.Option("--rng", "--seed", help="The seed.")] = None
    repeats: Annotated[int | None, typer.Option(help="Data sets to simulate for each draw.")] = None

    @property
    def inputs(self) -> list[Path]:
        return [path for text in _named(self.study or [], "study").values() if (path := _script(text))]

    def options(self) -> dict[str, Any]:
        """The keywords of `evsi` that were given."""
        designs = {label: _design(text) for label, text in _named(self.study or [], "study").items()}
        given = asdict(self) | {"summaries": names(self.summaries), "study": designs.get("", designs) or None}
        return {name: value for name, value in (given | {"n": _per_design(self.n, "n")}).items() if value is not None}


@dataclass(frozen=True)
class Stakes:
    population: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="People who face the decision each year.")
    ] = None
    horizon: Annotated[float | None, typer.Option(help="Years for which the decision stays relevant.")] = None
    discount: Annotated[float | None, typer.Option(help="The yearly discount rate; by default 0.035.")] = None
    discounting: Annotated[str | None, typer.Option(help="yearly (the default) or continuous.")] = None
    delay: Annotated[float | None, typer.Option(help="Years until the results arrive.")] = None
    uptake: Annotated[float | None, typer.Option(help="The share of people whose treatment follows the results.")] = (
        None
    )

    def options(self, *, needed: bool = False, known: Container[str] = ()) -> dict[str, Any]:
        """The keywords of `population_value` that were given. Some may be `known` already."""
        typed = asdict(self) | {"population": amount(self.population, "population")}
        given = {name: value for name, value in typed.items() if value is not None}
        if (given or needed) and not all(name in given or name in known for name in ("population", "horizon")):
            raise InputError("Say whom the decision affects, as in --population 5000 --horizon 10.")
        return given


@dataclass(frozen=True)
class Costs:
    setup_cost: Annotated[
        list[str] | None, typer.Option(metavar="[NAME=]COST", help="An amount, or a 95% range LOW,HIGH.")
    ] = None
    cost_per_participant: Annotated[
        list[str] | None, typer.Option(metavar="[NAME=]COST", help="An amount, or a 95% range LOW,HIGH.")
    ] = None

    def options(self) -> dict[str, Any]:
        """The costs that were given, as keywords of `enbs`."""
        return {name: _per_design(typed, name) for name, typed in asdict(self).items() if typed}
