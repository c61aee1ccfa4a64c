"""An analysis written as a TOML file, or as the same keys from the app. docs/reports.md describes it."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeAlias

from ..checks import as_list
from ..errors import InputError, blaming, warn
from ..io.content import Content
from ..io.provenance import SourceFile
from ..options.declaring import Kind, Option
from ..options.population import Population
from ..options.reading import Source
from ..options.running import WorkbookOptions
from ..options.scenarios import ScenarioOptions
from ..options.settings import Settings
from ..options.terms import ENBS_OPTIONS, Terms
from ..options.typed import numbers
from ..parallel import Progress
from ..phrasing import nearest, quoted, speaking
from ..psa.psa import PSA
from ..scenarios.declared import changed_as_asked, read_as_asked
from ..scenarios.scenarios import Scenarios
from ..studies.notation import parse_study
from .analysis import Analysis, Proposal

Keys: TypeAlias = dict[str, Any]
_Schema: TypeAlias = dict[str, tuple[type, ...]]

_NUMBER, _WORDS = (int, float), (str, int, list)
_TYPES: dict[Kind, tuple[type, ...]] = {
    **dict.fromkeys([Kind.NUMBER, Kind.AMOUNT], _NUMBER),
    **dict.fromkeys([Kind.YES_OR_NO, Kind.SWITCH], (bool,)),
    **dict.fromkeys([Kind.PAIRS, Kind.GROUPS, Kind.SHARES], (dict,)),
    **dict.fromkeys([Kind.TEXT, Kind.STRATEGY], (str, int)),
    **dict.fromkeys([Kind.COLUMN, Kind.COLUMNS, Kind.NAMES, Kind.LINES], _WORDS),
    Kind.WHOLE: (int,),
    **dict.fromkeys([Kind.COST, Kind.THRESHOLDS], (*_NUMBER, list)),
    Kind.GRID: (*_NUMBER, str, list),
    **dict.fromkeys([Kind.STRATEGIES, Kind.AMOUNTS], (list,)),
    Kind.DESIGN: (str,),
    Kind.PARTS: (*_WORDS, dict),
    Kind.FILES: (str, list),
    Kind.CELLS: (str, list, dict),
    **dict.fromkeys([Kind.OVERRIDES, Kind.NAMED_FILES, Kind.BY_SCENARIO], (dict,)),
    Kind.TABLE: (str, list, dict),
}
_IN_WORDS = {
    str: "text",
    int: "a whole number",
    float: "a number",
    bool: "true or false",
    list: "a list",
    dict: "a table",
}
# The options in each part of the file. Among [[studies]], the design's key is "design".
SECTIONS: dict[str, tuple[Option, ...]] = {
    "top": Settings.options(),
    "psa": Source.options(),
    "workbook": WorkbookOptions.options(),
    "scenarios": ScenarioOptions.options(),
    "population": (*Population.options(), *(option for option in Terms.options() if not option.by_design)),
    "study": (*(option for option in ENBS_OPTIONS if option.by_design), *Proposal.options()),
}


def _schema(section: str) -> _Schema:
    return {"design" if own.kind is Kind.DESIGN else own.name: _TYPES[own.kind] for own in SECTIONS[section]}


def study_name(entry: Keys, number: int) -> str:
    return str(entry.get("name", f"Study {number}"))


def _path(folder: Path, name: object) -> Path:
    return folder / os.path.expanduser(str(name))


def source_of(keys: Keys, folder: Path) -> Source:
    """Paths start from `folder`. A table of priors may stand among them."""

    def placed(item: Any) -> Any:
        return item if isinstance(item, dict) else _path(folder, item)

    names = [name for name in Source.names(Kind.FILES, Kind.TABLE) if not isinstance(keys.get(name, {}), dict)]
    paths: Keys = {name: list(map(placed, as_list(keys[name]))) for name in names}
    return Source(**keys | paths)


def scenario_options_of(keys: Keys, folder: Path, given: Mapping[str, Any] | None = None) -> ScenarioOptions:
    """From the keys under [scenarios], with any options `given` in their place."""
    options = ScenarioOptions.among(keys)
    if "scenario_files" in options:
        options["scenario_files"] = {name: _path(folder, own) for name, own in options["scenario_files"].items()}
    if isinstance(options.get("reductions"), str):
        options["reductions"] = numbers([options["reductions"]], "reductions")
    return ScenarioOptions(**options | ScenarioOptions.among(given or {}))


def runs_of(keys: Keys, folder: Path, progress: Progress | None = None) -> PSA | Scenarios:
    """Of the [workbook]. Without a seed of its own it takes the file's, so that one seed repeats the whole analysis."""
    path = _path(folder, keys["workbook"]["file"])
    options = {"rng": keys.get("rng")} | WorkbookOptions.among(keys["workbook"])
    if overrides := keys.get("scenarios", {}).get("overrides"):
        return Scenarios.of_workbook(path, overrides, **options)
    from ..running.workbook import run_workbook  # which is slow to load

    return run_workbook(path, progress=progress, **options)


