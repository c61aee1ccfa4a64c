"""What a statistician needs to check a report, or to repeat it."""

import os
from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy

from ..analysis.answer import Answer
from ..analysis.case import Case
from ..design.population import population_text
from ..io.provenance import SourceFile
from ..notes import Note
from ..phrasing import counted, labelled
from ..presentation import inputs, scenarios, sentences, tables
from ..presentation.tables import Figure, TextTable
from ..version import __version__
from .sections import Exhibit, Points, Section

_CHANGED = "Not known: the file has changed or gone since it was read."
_METHODS = {
    "ps_auto": "adaptive post-stratification, which extends the method of Hironaka and Goda (arXiv:2111.12278)",
    "ps": "post-stratification (Algorithm 1 of Hironaka and Goda, arXiv:2111.12278)",
    "ps_reg": "post-stratification with regression (Algorithm 2 of Hironaka and Goda, arXiv:2111.12278)",
    "earth": "multivariate adaptive regression splines, fitted with the R package earth",
    "gam": "generalised additive models, fitted with the R package mgcv",
}


def files_of(case: Case) -> list[SourceFile]:
    return list(dict.fromkeys(file for own in case.answers.each.values() for file in own.psa.draws.account.files))


def _without_folders(case: Case, text: str) -> str:
    """The report is for other people, who need not see where the files were kept."""
    for file in files_of(case):
        text = text.replace(file.name, os.path.basename(file.name))
    return text


def diagnostics(case: Case) -> list[Note]:
    notes = [*sentences.diagnostics(case.base), *scenarios.doubts(case.answers)]
    return [Note(_without_folders(case, note), note.code, note.serious) for note in notes]


def _facts(caption: str, facts: list[tuple[str, str]]) -> TextTable:
    columns = {"Item": [label for label, _ in facts], "Detail": [text for _, text in facts]}
    return TextTable(caption, columns, widths=(1, 3))


def _assumptions(found: Answer) -> Iterator[Exhibit]:
    if by_design := sentences.assumptions(found):
        yield "The figures hold only as far as these do, and as far as the economic model itself is right."
        yield from (Points(f"{name}:" if name else "", points) for name, points in by_design.items())


def _further_results(found: Answer, most_parameters: int) -> Iterator[Exhibit]:
    if found.study:
        yield from tables.study_tables(found, found.study)
    if found.ranking and len(found.ranking.table) > most_parameters:
        yield tables.values_table("Parameter", found.ranking, found)
    if found.wtp is not None:
        yield Figure("The cost-effectiveness plane. Large marks are means.", found.psa, "plane", {"wtp": found.wtp})


def _checks_of_the_fit(found: Answer) -> Iterator[Figure]:
    for own in found.analysis.proposals:
        if own.study:
            yield from tables.survival_figures(own.study, found.psa.draws.parameter_values, own.terms.time_unit)
    result = found.study or found.ranking
    if result and (fit := result.fit) and result.table[result.measure].max() > 0:
        # One picture shows whether the fit is smooth: that against the summary which it follows most closely.
        gains = pd.DataFrame(fit.fitted.reshape(-1, fit.fitted.shape[-1]).T)
        with np.errstate(invalid="ignore", divide="ignore"):
            closeness = {name: gains.corrwith(pd.Series(own)).abs().max() for name, own in fit.summaries.items()}
        name = str(pd.Series(closeness).fillna(0).idxmax())
        subject = "the most telling summary of the study's data" if found.study else labelled(name)
        caption = f"The fitted gain from changing strategy, against {subject}. Above zero, the decision changes."
        yield Figure(caption, result, "fit", {"summary": name})


def _reading(case: Case) -> Iterator[Exhibit]:
    draws = case.base.psa.draws
    lines = [(label, _without_folders(case, text)) for label, text in draws.account.lines if label != "Warning"]
    if labels := case.entered.labels:
        lines.append(("Labels", "; ".join(f"{name}: {label}" for name, label in labels.items())))
    yield _facts("What was read.", [("Compared", draws.basis), *lines])
    yield from inputs.priors_tables(case)


def _methods(case: Case) -> Iterator[Exhibit]:
    found, files = case.base, files_of(case)
    fitted = found.study or found.ranking or found.groups
    text = f"Computed with evsi-ps {__version__} from {len(found.psa):,} draws. "
    if fitted:
        how = _METHODS.get(str(fitted.method), f"the function {fitted.method}")
        text += f"Expected net benefit given the new information was estimated by {how}. "
    if has_priors := found.psa.draws.declared is not None:
        text += (
            "The priors were used: each value was computed on many further draws of the parameters, with outcomes from "
            "an emulator, and corrected by the emulator's errors on runs that it had not seen. "
        )
    if found.study and found.study.seed is not None:
        sets = counted(found.study.repeats or 1, "data set")
        text += f"The study was simulated with {sets} for each draw and seed {found.study.seed}. "
    else:
        text += "The same draws always give the same result" if has_priors else "No random numbers were used"
        text += ", so there is no seed. "
    if population := found.population:
        text += f"The population is {population_text(population)}: {found.people:,.0f} people. "
    if found.net and "people" in found.net.table:
        text += f"Under the study's own terms, {found.net.people_of(found.net.proposed):,.0f} of them benefit. "
    text += (
        "Intervals reflect the limited number of draws and the fit. They do not cover errors in the economic model or "
        "in its parameters' distributions. Those of a cost and of the ENBS also allow for any range of costs."
    )
    yield text
    facts = [(f"SHA-256 checksum of {os.path.basename(file.name)}", file.checksum() or _CHANGED) for file in files]
    facts.append(("SHA-256 checksum of the numbers analysed", found.psa.draws.checksum()))
    facts.append(("Libraries", f"NumPy {np.__version__}, SciPy {scipy.__version__}, pandas {pd.__version__}"))
    yield _facts("What is needed to repeat it.", facts)


def appendix_of(case: Case, most_parameters: int) -> list[Section]:
    """The body has only so many parameters."""
    return [
        Section("Diagnostics", [Points("", list(diagnostics(case)))]),
        Section("What is assumed", list(_assumptions(case.base))),
        Section("Further results", list(_further_results(case.base, most_parameters))),
        Section("Checks of the fit", list(_checks_of_the_fit(case.base))),
        Section("How the PSA was read", list(_reading(case))),
        Section("Methods", list(_methods(case))),
    ]
