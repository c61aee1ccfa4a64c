"""An analysis as an analysis file, as Python and as R. Names appear only inside quoted text."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import methodcaller
from typing import Any

from ..analysis.file import Keys
from ..checks import as_list
from ..loading.source import reading_call
from ..options.declaring import Kind
from ..options.population import Population
from ..options.reading import Source
from ..options.terms import Terms
from ..quoting import r_literal, toml_key, toml_literal
from ..studies.notation import design_name, read_notation

_TAKES_POSITIONS = Source.names(Kind.COLUMNS, Kind.COLUMN, Kind.PARTS)
_TAKES_A_VECTOR_IN_R = ("Multinomial", "EffectiveSize")
_WIDTH = 100


def analysis_text(keys: Keys) -> str:
    def lines(table: Mapping[str, Any]) -> list[str]:
        return [f"{toml_key(key)} = {toml_literal(value)}" for key, value in table.items()]

    tables = [name for name in ("psa", "workbook", "scenarios", "groups", "population") if name in keys]
    found = lines({key: value for key, value in keys.items() if key not in (*tables, "studies")})
    for name in tables:
        found += ["", f"[{name}]", *lines(keys[name])]
    for study in keys.get("studies", ()):
        found += ["", "[[studies]]", *lines(study)]
    return "\n".join(found).strip() + "\n"


class _Code(str):
    """Text that is code already, and so is not to be quoted."""


_PSA = _Code("psa")


class _Python:
    opening, prefix, equals, assign = "import evsi_ps as ev\n", "ev.", "=", "="
    renamed: Mapping[str, str] = {}

    def literal(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{name!r}: {self.literal(item)}" for name, item in value.items()) + "}"
        if isinstance(value, list):
            return f"[{', '.join(map(self.literal, value))}]"
        return value if isinstance(value, _Code) else 'float("inf")' if value == float("inf") else repr(value)

    def call(self, function: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> _Code:
        items = [self.literal(value) for value in values]
        items += [f"{self.renamed.get(name, name)}{self.equals}{self.literal(own)}" for name, own in keywords.items()]
        if sum(map(len, items)) > _WIDTH - len(function):
            items = [item.replace("\n", "\n    ") for item in items]
            return _Code(f"{self.prefix}{function}(\n    " + ",\n    ".join(items) + "\n)")
        return _Code(f"{self.prefix}{function}({', '.join(items)})")

    def design(self, name: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> _Code:
        return self.call(f"studies.{design_name(name)}", values, keywords)

    def position(self, value: Any) -> Any:
        return value

    def scenarios(self, how: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> _Code:
        return self.call(f"Scenarios.{how}" if how else "Scenarios", values, keywords)

    def mixed(self, weights: Mapping[str, float]) -> _Code:
        return _Code(f"psa.mixed({self.literal(weights)})")


class _R(_Python):
    opening, prefix, equals, assign = "library(evsips)\n", "", " = ", "<-"
    renamed: Mapping[str, str] = {"wtp": "k", "rng": "seed", "group": "pars"}

    def literal(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return f"list({', '.join(f'{r_literal(name)} = {self.literal(item)}' for name, item in value.items())})"
        if isinstance(value, list) and any(isinstance(item, _Code | Mapping) for item in value):
            return f"list({', '.join(map(self.literal, value))})"
        if value is None or value == float("inf"):
            return "NULL" if value is None else "Inf"
        return value if isinstance(value, _Code) else r_literal(value)

    def design(self, name: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> _Code:
        name = design_name(name)
        if name in _TAKES_A_VECTOR_IN_R:
            values = [[item for value in values for item in as_list(value)]]
        return self.call("study" + re.sub("[A-Z]+", lambda capitals: "_" + capitals[0].lower(), name), values, keywords)

    def position(self, value: Any) -> Any:
        if isinstance(value, list):
            return [self.position(item) for item in value]
        return value + 1 if isinstance(value, int) else value

    def scenarios(self, how: str, values: Sequence[Any], keywords: Mapping[str, Any]) -> _Code:
        return self.call(f"scenarios_{how}" if how else "scenarios", values, keywords)

    def mixed(self, weights: Mapping[str, float]) -> _Code:
        return self.call("mixed", [_PSA, weights], {})


def _reading(language: _Python, keys: Keys) -> _Code:
    options = {name: language.position(own) if name in _TAKES_POSITIONS else own for name, own in keys.items()}
    reader, paths, keywords = reading_call(Source(**options))
    return language.call(reader.__name__, paths, keywords)


def _by_study(studies: Sequence[Keys], value_of: Callable[[Keys], Any]) -> Any:
    return value_of(studies[0]) if len(studies) == 1 else {study["name"]: value_of(study) for study in studies}


def _running(language: _Python, keys: Keys) -> _Code:
    options = {"rng": keys.get("rng")} | keys["workbook"]
    path, by_scenario = options.pop("file"), keys.get("scenarios", {}).get("overrides")
    if not by_scenario:
        return language.call("run_workbook", [path], options)
    shared = options.pop("overrides", {})
    return language.scenarios("of_workbook", [path, {name: shared | own for name, own in by_scenario.items()}], options)


@dataclass(frozen=True)
class Script:
    keys: Keys
    scenario_names: Sequence[str]
    has_parameters: bool

    def _source(self, language: _Python) -> _Code:
        if "workbook" in self.keys:
            return _running(language, self.keys)
        reading, scenarios = self.keys.get("psa", {}), self.keys.get("scenarios", {})

        def telling_it_apart(name: str) -> Keys:
            if "scenario_files" in scenarios:
                return {"files": [scenarios["scenario_files"][name]]}
            if "scenario_sheets" in scenarios:
                return {"sheet": name}
            return {"select": reading.get("select", {}) | {scenarios["scenario_column"]: name}}

        each = {name: _reading(language, reading | telling_it_apart(name)) for name in self.scenario_names}
        return language.scenarios("", [each], {}) if each else _reading(language, reading)

    def _loading(self, language: _Python) -> Iterator[str]:
        scenarios = self.keys.get("scenarios", {})
        yield f"psa {language.assign} {self._source(language)}"
        if "weights" in scenarios:
            yield f"psa {language.assign} {language.mixed(scenarios['weights'])}"
        if "price_of" in scenarios:
            how = {"reductions": scenarios["reductions"]}
            how |= {"column": scenarios["price_column"]} if "price_column" in scenarios else {}
            yield f"psa {language.assign} {language.scenarios('of_price', [_PSA, scenarios['price_of']], how)}"

    @property
    def _at_the_wtp(self) -> Keys:
        if "wtp" not in self.keys:
            return {}
        wtp, weight = as_list(self.keys["wtp"])[0], self.keys.get("severity_weight")
        return {"wtp": _Code(f"{wtp!r} * {weight!r}") if weight else wtp}

    @property
    def _of_a_fit(self) -> Keys:
        return self._at_the_wtp | self._picked("method")

    @property
    def _population(self) -> Keys:
        by_scenario = self.keys.get("scenarios", {}).get("scenario_population")
        return dict(self.keys["population"]) | ({"population": by_scenario} if by_scenario else {})

    def _picked(self, *names: str) -> Keys:
        return {name: self.keys[name] for name in names if name in self.keys}

    def _values(self, language: _Python) -> Iterator[_Code]:
        yield _PSA
        yield (perfect := language.call("evpi", [_PSA], self._at_the_wtp))
        if "population" in self.keys:
            yield language.call("population_value", [perfect], Population.among(self._population))
        if self.has_parameters:
            yield language.call("evppi", [_PSA], self._of_a_fit)
        if "groups" in self.keys:
            groups = {language.renamed.get("group", "parameters"): self.keys["groups"]}
            yield language.call("evppi", [_PSA], groups | self._of_a_fit)
        if "summaries" in self.keys:
            yield language.call("evsi", [_PSA], self._picked("summaries") | self._of_a_fit)

    def _study(self, language: _Python) -> Iterator[str]:
        def design(study: Keys) -> Any:
            return read_notation(study["design"], language.design, lambda *parts: _Code(" + ".join(parts)))

        studies = self.keys["studies"]
        used = dict.fromkeys(key for study in studies for key in study if key not in ("name", "design"))
        terms: Keys = {key: _by_study(studies, methodcaller("get", key)) for key in used}
        sizes = {key: terms.pop(key) for key in ("n", "follow_up") if key in terms}
        research = {"study": _Code("study")} | self._of_a_fit | self._picked("rng", "repeats")
        if terms or Terms.among(self.keys.get("population", {})):
            terms = self._population | terms | self._picked("tolerance")
        yield f"\nstudy {language.assign} {language.literal(_by_study(studies, design))}"
        found = language.call("best_size" if terms else "evsi", [_PSA], research | sizes | terms)
        yield f"result {language.assign} {found}"
        yield "print(result)"

    def _text(self, language: _Python) -> str:
        lines = [language.opening, *self._loading(language), *(f"print({own})" for own in self._values(language))]
        return "\n".join([*lines, *(self._study(language) if "studies" in self.keys else ())]) + "\n"

    def in_python(self) -> str:
        return self._text(_Python())

    def in_r(self) -> str:
        return self._text(_R())
