"""Which cells are likely to hold each strategy's total cost and effect, and in what units."""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..excel.addresses import Cell
from ..excel.book import Book
from ..excel.values import Fixed
from ..options.running import WorkbookOptions
from ..phrasing import argument, number, option
from .labels import Labels

_WORDS = {"costs": r"cost|spend|[£$€]", "effects": r"qaly|daly|life.?year|\blys?\b|effects?\b|benefit|^utility$"}
_DERIVED = r"incr|\binc\b|diff|delta|Δ|icer|\bnet\b|nmb|\bper\b|/|ratio|threshold|undisc|prob|rate"
_OF_RESULTS = r"result|summary|analysis|output|simulation|psa"  # in a sheet's name
_NO_OUTCOME = r"RAND|AVERAGE|STDEV|PERCENTILE"  # a draw, or a summary of a saved PSA
_LONGEST_RUN = 12  # formulas down a column; more are a trace
_MOST_LISTED = 8
_LONGEST_LIFE = 120  # years


class LikelyCell(NamedTuple):
    cell: Cell
    label: str
    value: Fixed


def _is_in_a_trace(book: Book, cell: Cell) -> bool:
    """In a long column of formulas, only a sum may be a total."""

    def run_length(step: int) -> int:
        cells = (cell._replace(row=cell.row + step * at) for at in range(1, _LONGEST_RUN))
        return len(list(takewhile(book.formula, cells)))

    above, below, formula = run_length(-1), run_length(1), book.formula(cell)
    is_its_total = formula is not None and "SUM" in formula.text and not (above and below > 1)
    return above + below >= _LONGEST_RUN - 1 and not is_its_total


def _role_and_score(labels: Labels, cell: Cell) -> tuple[str, int]:
    """The shortest label that names a role decides, since a long one more often describes an input."""
    own = filter(None, [labels.defined(cell), labels.of_column(cell), labels.beside(cell), labels.of_row(cell)])
    marked = [(role, text) for text in own for role, words in _WORDS.items() if re.search(words, text.lower())]
    if not marked:
        return "", 0
    role, label = min(marked, key=lambda pair: len(pair[1].split()))
    is_of_results = bool(re.search(_OF_RESULTS, cell.sheet.lower()))
    is_a_total, is_derived = "total" in labels.in_full(cell).lower(), bool(re.search(_DERIVED, label.lower()))
    is_a_bare_word = len(label.split()) == 1 and label != labels.defined(cell)
    return role, 2 * is_of_results + 2 * is_a_total + 2 * is_a_bare_word - 4 * is_derived


def likeliest_outcomes(book: Book) -> dict[str, list[LikelyCell]]:
    labels = Labels(book)
    scores = {
        cell: _role_and_score(labels, cell)
        for sheet in book.sheet_names
        for cell, formula in book.sheet(sheet).formulas.items()
        if isinstance(book.saved(cell), float | None) and not re.search(_NO_OUTCOME, formula.text)
        if not _is_in_a_trace(book, cell)
    }
    ranked = sorted(scores, key=lambda cell: -scores[cell][1])
    by_role = {role: [cell for cell in ranked if scores[cell][0] == role][:_MOST_LISTED] for role in _WORDS}
    return {role: [LikelyCell(c, labels.in_full(c), book.saved(c)) for c in cells] for role, cells in by_role.items()}


def no_outcomes_named(book: Book) -> InputError:
    lines = [
        f"{book.name}: name each strategy's total cost with {argument('costs')}, and its total effect with "
        f"{argument('effects')}, in the same order. Each is an address such as Results!F9, or a defined name."
    ]
    for role, found in likeliest_outcomes(book).items():
        lines += [f"The likeliest {role}, with their labels and saved values:"] if found else []
        lines += [
            f"  {own.cell}  {own.label}  {number(own.value) if isinstance(own.value, float) else ''}" for own in found
        ]
    return InputError("\n".join(lines), option="costs")


def as_gains_per_person(
    outcomes: Floats, labels: Sequence[str], options: WorkbookOptions
) -> tuple[Floats, list[tuple[str, str]]]:
    """With lines for the account. `outcomes` is (role, strategy, draw), and `labels` are those of the effects."""
    outcomes, label, lines = outcomes / (options.cohort_size or 1), " ".join(labels).lower(), []
    seem_harms = "daly" in label and not re.search("avert|avoid|saved|gain", label)
    if options.higher_is_better is False or (options.higher_is_better is None and seem_harms):
        outcomes[1] *= -1
        lines.append(("Note", "The effects are taken as harms, and so are counted with a minus sign"))
    if options.higher_is_better is None and seem_harms:
        cures = f"If so, use {option('higher_is_better', False)}; if not, {option('higher_is_better', True)}."
        lines.append(("Warning", f"By their labels the effects are DALYs, of which fewer are better. {cures}"))
    if options.cohort_size is not None:
        lines.append(("Note", f"Costs and effects were divided by {number(options.cohort_size)} people"))
    elif (largest := float(np.abs(outcomes[1].mean(axis=1)).max())) > _LONGEST_LIFE:
        cures = f"give their number as {argument('cohort_size')}; if not, use {option('cohort_size', 1)}."
        lines.append(("Warning", f"A mean effect of {number(largest)} seems a total for many people. If so, {cures}"))
    return outcomes, lines
