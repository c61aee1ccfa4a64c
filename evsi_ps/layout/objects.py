"""Where the PSAs are among R's objects: dampack's, BCEA's, hesim's and heemod's, and lists made by hand."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from ..io.cells import check_size
from ..io.rdata import RArray, RList, RValue
from ..io.table import Table
from ..limits import MIN_DRAWS
from ..options.reading import Role
from ..phrasing import quoted
from .draw_lists import frame_of_draws
from .rows.tables import Input
from .words import ROLE_PHRASES, role_in_label, word_list

# Where each package keeps the strategies' names: BCEA, dampack, and the scripts that come with BCEA.
_STRATEGY_NAMES = ("interventions", "strategies", "treats")
# BCEA's own derived members, whose names would otherwise pass for outcomes.
_INCREMENTS = ("delta_c", "delta_e", "delta.c", "delta.e")
WORKSPACE = ".GlobalEnv"  # what R calls a workspace's objects taken together


@dataclass(frozen=True, eq=False)
class Found:
    """An object, or a list's members, that may be a PSA."""

    name: str  # as in R: results$psa
    inputs: list[Input]
    currency: str | None = None


def _length(value: RValue) -> int:
    """The number of draws that it could hold."""
    if isinstance(value, pd.DataFrame):
        return max(value.shape)
    return max(value.values.shape, default=0) if isinstance(value, RArray) and value.values.dtype != object else 0


def _frame_of_array(array: RArray, name: str) -> pd.DataFrame:
    """A matrix as it lies. A larger array has its draws along its longest dimension."""
    values, names = array.values, list(array.names)
    if values.ndim == 1:
        return pd.DataFrame({name: values})
    if values.ndim > 2:
        along = int(np.argmax(values.shape))
        values = np.moveaxis(values, along, 0)
        names.insert(0, names.pop(along))
    labels = [
        found or [str(k + 1) for k in range(size)] for found, size in zip(names[1:], values.shape[1:], strict=True)
    ]
    headers = [" ".join(parts) for parts in product(*labels)]
    return pd.DataFrame(values.reshape(len(values), -1), index=names[0], columns=headers)


def _frame_of_list(value: RList) -> pd.DataFrame | None:
    """A list of vectors is a data frame in all but class."""
    vectors = {k: v.values for k, v in value.members.items() if isinstance(v, RArray) and v.values.ndim == 1}
    longest = max(map(len, vectors.values()), default=0)
    columns = {name: values for name, values in vectors.items() if len(values) == longest}
    return pd.DataFrame(columns) if len(columns) > 1 and longest >= MIN_DRAWS and len(columns) < longest else None


class RObjects:
    """The contents of one file of R data."""

    def __init__(self, workspace: RList, source: str, label: str) -> None:
        self._workspace, self._source, self._label = workspace, source, label

    def _table(self, value: RValue, name: str) -> Table | None:
        own_name = name.rpartition("$")[2] or self._label
        if isinstance(value, RArray) and _length(value) >= MIN_DRAWS:
            check_size(1, value.values.size, self._source)
            value = _frame_of_array(value, own_name)
        frame = _frame_of_list(value) if isinstance(value, RList) else value
        if not isinstance(frame, pd.DataFrame) or _length(frame) < MIN_DRAWS:
            return None
        alone = len(self._workspace.members) == 1 and "$" not in name
        source = self._source if alone or not name else f"{self._source}, object {quoted(name)}"
        return Table(frame, source, self._label if alone else own_name)

    def _by_role(self, members: dict[str, RValue], path: str) -> dict[Role, Table]:
        """The members whose names give them a role. Where several could have one, a name that says only that wins."""
        candidates: dict[Role, dict[str, Table]] = defaultdict(dict)
        for name, value in members.items():
            inner = value.members.get("mat") if isinstance(value, RList) else value  # BCEA's createInputs
            role = role_in_label(name)
            if role and name not in _INCREMENTS and (table := self._table(inner, _within(path, name))):
                candidates[role][name] = table
        chosen = {}
        for role, tables in candidates.items():
            plain = [table for name, table in tables.items() if word_list(name) in ROLE_PHRASES or name == "parameters"]
            if len(tables) == 1 or len(plain) == 1:
                chosen[role] = (plain or list(tables.values()))[0]
        return chosen

    def _whole_psa(self, value: RList, path: str) -> Found | None:
        """A list with a member for each role."""
        tables = self._by_role(value.members, path)
        roles: list[Role] = ["costs", "effects"] if {"costs", "effects"} <= tables.keys() else ["net_benefit"]
        if roles[0] not in tables or any(_is_a_whole_export(tables[role], role) for role in roles):
            return None
        names = next((found for key in _STRATEGY_NAMES if (found := _texts(value.members.get(key)))), None)
        inputs = [Input(_with_strategies(tables[role], names), role) for role in roles]
        inputs[0] = replace(inputs[0], table=replace(inputs[0].table, doubts=_stored_doubts(value) + _of_bcea(value)))
        if "parameters" in tables:
            inputs.append(Input(tables["parameters"], "parameters"))
        return Found(path, inputs, next(iter(_texts(value.members.get("currency"))), None))

    def _walk(self, value: RValue, path: str) -> Iterator[Found]:
        if isinstance(value, RList) and (whole := self._whole_psa(value, path)):
            yield whole
            if path:
                return
        elif isinstance(value, RList) and path and (draws := self._table(frame_of_draws(value), path)):
            yield Found(path, [Input(draws)])
            return
        elif table := self._table(value, path):
            yield Found(path, [Input(table)])
        if not isinstance(value, RList):
            return
        # heemod's result holds its PSA beside the model, whose traces would pass for more.
        members = {"psa": value.members["psa"]} if {"psa", "run_model"} <= value.members.keys() else value.members
        beside = self._by_role(members, path).get("parameters")
        for name, member in members.items():
            if not (isinstance(member, RArray) and member.values.ndim == 1 and len(members) > 1):
                yield from (_with_parameters(found, beside) for found in self._walk(member, _within(path, name)))

    @cached_property
    def candidates(self) -> list[Found]:
        """Everything long enough to hold draws. One without a name is made of the workspace's own objects."""
        return list(self._walk(self._workspace, ""))

    def names(self) -> list[str]:
        return list(self._workspace.members)

    def named(self, name: str) -> list[Found] | None:
        """The candidates at or under a name such as results$psa; None if there is no such object."""
        if name == WORKSPACE:
            return [found for found in self.candidates if not found.name]
        parts = name.split("$")
        if len(self._workspace.members) == 1 and parts[0] not in self._workspace.members:
            parts = [*self._workspace.members, *parts]  # the one object's own name may be left off
        value: RValue = self._workspace
        for part in parts:
            if not isinstance(value, RList) or part not in value.members:
                return None
            value = value.members[part]
        path = "$".join(parts)
        return [found for found in self.candidates if found.name == path] or list(self._walk(value, path))


