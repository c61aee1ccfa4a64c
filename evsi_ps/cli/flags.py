"""Flags, made from the declared options. Every flag may be repeated: a list grows, and otherwise the last counts."""

import functools
import glob
import inspect
import os
import re
import runpy
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypeAlias

import typer

from ..errors import InputError
from ..garbage import collecting_seldom
from ..options.declaring import Kind, Option
from ..options.reading import ROLES, Source
from ..options.typed import amount, amounts, as_a_cell_takes_it, names, numbers, pairs, shares
from ..phrasing import argument, quoted
from ..quoting import split, unquoted
from .output import Output

Given: TypeAlias = dict[str, Any]  # the options that were typed, as Python's keywords
Command: TypeAlias = Callable[..., None]

# A command's own --parameters are those to value.
_SPELLED = {
    "n": ["--n", "-n"],
    "rng": ["--rng", "--seed"],
    "groups": ["--group"],
    "labels": ["--labels", "--label"],
    "scenario_files": ["--scenario-files", "--scenario"],
    "overrides": ["--overrides", "--override"],
    "parameters": ["--parameter-columns"],
}


def script_of(text: str) -> Path | None:
    """The file in FILE.py:FUNCTION."""
    path = text.rpartition(":")[0]
    return Path(os.path.expanduser(path)) if path.endswith(".py") else None


def _design(text: str) -> object:
    from ..studies.custom import Custom
    from ..studies.notation import parse_study

    path, function = script_of(text), text.rpartition(":")[2]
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


def _designs(typed: list[str], name: str) -> Any:
    designs = {label: _design(text) for label, text in _named(typed, name).items()}
    return designs.get("", designs)


def _parts(typed: list[str], name: str) -> object:
    """Sheets or objects, perhaps as ROLE=NAME."""
    roles = [text.partition("=")[0].strip().replace("-", "_") for text in typed]
    if not all("=" in text and role in ROLES for text, role in zip(typed, roles, strict=True)):
        return typed
    return {role.replace("-", "_"): part for role, part in pairs(typed, name).items()}


def _matching_files(path: Path) -> list[Path]:
    """Windows leaves wildcards to the program. A name that exists, such as psa[1].csv, is never taken for one."""
    name = os.path.expanduser(path)
    if sys.platform != "win32" or os.path.exists(name):
        return [path]
    return [Path(found) for found in sorted(glob.glob(name.replace("[", "[[]")))] or [path]


def _paths(typed: list[str], name: str) -> list[Path]:
    return [path for text in typed for path in _matching_files(Path(text))]


def _last_as(convert: Callable[[str], Any], wanted: str) -> Callable[[list[str], str], Any]:
    def parse(typed: list[str], name: str) -> Any:
        try:
            return convert(typed[-1])
        except ValueError:
            raise InputError(f"{argument(name)}: {quoted(typed[-1])} is not {wanted}.") from None

    return parse


def _groups(typed: list[str], name: str) -> dict[str, list[str]]:
    return {label: names([members]) or [] for label, members in pairs(typed, "group").items()}


def _cells(typed: list[str], name: str) -> Any:
    """They are not unquoted, since a sheet's name has quotation marks of its own."""
    if name == "parameters" and all(re.match(r"[^=!]+=", text) for text in typed):
        return pairs(typed, name)
    return [own.strip() for text in typed for own in re.findall(r"(?:'[^']*'|[^,])+", text)]


def _overrides(typed: list[str], name: str) -> dict[str, Any]:
    found = {}
    for text in typed:
        if not (match := re.fullmatch(r"((?:'[^']*'|[^=])+)=(.*)", text, re.DOTALL)):
            raise InputError(f"{argument(name)} must be CELL=VALUE, or CELL==FORMULA, but is {quoted(text)}.")
        found[match[1].strip()] = as_a_cell_takes_it(match[2])
    return found


class _Spelling(NamedTuple):
    metavar: str
    parse: Callable[[list[str], str], Any]
    hint: str = ""


