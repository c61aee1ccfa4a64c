"""The package's objects as the plain data that R keeps, and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import as_list
from ..errors import InputError
from ..io.provenance import SourceFile
from ..io.table import Table
from ..layout.columns import from_frame
from ..layout.find import find_layout, unaudited_layout
from ..layout.headers import read_headers
from ..layout.roles.categories import as_categorical
from ..layout.rows.tables import Input
from ..layout.shape.ids import is_id
from ..layout.words import WEAK_WORDS, names_id
from ..measures.diagnostics import Diagnostic
from ..measures.estimate import Estimate
from ..options import ROLES, Columns, Options, Role
from ..phrasing import argument
from ..psa.draws import PSA
from ..results import Tabular
from ..studies.base import Combined, Custom, Study
from ..studies.notation import make

Spec = dict[str, Any]


def recognised_psa(frames: Mapping[str, pd.DataFrame], options: Spec) -> PSA:
    """A frame's key may name its role."""
    roles: dict[str, Role] = {role: role for role in ROLES}
    inputs = [Input(Table(frame), roles.get(key)) for key, frame in frames.items() if frame.shape[1]]
    chosen = Options.given_to("evsips::as_psa", options, files=False)
    return PSA._of(find_layout(inputs, chosen), chosen)


def _net_benefit_or_export(frame: pd.DataFrame) -> Spec:
    """In voi a table of outputs is net benefit throughout. One whose headers say otherwise must not be read so."""
    columns = from_frame(frame)
    readings = read_headers(columns)
    costs, effects, marked = ([r for r in readings if r.role == role] for role in ("costs", "effects", "net_benefit"))
    paired = {reading.key for reading in costs} & {reading.key for reading in effects}
    plainly = all(any(reading.word not in WEAK_WORDS for reading in found) for found in (costs, effects))
    if plainly or len(paired) > 1 or 1 < len(marked) < len(columns) or (len(marked) == 1 and marked[0].incremental):
        return psa_spec(PSA(frame))
    kept = [column for column in columns if not (names_id(column.name) and is_id(column))] or columns
    return {"nb": np.column_stack([column.numbers() for column in kept]), "strategies": [c.name for c in kept]}


def _tables(spec: Spec) -> dict[Role, pd.DataFrame]:
    """R's matrices and inputs by role, checked to have the same draws."""
    keys: dict[Role, str] = {"net_benefit": "nb"} if "nb" in spec else {"costs": "c", "effects": "e"}
    tables = {}
    for role, key in keys.items():
        frame = pd.DataFrame(spec[key])
        tables[role] = frame.set_axis([f"{key}[, {at + 1}]" for at in range(frame.shape[1])], axis=1)
    if spec.get("parameters") is not None and spec["parameters"].shape[1]:
        tables["parameters"] = spec["parameters"]
    draws = len(next(iter(tables.values())))
    for role, frame in tables.items():
        if len(frame) != draws:
            name = "inputs" if role == "parameters" else "outputs$e"
            raise InputError(
                f"{argument(name)} has {len(frame):,} rows but {argument('outputs')} has {draws:,}. Each needs one row "
                "for every draw."
            )
    return tables


def _as_given(tables: Mapping[Role, pd.DataFrame], spec: Spec) -> Spec:
    """The options that say that every column has its table's role, so that nothing is guessed."""
    options: Spec = {"strategies": spec.get("strategies"), "currency": spec.get("currency"), "incremental": False}
    start = 1  # R counts from 1
    for role, frame in tables.items():
        usable = [c for c in from_frame(frame) if not c.is_text or as_categorical(c, spec.get("strategies") or ())]
        options[role] = [start + column.position for column in usable]
        start += frame.shape[1]
    return options