def _within(path: str, name: str) -> str:
    return f"{path}${name}" if path else name


def _texts(value: RValue) -> list[str]:
    is_text = isinstance(value, RArray) and value.values.dtype == object
    return [str(item) for item in value.values.ravel()] if isinstance(value, RArray) and is_text else []


def _is_a_whole_export(table: Table, role: Role) -> bool:
    """Whatever it is called, a table whose headers name other roles too is not one role's."""
    assert isinstance(table.content, pd.DataFrame)
    roles = {role_in_label(str(name)) for name in table.content if len(str(name)) > 1}
    return role in roles and bool(roles & ({"costs", "effects"} - {role}))


def _with_strategies(table: Table, names: list[str] | None) -> Table:
    """Headed by the strategies' names, unless it has names of its own that they would only put out of order."""
    frame = table.content
    assert isinstance(frame, pd.DataFrame)
    if not names or len(names) != frame.shape[1] or set(names) == set(frame):
        return table
    return replace(table, content=frame.set_axis(names, axis=1))


def _stored_doubts(value: RList) -> tuple[str, ...]:
    """A PSA that this package's R functions read, and that was then saved, keeps the doubts of that reading."""
    account = value.members.get("account")
    if not isinstance(account, pd.DataFrame) or list(account) != ["label", "text"]:
        return ()
    return tuple(account.loc[account["label"] == "Warning", "text"])


def _of_bcea(value: RList) -> tuple[str, ...]:
    """What a bcea object was told, but its costs and effects do not show."""
    compared, costs, doubts = value.members.get("comp"), value.members.get("c"), []
    if isinstance(compared, RArray) and isinstance(costs, RArray) and compared.values.size + 1 < costs.values.shape[-1]:
        doubts.append(
            "This bcea object compares only some of its strategies, but all were read. To value only those, give the "
            "object itself to evsips in R, or leave the others' columns out."
        )
    if "evir" in value.members:
        doubts.append("This bcea object has risk aversion, which is not used: every value here is risk-neutral.")
    return tuple(doubts)


def _with_parameters(found: Found, parameters: Table | None) -> Found:
    """With the parameters that lie beside it, if it has none and they have as many rows."""
    first = found.inputs[0].table
    if parameters is None or any(given.role == "parameters" for given in found.inputs):
        return found
    assert isinstance(first.content, pd.DataFrame) and isinstance(parameters.content, pd.DataFrame)
    if first.source == parameters.source or len(first.content) != len(parameters.content):
        return found
    note = f"The parameters were taken from {parameters.source}, row by row."
    return replace(found, inputs=[*found.inputs, Input(replace(parameters, notes=(note,)), "parameters")])
