"""What is recorded of each run of a workbook: its outcomes and its parameters, as numbers."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Bools, Floats
from ..errors import InputError
from ..excel.addresses import Cell
from ..excel.program import Program
from ..excel.scalars import number, text
from ..excel.tracing import Trace
from ..excel.values import Error, Number, OneOf, is_fixed
from ..options.running import WorkbookOptions
from ..phrasing import argument, counted, option, quoted
from .cells import cells_named
from .findings import Line
from .inputs import parameter_cells
from .labels import Labels

_ROUNDING = 1e-12  # of a cell's size; less than this is no variation


def as_a_number(trace: Trace, cell: Cell) -> Number:
    value = trace.value(cell)
    if is_fixed(value) and not isinstance(value, float | bool):
        began = f", which began in {value.cell}" if isinstance(value, Error) and value.cell != cell else ""
        found = "nothing" if value is None else quoted(value)
        raise InputError(f"{trace.book.name}, cell {cell}: it holds {found}{began}, where a number is needed.")
    found_number = number(value)
    trace.claim(cell, found_number)
    return found_number


def parameters_by_name(trace: Trace, program: Program, labels: Labels, added: Any) -> dict[str, Cell]:
    """Those that the user adds come last, and a name that the user gives takes the place of the workbook's."""
    book, named = trace.book, dict[str, Cell]()
    for name, item in added.items() if isinstance(added, Mapping) else ():
        cells = cells_named(book, [item], "parameters")
        named |= {str(name) if len(cells) == 1 else f"{name} {at}": cell for at, cell in enumerate(cells, 1)}
    unnamed = [] if isinstance(added, Mapping | None) else cells_named(book, added, "parameters")
    if fixed := [cell for cell in (*named.values(), *unnamed) if is_fixed(trace.value(cell))]:
        raise InputError(f"{argument('parameters')}: {fixed[0]} is the same in every draw. Leave it out.")
    # A cell that copies another has the very same recipe.
    taken = {id(trace.value(cell)) for cell in (*named.values(), *unnamed)}
    cells = [cell for cell in parameter_cells(trace, program, labels) if id(trace.value(cell)) not in taken]
    cells = list(dict.fromkeys([*cells, *unnamed]))
    return dict(zip(labels.distinct(cells, named), cells, strict=True)) | named


def recorded(trace: Trace, cell: Cell) -> Number:
    """A parameter that is one of several texts is recorded as the number of its text."""
    value = trace.value(cell)
    is_a_category = isinstance(value, OneOf) and all(isinstance(own, str) for own in value.options)
    return value.selector if isinstance(value, OneOf) and is_a_category else as_a_number(trace, cell)


def varies(draws: Floats) -> Bools:
    highest, lowest = np.fmax.reduce(draws, axis=1), np.fmin.reduce(draws, axis=1)
    return np.asarray(highest - lowest > _ROUNDING * np.abs(highest))


def complete_draws(program: Program, outcomes: Floats, options: WorkbookOptions, name: str) -> tuple[Bools, list[Line]]:
    """The draws that end in no error."""
    is_complete = ~np.isnan(outcomes.sum(axis=0))
    if is_complete.all():
        return is_complete, []
    failed = outcomes[:, ~is_complete]
    errors = map(program.error_in, failed[np.isnan(failed).argmax(axis=0), np.arange(failed.shape[1])])
    counts = Counter(f"{error.code} from {error.cell}" for error in errors).most_common(4)
    told = f"{failed.shape[1]:,} of {len(is_complete):,} draws end in an error: "
    told += "; ".join(f"{count:,} in {error}" for error, count in counts)
    if not options.drop_incomplete or is_complete.mean() < 0.5:
        cure = f"; or to leave such draws out, use {option('drop_incomplete', True)}" * bool(is_complete.mean() >= 0.5)
        raise InputError(f"{name}: {told}. Mend the cell, in Excel or with an override{cure}.")
    return is_complete, [("Warning", f"{told}. They were left out, which biases the results if they are not typical.")]


def parameter_frame(trace: Trace, cells: Mapping[str, Cell], draws: Floats) -> tuple[pd.DataFrame, list[Line]]:
    """A cell may be an error in some draws, if the model then takes another branch."""
    columns: dict[str, Any] = {}
    left_out = []
    for (name, cell), own, does_vary in zip(cells.items(), draws, varies(draws), strict=True):
        value = trace.value(cell)
        if np.isnan(own).any():
            left_out.append(f"{name} ({cell}; an error in {counted(int(np.isnan(own).sum()), 'draw')})")
        elif isinstance(value, OneOf) and recorded(trace, cell) is value.selector:
            codes = ", ".join(f"{at} {text(option)}" for at, option in enumerate(value.options))
            columns[f"{name} ({codes})"] = own
        elif does_vary:
            columns[name] = own
    shown = "; ".join(f"{name} ({cell})" for name, cell in cells.items() if name in columns)
    lines = [("Parameters", shown or "None"), *([("Left out", "; ".join(left_out))] if left_out else [])]
    return pd.DataFrame(columns, index=range(draws.shape[1])), lines
