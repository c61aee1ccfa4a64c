"""Results as Excel workbooks."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import pandas as pd

from ..design.result import ENBS
from ..errors import InputError
from ..io.excel import workbook_bytes
from ..io.write import write_whole
from ..layout.sources import FilePath
from ..measures.valuing.estimate import Estimate
from ..phrasing import argument
from ..results import Tabular
from ..version import __version__

_COLUMNS = {
    "wtp": "The willingness to pay for one unit of effect.",
    "k": "The willingness to pay for one unit of effect.",
    "n": "The study's size. With two arms, it is the number of controls.",
    "evpi": "The expected value of perfect information: the most that any research could be worth.",
    "evppi": "The expected value of partial perfect information: that of learning these parameters exactly.",
    "evsi": "The expected value of sample information: that of the study's results.",
    "expected_loss": "What choosing this strategy loses, on average, against choosing with perfect information.",
    "uncertainty_burden": "The part of that loss that comes from uncertainty, which is the EVPI.",
    "strategy_burden": "The part that comes from not being today's best strategy.",
    "enbs": "The expected net benefit of sampling: the study's value to the population, less its cost.",
    "forgone": "What people lose by having another strategy than today's best, because the study is run.",
    "full_adoption": "What giving everyone today's best strategy would gain over today's market shares, with no study.",
    "probability": "The chance that this strategy is chosen after the study.",
    "se": "The standard error of the value.",
    "lower": "The lower end of its 95% interval.",
    "upper": "The upper end of its 95% interval.",
    "probability_pays": "The chance that the ENBS is above zero, given uncertain costs and the PSA's limited draws.",
}


def book_of(tables: Mapping[str, pd.DataFrame | None], lines: Iterable[tuple[str, str]]) -> bytes:
    """With what the columns mean, and the version."""
    given = {title: table for title, table in tables.items() if table is not None}
    names = {name for table in given.values() for name in table}
    meanings = [(f"Column {name}", text) for name, text in _COLUMNS.items() if name in names]
    return workbook_bytes(given, [*lines, *meanings, ("Computed with", f"evsi-ps {__version__}")])


def _lines(result: Tabular) -> Iterator[tuple[str, str]]:
    yield "Result", result.heading()
    if isinstance(result, ENBS):
        yield "From", result.evsi.heading()
    yield from (("Basis", line) for line in result.context())
    yield from (("Warning" if getattr(line, "serious", False) else "Note", str(line)) for line in result.verdict())
    for name, own in (getattr(result, "assumptions", None) or {}).items():
        yield from ((f"Assumed for {name}" if name else "Assumed", text) for text in own)


def result_bytes(result: Tabular) -> bytes:
    tables: dict[str, pd.DataFrame | None] = {"Result": result.table}
    if isinstance(result, ENBS):
        tables |= {"Best size": result.best, "Choices": result.choices}
    elif isinstance(result, Estimate):
        tables |= {"Ceilings": result.ceilings, "Decisions": result.decisions}
    return book_of(tables, _lines(result))


def to_excel(result: Tabular, output: FilePath) -> Path:
    """Write a result to an Excel workbook, with a sheet that says how it was computed.

    Parameters
    ----------
    result
        What any measure returned, or an ENBS.
    output
        The file, which ends in .xlsx. If anything fails, an existing one is left as it was.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ev.to_excel(ev.evppi(ev.example(1_000), wtp=75_000), "ranking.xlsx").name
    'ranking.xlsx'
    """
    if not isinstance(result, Tabular):
        raise InputError(f"{argument('result')} must be what a measure returned, but is a {type(result).__name__}.")
    return write_whole(checked_xlsx(output), result_bytes(result))


def checked_xlsx(output: FilePath) -> FilePath:
    if Path(output).suffix.lower() != ".xlsx":
        raise InputError(f"{argument('output')} must end in .xlsx, or Excel will not open it.")
    return output
