"""All that the analyst declared about the parameters, checked against the PSA."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Self

import numpy as np
import pandas as pd

from ..checks import as_list
from ..columns.column import Column, Origin
from ..columns.lookup import find
from ..dependence.groups import Dependence
from ..errors import InputError
from ..io.content import Content
from ..io.provenance import SourceFile
from ..layout.shape.marks import IfPresent
from ..options.reading import Options
from ..phrasing import NO_PARAMETERS, argument, folded, listing, printable, quoted
from .agreement import check_agreement
from .distributions import Prior
from .more_draws import MoreDraws, read_more_draws
from .scipy_objects import from_scipy
from .settling import Settled, names_declared, settle
from .sheet import PriorTables, as_frames, read_source, row_of_text

FEWEST_RUNS = 50  # with fewer, neither the tests of the priors nor the interval can be trusted
LABELS = ("Priors", "Convention", "More draws", "No prior")  # of its lines in the account, besides warnings
_MOST_SHOWN = 3  # rows whose convention is unsettled


@dataclass(frozen=True)
class DeclaredPriors:
    priors: list[Prior]
    more: MoreDraws | None
    table: pd.DataFrame  # those priors that were written down, in a form that can be read in only one way
    sources: list[pd.DataFrame]  # all that was written down, with its digits
    were_drawn_from: bool = False

    @property
    def names(self) -> list[str]:
        return [name for prior in self.priors for name in prior.present] + list(self.more.values if self.more else ())

    def assumptions(self, parameters: int) -> list[str]:
        """For a PSA that has so many parameters in all."""
        found = [
            "The priors are those that the model drew from. The runs agree with them, but could not show a mismatch "
            "as small as their own sampling error."
        ]
        found = [] if self.were_drawn_from else found
        if len(self.names) < parameters:
            found.append("Parameters without a prior depend on the others as they do in the runs.")
        return found


def _each_source(given: Any) -> list[Any]:
    items = [given] if isinstance(given, Mapping | pd.DataFrame | np.ndarray) else as_list(given)
    if strange := [item for item in items if not isinstance(item, Mapping | pd.DataFrame | str | PathLike)]:
        raise InputError(
            f"{argument('priors')} must be a table with names, a file, a distribution for each name, or a list of "
            f"those; but has a {type(strange[0]).__name__}."
        )
    return [Content.of(item) if isinstance(item, str | PathLike) else item for item in items]


class DrawnFrom(list[Any]):
    """Sources of priors from which the runs were drawn here. The runs then have nothing to settle or to test."""

    @classmethod
    def of(cls, given: Any) -> Self:
        return cls([given] if isinstance(given, Mapping | pd.DataFrame | np.ndarray) else as_list(given))


def _from_a_mapping(given: Mapping[Any, Any], parameters: Sequence[Column]) -> tuple[PriorTables, list[Prior]]:
    rows, priors = [], []
    for key, value in given.items():
        names = [column.name for column in find(parameters, as_list(key), "priors")]
        if not isinstance(value, str):
            priors.append(from_scipy(names, value))
        elif len(names) == 1 and "(" in value:
            rows.append(row_of_text(names[0], value))
        else:
            raise InputError(
                f"{argument('priors')}, {listing(names)}: text must be one parameter's distribution with its values, "
                f"such as 'beta(15, 85)', but is {quoted(value)}."
            )
    return PriorTables(rows, []), priors


def _read_priors(given: Any, parameters: Sequence[Column]) -> tuple[Settled, list[PriorTables], list[SourceFile]]:
    items, sources, ready = _each_source(given), [], []
    for item in items:
        if isinstance(item, Mapping):
            source, priors = _from_a_mapping(item, parameters)
            ready += priors
        else:
            source = read_source(item, [column.name for column in parameters])
        sources.append(source)
    settled = settle(sources, parameters)
    settled.priors += ready
    return settled, sources, [item.record for item in items if isinstance(item, Content)]


def priors_to_draw_from(given: DrawnFrom) -> list[Prior]:
    names: list[str] = []
    for item in _each_source(given):
        if isinstance(item, Mapping):
            names += [str(name) for key in item for name in as_list(key)]
        else:
            with suppress(InputError):  # a square table is known only by the names in the others
                names += names_declared([read_source(item, ())])
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{argument('priors')} has {listing(repeated)} more than once. Keep one of each.")
    columns = [Column(name, np.empty(0), Origin(""), at) for at, name in enumerate(names)]
    if not (priors := _read_priors(given, columns)[0].priors):
        raise InputError(f"{argument('priors')} gives no distribution. Give one for each parameter, with its values.")
    return sorted(priors, key=lambda prior: min(map(names.index, prior.present)))


def vouching(options: Options) -> Options:
    """A column that has a prior is an input, however like an output it looks."""
    names: list[str] = []
    for item in options.priors if isinstance(options.priors, list | tuple) else [options.priors]:
        if isinstance(item, Mapping):
            names += [name for key in item for name in as_list(key) if isinstance(name, str)]
        elif isinstance(item, pd.DataFrame) or (isinstance(item, str | PathLike) and os.path.isfile(item)):
            with suppress(InputError):  # it is raised when the priors are read, with the parameters known
                names += names_declared([read_source(_each_source(item)[0], ())])
    kept = [] if options.keep is None else as_list(options.keep)
    return replace(options, keep=[*kept, *map(IfPresent, names)]) if names else options


def _as_read(sources: Sequence[PriorTables], priors: Sequence[Prior]) -> list[pd.DataFrame]:
    """Only the rows and square tables that counted."""
    joint = [set(map(folded, prior.present)) for prior in priors if prior.joint]
    rows = [row for source in sources for row in source.rows]
    squares = [
        own
        for source in sources
        for own in source.squares
        if any(names <= set(map(folded, own.names)) for names in joint)
    ]
    return as_frames(PriorTables(rows, squares))


def _checked_columns(declared: DeclaredPriors, parameters: Sequence[Column]) -> list[Column]:
    if repeated := [name for name, count in Counter(declared.names).items() if count > 1]:
        raise InputError(
            f"{listing(repeated)}: a parameter may be declared only once, in {argument('priors')} or in "
            f"{argument('more_draws')}."
        )
    columns = find(parameters, declared.names, "priors")
    for column in columns:
        column.numbers()
        if column.categories and any(column.name in prior.present for prior in declared.priors):
            raise InputError(f"{argument('priors')}: column {column.title} holds categories. Leave it out.")
    return columns


def _lines(declared: DeclaredPriors, settled: Settled, parameters: Sequence[Column]) -> list[tuple[str, str]]:
    lines = []
    if declared.priors:
        lines.append(("Priors", "; ".join(f"{', '.join(prior.present)} ~ {prior.text}" for prior in declared.priors)))
    lines += [("Convention", f"Read {how}: {', '.join(names)}") for how, names in settled.conventions.items()]
    if more := declared.more:
        unused = f"; not used, since the PSA lacks them: {', '.join(more.unused)}" if more.unused else ""
        lines.append(("More draws", f"{len(more):,} of {', '.join(more.values)}{unused}"))
    if rest := [column.name for column in parameters if column.name not in set(declared.names)]:
        lines.append(("No prior", f"{', '.join(rest)} (these follow the others, as they do in the runs)"))
    if settled.absent:
        text = f"The PSA has no parameter {listing(settled.absent)}, so those priors were not used. Mend the names"
        lines.append(("Warning", f"{text}, export those columns too, or take the rows out."))
    if settled.unsettled:
        unshown = len(settled.unsettled) - _MOST_SHOWN
        rest_of_them = f"; and {unshown} more" if unshown > 0 else ""
        text = f"The draws cannot settle what some priors mean: {'; '.join(settled.unsettled[:_MOST_SHOWN])}"
        lines.append(("Warning", f"{text}{rest_of_them}. Use those names as headers, or inside the brackets."))
    return lines


def declaration_of(
    options: Options, parameters: Sequence[Column], dependence: Dependence
) -> tuple[DeclaredPriors, list[tuple[str, str]], list[SourceFile]]:
    """With the lines for the PSA's account, and the files that were read."""
    priors, more_draws = options.priors, options.more_draws
    subject = argument("more_draws" if priors is None else "priors")
    if not parameters:
        raise InputError(f"{subject} cannot be used. {NO_PARAMETERS}")
    if dependence.draws < FEWEST_RUNS:
        raise InputError(f"{subject} needs at least {FEWEST_RUNS} runs of the model, but there are {dependence.draws}.")
    were_drawn_from = isinstance(priors, DrawnFrom)
    evidence = [column.without_values() for column in parameters] if were_drawn_from else parameters
    settled, sources, files = (Settled(), [], []) if priors is None else _read_priors(priors, evidence)
    if priors is not None and not settled.priors:
        strangers = f" It names {listing(settled.absent)}." if settled.absent else ""
        raise InputError(
            f"{subject} gives no distribution, with its values, for any of the PSA's parameters, which are "
            f"{listing(column.name for column in parameters)}.{strangers}"
        )
    more, more_files = (None, []) if more_draws is None else read_more_draws(more_draws, parameters)
    places = {column.name: at for at, column in enumerate(parameters)}
    in_order = sorted(settled.priors, key=lambda prior: min(places[name] for name in prior.present))
    if options.exact_priors:
        in_order = [replace(prior, if_rounded=()) for prior in in_order]
    declared = DeclaredPriors(in_order, more, pd.DataFrame(settled.table), _as_read(sources, in_order), were_drawn_from)
    draws = {column.name: column.values for column in _checked_columns(declared, parameters)}
    size = dependence.effective_sample_size(draws)
    doubts = [] if were_drawn_from else check_agreement(declared.priors, more, draws, size)
    lines = _lines(declared, settled, parameters) + [("Warning", doubt) for doubt in doubts]
    return declared, [(label, printable(text)) for label, text in lines], files + more_files