def _check_alike(entry: Keys, every: Sequence[Keys]) -> None:
    """A cost or a size that only some studies have was probably forgotten in the others."""
    cures = dict.fromkeys(Proposal.names(Kind.GRID), "Give sizes for every study or for none.")
    cures |= dict.fromkeys(Terms.names(Kind.COST), "Write 0 if there is no such cost.")
    for name, cure in cures.items():
        if name not in entry and any(name in other for other in every):
            raise InputError(f"it is missing, although another study has it. {cure}", option=name)


def _proposal(entry: Keys, name: str, shared: Keys) -> Proposal:
    with blaming("study"):
        design = parse_study(entry["design"])
    sizes = {axis: entry[axis] for axis in Proposal.names(Kind.GRID) if axis in entry}
    for axis, given in sizes.items():
        with blaming(axis):
            sizes[axis] = numbers([given], axis) if isinstance(given, str) else given
    return Proposal(
        design, **sizes, name=name, terms=Terms(**Terms.among(shared | entry)), own_population=Population.among(entry)
    )


def analysis_of(keys: Keys, source: Source | PSA) -> Analysis:
    proposals: dict[str, Proposal] = {}
    for number, entry in enumerate(keys.get("studies", ()), 1):
        name = study_name(entry, number)
        with blaming(study=name):
            if name in proposals:
                raise InputError(f"{quoted(name)} is repeated.", option="name")
            _check_alike(entry, keys["studies"])
            proposals[name] = _proposal(entry, name, keys.get("population", {}))
    population = Population(**Population.among(keys["population"])) if "population" in keys else None
    return Analysis(
        source, Settings(**Settings.among(keys)), population, tuple(proposals.values()) or Analysis.proposals
    )


