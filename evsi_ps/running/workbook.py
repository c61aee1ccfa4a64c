"""Running an Excel model: from its random cells, through its formulas, to each strategy's cost and effect."""

import gc
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Bools, Floats
from ..errors import InputError, warn
from ..excel.addresses import Cell
from ..excel.book import Book
from ..excel.program import Program
from ..excel.proof import prove
from ..excel.scalars import number, text
from ..excel.tracing import Trace
from ..excel.values import Error, Number, OneOf, is_fixed
from ..io.content import Content
from ..layout.own_form import in_own_form
from ..limits import MAX_RANDOM_NUMBERS, MAX_STRATEGIES
from ..options.declaring import describes, refuse_unknown
from ..options.running import WorkbookOptions
from ..parallel import Progress
from ..phrasing import argument, counted, option, printable, quoted
from ..progress import progress_bar
from ..psa.psa import PSA
from . import findings
from .batches import check_room, even_draws, how_drawn
from .cells import cells_named, overrides_of
from .findings import Line
from .inputs import parameter_cells
from .labels import Labels
from .outcomes import as_gains_per_person, no_outcomes_named
from .saved_psa import compared_with_saved
from .switch import nothing_varies

_ROUNDING = 1e-12  # of a cell's size; less than this is no variation


def _outcome_cells(book: Book, options: WorkbookOptions) -> tuple[list[Cell], list[Cell]]:
    if options.costs is None or options.effects is None:
        raise no_outcomes_named(book)
    costs, effects = cells_named(book, options.costs, "costs"), cells_named(book, options.effects, "effects")
    if len(costs) != len(effects) or not 2 <= len(costs) <= MAX_STRATEGIES:
        raise InputError(
            f"{argument('costs')} has {counted(len(costs), 'cell')} and {argument('effects')} has {len(effects):,}. "
            f"Name one of each for every strategy, of which there must be from 2 to {MAX_STRATEGIES}."
        )
    if both := set(costs) & set(effects):
        raise InputError(f"{min(both)} is in both {argument('costs')} and {argument('effects')}. Give it one role.")
    return costs, effects


def _as_a_number(trace: Trace, cell: Cell) -> Number:
    value = trace.value(cell)
    if is_fixed(value) and not isinstance(value, float | bool):
        began = f", which began in {value.cell}" if isinstance(value, Error) and value.cell != cell else ""
        found = "nothing" if value is None else quoted(value)
        raise InputError(f"{trace.book.name}, cell {cell}: it holds {found}{began}, where a number is needed.")
    found_number = number(value)
    trace.claim(cell, found_number)
    return found_number


def _parameters(trace: Trace, program: Program, labels: Labels, added: Any) -> dict[str, Cell]:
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


def _recorded(trace: Trace, cell: Cell) -> Number:
    """A parameter that is one of several texts is recorded as the number of its text."""
    value = trace.value(cell)
    is_a_category = isinstance(value, OneOf) and all(isinstance(own, str) for own in value.options)
    return value.selector if isinstance(value, OneOf) and is_a_category else _as_a_number(trace, cell)


def _varies(draws: Floats) -> Bools:
    highest, lowest = np.fmax.reduce(draws, axis=1), np.fmin.reduce(draws, axis=1)
    return np.asarray(highest - lowest > _ROUNDING * np.abs(highest))


def _complete(program: Program, outcomes: Floats, options: WorkbookOptions, name: str) -> tuple[Bools, list[Line]]:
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


def _parameter_frame(trace: Trace, cells: Mapping[str, Cell], draws: Floats) -> tuple[pd.DataFrame, list[Line]]:
    """A cell may be an error in some draws, if the model then takes another branch."""
    columns: dict[str, Any] = {}
    left_out = []
    for (name, cell), own, varies in zip(cells.items(), draws, _varies(draws), strict=True):
        value = trace.value(cell)
        if np.isnan(own).any():
            left_out.append(f"{name} ({cell}; an error in {counted(int(np.isnan(own).sum()), 'draw')})")
        elif isinstance(value, OneOf) and _recorded(trace, cell) is value.selector:
            codes = ", ".join(f"{at} {text(option)}" for at, option in enumerate(value.options))
            columns[f"{name} ({codes})"] = own
        elif varies:
            columns[name] = own
    shown = "; ".join(f"{name} ({cell})" for name, cell in cells.items() if name in columns)
    lines = [("Parameters", shown or "None"), *([("Left out", "; ".join(left_out))] if left_out else [])]
    return pd.DataFrame(columns, index=range(draws.shape[1])), lines