def _read_before(inputs: list[Input], options: Options, spec: Spec) -> PSA:
    """It keeps the account of that reading, with its doubts, and is not judged again."""
    files = [
        SourceFile(name, Path(path), (int(size), int(time)))
        for name, path, size, time in spec["files"].itertuples(index=False)
    ]
    psa = PSA._of(replace(unaudited_layout(inputs, options), doubts=()), options, files)
    psa._account = replace(psa._account, lines=list(spec["account"].itertuples(index=False, name=None)))
    return psa


def psa_of(spec: Spec, keep: Columns | None = None) -> PSA:
    if "table" in spec:
        found = _net_benefit_or_export(spec["table"])
        spec = found | ({} if spec.get("parameters") is None else {"parameters": spec["parameters"]})
    tables = _tables(spec)
    inputs = [Input(Table(frame), role, all_draws=True) for role, frame in tables.items()]
    options = Options(**_as_given(tables, spec), keep=keep)
    if "account" in spec:
        return _read_before(inputs, options, spec)
    return PSA._of(find_layout(inputs, options), options)


def psa_spec(psa: PSA) -> Spec:
    outcomes = dict(zip(("c", "e") if psa._has_costs else ("nb",), (part.T for part in psa._outcomes), strict=True))
    files = [(file.name, str(file.path), *map(str, file.stamp)) for file in psa._account.files]
    return outcomes | {
        "strategies": psa.strategies,
        "parameters": psa.parameters,
        "currency": psa.currency,
        "account": pd.DataFrame(psa._account.lines, columns=["label", "text"]),
        "files": pd.DataFrame(files, columns=["name", "path", "size", "time"]),
    }


def _simulator(callback: Callable[..., Any]) -> Callable[..., Any]:
    def datagen_fn(parameters: pd.DataFrame, n: int, rng: np.random.Generator) -> Any:
        return callback(n, int(rng.integers(2**31 - 1)))  # R has the inputs already, and needs only a seed

    return datagen_fn


def study_of(spec: Spec) -> Study | dict[str, Any]:
    if "designs" in spec:
        return {name: study_of(item) for name, item in spec["designs"].items()}
    options = {name: value for name, value in (spec.get("options") or {}).items() if value is not None}
    if spec["design"] == "Combined":
        return Combined(*(study_of(part) for part in spec["values"]))  # type: ignore[arg-type]
    if spec["design"] == "Custom":
        return Custom(_simulator(options.pop("simulate")), **options)
    return make(spec["design"], as_list(spec.get("values") or []), options)


def result_spec(result: Tabular, **more: Any) -> Spec:
    notes = pd.DataFrame(
        [(line, getattr(line, "code", "advice"), getattr(line, "serious", False)) for line in result._verdict()],
        columns=["text", "code", "serious"],
    )
    about = {"heading": [result._heading(), *result._context()], "diagnostics": notes}
    if isinstance(result, Estimate):
        about |= {
            name: getattr(result, name)
            for name in ("measure", "method", "draws", "currency", "ceilings", "seed", "repeats", "people")
        }
        if result.participants and result.studies:
            rows = [(name, n, heads, result.studies[name]) for (name, n), heads in result.participants.items()]
            about["designs"] = pd.DataFrame(rows, columns=["study", "n", "participants", "description"])
    return {"table": result.table, "about": about | more}


def estimate_of(table: pd.DataFrame, about: Spec) -> Estimate:
    designs = about.get("designs")
    optional: Spec = {name: about.get(name) for name in ("currency", "ceilings", "seed", "repeats", "people", "method")}
    return Estimate(
        table=table.astype({"n": int}) if "n" in table else table,
        diagnostics=tuple(
            Diagnostic(text, code, bool(serious))
            for text, code, serious in about["diagnostics"].itertuples(index=False)
        ),
        studies=None if designs is None else dict(zip(designs["study"], designs["description"], strict=True)),
        participants=None
        if designs is None
        else {(name, int(n)): int(heads) for name, n, heads, _ in designs.itertuples(index=False)},
        **optional,
        measure=about["measure"],
        draws=about["draws"],
    )
