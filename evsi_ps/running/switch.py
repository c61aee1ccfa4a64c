"""Why a workbook's outcomes do not vary: a switch is off, or a macro is what draws or links its parameters."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..excel.addresses import Cell
from ..excel.evaluation import evaluation_of
from ..excel.parsing import Address, DefinedName, Literal, parts_of
from ..excel.program import pilot
from ..excel.ranges import Reference
from ..excel.tracing import Trace
from ..excel.values import Fixed, recipes_in
from ..phrasing import counted, option

_CHOOSES = re.compile(r"\b(IFS?|CHOOSE|SWITCH|INDEX|OFFSET|[HVX]LOOKUP)\(", re.IGNORECASE)
_USUAL: tuple[Fixed, ...] = (True, False, 1.0, 0.0, 2.0, 3.0)
_MOST_TRIED, _USERS_TRIED, _MOST_TEXTS = 12, 12, 8  # switches; for each, cells that test it, and texts
_RECIPE = "'If a macro draws' in the manual's page on workbooks (docs/workbooks.md)"


@dataclass(frozen=True)
class Switch:
    cell: Cell
    saved: Fixed
    values: list[Fixed]  # with any of which some fixed cells vary

    def __str__(self) -> str:
        first, *others = (int(own) if isinstance(own, float) else own for own in self.values)
        saved = int(self.saved) if isinstance(self.saved, float) and self.saved.is_integer() else self.saved
        rest = f", or {' or '.join(map(repr, others))}" if others else ""
        return f"{self.cell}, which is {saved!r}. Use {option('overrides', {str(self.cell): first})}{rest}"


def _named_by(trace: Trace, cell: Cell) -> Iterator[Cell | str]:
    """The single cells and the texts in a cell's formula."""
    if (formula := trace.formula(cell)) is None or formula.is_a_data_table:
        return
    for part in parts_of(trace.book.tree(formula.text)):
        if isinstance(part, Literal) and isinstance(part.value, str):
            yield part.value
        elif isinstance(part, Address | DefinedName):
            with suppress(Exception):  # a name in a branch that was never taken may be anything
                found = evaluation_of(trace, cell, formula).value(part)
                yield from [found.area.first] if isinstance(found, Reference) and found.shape == (1, 1) else []


def _could_be_a_switch(value: object) -> bool:
    return isinstance(value, str | bool | None) or value in _USUAL


def _varies(trace: Trace, cells: Sequence[Cell]) -> int:
    """How many of the cells do."""
    recipes = []
    for cell in cells:
        with suppress(InputError):
            recipes += recipes_in(trace.value(cell))[:1]
    return int(np.sum(np.ptp(np.nan_to_num(pilot(recipes)), axis=1) > 0))


def _candidates(trace: Trace) -> Iterator[tuple[Cell, list[Cell], list[str]]]:
    """The cells that are most often tested, each with the fixed cells that test it and their texts."""
    scores: Counter[Cell] = Counter()
    users: dict[Cell, list[Cell]] = defaultdict(list)
    texts: dict[Cell, list[str]] = defaultdict(list)
    for cell in [own for own, value in trace.values.items() if not recipes_in(value)]:
        formula, named = trace.formula(cell), list(dict.fromkeys(_named_by(trace, cell)))
        for own in named:
            if formula and isinstance(own, Cell) and _could_be_a_switch(trace.values.get(own, trace.book.saved(own))):
                # What is tested may itself be worked out from the cell that the user sets.
                behind = list(_named_by(trace, own))
                for each in [*(other for other in behind if isinstance(other, Cell)), own]:
                    scores[each] += 1 + 10 * bool(_CHOOSES.search(formula.text)) + 100 * ("RAND" in formula.text)
                    users[each].append(cell)
                    texts[each] += [text for text in (*named, *behind) if isinstance(text, str)]
    for cell, _ in scores.most_common(_MOST_TRIED):
        step = -(-len(users[cell]) // _USERS_TRIED)
        yield cell, users[cell][::step], list(dict.fromkeys(texts[cell]))[:_MOST_TEXTS]


def likely_switch(trace: Trace) -> Switch | None:
    """Each likely cell is tried at each likely value."""
    for cell, users, texts in _candidates(trace):
        saved = trace.value(cell)
        usual = [own for own in _USUAL if isinstance(own, bool) == isinstance(saved, bool)]
        values: list[Fixed] = [*texts, *(["TRUE", "FALSE"] if saved in ("TRUE", "FALSE") else [])]
        values = values if isinstance(saved, str) else usual
        gains = [_varies(Trace(trace.book, {**trace.overrides, cell: own}), users) for own in values]
        # If anything but what was saved will do, as for the "else" of an IF, a plain word is tried too.
        if isinstance(saved, str) and not any(gains):
            values = ["Probabilistic"]
            gains = [_varies(Trace(trace.book, {**trace.overrides, cell: values[0]}), users)]
        if any(gains):
            best = [own for own, gain in zip(values, gains, strict=True) if gain == max(gains)]
            return Switch(cell, saved, best[:2])  # type: ignore[arg-type]
    return None


def nothing_varies(trace: Trace) -> InputError:
    book, start = trace.book, f"{trace.book.name}: the outcomes are the same in every draw."
    if not (random := book.random_cells()):
        who = "A macro" if book.has_macros else "If this model has a PSA, a macro or an add-in"
        return InputError(
            f"{start} No formula calls RAND(). {who} must draw its parameters, and macros are never run here. Record "
            f"its draws in Excel: see {_RECIPE}."
        )
    if switch := likely_switch(trace):
        return InputError(f"{start} The likely switch is {switch}.", option="overrides")
    return InputError(
        f"{start} It has {counted(len(random), 'random cell')}, such as {', '.join(map(str, random[:3]))}, but no "
        "formula leads from them to the outcomes, so a macro must paste their values. Link each input to its draw, as "
        f"in {option('overrides', {'Inputs!B5': '=L5'})}; or record the draws in Excel: see {_RECIPE}."
    )