@dataclass(frozen=True)
class AnalysisFile:
    path: Path
    keys: Keys
    record: SourceFile

    @classmethod
    def read(cls, path: Path) -> Self:
        def as_number(text: str) -> float:
            if re.fullmatch(r"[1-9]\d{0,2}\.000", text):
                warn(f"{path}: {text} was read as {text[:-4]}. For thousands, write {text.replace('.', '_')}.")
            return float(text)

        content = Content.of(path)
        try:
            keys = tomllib.loads(content.read().decode(content.marked_encoding() or "utf-8"), parse_float=as_number)
        except UnicodeError:
            raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
        except tomllib.TOMLDecodeError as error:
            hint = " Write a Windows path in single quotes." if "'\\'" in str(error) or "hex" in str(error) else ""
            raise InputError(f"{path} is not valid TOML: {error}.{hint}") from None
        file = cls(path, keys, content.record)
        file._check(
            keys,
            _schema("top")
            | dict.fromkeys(["psa", "workbook", "scenarios", "population"], (dict,))
            | {"studies": (list,)},
            "",
        )
        file._check(keys.get("groups", {}), dict.fromkeys(keys.get("groups", ()), _WORDS), "groups.")
        file._check(keys.get("psa", {}), _schema("psa"), "psa.")
        if "workbook" in keys:
            file._check(keys["workbook"], _schema("workbook") | {"file": (str,)}, "workbook.", ["file"])
        of_scenarios = _schema("scenarios") | ({"overrides": (dict,)} if file.workbook else {})
        file._check(keys.get("scenarios", {}), of_scenarios, "scenarios.")
        if {"workbook", "psa"} <= keys.keys():
            raise file._mistake("workbook", "it takes the place of [psa]. Keep one of the two.")
        if "population" in keys:
            needed = [] if Population.is_stated(keys["population"]) else ["population", "horizon"]
            file._check(keys["population"], _schema("population"), "population.", needed)
        for number, study in enumerate(keys.get("studies", ()), 1):
            file._check(
                study,
                _schema("study") | {own.name: _TYPES[own.kind] for own in Terms.options()},
                f"studies[{number}].",
                needed=["design"],
            )
        return file

    def _mistake(self, key: str, text: str) -> InputError:
        return InputError(f"{self.path}, key {key}: {text}")

    def _check(self, table: object, known: _Schema, prefix: str, needed: Sequence[str] = ()) -> None:
        if not isinstance(table, dict):
            raise self._mistake(prefix.removesuffix("."), "it must be a table, headed [[studies]].")
        for key, value in table.items():
            if key not in known:
                raise self._mistake(prefix + key, f"there is no such key. {nearest(key, list(known))}")
            if type(value) not in known[key]:
                kinds = " or ".join(
                    _IN_WORDS[kind] for kind in known[key] if kind is not int or float not in known[key]
                )
                raise self._mistake(prefix + key, f"it must be {kinds}, but is {quoted(value)}.")
        for key in needed:
            if key not in table:
                raise self._mistake(prefix + key, "it is missing, and is needed.")

    def _key_of(self, error: InputError) -> str:
        is_shared = error.option in self.keys.get("population", {})
        for number, entry in enumerate(self.keys.get("studies", ()), 1):
            if study_name(entry, number) == error.study and (error.option in entry or not is_shared):
                return f"studies[{number}].{'design' if error.option in (None, 'study') else error.option}"
        return f"population.{error.option}" if is_shared else str(error.option)

    def source(self, given: Mapping[str, Any]) -> Source:
        """With the options `given` in place of its own. If those name any of the PSA's files, they name them all."""
        keys = self.keys.get("psa", {})
        if given.keys() & set(Source.names(Kind.FILES)):
            keys = {name: value for name, value in keys.items() if name not in Source.names(Kind.FILES)}
        return replace(source_of(keys, self.path.parent), **given)

    @property
    def workbook(self) -> list[Path]:
        """The one to run, if there is one."""
        keys = self.keys.get("workbook")
        return [_path(self.path.parent, keys["file"])] if keys else []

    def scenario_options(self, given: Mapping[str, Any]) -> ScenarioOptions:
        """With those `given` in place of its own."""
        with self._under("scenarios", ScenarioOptions.names()):
            return scenario_options_of(self.keys.get("scenarios", {}), self.path.parent, given)

    @contextmanager
    def _under(self, section: str, names: Sequence[str]) -> Iterator[None]:
        """A mistake is named by its section, if the file has that."""
        if section not in self.keys:
            yield
            return
        try:
            with speaking("toml", {name: f"{section}.{name}" for name in names}):
                yield
        except InputError as error:
            raise self._mistake(section, str(error)) from None

    def load(self, source: Source, scenarios: ScenarioOptions) -> PSA | Scenarios:
        found: PSA | Scenarios
        if self.workbook and not source.given():
            with self._under("workbook", WorkbookOptions.names()):
                found = runs_of(self.keys, self.path.parent)
        else:
            with self._under("psa", Source.names()):
                found = read_as_asked(source, scenarios)
        with self._under("scenarios", ScenarioOptions.names()):
            return changed_as_asked(found, scenarios)

    def analysis(self, psa: PSA) -> Analysis:
        """Checked, so that a mistake is named by its key."""
        psa.draws.add_files([self.record])
        try:
            with speaking("toml", {"study": "design"}):
                return analysis_of(self.keys, psa).checked()
        except InputError as error:
            raise self._mistake(self._key_of(error), str(error)) from None
