"""From an analysis file's keys, back to what would be entered. Whatever its paths, it can name only uploads."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ..analysis.file import Keys, study_name
from ..checks import as_list
from ..errors import InputError
from ..options.declaring import Kind
from ..options.reading import Source
from ..options.typed import numbers
from ..phrasing import as_typed, listing, typed_value
from ..smoothing.methods import DEFAULT
from . import priors
from .asking import BY_SCENARIO
from .design_answers import answers_for
from .entries import Entries
from .fields import METHODS, OTHER_WTPS, POPULATION, READING, RUNNING, SCENARIOS, SETTINGS, TERMS, WTP, Field
from .uploads import ASIDE, OF_THE_PSA, SCENARIO, WORKBOOK, plain_name


def _written(fields: Iterable[Field], keys: Mapping[str, Any]) -> dict[str, str]:
    return {own.id: own.text_of(keys[own.key]) for own in fields if own.key in keys}


def _check_it_suits(keys: Keys) -> None:
    has_its_own_seed = keys.get("workbook", {}).get("rng", keys.get("rng")) != keys.get("rng")
    has_other_draws = has_its_own_seed or isinstance(keys.get("psa", {}).get("more_draws"), dict)
    if keys.get("method", DEFAULT) not in METHODS or has_other_draws:
        raise InputError("The app cannot run this analysis file's method or draws. Run it at the command line.")
    if not all(isinstance(name, str) for group in keys.get("groups", {}).values() for name in as_list(group)):
        raise InputError("In the app, an analysis file's groups must name their parameters, and not number them.")
    of_the_studies = {key for study in keys.get("studies", ()) for key in study}
    if astray := of_the_studies - {"design", *(own.key for own in TERMS)}:
        raise InputError(f"In the app, {listing(astray)} is the same for every study. Move it to [population].")


def _items(value: Any) -> list[Any]:
    return [value] if isinstance(value, dict) else as_list(value)


def _holding(keys: Keys) -> dict[str, list[str]]:
    reading = keys.get("psa", {})
    paths = {kind: _items(reading[kind]) for kind in Source.names(Kind.FILES, Kind.TABLE) if kind in reading}
    paths[WORKBOOK] = [keys["workbook"]["file"]] if "workbook" in keys else []
    if of_scenarios := list(keys.get("scenarios", {}).get(SCENARIO, {}).values()):
        paths |= {"files": of_scenarios[:1], SCENARIO: of_scenarios[1:]}
    names = {
        kind: [plain_name(str(own)) for own in items if not isinstance(own, dict)] for kind, items in paths.items()
    }
    return {kind: own for kind, own in names.items() if own}


def _tables(keys: Keys) -> defaultdict[str, dict[str, str]]:
    tables = defaultdict(dict, labels={name: str(own) for name, own in keys.get("labels", {}).items()})
    scenarios = keys.get("scenarios", {})
    for source in _items(keys.get("psa", {}).get("priors", [])):
        for name, text in source.items() if isinstance(source, dict) else ():
            for column, cell in priors.cells_for(str(text)).items():
                tables[column][name] = cell
    for key, column in BY_SCENARIO.items():
        tables[column] = {name: as_typed(own) for name, own in scenarios.get(key, {}).items()}
    tables["scenarios-label"] = {plain_name(str(path)): name for name, path in scenarios.get(SCENARIO, {}).items()}
    by_scenario = scenarios.get("overrides", {}).items()
    changes = [(name, *change) for name, own in by_scenario for change in own.items() or [("", "")]]
    for row, (name, cell, value) in enumerate(changes):
        for column, text in (("name", name), ("cell", cell), ("value", typed_value(value) if cell else "")):
            tables[f"scenarios-{column}"][str(row)] = text
    return tables


def _typed(keys: Keys) -> dict[str, str]:
    scenarios, wtps = dict(keys.get("scenarios", {})), as_list(keys.get("wtp", []))
    if isinstance(scenarios.get("reductions"), str):
        scenarios["reductions"] = numbers([scenarios["reductions"]], "reductions")
    typed = {"top-rng": "1", "scenarios-base": next(iter(scenarios.get("overrides", ())), "")}
    typed |= {WTP.id: as_typed(wtps[:1]), OTHER_WTPS.id: as_typed(wtps[1:])} | _written(SETTINGS, keys)
    typed |= _written(READING, keys.get("psa", {})) | _written(RUNNING, keys.get("workbook", {}))
    return typed | _written(SCENARIOS, scenarios) | _written(POPULATION, keys.get("population", {}))


def reopen(entries: Entries, keys: Keys) -> None:
    _check_it_suits(keys)
    uploads, holding = entries.uploads, _holding(keys)
    if not holding.keys() & {WORKBOOK, *OF_THE_PSA}:  # it is for whichever PSA is given
        holding |= {kind: names for kind, names in uploads.holding.items() if kind in OF_THE_PSA}
    named = {name for names in holding.values() for name in names}
    aside = [name for name in uploads.held_as(*uploads.holding) if name not in named and name not in uploads.missing]
    forms = [
        _written(TERMS, keys.get("population", {}) | study | {"name": study_name(study, number)})
        | answers_for(entries, study["design"])
        for number, study in enumerate(keys.get("studies", ()), 1)
    ]
    entries.typed, entries.tables = _typed(keys) | (forms[-1] if forms else {}), _tables(keys)
    entries.groups = {name: as_list(members) for name, members in keys.get("groups", {}).items()}
    entries.kept, uploads.holding = forms[:-1], holding | ({ASIDE: aside} if aside else {})
