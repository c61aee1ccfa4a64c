"""The report."""

from collections.abc import Mapping
from concurrent.futures import Executor
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .. import checks, parallel
from ..arrays import Seed
from ..design.sampling_benefit import ENBS_OPTIONS, ByDesign
from ..design.terms import COSTS, Cost
from ..errors import InputError, UnknownOptionError
from ..io.write import check_target, write_whole
from ..layout.sources import FilePath
from ..loading.files import read_psa
from ..measures.valuing.columns import check_width
from ..measures.valuing.simulation import Sizes, Studies
from ..options.reading import Columns
from ..phrasing import argument, exact, nearest
from ..presentation.sheets import findings_bytes
from ..psa.psa import PSA, as_psa
from ..smoothing.methods import DEFAULT, MethodLike
from .document import document_of
from .findings import Findings
from .page import html_bytes
from .word import word_bytes


def _spelled(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name}: {_spelled(item)}" for name, item in value.items())
    return ", ".join(item if isinstance(item, str) else exact(item) for item in checks.as_list(value))


def _spelled_cost(cost: Any) -> str:
    if isinstance(cost, Mapping):
        return "; ".join(f"{name}: {_spelled_cost(item)}" for name, item in cost.items())
    return " to ".join(map(exact, checks.as_list(cost)))


def report(
    psa: PSA | pd.DataFrame | FilePath,
    output: FilePath,
    *,
    wtp: float | None = None,
    title: str = "Value of information",
    groups: Mapping[str, Columns] | None = None,
    summaries: Columns | None = None,
    study: Studies | None = None,
    n: Sizes | None = None,
    follow_up: Sizes | None = None,
    rng: Seed = None,
    repeats: int | None = None,
    population: float | None = None,
    horizon: float | None = None,
    discount: float = 0.035,
    discounting: str = "yearly",
    delay: ByDesign[float] = 0.0,
    uptake: float = 1.0,
    prevalent: float = 0.0,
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

    A PSA and its `wtp` give today's decision, the EVPI and the ranking of parameters. A study adds its EVSI, and a
    population and costs add whether it pays.

    Parameters
    ----------
    psa
        A `PSA`, a data frame, or a file for `read_psa`.
    output
        A Word document if it ends in .docx, a workbook of the tables if in .xlsx, and otherwise one self-contained HTML
        page. If anything fails, an existing file is left as it was.
    wtp
        The one willingness to pay at which the decision is made.
    title
        The report's heading.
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
    for name in terms.keys() - set(ENBS_OPTIONS):
        raise UnknownOptionError(f"report() does not support `{name}`. {nearest(name, list(ENBS_OPTIONS))}")
    psa = read_psa(psa) if isinstance(psa, str | PathLike) else as_psa(psa)
    check_target(output, tuple(file.path for file in psa.draws.account.files))
    if (population is None) != (horizon is None):
        raise InputError(f"Give both {argument('population')} and {argument('horizon')}, or neither.")
    if groups is not None and not isinstance(groups, Mapping):
        raise InputError(f"{argument('groups')} must give each group of parameters a name.")
    for group in (groups or {}).values():
        check_width(psa.draws.inputs(group, "groups"), "groups")

    def given(**options: Any) -> dict[str, Any]:
        return {name: value for name, value in options.items() if value is not None}

    research = given(summaries=summaries, study=study, n=n, follow_up=follow_up, repeats=repeats)
    if gam_formula is not None and not research:
        raise InputError(f"In a report, {argument('gam_formula')} is for the study's summaries, and there is no study.")
    people = given(population=population, horizon=horizon, discount=discount, discounting=discounting)
    people |= given(uptake=uptake, prevalent=prevalent)
    terms = given(setup_cost=setup_cost, cost_per_participant=cost_per_participant, **terms)
    if isinstance(delay, Mapping):
        terms["delay"] = delay
    else:
        people |= given(delay=delay)
    found = Findings.of(
        psa,
        wtp,
        groups,
        research | given(rng=None if study is None else rng, gam_formula=gam_formula),
        None if population is None else people,
        terms | given(participants=participants) if terms else {},
        {"method": method, "executor": executor, "progress": progress},
    )
    settings = {name: _spelled(value) for name, value in given(Groups=groups, Summaries=summaries).items()}
    settings |= {label: _spelled_cost(terms[name]) for name, label in COSTS.items() if name in terms}
    document, ending = document_of(found, str(title), settings), Path(output).suffix.lower()
    if ending == ".xlsx":
        return write_whole(output, findings_bytes(found, document))
    return write_whole(output, word_bytes(document) if ending == ".docx" else html_bytes(document))
