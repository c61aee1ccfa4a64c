"""Named PSAs from files, from sheets, or from a table that stacks them."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ..checks import as_list
from ..cures import Objection
from ..errors import InputError
from ..layout.shape.stacks import ColumnValuesError, WhichValues
from ..limits import MAX_SCENARIOS
from ..phrasing import argument, listing
from ..psa.psa import PSA
from .each import in_each

Load = Callable[..., PSA]  # from any more reading options


def named(given: Any, name_of: Callable[[Any], str]) -> dict[str, Any]:
    """A list's items by names of their own."""
    if isinstance(given, Mapping):
        return {str(name): item for name, item in given.items()}
    names = list(map(name_of, items := as_list(given)))
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Two scenarios would be called {listing(repeated[:1])}. Give each a name.")
    return dict(zip(names, items, strict=True))


def file_label(path: Any) -> str:
    return Path(os.fspath(path)).stem


def of_sheets(load: Load, sheets: Any) -> dict[str, PSA]:
    return in_each(named(sheets, str), lambda _, sheet: load(sheet=sheet))


def _stacking_column(load: Load, chosen: Mapping[str, Any]) -> str:
    """That by which the reader would have one analysis chosen."""
    try:
        load()
    except InputError as error:
        columns = [name for cure in Objection.of(error).cures for name in cure.options.get("select", ())]
        if found := next((name for name in columns if name not in chosen), None):
            return str(found)
        raise
    raise InputError(f"No column seems to separate several analyses. Name it with {argument('column')}.")


def of_a_column(load: Load, column: str | None, chosen: Mapping[str, Any]) -> dict[str, PSA]:
    """`chosen` is what the user selects already."""
    column, values = column or _stacking_column(load, chosen), []
    try:
        load(select={**chosen, column: WhichValues()})
    except ColumnValuesError as found:
        values = found.values
    if len(values) > MAX_SCENARIOS:
        raise InputError(f"{listing([column])} has {len(values):,} values, and the limit is {MAX_SCENARIOS} scenarios.")
    return in_each(dict.fromkeys(values), lambda value, _: load(select={**chosen, column: value}))
