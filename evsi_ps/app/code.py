"""An analysis as an analysis file, as Python and as R. Names appear only inside quoted text."""

import re
from collections.abc import Callable, Mapping, Sequence
from operator import methodcaller
from typing import Any

from ..analysis.file import Keys
from ..checks import as_list
from ..loading.source import reading_call
from ..options.declaring import Kind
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

    tables = [name for name in ("psa", "groups", "population") if name in keys]
    found = lines({key: value for key, value in keys.items() if key not in (*tables, "studies")})
    for name in tables:
        found += ["", f"[{name}]", *lines(keys[name])]
    for study in keys.get("studies", ()):
        found += ["", "[[studies]]", *lines(study)]
    return "\n".join(found).strip() + "\n"


class _Code(str):
    """Text that is code already, and so is not to be quoted."""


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


class _R(_Python):
    opening, prefix, equals, assign = "library(evsips)\n", "", " = ", "<-"
    renamed: Mapping[str, str] = {"wtp": "k", "rng": "seed", "group": "pars"}

    def literal(self, value: Any) -> str:
        if isinstance(value, Mapping):
            return f"list({', '.join(f'{r_literal(name)} = {self.literal(item)}' for name, item in value.items())})"
        if isinstance(value, list) and any(isinstance(item, _Code) for item in value):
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


def _reading(language: _Python, keys: Keys) -> _Code:
    options = {name: language.position(own) if name in _TAKES_POSITIONS else own for name, own in keys.items()}
    reader, paths, keywords = reading_call(Source(**options))
    return language.call(reader.__name__, paths, keywords)


def _by_study(studies: Sequence[Keys], value_of: Callable[[Keys], Any]) -> Any:
    return value_of(studies[0]) if len(studies) == 1 else {study["name"]: value_of(study) for study in studies}


def _study_lines(language: _Python, keys: Keys, common: Keys) -> list[str]:
    def design(study: Keys) -> Any:
        return read_notation(study["design"], language.design, lambda *parts: _Code(" + ".join(parts)))

    studies, psa = keys["studies"], _Code("psa")
    used = dict.fromkeys(key for study in studies for key in study if key not in ("name", "design"))
    terms: Keys = {key: _by_study(studies, methodcaller("get", key)) for key in used}
    sizes = {key: terms.pop(key) for key in ("n", "follow_up") if key in terms}
    research: Keys = {"study": _Code("study")} | common
    research |= {key: keys[key] for key in ("rng", "repeats") if key in keys}
    lines = [f"study {language.assign} {language.literal(_by_study(studies, design))}"]
    if terms or Terms.among(keys.get("population", {})):
        terms = keys["population"] | terms | {key: keys[key] for key in ("tolerance",) if key in keys}
    found = language.call("best_size" if terms else "evsi", [psa], research | sizes | terms)
    return [*lines, f"result {language.assign} {found}", "print(result)"]


def _script(language: _Python, keys: Keys, has_parameters: bool) -> str:
    psa, at_the_wtp = _Code("psa"), {key: keys[key] for key in ("wtp",) if key in keys}
    common = at_the_wtp | {key: keys[key] for key in ("method",) if key in keys}
    calls = [psa, language.call("evpi", [psa], at_the_wtp)]
    calls += [language.call("evppi", [psa], common)] if has_parameters else []
    if "groups" in keys:
        calls.append(
            language.call("evppi", [psa], {language.renamed.get("group", "parameters"): keys["groups"]} | common)
        )
    if "summaries" in keys:
        calls.append(language.call("evsi", [psa], {"summaries": keys["summaries"]} | common))
    lines = [language.opening, f"psa {language.assign} {_reading(language, keys['psa'])}"]
    lines += [f"print({call})" for call in calls]
    return "\n".join([*lines, *(["", *_study_lines(language, keys, common)] if "studies" in keys else [])]) + "\n"


def python_text(keys: Keys, *, has_parameters: bool) -> str:
    return _script(_Python(), keys, has_parameters)


def r_text(keys: Keys, *, has_parameters: bool) -> str:
    return _script(_R(), keys, has_parameters)
