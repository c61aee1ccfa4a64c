"""An analysis written as a TOML file. docs/reports.md lists its keys."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..checks import as_list, real
from ..design.population import Population
from ..design.terms import COSTS, Terms
from ..errors import InputError, warn
from ..io.content import Content
from ..io.provenance import SourceFile
from ..measures.estimator.means import Means
from ..measures.valuing.data_sets import checked_inputs, checked_sizes
from ..options.reading import ROLES, Kind, declared
from ..options.typed import numbers
from ..phrasing import nearest, quoted, speaking
from ..psa.psa import PSA
from ..quoting import Language
from ..smoothing.methods import resolve
from ..studies.base import Study
from ..studies.notation import parse_study
from .source import TABLES, Source, load_psa, with_coda_partners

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
_TYPES: dict[Kind, tuple[type, ...]] = {
    Kind.PAIRS: (dict,),
    Kind.YES_OR_NO: (bool,),
    Kind.SWITCH: (bool,),
    Kind.NUMBER: _NUMBER,
    Kind.PARTS: (*_COLUMNS, dict),
    Kind.TABLE: (str, list, dict),
}
_FILE_KEYS = ("files", *(f"{role}_file" for role in ROLES))
_PSA: _Schema = {option.name: _TYPES.get(option.kind, _COLUMNS) for option in declared(files=True)}
_PSA |= dict.fromkeys(_FILE_KEYS, (str, list))
_POPULATION: _Schema = dict.fromkeys((item.name for item in fields(Population)), _NUMBER) | {"discounting": (str,)}
_SIZES: _Schema = {"n": (int, str, list), "follow_up": (*_NUMBER, str, list)}
_TERMS: _Schema = dict.fromkeys(COSTS, (*_NUMBER, list))
_TERMS |= {"budget": _NUMBER, "recruitment_rate": _NUMBER, "time_unit": (str,), "delay": _NUMBER}
_TERMS |= {"arms": (list,), "meanwhile": (str,)}
_STUDY: _Schema = {"name": (str,), "design": (str,)} | _SIZES | _TERMS


class KeyedError(InputError):
    """A mistake under one key of an analysis file."""

    def __init__(self, path: Path, key: str, text: str) -> None:
        super().__init__(f"{path}, key {key}: {text}")
        self.key, self.text = key, text


@dataclass(frozen=True)
class Analysis:
    path: Path
    keys: dict[str, Any]
    record: SourceFile | None = None
    language: Language = "toml"

    @classmethod
    def read(cls, path: Path) -> "Analysis":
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
        analysis = cls(path, keys, content.record)
        analysis._check(keys, _TOP, "")
        analysis._check(keys.get("psa", {}), _PSA, "psa.")
        analysis._check(keys.get("groups", {}), dict.fromkeys(keys.get("groups", ()), _COLUMNS), "groups.")
        if "population" in keys:
            analysis._check(keys["population"], _POPULATION, "population.", ("population", "horizon"))
        for number, study in enumerate(keys.get("studies", ()), 1):
            analysis._check(study, _STUDY, f"studies[{number}].", ("design",))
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
            with speaking("toml", names) if self.language == "toml" else nullcontext():
                yield
        except InputError as error:
            raise KeyedError(self.path, key, str(error)) from None

    def load(self, source: Source) -> PSA:
        """The PSA. Paths in the file start from its own folder, and give way to any on the command line."""
        psa = self._load_with_keys(source) if "psa" in self.keys else source.load()
        psa.draws.add_files([self.record] if self.record else [])
        return psa

    def _files(self, keys: Iterable[str] = _FILE_KEYS) -> dict[str, list[Path]]:
        given = self.keys.get("psa", {})
        return {
            key: [self.path.parent / os.path.expanduser(str(name)) for name in as_list(given[key])]
            for key in keys
            if key in given and not isinstance(given[key], dict)
        }

    @property
    def inputs(self) -> list[Path]:
        named = self._files([*_FILE_KEYS, *TABLES]).values()
        return [self.path, *with_coda_partners([path for paths in named for path in paths])]

    def _load_with_keys(self, source: Source) -> PSA:
        options = {key: value for key, value in self.keys["psa"].items() if key not in _FILE_KEYS}
        with self._at("psa", "psa"):
            files = self._files(TABLES) | ({} if source.names_files else self._files())
            return load_psa(options | files | source.keywords())

    def options(self, psa: PSA) -> dict[str, Any]:
        """The keywords of `report`, each checked against the PSA where the file gives it."""
        keys = self.keys
        options = {key: value for key, value in keys.items() if key not in ("psa", "population", "studies")}
        for key, check in (
            ("wtp", psa.draws.one_wtp),
            ("method", resolve),
            ("summaries", lambda value: psa.draws.inputs(value, "summaries")),
        ):
            if key in keys:
                with self._at(key):
                    check(keys[key])
        for name, members in keys.get("groups", {}).items():
            with self._at(f"groups.{name}"):
                psa.draws.inputs(members, "groups")
        if "population" in keys:
            with self._at("population", "population"):
                Population(**keys["population"])
        options |= keys.get("population", {})
        return options | self._studies(psa)

    def _studies(self, psa: PSA) -> dict[str, dict[str, Any]]:
        """Each keyword that any study has, as a dict by study."""
        entries = self.keys.get("studies", ())
        used = [key for key in (*_SIZES, *_TERMS) if any(key in entry for entry in entries)]
        found: dict[str, dict[str, Any]] = {key: {} for key in ("study", *used)}
        for number, entry in enumerate(entries, 1):
            name = entry.get("name", f"Study {number}")
            if name in found["study"]:
                raise KeyedError(self.path, f"studies[{number}].name", f"{quoted(name)} is repeated.")
            with self._at(f"studies[{number}].design"):
                design = found["study"][name] = parse_study(entry["design"])
                checked_inputs(psa.draws, design)
            if not used:
                raise InputError(
                    f"{self.path}, key studies[{number}].{design.axis}: it is missing. Give the sizes to "
                    "try, or the study's costs so that they can be chosen."
                )
            for key in used:
                with self._at(f"studies[{number}].{key}"):
                    found[key][name] = self._of_a_study(entry, key, design, psa)
        return found if entries else {}

    def _of_a_study(self, entry: Mapping[str, Any], key: str, design: Study, psa: PSA) -> Any:
        if key not in entry:
            if key in COSTS:
                raise InputError("it is missing, although another study has it. Write 0 if there is no such cost.")
            if key in _SIZES:
                raise InputError(
                    "it is missing, although another study has it. Give sizes for every study or for none."
                )
            return self.keys.get("population", {}).get("delay", 0) if key == "delay" else None
        value = entry[key]
        if key in _SIZES:
            if key != design.axis:
                raise InputError(f"this design's size is its {design.axis}, so write that instead.")
            return checked_sizes(numbers([value], key) if isinstance(value, str) else value, design.axis)
        if key == "delay":
            return real(value, key, 0)
        only_the_names = Means(tuple(psa.strategies), np.zeros((1, len(psa.strategies))), None)
        Terms.checked(Population(1, 1), design.axis, only_the_names, **{key: value})
        return value
