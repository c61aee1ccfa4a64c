"""The package's objects as the plain data that R keeps, and back."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from ..checks import as_list
from ..errors import InputError
from ..measures.diagnostics import Diagnostic
from ..measures.estimate import Estimate
from ..phrasing import argument
from ..psa.draws import PSA
from ..psa.headers import WEAK_WORDS, names_id, read_headers
from ..psa.ids import is_id
from ..psa.options import Options
from ..psa.table import Column, Log, Role, SourceFile, from_frame
from ..results import Tabular
from ..studies.base import Combined, Custom, Study
from ..studies.notation import make

Spec = dict[str, Any]


def _tables(frames: Mapping[str, pd.DataFrame | None]) -> list[list[Column]]:
    """Side by side, with each frame's positions after those of the one before. A frame's key may name its role."""
    tables: list[list[Column]] = []
    for key, frame in frames.items():
        start, role = sum(map(len, tables)), next((role for role in get_args(Role) if role == key), None)
        if frame is not None and frame.shape[1]:
            tables.append([replace(c, position=start + c.position, file_role=role) for c in from_frame(frame)])
    return tables


def recognised_psa(frames: Mapping[str, pd.DataFrame], options: Spec) -> PSA:
    return PSA._from_tables(_tables(frames), Options(**options), Log())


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


def psa_of(spec: Spec) -> PSA:
    if "table" in spec:
        found = _net_benefit_or_export(spec["table"])
        spec = found | ({} if spec.get("parameters") is None else {"parameters": spec["parameters"]})
    roles = {"net_benefit": "nb"} if "nb" in spec else {"costs": "c", "effects": "e"}
    parts = [pd.DataFrame(spec[key]).rename(columns=lambda at, key=key: f"{key}[, {at + 1}]") for key in roles.values()]  # type: ignore[misc]
    inputs = spec.get("parameters")
    for part, name in ((parts[-1], "outputs$e"), (inputs, "inputs")):
        if part is not None and part.shape[1] and len(part) != len(parts[0]):
            raise InputError(
                f"{argument(name)} has {len(part):,} rows but {argument('outputs')} has {len(parts[0]):,}. Each needs "
                "one "
                "row for every draw."
            )
    tables = _tables(dict(zip(roles, parts, strict=True)) | {"parameters": inputs})
    options: Spec = {
        role: [column.position + 1 for column in table] for role, table in zip(roles, tables, strict=False)
    }
    log = Log()
    if len(tables) > len(parts):
        options["parameters"] = [column.position + 1 for column in tables[-1] if not column.is_text]
        log.leave_out([column for column in tables[-1] if column.is_text], "text")
    options |= {"strategies": spec.get("strategies"), "currency": spec.get("currency"), "incremental": False}
    psa = PSA._from_tables(tables, Options(**options), log, quiet="account" in spec)
    if "account" in spec:  # it was read before, and keeps the story of that reading
        psa._earlier_account = list(spec["account"].itertuples(index=False, name=None))
        log.doubts[:] = [text for label, text in psa._earlier_account if label == "Warning"]
        log.files += [
            SourceFile(name, Path(path), (int(size), int(time)))
            for name, path, size, time in spec["files"].itertuples(index=False)
        ]
    return psa


def psa_spec(psa: PSA) -> Spec:
    outcomes = dict(zip(("c", "e") if psa._has_costs else ("nb",), (part.T for part in psa._outcomes), strict=True))
    files = [(file.name, str(file.path), *map(str, file.stamp)) for file in psa._files]
    return outcomes | {
        "strategies": psa.strategies,
        "parameters": psa.parameters,
        "currency": psa.currency,
        "account": pd.DataFrame(psa._account(), columns=["label", "text"]),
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
