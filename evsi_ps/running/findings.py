"""What running a workbook showed about it, as lines for the PSA's account."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from ..excel.addresses import Cell
from ..excel.book import Formula
from ..excel.evaluation import UnknownFunctionError
from ..excel.program import Program
from ..excel.proof import Proof
from ..excel.scalars import text
from ..excel.tracing import Trace
from ..excel.values import Error
from ..phrasing import argument, counted, listing
from .switch import likely_switch

Line = tuple[str, str]
# As @RISK, Analytic Solver, Crystal Ball and ModelRisk name their functions, and as modellers name their own.
_SOUNDS_RANDOM = re.compile(r"^(RISK|PSI|CB\.|VOSE)|RAND|RND|SAMPLE|DRAW")
_MOSTLY_UNUSED = 2 / 3  # of the random cells; half often are, in a model that is running as it should


def _some(cells: Sequence[Cell]) -> str:
    return ", ".join(map(str, cells[:4])) + (f" and {len(cells) - 4:,} more" if len(cells) > 4 else "")


def of_the_proof(proof: Proof) -> Iterator[Line]:
    if proof.reproduced:
        yield "Proof", f"{counted(proof.reproduced, 'formula')} on the way to the outcomes gave the saved values"
    if proof.unsaved:
        yield (
            "Warning",
            f"{counted(proof.unsaved, 'formula')} had no saved value, so the reading of them could not be proved. Open "
            "the workbook in Excel, and save it.",
        )


def of_kept_values(trace: Trace) -> Iterator[Line]:
    unknown = {cell: own.name for cell, own in trace.kept_unread.items() if isinstance(own, UnknownFunctionError)}
    if drawing := [cell for cell, name in unknown.items() if _SOUNDS_RANDOM.search(name)]:
        yield (
            "Warning",
            f"{_some(drawing)} kept one saved value in every draw, but {unknown[drawing[0]]} may draw a random number. "
            f"In {argument('overrides')}, give each a formula with RAND(), or its value if it is fixed.",
        )
    if rest := [cell for cell in trace.kept_unread if cell not in drawing]:
        uses = listing(dict.fromkeys(str(trace.kept_unread[cell]) for cell in rest), 4).replace("'", "")
        yield "Kept", f"The saved values of {_some(rest)}, which use {uses} but nothing that varies"
    if trace.kept_unlike:
        cell, value = next(iter(trace.kept_unlike.items()))
        yield (
            "Warning",
            f"The saved values of {_some(list(trace.kept_unlike))} were used, but are not what their formulas give: "
            f"{cell} would be {value if isinstance(value, Error) else text(value)}. In Excel, press Ctrl+Alt+F9 and "
            "save. If it is right as it is, give its value as an override.",
        )


def of_overrides(trace: Trace) -> Iterator[Line]:
    if used := [cell for cell in trace.overrides if cell in trace.values]:
        each = []
        for value, run in groupby(sorted(used), trace.overrides.__getitem__):
            own = list(run)
            where = f"{own[0]} to {own[-1]}" if isinstance(value, Formula) and own[1:] else _some(own)
            each.append(f"{where} = {value.text if isinstance(value, Formula) else text(value)}")
        yield "Overrides", "; ".join(each)
    if idle := [cell for cell in trace.overrides if cell not in trace.values]:
        yield "Warning", f"The outcomes do not depend on {_some(idle)}. Mend or remove that in {argument('overrides')}."


def of_outcomes(trace: Trace, cells: Sequence[Cell]) -> Iterator[Line]:
    if typed := [cell for cell in cells if cell not in trace.values and trace.book.saved(cell)]:
        yield (
            "Warning",
            f"{_some(typed)} holds a number and no formula, so it is the same in every draw. If a macro pastes it "
            "there, name the cell that it comes from. If it is truly fixed, give its value as an override.",
        )


def of_random_cells(trace: Trace, program: Program) -> Iterator[Line]:
    every, used = trace.book.random_cells(), {source.cell for source in program.sources}
    arrays = {formula.area for cell in used if cell and (formula := trace.formula(cell)) and formula.area}
    used |= {cell for area in arrays for cell in area.cells()}
    if unused := [cell for cell in every if cell not in used]:
        yield (
            "Unused",
            f"{len(unused):,} of {counted(len(every), 'random cell')} do not reach the outcomes: {_some(unused)}",
        )
    if (
        len(unused) > _MOSTLY_UNUSED * len(every)
        and (switch := likely_switch(trace))
        and switch.cell not in trace.overrides
    ):
        yield (
            "Warning",
            f"Most random cells are not used, and may be turned off by {switch}. If it is right as it is, give its "
            "own value there.",
        )
