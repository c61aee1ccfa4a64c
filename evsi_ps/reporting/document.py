"""What a report says, whichever format it is then written in."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..analysis.analysis import Analysis
from ..analysis.answer import Answer
from ..analysis.comparing import Answers
from ..checks import as_list
from ..design.population import population_text
from ..io.provenance import SourceFile
from ..measures.valuing.estimate import Estimate, axis_of
from ..options.declaring import Kind
from ..options.terms import Terms
from ..phrasing import counted, exact
from ..presentation import sentences
from ..presentation.tables import Figure, TextTable, choices_table, means_table, study_tables, values_table
from ..version import __version__
from . import scenarios

_CHANGED = "Not known: the file has changed or gone since it was read."
_METHODS = {
    "ps_auto": "adaptive post-stratification, which extends the method of Hironaka and Goda (arXiv:2111.12278)",
    "ps": "post-stratification (Algorithm 1 of Hironaka and Goda, arXiv:2111.12278)",
    "ps_reg": "post-stratification with regression (Algorithm 2 of Hironaka and Goda, arXiv:2111.12278)",
    "earth": "multivariate adaptive regression splines, fitted with the R package earth",
    "gam": "generalised additive models, fitted with the R package mgcv",
}


@dataclass(frozen=True)
class Points:
    caption: str
    points: list[str]


@dataclass(frozen=True)
class Section:
    title: str
    text: list[str]
    items: list[Figure | TextTable | Points] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    title: str
    answers: list[tuple[str, str]]
    sections: list[Section]
    checks: list[tuple[str, str, bool]]  # what each is about, its text, and whether it is serious
    fits: list[Figure]
    account: list[tuple[str, str]]
    methods: str
    facts: list[tuple[str, str]]


def _today(found: Answer) -> Section:
    psa, section = found.psa, Section("Today's decision", [], [means_table(found)])
    if found.perfect_curve:
        grid = found.perfect_curve.table["wtp"]
        section.items.append(
            Figure("The cost-effectiveness plane. Large marks are means.", psa, "plane", {"wtp": found.wtp})
        )
        section.items.append(Figure("Acceptability curves, with the frontier.", psa, "acceptability", {"wtp": grid}))
    else:
        section.items.append(Figure("How often each strategy is best.", psa, "chances"))
    return section


def _information(found: Answer) -> Section:
    text = (
        "The expected value of perfect information (EVPI) is the average loss from deciding under today's uncertainty. "
        "The partial value (EVPPI) is how much of that loss learning some parameters exactly would avoid. Partial "
        "values need not add up to the whole."
    )
    section = Section("The value of resolving uncertainty", [text])
    if found.leading_curves:
        section.items.append(Figure("The EVPI, and the EVPPI of the leading parameters.", found.leading_curves, "wtp"))
    elif found.perfect_curve:
        section.items.append(Figure("The EVPI at other thresholds.", found.perfect_curve, "wtp"))
    for result, name in ((found.groups, "Group"), (found.ranking, "Parameter")):
        if result:
            section.items.append(Figure(f"The EVPPI of each {name.lower()}.", result, "ranking", {"top": 15}))
            section.items.append(values_table(name, result, found))
    return section


def _study(found: Answer, study: Estimate) -> Section:
    text = [
        "The expected value of sample information (EVSI) is the loss that the study's results would avoid, on average."
    ]
    text += [f"{line}." for line in study.study_lines()]
    axis = axis_of(study.table)
    several = axis is not None and study.table[axis].nunique() > 1
    figures = [
        Figure("The EVSI, under the most that information could be worth.", study, "n" if several else "ranking")
    ]
    if found.net:
        outlay = "cost and what is forgone while it runs" if "forgone" in found.net.table else "cost"
        text.append(
            f"The expected net benefit of sampling (ENBS) is that value for everyone affected, less its {outlay}."
        )
        figures.append(Figure("The ENBS. Above zero, the study pays.", found.net, "n"))
        if sentences.is_settled(found) and not (found.population and found.population.population_by_year):
            caption = "The chance that the best study's ENBS is above zero, for other populations and horizons."
            figures.append(Figure(caption, found.net, "probability"))
    if found.study_curves:
        size = f", at the {'best' if found.net else 'largest'} size" if several else ""
        figures.append(Figure(f"The EVSI at other thresholds{size}.", found.study_curves, "wtp"))
    return Section("The study", text, [*figures, *study_tables(found, study)])


def _choices(found: Answer, table: pd.DataFrame) -> Section:
    text = (
        f"The new strategy, {table['strategy'].iloc[0]}, can be approved or rejected, with the study or without it. "
        "Each value is over that of deciding on today's evidence with no study, so the highest is the best choice."
    )
    return Section("The four choices", [text], [choices_table(found, table)])


def _assumptions(found: Answer) -> Section:
    by_design = sentences.assumptions(found)
    return Section(
        "What is assumed",
        ["The figures hold only as far as these do, and as far as the economic model itself is right."],
        [Points(f"{name}:" if name else "", points) for name, points in by_design.items()],
    )


def _fits(found: Answer) -> Iterator[Figure]:
    result = found.study or found.ranking
    if result and (fit := result.fit) and result.table[result.measure].max() > 0:
        for name in list(fit.summaries)[:4]:
            yield Figure(f"Where learning {name} changes the decision: above zero.", result, "fit", {"summary": name})


def _settings(analysis: Analysis) -> Iterator[tuple[str, str]]:
    """The groups, summaries and costs, as they were given."""
    if groups := analysis.settings.groups:
        yield "Groups", "; ".join(f"{name}: {_listed(members)}" for name, members in groups.items())
    if analysis.settings.summaries is not None:
        yield "Summaries", _listed(analysis.settings.summaries)
    for option in Terms.options():
        costs = {
            own.name: _listed(ends, " to ")
            for own in analysis.proposals
            if option.kind is Kind.COST and (ends := getattr(own.terms, option.name))
        }
        if costs:
            yield option.label, "; ".join(f"{name}: {text}" if name else text for name, text in costs.items())


def _listed(items: Any, between: str = ", ") -> str:
    return between.join(item if isinstance(item, str) else exact(item) for item in as_list(items))


def files_of(answers: Answers) -> list[SourceFile]:
    return list(dict.fromkeys(file for own in answers.each.values() for file in own.psa.draws.account.files))


def _methods(found: Answer, files: list[SourceFile]) -> tuple[str, list[tuple[str, str]]]:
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
        text += f"Under the best study's own terms, {found.net.people:,.0f} of them benefit. "
    text += (
        "Intervals reflect the limited number of draws and the fit. They do not cover errors in the economic model or "
        "in its parameters' distributions."
    )
    facts = list(_settings(found.analysis))
    facts += [(f"SHA-256 checksum of {os.path.basename(file.name)}", file.checksum() or _CHANGED) for file in files]
    facts.append(("SHA-256 checksum of the numbers analysed", found.psa.draws.checksum()))
    return text, [*facts, ("Libraries", f"NumPy {np.__version__}, SciPy {scipy.__version__}, pandas {pd.__version__}")]


def document_of(answers: Answers) -> Document:
    found, files = answers.base, files_of(answers)

    def without_folders(text: str) -> str:
        """The page is for other people, who need not see where the files were kept."""
        for file in files:
            text = text.replace(file.name, os.path.basename(file.name))
        return text

    sections = [_assumptions(found), _today(found), _information(found)]
    if found.study:
        sections.append(_study(found, found.study))
    if found.net and found.net.choices is not None:
        sections.append(_choices(found, found.net.choices))
    said, checks = list(sentences.answers(found)), list(sentences.diagnostics(found))
    if answers.are_of_scenarios:
        sections.append(Section("Other scenarios", [], list(scenarios.exhibits(answers))))
        said.append(("Does that hold in other scenarios?", scenarios.in_words(answers)))
        checks += scenarios.warnings_of(answers)
    methods, facts = _methods(found, files)
    return Document(
        title=str(found.analysis.settings.title),
        answers=said,
        sections=[section for section in sections if section.items],
        checks=[(label, without_folders(text), serious) for label, text, serious in checks],
        fits=list(_fits(found)),
        account=[(label, without_folders(text)) for label, text in found.psa.draws.account.lines],
        methods=methods,
        facts=facts,
    )
