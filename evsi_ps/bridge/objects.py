"""A PSA as the plain data that R keeps, and back."""

import hashlib
import pickle
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..checks import as_list
from ..columns.column import from_frame
from ..errors import InputError
from ..io.provenance import SourceFile
from ..io.table import Table
from ..layout.find import unaudited_layout
from ..layout.roles.categories import as_categorical
from ..layout.rows.tables import Input
from ..layout.trial import layout_of
from ..options.reading import ROLES, Columns, Options, Role
from ..phrasing import argument
from ..priors.declared import LABELS, DrawnFrom, vouching
from ..psa.psa import PSA, psa_from
from ..scenarios.each import in_each
from ..scenarios.scenarios import Scenarios
from .outputs import strategy_columns

Spec = dict[str, Any]

_DECLARED = ("priors", "more_draws", "prior_sources", "exact_priors", "priors_were_drawn_from")
_MOST_KEPT = 2
_with_priors: dict[bytes, PSA] = {}  # the latest last


def recognised_psa(frames: Mapping[str, pd.DataFrame], options: Spec) -> PSA:
    """A frame's key may name its role."""
    roles: dict[str, Role] = {role: role for role in ROLES}
    inputs = [Input(Table(frame), roles.get(key)) for key, frame in frames.items() if frame.shape[1]]
    chosen = Options.given_to("evsips::as_psa", options, files=False)
    return psa_from(layout_of(inputs, vouching(chosen)), chosen)


def _read_table(spec: Spec) -> Spec:
    """A table of outputs, as net benefit or as an export."""
    frame, inputs = spec["table"], spec.get("parameters")
    found = strategy_columns(frame, has_inputs=inputs is not None, needs_inputs=bool(spec.get("needs_inputs")))
    if found is None:
        read = psa_spec(PSA(frame))
    else:
        columns, doubts = found
        read = {"nb": np.column_stack([column.numbers() for column in columns]), "doubts": doubts}
        read["strategies"] = [column.name for column in columns]
    return read | ({} if inputs is None else {"parameters": inputs})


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
    psa = psa_from(replace(unaudited_layout(inputs, options), doubts=(), files=tuple(files)), options)
    draws = psa.draws
    lines = list(spec["account"].itertuples(index=False, name=None))
    if draws.declared and not any(label in LABELS for label, _ in lines):  # the priors are new
        lines += [(label, text) for label, text in draws.account.lines if label in (*LABELS, "Warning")]
    draws.account = replace(draws.account, lines=lines)
    if len(batches := as_list(spec.get("batches", []))) == len(draws):  # unless the user has changed the rows
        draws.take_batches(np.unique(batches, return_inverse=True)[1])
    return psa


def with_priors(spec: Spec, declared: Spec) -> Spec:
    """New `priors` or `more_draws` take the place of all that was declared before."""
    if not declared:
        return spec
    if declared.keys() == {"exact_priors"}:
        return spec | declared
    rest = {name: value for name, value in spec.items() if name not in _DECLARED}
    if "account" in rest:
        labels, texts = rest["account"]["label"], rest["account"]["text"]
        are_about_priors = labels.isin(LABELS) | (labels.eq("Warning") & texts.str.contains("priors"))
        rest["account"] = rest["account"][~are_about_priors]
    return rest | declared


def _built(spec: Spec, keep: Columns | None) -> PSA:
    declared: Spec = {"more_draws": spec.get("more_draws"), "exact_priors": bool(spec.get("exact_priors"))}
    declared["priors"] = spec.get("prior_sources", spec.get("priors"))  # a PSA saved by 0.2.0 has only the second
    if spec.get("priors_were_drawn_from"):
        declared["priors"] = DrawnFrom.of(declared["priors"])
    spec = _read_table(spec) if "table" in spec else spec
    tables = _tables(spec)
    inputs = [Input(Table(frame), role, all_draws=True) for role, frame in tables.items()]
    options = Options(**_as_given(tables, spec), **declared, keep=keep)
    if "account" in spec:
        return _read_before(inputs, options, spec)
    layout = layout_of(inputs, vouching(options))
    return psa_from(replace(layout, doubts=(*as_list(spec.get("doubts", [])), *layout.doubts)), options)


def psa_of(spec: Spec, keep: Columns | None = None) -> PSA:
    """R sends the whole PSA with every call. One that has priors is kept, so that its emulator is fitted only once."""
    if keep is not None or "account" not in spec or not _are_tables([spec[name] for name in _DECLARED if name in spec]):
        return _built(spec, keep)
    key = hashlib.sha256(pickle.dumps(spec)).digest()
    _with_priors[key] = _with_priors.pop(key) if key in _with_priors else _built(spec, keep)
    if len(_with_priors) > _MOST_KEPT:
        del _with_priors[next(iter(_with_priors))]
    return _with_priors[key]


def psas_of(spec: Spec) -> PSA | Scenarios:
    """A spec of scenarios also has all that its first one has."""
    if price := spec.get("price"):
        return Scenarios.of_price(psa_of({name: own for name, own in spec.items() if name != "price"}), **price)
    return Scenarios(in_each(spec["scenarios"], lambda _, own: psa_of(own))) if "scenarios" in spec else psa_of(spec)


def scenarios_spec(scenarios: Scenarios) -> Spec:
    return {"names": list(scenarios), "each": [psa_spec(own) for own in scenarios.values()]}


def _are_tables(declared: list[Any]) -> bool:
    """A file's name or a function may stand for other numbers next time."""
    return bool(declared) and all(
        isinstance(item, pd.DataFrame | bool) or (isinstance(item, list) and _are_tables(item)) for item in declared
    )


def psa_spec(psa: PSA) -> Spec:
    draws = psa.draws
    roles = ("c", "e") if draws.has_costs else ("nb",)
    outcomes = {role: values.T for role, values in zip(roles, draws.outcomes, strict=True)}
    files = [(file.name, str(file.path), *map(str, file.stamp)) for file in draws.account.files]
    declared: Spec = {}
    if draws.declared and draws.declared.priors:
        is_exact = not any(prior.if_rounded for prior in draws.declared.priors)
        declared = {"priors": draws.declared.table, "prior_sources": draws.declared.sources, "exact_priors": is_exact}
        declared |= {"priors_were_drawn_from": True} if draws.declared.were_drawn_from else {}
    if draws.declared and draws.declared.more:
        declared["more_draws"] = pd.DataFrame(draws.declared.more.values)
    return (
        outcomes
        | declared
        | ({} if draws.batches is None else {"batches": draws.batches.astype(float)})
        | {
            "strategies": psa.strategies,
            "parameters": psa.parameters,
            "currency": psa.currency,
            "account": pd.DataFrame(draws.account.lines, columns=["label", "text"]),
            "files": pd.DataFrame(files, columns=["name", "path", "size", "time"]),
        }
    )
