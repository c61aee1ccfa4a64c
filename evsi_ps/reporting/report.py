"""The report."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .. import parallel
from ..analysis.analysis import Analysis
from ..analysis.case import Case
from ..analysis.comparing import Answers, base_case
from ..arrays import Seed
from ..errors import InputError
from ..io.write import check_target, write_whole
from ..layout.sources import FilePath
from ..loading.files import read_psa
from ..measures.valuing.simulation import Sizes, Studies
from ..options.declaring import refuse_unknown
from ..options.population import Population
from ..options.reading import Columns
from ..options.settings import Settings
from ..options.terms import ByDesign, Cost, Terms
from ..phrasing import argument
from ..psa.psa import PSA, as_psa
from ..scenarios.scenarios import Scenarios
from ..smoothing.methods import DEFAULT, MethodLike
from .appendix import files_of
from .document import document_of
from .page import html_bytes
from .word import word_bytes
from .workbook import workbook_of


def write_report(answers: Answers, output: FilePath) -> Path:
    case, ending = Case.of(answers), Path(output).suffix.lower()
    check_target(output, tuple(file.path for file in files_of(case)))
    if case.entered.gam_formula is not None and not case.base.analysis.has_a_study:
        raise InputError(f"In a report, {argument('gam_formula')} is for the study's summaries, and there is no study.")
    with case.in_the_users_words():
        document = document_of(case)
        if ending == ".xlsx":
            return write_whole(output, workbook_of(case.answers, document))
        return write_whole(output, word_bytes(document) if ending == ".docx" else html_bytes(document))


def report(
    psa: PSA | pd.DataFrame | FilePath | Scenarios,
    output: FilePath,
    *,
    wtp: float | Sequence[float] | None = None,
    severity_weight: float | None = None,
    title: str = Settings.title,
    effect_unit: str | None = None,
    labels: Mapping[str, str] | None = None,
    perspective: str | None = None,
    price_year: str | int | None = None,
    groups: Mapping[str, Columns] | None = None,
    summaries: Columns | None = None,
    study: Studies | None = None,
    n: Sizes | None = None,
    follow_up: Sizes | None = None,
    rng: Seed = None,
    repeats: int | None = None,
    population: float | None = None,
    horizon: float | None = None,
    discount: float = Population.discount,
    discounting: str = Population.discounting,
    delay: ByDesign[float] = Population.delay,
    uptake: float = Population.uptake,
    prevalent: float = Population.prevalent,
    setup_cost: ByDesign[Cost] | None = None,
    cost_per_participant: ByDesign[Cost] | None = None,
    participants: int | None = None,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
    **terms: Any,
) -> Path:
    """Write a report that can go to a funder.

    Page one is the case, ready to paste. A PSA and its `wtp` give today's decision, the EVPI and the ranking of
    parameters. A study adds its EVSI, and a population and costs add whether it pays. With a `planned_size`, the case
    is for that size, beside the best.

    Parameters
    ----------
    psa
        A `PSA`, a data frame, or a file for `read_psa`. Of `Scenarios`, the first is the base case.
    output
        A Word document if it ends in .docx, a workbook of the tables if in .xlsx, and otherwise one self-contained HTML
        page. If anything fails, an existing file is left as it was.
    wtp
        The willingness to pay at which the decision is made; then any others at which to give the verdict.
    severity_weight
        By which every effect is multiplied.
    title, perspective, price_year
        The report's heading, and what it states of the model.
    effect_unit, labels
        Your own word for a unit of effect, such as "QALY"; and for any strategy or parameter, by its name.
    groups
        Named groups of parameters, each valued together.
    study, n, follow_up, summaries, rng, repeats, executor, progress
        As in `evsi`. With costs and no size, the sizes are chosen as by `best_size`.
    method, gam_formula
        As in `evsi`, except that "is" and "mm" cannot rank parameters, and the formula is for the study alone.
    population, horizon, discount, discounting, delay, uptake, prevalent
        As in `population_value`.
    setup_cost, cost_per_participant, participants, **terms
        As in `enbs`, all of whose options it takes.

    Returns
    -------
    pathlib.Path
        The file written.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ev.report(ev.example(500), "report.docx", wtp=75_000).name
    'report.docx'
    """
    keywords = locals() | terms
    refuse_unknown("report", terms, [*Population.names(), *Terms.names(), *Settings.names()])
    source = read_psa(psa) if isinstance(psa, str | PathLike) else psa if isinstance(psa, Scenarios) else as_psa(psa)
    return write_report(Answers.of(Analysis(base_case(source)), source, keywords, executor, progress), output)
