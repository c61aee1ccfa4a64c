"""What the outcomes are measured in: gains or harms, and per person or for a cohort."""

import re
from collections.abc import Sequence

import numpy as np

from ... import checks
from ...arrays import Floats
from ...columns.column import Column
from ...cures import Cure, refusal
from ...errors import InputError
from ...options.reading import Options
from ...phrasing import argument, exact, quoted
from ..log import Log
from ..words import words
from .choice import Choice

_HEEMOD_COHORT = ".n_indiv"
# A cohort's total effect is seldom less than this for each of its members.
_LEAST_EFFECT_A_PERSON = 0.05


def effects_are_harms(choice: Choice | None, higher_is_better: bool | None, log: Log) -> bool:
    lower_is_better = higher_is_better is not None and not higher_is_better
    if choice is None or len(choice.families) == 1:
        if lower_is_better:
            raise InputError(f"{argument('higher_is_better')} applies to effects, but this PSA has only net benefit.")
        return False
    effect = choice.families[1][0]
    in_the_files_name = effect.column.file_role and re.search(r"\bdalys?\b", words(effect.column.origin.source))
    if higher_is_better is None and (effect.word == "DALY" or in_the_files_name) and "averted" not in effect.qualifiers:
        raise refusal(
            f"The effects ({quoted(effect.column.name)}) are in DALYs, which may be incurred or averted.",
            Cure("if fewer is better", {"higher_is_better": False}),
            Cure("if they are DALYs averted", {"higher_is_better": True}),
        )
    if lower_is_better:
        log.notes.append("Lower effects are better, so their sign was reversed.")
    return lower_is_better


def _sizes_in(columns: Sequence[Column], choice: Choice) -> list[Floats]:
    """For each strategy, from the one column that all share or from its own."""
    own = {column.strategy: column for column in columns}
    chosen = [own.get(reading.column.strategy, columns[0]) for reading in choice.families[0]]
    for column in chosen:
        if (column.values <= 0).any():
            raise InputError(f"{column.place(int(np.argmax(column.values <= 0)))}: a cohort's size must be above 0.")
    return [column.values for column in chosen]


def cohort_sizes(columns: Sequence[Column], choice: Choice | None, options: Options, log: Log) -> list[Floats] | None:
    """For each strategy, the number of people whose outcomes were added up. None means that they are per person."""
    sizes = [column for column in columns if words(column.name) in ("n indiv", "x n indiv") and not column.spoken_for]
    log.leave_out(sizes, "the size of the cohort")
    if options.cohort_size is not None:
        size = checks.real(options.cohort_size, "cohort_size", 0, above=True)
        if choice is None:
            raise InputError(f"{argument('cohort_size')} applies to columns. Divide in the function instead.")
        log.notes.append(f"The outcomes were divided by the cohort's size, {exact(size)}, to be per person.")
        return [np.array([size])] * choice.strategies
    if not sizes or choice is None or (sizes[0].values == 1).all():
        return None
    size = float(np.nanmean(sizes[0].values))
    cures = Cure("if they are totals", {"cohort_size": round(size)}), Cure("if they are not", {"cohort_size": 1})
    if sizes[0].name.casefold() != _HEEMOD_COHORT:
        log.doubt(f"The outcomes were taken as per person, but {sizes[0].title} gives a cohort.", *cures, is_aside=True)
        return None
    log.notes.append(f"heemod's outcomes are totals, and were divided by {sizes[0].title} ({exact(size)}).")
    if np.nanmean(np.abs(choice.families[-1][0].column.values)) < _LEAST_EFFECT_A_PERSON * size:
        log.doubt(f"The outcomes were divided by {sizes[0].title}, but look small for totals.", *cures, is_aside=True)
    return _sizes_in(sizes, choice)
