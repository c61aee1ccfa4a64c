"""From what was entered, to the keys of the analysis file that it stands for."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import PurePath
from typing import Any

from ..analysis.file import Keys
from ..checks import as_list
from ..options.declaring import Kind
from ..options.population import Population
from ..options.reading import Source
from ..options.terms import Terms
from ..psa.psa import PSA
from . import priors
from .designs import Interview, count_of_arms
from .entries import Entries, FieldError, Unfinished
from .fields import (
    OTHER_WTPS,
    POPULATION,
    READING,
    RUNNING,
    SCENARIOS,
    SETTINGS,
    TERMS,
    WTP,
    Field,
    cell_value,
    labels_of,
    one_number,
)
from .uploads import OF_THE_PSA, SCENARIO, WORKBOOK

NO_FILE_YET = "Give your Excel model or its PSA, or try the example."
BASE_CASE = "Base case"
BY_SCENARIO = {"weights": "scenarios-weight", "scenario_population": "scenarios-people"}  # each key's column


def _read(entries: Entries, fields: Iterable[Field], typed: Mapping[str, str] | None = None) -> Keys:
    found = {}
    for own in fields:
        if text := (entries.typed if typed is None else typed).get(own.id, ""):
            with entries.blaming(own.id):
                found[own.key] = own.read(text)
    return found


def _workbook_keys(entries: Entries) -> Keys:
    keys = _read(entries, RUNNING)
    costs, effects = keys.get("costs", []), keys.get("effects", [])
    if not costs or not effects or "" in [*costs, *effects] or (len(costs) != len(effects) and _are_single(keys)):
        raise Unfinished("This workbook has random cells, so it can be run. Choose each strategy's cost and effect.")
    if len(costs) == 1 and _are_single(keys):
        raise Unfinished("Now choose the cost and effect of a second strategy.")
    return {"file": entries.uploads.held_as(WORKBOOK)[0], **keys}


def _are_single(keys: Keys) -> bool:
    """Whether each outcome is one cell. A range or a defined name may stand for several."""
    return all("!" in cell and ":" not in cell for cell in [*keys["costs"], *keys["effects"]])


def _psa_keys(entries: Entries, headers: Collection[str]) -> Keys:
    """A number that is no header is a column's position."""
    keys: Keys = {kind: names for kind, names in entries.uploads.holding.items() if kind in OF_THE_PSA}
    keys |= _read(entries, READING)
    for name in keys.keys() & set(Source.names(Kind.COLUMNS, Kind.COLUMN)):
        columns = [int(own) if own.isdecimal() and own not in headers else own for own in as_list(keys[name])]
        keys[name] = columns if isinstance(keys[name], list) else columns[0]
    return keys


def plain_keys(entries: Entries, headers: Collection[str] = ()) -> Keys:
    """Where the draws come from, without priors or scenarios."""
    if not entries.uploads.held_as(WORKBOOK, SCENARIO, *OF_THE_PSA):
        raise Unfinished(NO_FILE_YET)
    if missing := entries.uploads.missing:
        them = "it" if len(missing) == 1 else "them"
        raise Unfinished(f"The analysis file names {', '.join(missing)}. Give {them} too.")
    if not entries.runs_a_workbook:
        return {"psa": _psa_keys(entries, headers)}
    return {"workbook": _workbook_keys(entries)} | _read(entries, [own for own in SETTINGS if own.key == "rng"])


def _overrides_by_scenario(entries: Entries) -> Keys:
    cells, values = entries.filled("scenarios-cell"), entries.filled("scenarios-value")
    found: Keys = {entries.typed.get("scenarios-base") or BASE_CASE: {}}
    for row, name in sorted(entries.filled("scenarios-name").items(), key=lambda item: int(item[0])):
        own = found.setdefault(name, {})
        if row in cells and row in values:
            own[cells[row]] = cell_value(values[row])
    return {"overrides": found} if len(found) > 1 else {}


def _files_by_scenario(entries: Entries, reading: Keys) -> dict[str, str]:
    """The PSA's own file is the first, and so is taken out of the keys for `reading`."""
    names = [*reading.pop("files", ()), *entries.uploads.held_as(SCENARIO)]
    if len(entries.uploads.held_as(*OF_THE_PSA)) > 1 or reading.keys() & OF_THE_PSA:
        raise FieldError("To compare files as scenarios, each scenario's draws must be in one file.", "scenarios")
    labels = entries.filled("scenarios-label")
    found = {labels.get(name) or PurePath(name).stem: name for name in names}
    if len(found) < len(names):
        raise FieldError("Two scenarios have the same name. Give each its own.", "scenarios")
    return found