_SPELLINGS = {
    Kind.NUMBER: _Spelling("NUMBER", _last_as(float, "a number")),
    Kind.AMOUNT: _Spelling("NUMBER", lambda typed, name: amount(typed[-1], name)),
    Kind.WHOLE: _Spelling("INTEGER", _last_as(int, "a whole number")),
    Kind.COST: _Spelling("COST", numbers, "An amount, or a 95% range LOW,HIGH."),
    Kind.AMOUNTS: _Spelling("NUMBERS", amounts),
    Kind.SHARES: _Spelling("STRATEGY=SHARE,...", shares),
    Kind.GRID: _Spelling("VALUES", numbers, "A number, a list, or FROM:TO:STEP."),
    Kind.THRESHOLDS: _Spelling("VALUES", numbers, "A number, a list, or FROM:TO:STEP."),
    Kind.TEXT: _Spelling("TEXT", _last_as(str, "text")),
    Kind.STRATEGY: _Spelling("STRATEGY", _last_as(unquoted, "a name")),
    Kind.STRATEGIES: _Spelling(
        "STRATEGIES", lambda typed, name: [unquoted(own) for text in typed for own in split(text)]
    ),
    Kind.DESIGN: _Spelling("DESIGN", _designs, "Or FILE.py:FUNCTION. Repeat it to compare designs."),
    Kind.COLUMN: _Spelling("COLUMN", _last_as(str, "a name")),
    Kind.COLUMNS: _Spelling("COLUMNS", lambda typed, name: names(typed)),
    Kind.GROUPS: _Spelling("NAME=COLUMNS", _groups, "Repeat it for each."),
    Kind.NAMES: _Spelling("NAMES", lambda typed, name: names(typed)),
    Kind.PAIRS: _Spelling("NAME=VALUE", pairs, "Repeat it for each."),
    Kind.PARTS: _Spelling("[ROLE=]NAME", _parts),
    Kind.LINES: _Spelling("FIRST,LAST", lambda typed, name: numbers(typed[-1].split(","), name)),
    Kind.NAMED_FILES: _Spelling(
        "NAME=FILE",
        lambda typed, name: {key: Path(own) for key, own in pairs(typed, name).items()},
        "Repeat it for each.",
    ),
    Kind.BY_SCENARIO: _Spelling("SCENARIO=NUMBER,...", shares),
    Kind.CELLS: _Spelling("CELLS", _cells),
    Kind.OVERRIDES: _Spelling("CELL=VALUE", _overrides, "Repeat it for each. A formula has its own =, as in B5==L5."),
    Kind.FILES: _Spelling("FILE", _paths),
    Kind.TABLE: _Spelling("FILE", lambda typed, name: list(map(Path, typed))),
}


def _parsed(option: Option, typed: Any) -> Any:
    if isinstance(typed, bool):
        return typed
    parse = _SPELLINGS[option.kind].parse
    if option.by_design and option.kind is not Kind.DESIGN and any(re.match(r"""[^="'`]+=""", text) for text in typed):
        return {label: parse([value], option.name) for label, value in _named(typed, option.name).items()}
    return parse(typed, option.name)


def _annotation(option: Option) -> Any:
    plain = ["--" + option.name.replace("_", "-")]
    flags = plain if option.kind is Kind.CELLS else _SPELLED.get(option.name, plain)
    if option.kind in (Kind.YES_OR_NO, Kind.SWITCH):
        on_and_off = flags[0] + (f"/--no-{flags[0].removeprefix('--')}" if option.kind is Kind.YES_OR_NO else "")
        return Annotated[bool | None, typer.Option(on_and_off, help=option.help, show_default=False)]
    if option.name == "files":
        return Annotated[list[str] | None, typer.Argument(metavar="FILE...", help=option.help, show_default=False)]
    spelling = _SPELLINGS[option.kind]
    metavar = ("[NAME=]" if option.by_design else "") + ("|".join(option.choices) or spelling.metavar)
    default = "" if option.default is None else f"By default {option.default}."
    help = " ".join(filter(None, [option.help, spelling.hint, default]))
    return Annotated[list[str] | None, typer.Option(*flags, help=help, metavar=metavar, show_default=False)]


def _check_output(output: Path, given: Given, workbook: Path | None) -> None:
    from ..io.write import check_target
    from ..loading.source import input_paths

    read = [workbook] if workbook else input_paths(Source(**Source.among(given)))
    check_target(output, [*read, *given["scripts"], *given.get("scenario_files", {}).values()])


def with_flags(*options: Option, reading: Sequence[Option] = Source.options()) -> Callable[[Command], Command]:
    """Give a command the flags for these options and for reading a PSA. It gets those typed as `given`, and
    may take an `Output` as `out`.

    Its `output` may be none of the files that it reads. That is checked before a study's own file is run.
    """
    flags = {f"flag_{option.name}": option for option in (*options, *reading)}

    def decorate(command: Command) -> Command:
        own = dict(inspect.signature(command).parameters)
        shown = [item for name, item in own.items() if name not in ("given", "out")]
        shown += inspect.signature(Output, eval_str=True).parameters.values() if "out" in own else []

        @functools.wraps(command)
        @collecting_seldom()
        def run(**arguments: Any) -> None:
            every = {option: arguments.pop(name) for name, option in flags.items()}
            typed = {option: value for option, value in every.items() if value not in (None, [])}
            given = {
                option.name: _parsed(option, value) for option, value in typed.items() if option.kind is not Kind.DESIGN
            }
            designs: list[str] = next((value for option, value in typed.items() if option.kind is Kind.DESIGN), [])
            given["scripts"] = [path for text in _named(designs, "study").values() if (path := script_of(text))]
            if arguments["output"] is not None:
                _check_output(arguments["output"], given, arguments.get("workbook"))
            if "out" in own:
                arguments["out"] = Output(arguments.pop("format"), arguments.pop("output"))
            command(given | ({"study": _designs(designs, "study")} if designs else {}), **arguments)

        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_annotation(option))
            for name, option in flags.items()
        ]
        parameters = [
            *added[: len(options)],
            *(item.replace(kind=item.KEYWORD_ONLY) for item in shown),
            *added[len(options) :],
        ]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate
