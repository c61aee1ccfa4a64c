"""The options that describe a study, the people it would help, and its cost."""

import os
import re
import runpy
from collections.abc import Callable, Container
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..options.typed import amount, names, numbers
from ..phrasing import argument, quoted
from ..quoting import split, unquoted
from ..studies.base import Study
from ..studies.custom import Custom
from ..studies.notation import parse_study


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


def _per_design(typed: list[str] | None, name: str, read: Callable[[list[str], str], Any] = numbers) -> Any:
    if not typed:
        return None
    if not any(re.match(r"""[^="'`]+=""", text) for text in typed):
        return read(typed, name)
    return {label: read([value], name) for label, value in _named(typed, name).items()}


def _one_amount(typed: list[str], name: str) -> float | None:
    """Given again, the last counts."""
    return amount(typed[-1], name)


def _one_length_of_time(typed: list[str], name: str) -> float:
    """Years are never in the thousands, so 1.125 is not queried."""
    try:
        return float(typed[-1])
    except ValueError:
        raise InputError(f"{argument(name)}: {quoted(typed[-1])} is not a number.") from None


def _one_name(typed: list[str], name: str) -> str:
    return unquoted(typed[-1])


def _names_in_order(typed: list[str], name: str) -> list[str]:
    return [unquoted(item) for text in typed for item in split(text)]


def _by_design(metavar: str, text: str) -> Any:
    return typer.Option(metavar=f"[NAME=]{metavar}", help=text)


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
    follow_up: Annotated[
        list[str] | None, _by_design("TIMES", "For an OngoingTrial, in place of --n: lengths of further follow-up.")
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
        given |= {"n": _per_design(self.n, "n"), "follow_up": _per_design(self.follow_up, "follow_up")}
        return {name: value for name, value in given.items() if value is not None}


@dataclass(frozen=True)
class Stakes:
    population: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="People who face the decision each year.")
    ] = None
    horizon: Annotated[float | None, typer.Option(help="Years for which the decision stays relevant.")] = None
    discount: Annotated[float | None, typer.Option(help="The yearly discount rate; by default 0.035.")] = None
    discounting: Annotated[str | None, typer.Option(help="yearly (the default) or continuous.")] = None
    prevalent: Annotated[str | None, typer.Option(metavar="NUMBER", help="People who have the condition already.")] = (
        None
    )
    delay: Annotated[list[str] | None, _by_design("YEARS", "Years until the results, after any recruitment.")] = None
    uptake: Annotated[float | None, typer.Option(help="The share of people whose treatment follows the results.")] = (
        None
    )

    def options(self, *, needed: bool = False, known: Container[str] = ()) -> dict[str, Any]:
        """The keywords of `population_value` that were given. Some may be `known` already."""
        typed = asdict(self) | {name: amount(getattr(self, name), name) for name in ("population", "prevalent")}
        typed["delay"] = _per_design(self.delay, "delay", _one_length_of_time)
        given = {name: value for name, value in typed.items() if value is not None}
        if (given or needed) and not all(name in given or name in known for name in ("population", "horizon")):
            raise InputError("Say whom the decision affects, as in --population 5000 --horizon 10.")
        return given


@dataclass(frozen=True)
class Terms:
    setup_cost: Annotated[list[str] | None, _by_design("COST", "An amount, or a 95% range LOW,HIGH.")] = None
    cost_per_participant: Annotated[list[str] | None, _by_design("COST", "The same, for each participant.")] = None
    cost_per_cluster: Annotated[list[str] | None, _by_design("COST", "The same, for each cluster.")] = None
    cost_per_time: Annotated[
        list[str] | None, _by_design("COST", "The same, for each unit of the design's accrual and follow-up.")
    ] = None
    budget: Annotated[list[str] | None, _by_design("AMOUNT", "The most that the study may cost.")] = None
    recruitment_rate: Annotated[list[str] | None, _by_design("NUMBER", "Participants recruited each year.")] = None
    time_unit: Annotated[
        list[str] | None, _by_design("UNIT", "That of the design's follow-up: days, weeks, months or years.")
    ] = None
    arms: Annotated[list[str] | None, _by_design("STRATEGIES", "Each arm's strategy, with the controls first.")] = None
    meanwhile: Annotated[
        list[str] | None, _by_design("STRATEGY", "What everyone else has until the results; by default the best.")
    ] = None

    def options(self) -> dict[str, Any]:
        """Those that were given, as keywords of `enbs`."""
        readers: dict[str, Callable[[list[str], str], Any]] = {
            "budget": _one_amount,
            "recruitment_rate": _one_amount,
            "time_unit": _one_name,
            "arms": _names_in_order,
            "meanwhile": _one_name,
        }
        return {
            name: _per_design(typed, name, readers.get(name, numbers)) for name, typed in asdict(self).items() if typed
        }
