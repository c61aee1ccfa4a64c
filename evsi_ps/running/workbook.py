"""Running an Excel model: from its random cells, through its formulas, to each strategy's cost and effect."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Self

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError, warn
from ..excel.addresses import Cell
from ..excel.book import Book
from ..excel.program import Program
from ..excel.proof import prove
from ..excel.tracing import Trace
from ..excel.values import Varying, is_fixed
from ..garbage import collecting_seldom
from ..io.content import Content
from ..layout.own_form import in_own_form
from ..limits import MAX_RANDOM_NUMBERS, MAX_STRATEGIES
from ..options.declaring import describes, refuse_unknown
from ..options.running import WorkbookOptions
from ..parallel import Progress
from ..phrasing import argument, counted, printable
from ..progress import progress_bar
from ..psa.psa import PSA
from . import findings
from .batches import check_room, even_draws, how_drawn
from .cells import cells_named, overrides_of
from .findings import Line
from .labels import Labels
from .outcomes import as_gains_per_person, no_outcomes_named
from .recording import as_a_number, complete_draws, parameter_frame, parameters_by_name, recorded, varies
from .saved_psa import compared_with_saved
from .switch import nothing_varies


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


@dataclass(frozen=True)
class _Traced:
    """A workbook under one set of overrides, read and proved but not yet run."""

    trace: Trace
    labels: Labels
    options: WorkbookOptions
    costs: list[Cell]
    effects: list[Cell]
    parameters: dict[str, Cell]
    program: Program  # for the outcomes, and then the parameters
    findings: list[Line]

    @classmethod
    def of(cls, labels: Labels, options: WorkbookOptions) -> Self:
        book = labels.book
        costs, effects = _outcome_cells(book, options)
        trace = Trace(book, overrides_of(book, options.overrides or {}))
        outcomes = [as_a_number(trace, cell) for cell in (*costs, *effects)]
        if all(map(is_fixed, outcomes)):
            raise nothing_varies(trace)
        to_the_outcomes = Program(outcomes)
        if len(to_the_outcomes.sources) > MAX_RANDOM_NUMBERS:
            raise InputError(
                f"{book.name} draws {len(to_the_outcomes.sources):,} random numbers in each run, and the limit is "
                f"{MAX_RANDOM_NUMBERS:,}. For a simulation of patients, record the draws in Excel."
            )
        parameters = parameters_by_name(trace, to_the_outcomes, labels, options.parameters)
        program = Program([*outcomes, *(recorded(trace, cell) for cell in parameters.values())])
        found = [
            *findings.of_overrides(trace),
            *findings.of_the_proof(prove(trace)),
            *findings.of_kept_values(trace),
            *findings.of_random_cells(trace, to_the_outcomes),
            *findings.of_outcomes(trace, [*costs, *effects]),
        ]
        return cls(trace, labels, options, costs, effects, parameters, program, found)

    def places(self) -> dict[tuple[int, int, int, int], Varying]:
        """Each call of RAND() by its sheet, row and column, and its turn within that cell."""
        found, turns = {}, Counter[Cell]()
        for source in self.program.sources:
            cell = source.cell or self.costs[0]
            turns[cell] += 1
            found[self.trace.book.sheet_names.index(cell.sheet), cell.row, cell.column, turns[cell]] = source
        return found

    def psa(self, content: Content, draws: Floats, batches: Ints, seed: int) -> PSA:
        """`draws` are the program's results."""
        trace, options, cells = self.trace, self.options, [*self.costs, *self.effects]
        is_complete, of_errors = complete_draws(self.program, draws[: len(cells)], options, content.name)
        draws, batches = (draws, batches) if is_complete.all() else (draws[:, is_complete], batches[is_complete])
        if not varies(draws[: len(cells)]).any():
            raise nothing_varies(trace)
        by_role = draws[: len(cells)].reshape(2, len(self.costs), -1)
        frame, of_parameters = parameter_frame(trace, self.parameters, draws[len(cells) :])
        per_person, of_units = as_gains_per_person(by_role, list(map(self.labels.in_full, self.effects)), options)
        table = in_own_form(frame, per_person, self.labels.strategies(self.costs, self.effects), batches)
        psa = PSA(table, strategies=options.strategies, currency=options.currency)
        lines = [
            ("Workbook", f"{content.name}, with {counted(len(trace.path), 'cell')} calculated for each draw"),
            how_drawn(options.runs, seed),
            ("Strategies", ", ".join(psa.strategies)),
            ("Costs", ", ".join(map(str, self.costs))),
            ("Effects", ", ".join(map(str, self.effects))),
            *of_parameters,
            *self.findings,
            *([] if options.ignore_saved_psa else compared_with_saved(trace.book, content.path, cells, by_role)),
            *of_units,
            *of_errors,
        ]
        lines = [(label, printable(line)) for label, line in sorted(lines, key=lambda line: line[0] == "Warning")]
        psa.draws.account = replace(psa.draws.account, lines=lines).with_files([content.record])
        for doubt in psa.draws.account.doubts:
            warn(doubt)
        return psa


def _alone(each: Mapping[str, Any], work: Callable[[str, Any], Any]) -> dict[str, Any]:
    return {name: work(name, own) for name, own in each.items()}


def psas_of_workbook(
    path: object,
    each: Mapping[str, WorkbookOptions],
    in_each: Callable[..., Any] = _alone,
    progress: Progress | None = None,
) -> dict[str, PSA]:
    """A random cell has the same draws under every set of overrides. `in_each` does a step for each of those."""
    content, shared = Content.of(path), next(iter(each.values()))
    labels, seed = Labels(Book(content)), checks.seed(shared.rng)
    with progress_bar("Runs") as bar, collecting_seldom():
        traced: dict[str, _Traced] = in_each(each, lambda _, options: _Traced.of(labels, options))
        places = sorted({place for own in traced.values() for place in own.places()})
        results = sum(2 * len(own.costs) + len(own.parameters) for own in traced.values())
        check_room(shared.runs, len(places) + results)
        uniform, batches = even_draws(len(places), shared.runs, seed)
        by_place = dict(zip(places, uniform, strict=True))

        def run(name: str, own: _Traced) -> PSA:
            given = {source: by_place[place] for place, source in own.places().items()}
            return own.psa(content, own.program.run(given, shared.runs, progress or bar), batches, seed)

        return dict(in_each(traced, run))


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

    Returns
    -------
    PSA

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
    return psas_of_workbook(path, {"": WorkbookOptions(**options)}, progress=progress)[""]