def source_keys(entries: Entries, plain: Keys) -> Keys:
    """With any priors, and whatever tells scenarios apart."""
    if entries.runs_a_workbook:
        return plain | {"scenarios": _overrides_by_scenario(entries)}
    reading, uploads = dict(plain["psa"]), entries.uploads
    scenarios = _read(entries, [own for own in SCENARIOS if own.key.startswith("scenario_")])
    if uploads.held_as(SCENARIO):
        scenarios["scenario_files"] = _files_by_scenario(entries, reading)
    if "scenario_sheets" in scenarios:
        reading.pop("sheet", None)
    sheets, typed = uploads.held_as("priors"), priors.as_written(entries)
    declared: Any = [*sheets, typed] if sheets and typed else sheets or typed
    tables = {"priors": declared, "more_draws": uploads.held_as("more_draws")}
    return {"psa": reading | {key: own for key, own in tables.items() if own}, "scenarios": scenarios}


def scenario_changes(entries: Entries, names: Collection[str]) -> Keys:
    """What is done to the scenarios of these names, or to a lone PSA, once they are read."""
    found = _read(entries, [own for own in SCENARIOS if not own.key.startswith("scenario_")])
    if "price_of" not in found:
        found = {}
    elif "reductions" not in found:
        raise Unfinished("Among the scenarios, now give the reductions in price.")
    elif 0 not in found["reductions"]:  # the first is the base case
        found["reductions"] = [0, *found["reductions"]]
    for key, column in BY_SCENARIO.items():
        typed = {name: text for name, text in entries.filled(column).items() if name in names}
        if typed and len(typed) < len(names):
            raise Unfinished(f"Among the scenarios, give “{labels_of('scenarios')[key]}” for every one or for none.")
        with entries.blaming("scenarios"):
            found |= {key: {name: one_number(typed[name], key) for name in names}} if typed else {}
    return found


def usable_groups(entries: Entries, psa: PSA) -> dict[str, list[str]]:
    """Those of an earlier PSA wait, in case it is used again."""
    names = {column.name for column in psa.draws.parameters}
    return {name: members for name, members in entries.groups.items() if set(members) <= names}


def model_keys(entries: Entries, psa: PSA) -> Keys:
    """The settings, the labels, the groups and any population."""
    keys = _read(entries, SETTINGS)
    if psa.draws.has_costs:
        if not entries.typed.get(WTP.id):
            raise Unfinished("Now give the willingness to pay, at the top of the page.")
        wtp, others = _read(entries, [WTP])["wtp"], _read(entries, [OTHER_WTPS]).get(OTHER_WTPS.key)
        keys = {"wtp": [wtp, *others] if others else wtp} | keys
    names = {*psa.strategies, *(column.name for column in psa.draws.parameters)}
    population = _read(entries, POPULATION)
    tables = {
        "labels": {name: label for name, label in entries.filled("labels").items() if name in names},
        "groups": usable_groups(entries, psa),
        "population": population if Population.is_stated(population) else {},
    }
    return keys | {key: own for key, own in tables.items() if own}


def _study(entries: Entries, typed: Mapping[str, str], number: int) -> Keys:
    keys: Keys = {"name": f"Study {number}", "design": Interview(entries, typed).design()}
    keys |= _read(entries, TERMS, typed)
    if arms := count_of_arms(typed):
        if typed.get("design-follow_up", "").strip("0. ") and not keys.keys() & {"time_unit", "delay"}:
            raise Unfinished("Now give “Unit of time”, so that the wait for the results is counted.")
        strategies = (keys.pop("arms", []) + [""] * arms)[:arms]
        if any(strategies) and not all(strategies):
            raise Unfinished("Choose the strategy in every arm, or in none.")
        keys |= {"arms": strategies} if any(strategies) else {}
    return keys


def study_keys(entries: Entries) -> Keys:
    """The designs, with the one in the form last."""
    forms = [*entries.kept, entries.typed] if entries.typed.get("design-arms") or not entries.kept else entries.kept
    studies = [_study(entries, typed, number) for number, typed in enumerate(forms, 1)]
    population = _read(entries, POPULATION)
    if not Population.is_stated(population):
        have_sizes = all(study.keys() & {"n", "follow_up"} for study in studies)
        have_terms = any(study.keys() - {"name", "design", "n", "follow_up"} for study in studies)
        if have_sizes and not have_terms and not population:
            return {"studies": studies}
        raise Unfinished("Now say, at the top of the page, how many people face the decision and for how many years.")
    settles_the_size = {"n", "follow_up", "planned_size", *(own.name for own in Terms.options() if own.limits)}
    if not all(study.keys() & settles_the_size - {"time_unit"} for study in studies):
        raise Unfinished("Now give the cost per participant, or how fast the study would recruit.")
    for cost in Terms.pick(*Terms.names(Kind.COST)):
        if len({cost.name in study for study in studies}) > 1:
            raise Unfinished(f"Give “{cost.label}” for every design or for none. Write 0 if there is no such cost.")
    return {"studies": studies}
