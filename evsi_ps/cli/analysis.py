"""An analysis written as a TOML file. docs/reports.md lists its keys."""

import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ..checks import as_list
from ..design.population import Population
from ..design.sampling_benefit import mean_and_sd
from ..errors import InputError
from ..io.content import Content
from ..io.options import ReadOptions
from ..measures.simulated import checked_inputs, checked_sizes
from ..phrasing import nearest, quoted, speaking
from ..psa.draws import PSA
from ..smoothing.methods import resolve
from ..studies.notation import parse_study
from .parsing import numbers
from .source import ROLES, Source, load_psa

_NUMBER, _COLUMNS = (int, float), (str, int, list)
_KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false", list: "a list", dict: "a table"}
_Schema = dict[str, tuple[type, ...]]
_TOP: _Schema = {
    "title": (str,),
    "wtp": _NUMBER,
    "method": (str,),
    "rng": (int,),
    "repeats": (int,),
    "summaries": _COLUMNS,
}
_TOP |= {"psa": (dict,), "groups": (dict,), "population": (dict,), "studies": (list,)}
_PSA: _Schema = dict.fromkeys([*ReadOptions.__annotations__, *ROLES], _COLUMNS) | {
    "select": (dict,),
    "sheet": (*_COLUMNS, dict),
}
_PSA |= dict.fromkeys(["incremental", "higher_is_better", "drop_incomplete"], (bool,))
_PSA |= dict.fromkeys(["files", "parameters_file"], (str, list)) | {f"{role}_file": (str,) for role in ROLES[:3]}
_POPULATION: _Schema = dict.fromkeys((item.name for item in fields(Population)), _NUMBER) | {"discounting": (str,)}
_COSTS = ("setup_cost", "cost_per_participant")
_STUDY: _Schema = {"name": (str,), "design": (str,), "n": (int, str, list)} | dict.fromkeys(_COSTS, (*_NUMBER, list))


@dataclass(frozen=True)
class Analysis:
    path: Path
    keys: dict[str, Any]

    @classmethod
    def read(cls, path: Path) -> "Analysis":
        content = Content.of(path)
        try:
            keys = tomllib.loads(content.read().decode(content.marked_encoding() or "utf-8"))
        except UnicodeError:
            raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
        except tomllib.TOMLDecodeError as error:
            hint = " Write a Windows path in single quotes." if "'\\'" in str(error) or "hex" in str(error) else ""
            raise InputError(f"{path} is not valid TOML: {error}.{hint}") from None
        analysis = cls(path, keys)
        analysis._check(keys, _TOP, "")
        analysis._check(keys.get("psa", {}), _PSA, "psa.")
        analysis._check(keys.get("groups", {}), dict.fromkeys(keys.get("groups", ()), _COLUMNS), "groups.")
        if "population" in keys:
            analysis._check(keys["population"], _POPULATION, "population.", ("population", "horizon"))
        for number, study in enumerate(keys.get("studies", ()), 1):
            analysis._check(study, _STUDY, f"studies[{number}].", ("design", "n"))
        return analysis

    def _check(
        self, table: object, known: Mapping[str, tuple[type, ...]], prefix: str, needed: tuple[str, ...] = ()
    ) -> None:
        if not isinstance(table, dict):
            raise InputError(f"{self.path}, key {prefix[:-1]}: it must be a table, headed [[studies]].")
        for key, value in table.items():
            if key not in known:
                raise InputError(f"{self.path}, key {prefix}{key}: there is no such key. {nearest(key, list(known))}")
            if type(value) not in known[key]:
                kinds = " or ".join(_KINDS[kind] for kind in known[key] if kind is not int or float not in known[key])
                raise InputError(f"{self.path}, key {prefix}{key}: it must be {kinds}, but is {quoted(value)}.")
        for key in needed:
            if key not in table:
                raise InputError(f"{self.path}, key {prefix}{key}: it is missing, and is needed.")

    @contextmanager
    def _at(self, key: str, section: str = "") -> Iterator[None]:
        """Say under which key an error arose."""
        names = {name: f"{section}.{name}" for name in (*_PSA, *_POPULATION)} if section else {"study": "design"}
        try:
            with speaking("toml", names):
                yield
        except InputError as error:
            raise InputError(f"{self.path}, key {key}: {error}") from None

    def load(self, source: Source) -> PSA:
        """The PSA. Paths in the file start from its own folder, and give way to any on the command line."""
        if "psa" not in self.keys:
            return source.load()
        options = dict(self.keys["psa"])
        for key in [key for key in options if key.endswith(("files", "_file"))]:
            paths = [self.path.parent / str(name) for name in as_list(options.pop(key))]
            if not source.paths():
                options[key] = paths if list in _PSA[key] else paths[0]
        with self._at("psa", "psa"):
            return load_psa(options | source.keywords())

    def options(self, psa: PSA) -> dict[str, Any]:
        """The keywords of `report`, each checked against the PSA where the file gives it."""
        keys = self.keys
        options = {key: value for key, value in keys.items() if key not in ("psa", "population", "studies")}
        for key, check in (
            ("wtp", psa._one_wtp),
            ("method", resolve),
            ("summaries", lambda value: psa._inputs(value, "summaries")),
        ):
            if key in keys:
                with self._at(key):
                    check(keys[key])
        for name, members in keys.get("groups", {}).items():
            with self._at(f"groups.{name}"):
                psa._inputs(members, "groups")
        if "population" in keys:
            with self._at("population", "population"):
                Population(**keys["population"])
        studies: dict[str, dict[str, Any]] = {key: {} for key in ("study", "n", *_COSTS)}
        for number, entry in enumerate(keys.get("studies", ()), 1):
            name = entry.get("name", f"Study {number}")
            if name in studies["study"]:
                raise InputError(f"{self.path}, key studies[{number}].name: {quoted(name)} is repeated.")
            with self._at(f"studies[{number}].design"):
                studies["study"][name] = parse_study(entry["design"])
                checked_inputs(psa, studies["study"][name])
            with self._at(f"studies[{number}].n"):
                studies["n"][name] = checked_sizes(
                    numbers([entry["n"]], "n") if isinstance(entry["n"], str) else entry["n"]
                )
            for cost in _COSTS:
                with self._at(f"studies[{number}].{cost}"):
                    if cost in entry:
                        mean_and_sd(entry[cost], cost)
                        studies[cost][name] = entry[cost]
                    elif any(cost in other for other in keys["studies"]):
                        raise InputError(
                            "it is missing, although another study has it. Write 0 if there is no such cost."
                        )
        options |= keys.get("population", {})
        return options | {key: value for key, value in studies.items() if value}
