"""The options that say which files to read, and how. The flags for reading are made from their one declaration."""

import glob
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, make_dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..io import coda
from ..loading.files import COLUMN_OPTIONS, read_psa, read_psa_files
from ..options.reading import OUTCOME_ROLES, ROLES, Declaration, Kind, declared
from ..options.typed import amount, names, numbers, pairs
from ..psa.psa import PSA


def _parts(typed: list[str], name: str) -> object:
    """Sheets or objects, perhaps as ROLE=NAME."""
    roles = [text.partition("=")[0].strip().replace("-", "_") for text in typed]
    if not all("=" in text and role in ROLES for text, role in zip(typed, roles, strict=True)):
        return typed
    return {role.replace("-", "_"): part for role, part in pairs(typed, name).items()}


@dataclass(frozen=True)
class _Spelling:
    """How one kind of option is typed."""

    type: Any
    metavar: str | None = None
    parse: Callable[[Any, str], object] = lambda typed, name: typed


_SPELLINGS = {
    Kind.COLUMNS: _Spelling(list[str] | None, "COLUMNS", lambda typed, name: names(typed)),
    Kind.COLUMN: _Spelling(str | None, "COLUMN"),
    Kind.NAMES: _Spelling(list[str] | None, "NAMES", lambda typed, name: names(typed)),
    Kind.PAIRS: _Spelling(list[str] | None, "COLUMN=VALUE", pairs),
    Kind.YES_OR_NO: _Spelling(bool | None),
    Kind.SWITCH: _Spelling(bool),
    Kind.TEXT: _Spelling(str | None),
    Kind.NUMBER: _Spelling(str | None, "NUMBER", amount),
    Kind.PARTS: _Spelling(list[str] | None, "[ROLE=]NAME", _parts),
    Kind.TABLE: _Spelling(list[Path] | None, "FILE"),
    Kind.LINES: _Spelling(str | None, "FIRST,LAST", lambda typed, name: numbers(typed.split(","), name)),
}


def _flag_name(option: Declaration) -> str:
    """A command's own --parameters are those to value."""
    return COLUMN_OPTIONS["parameters"] if option.name == "parameters" else option.name


def _flag(option: Declaration) -> tuple[str, Any, Any]:
    name, spelling = _flag_name(option), _SPELLINGS[option.kind]
    only_on = ["--" + name.replace("_", "-")] if option.kind is Kind.SWITCH else []
    described = typer.Option(*only_on, help=option.help, metavar=spelling.metavar, show_default=False)
    return name, Annotated[spelling.type, described], field(default=option.default)


def _file_flag(text: str) -> Any:
    return typer.Option(help=f"{text} Repeat it for several.", metavar="FILE", show_default=False)


def _matching_files(path: Path) -> list[Path]:
    """Windows leaves wildcards to the program. A name that exists, such as psa[1].csv, is never taken for one."""
    name = os.path.expanduser(path)
    if sys.platform != "win32" or os.path.exists(name):
        return [path]
    return [Path(found) for found in sorted(glob.glob(name.replace("[", "[[]")))] or [path]


def with_coda_partners(paths: Iterable[Path]) -> list[Path]:
    """With the files that would be read because they lie beside these."""
    found = []
    for path in paths:
        index, chains = coda.partners(Path(os.path.expanduser(path)))
        found += [path, *([index, *chains] if index else [])]
    return found


TABLES = [option.name for option in declared(files=True) if option.kind is Kind.TABLE]
_Reading: Any = make_dataclass("_Reading", [_flag(option) for option in declared(files=True)], frozen=True)


@dataclass(frozen=True)
class Source(_Reading):  # type: ignore[misc]
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="PSA files, side by side.", show_default=False)
    ] = None
    costs_file: Annotated[list[Path] | None, _file_flag("With a file for each role: the costs.")] = None
    effects_file: Annotated[list[Path] | None, _file_flag("The effects.")] = None
    net_benefit_file: Annotated[list[Path] | None, _file_flag("The net benefit, instead of those two.")] = None
    parameters_file: Annotated[list[Path] | None, _file_flag("The parameters.")] = None

    def _paths(self) -> dict[str, list[Path]]:
        typed = {name: getattr(self, name) for name in ("files", *(f"{role}_file" for role in ROLES))}
        return {name: [p for path in paths for p in _matching_files(path)] for name, paths in typed.items() if paths}

    @property
    def inputs(self) -> list[Path]:
        tables = [getattr(self, name) or [] for name in TABLES]
        return with_coda_partners(path for paths in (*self._paths().values(), *tables) for path in paths)

    @property
    def names_files(self) -> bool:
        """Of the PSA itself."""
        return bool(self._paths())

    def keywords(self) -> dict[str, Any]:
        """What was given, in the form that `load_psa` takes."""
        given: dict[str, Any] = self._paths()
        for option in declared(files=True):
            typed = getattr(self, _flag_name(option))
            if typed not in (option.default, []):
                given[option.name] = _SPELLINGS[option.kind].parse(typed, _flag_name(option))
        return given

    def load(self) -> PSA:
        return load_psa(self.keywords())


def load_psa(keywords: dict[str, Any]) -> PSA:
    """Call whichever reader suits. `keywords` has `files` or a `_file` for each role, and the readers' options."""
    options = dict(keywords)
    by_role = {role: options.pop(f"{role}_file") for role in OUTCOME_ROLES if f"{role}_file" in options}
    parameters = options.pop("parameters_file", [])
    with_a_role = {os.path.abspath(path) for paths in (*by_role.values(), parameters) for path in paths}
    beside = [path for path in options.pop("files", ()) if os.path.abspath(path) not in with_a_role] + parameters
    if by_role:
        columns = {name: options.pop(role, None) for role, name in COLUMN_OPTIONS.items()}
        return read_psa_files(**by_role, parameters=beside or None, **columns, **options)
    if not beside:
        raise InputError("Give at least one PSA file. To try the program, write one with: evsi-ps example -o psa.csv")
    return read_psa(*beside, **options)