def _run(
    trace: Trace, results: Sequence[Number], runs: int, seed: int, progress: Progress
) -> tuple[Program, Floats, Any]:
    program, sheets = Program(results), trace.book.sheet_names
    if len(program.sources) > MAX_RANDOM_NUMBERS:
        raise InputError(
            f"{trace.book.name} draws {len(program.sources):,} random numbers in each run, and the limit is "
            f"{MAX_RANDOM_NUMBERS:,}. For a simulation of patients, record the draws in Excel."
        )
    check_room(runs, len(program.sources) + len(results))
    # In the workbook's order, so that a cell's draws do not depend on the order in which the strategies were named.
    sources = sorted(program.sources, key=lambda own: (sheets.index(own.cell.sheet), *own.cell[1:]) if own.cell else ())
    uniform, batches = even_draws(len(sources), runs, seed)
    return program, program.run(dict(zip(sources, uniform, strict=True)), runs, progress), batches


def psa_of_workbook(path: object, options: WorkbookOptions, progress: Progress) -> PSA:
    content, seed = Content.of(path), checks.seed(options.rng)
    book = Book(content)
    labels, (costs, effects) = Labels(book), _outcome_cells(book, options)
    trace, cells = Trace(book, overrides_of(book, options.overrides or {})), [*costs, *effects]
    outcomes = [_as_a_number(trace, cell) for cell in cells]
    if all(map(is_fixed, outcomes)):
        raise nothing_varies(trace)
    to_the_outcomes = Program(outcomes)
    parameters = _parameters(trace, to_the_outcomes, labels, options.parameters)
    recorded = [_recorded(trace, cell) for cell in parameters.values()]
    proof = prove(trace)

    program, draws, batches = _run(trace, [*outcomes, *recorded], options.runs, seed, progress)
    is_complete, of_errors = _complete(program, draws[: len(cells)], options, book.name)
    draws, batches = (draws, batches) if is_complete.all() else (draws[:, is_complete], batches[is_complete])
    if not _varies(draws[: len(cells)]).any():
        raise nothing_varies(trace)
    by_role = draws[: len(cells)].reshape(2, len(costs), -1)
    frame, of_parameters = _parameter_frame(trace, parameters, draws[len(cells) :])
    per_person, of_units = as_gains_per_person(by_role, [labels.in_full(cell) for cell in effects], options)
    psa = PSA(
        in_own_form(frame, per_person, labels.strategies(costs, effects), batches),
        strategies=options.strategies,
        currency=options.currency,
    )
    lines = [
        ("Workbook", f"{book.name}, with {counted(len(trace.path), 'cell')} calculated for each draw"),
        how_drawn(options.runs, seed),
        ("Strategies", ", ".join(psa.strategies)),
        *((role, ", ".join(map(str, own))) for role, own in (("Costs", costs), ("Effects", effects))),
        *of_parameters,
        *findings.of_overrides(trace),
        *findings.of_the_proof(proof),
        *([] if options.ignore_saved_psa else compared_with_saved(book, path, cells, by_role)),
        *findings.of_kept_values(trace),
        *findings.of_random_cells(trace, to_the_outcomes),
        *findings.of_outcomes(trace, cells),
        *of_units,
        *of_errors,
    ]
    lines.sort(key=lambda line: line[0] == "Warning")
    lines = [(label, printable(line)) for label, line in lines]
    psa.draws.account = replace(psa.draws.account, lines=lines).with_files([content.record])
    for doubt in psa.draws.account.doubts:
        warn(doubt)
    return psa


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python would search a large model's millions of recipes for garbage again and again, for a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@describes(*WorkbookOptions.options())
def run_workbook(path: str | PathLike[str], *, progress: Progress | None = None, **options: Any) -> PSA:
    """Run an Excel model without Excel, and give its PSA with every parameter recorded.

    Only the formulas between the cells that call RAND() and the outcomes are calculated, and each must first give
    the value that was saved with it. No macro is run, no link is followed, and the file is never changed. Print the
    result to see what was found.

    Parameters
    ----------
    path
        An xlsx or xlsm file.
    {options}
    progress
        A function of the parts done and their number. Without it, a long run shows a bar.

    Examples
    --------
    >>> import tempfile, openpyxl, evsi_ps as ev
    >>> book = openpyxl.Workbook()
    >>> book.active.append(["Risk", "=BETA.INV(RAND(), 15, 85)"])
    >>> book.active.append(["Old", "=9000 * B1", "=10 - B1"])
    >>> book.active.append(["New", "=2000 + 4500 * B1", "=10 - B1 / 2"])
    >>> book.save(path := tempfile.mkdtemp() + "/model.xlsx")
    >>> psa = ev.run_workbook(path, costs=["B2", "B3"], effects=["C2", "C3"], rng=1)
    >>> psa.strategies, list(psa.parameters)
    (['Old', 'New'], ['Risk'])
    """
    refuse_unknown("run_workbook", options, WorkbookOptions.names())
    with progress_bar("Runs") as bar, _without_collecting():
        return psa_of_workbook(path, WorkbookOptions(**options), progress or bar)
