"""Every input, as it was entered."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ..analysis.analysis import Proposal
from ..analysis.case import Case
from ..checks import as_list
from ..options.declaring import Kind, Option
from ..options.population import Population
from ..options.settings import Settings
from ..options.terms import ENBS_OPTIONS, Terms
from ..phrasing import effect_unit, exact, labelled, money
from . import studies
from .tables import TextTable

_SHARES = ("discount", "uptake", "reversal", "tolerance")
_IN_MONEY = ("wtp", "budget", *Terms.names(Kind.COST))
_IN_YEARS = ("horizon", "delay")
_ALWAYS_SHOWN = ("discount", "discounting", "uptake")  # a reviewer asks for them, even if they were left alone


def _number_text(option: Option, value: float, currency: str | None) -> str:
    if option.name in _SHARES:
        return f"{exact(100 * value)}%"
    if option.name in _IN_MONEY:
        return money(value, currency, None)
    if option.name in _IN_YEARS:
        return "For ever" if value == math.inf else f"{exact(value)} {'year' if value == 1 else 'years'}"
    return exact(value) + " a year" * (option.name == "recruitment_rate")


def _row(option: Option, value: Any, currency: str | None) -> tuple[str, str]:
    if option.kind is Kind.SHARES:
        return option.label, ", ".join(f"{labelled(name)} {100 * share:.4g}%" for name, share in value.items())
    if option.kind is Kind.GROUPS:
        each = (f"{name}: {', '.join(map(labelled, as_list(members)))}" for name, members in value.items())
        return option.label, "; ".join(each)
    items = [labelled(own) if isinstance(own, str) else _number_text(option, own, currency) for own in as_list(value)]
    if option.kind is Kind.COST and len(items) > 1:
        return option.label, f"{items[0]} to {items[-1]} (95% range{f'; mean {items[1]}' * (len(items) == 3)})"
    return option.label, "; ".join(items) + f" per {effect_unit()}" * (option.name == "wtp")


def _rows(options: tuple[Option, ...], values: Mapping[str, Any], currency: str | None) -> list[tuple[str, str]]:
    return [_row(own, values[own.name], currency) for own in options if values.get(own.name) is not None]


def _of_a_study(proposal: Proposal, currency: str | None) -> Iterator[tuple[str, str]]:
    if proposal.name:
        yield "Study", proposal.name
    if proposal.study:
        yield from studies.inputs_of(proposal.study, proposal.terms.time_unit)
    yield from _rows(tuple(Proposal.pick("n", "follow_up")), vars(proposal), currency)
    yield from _rows(ENBS_OPTIONS, {**proposal.terms.given(), **proposal.own_population}, currency)


def every_input(case: Case) -> list[tuple[str, str]]:
    analysis, entered, currency = case.base.analysis, case.entered, case.base.psa.currency
    rows = [(own.label, str(getattr(entered, own.name) or "")) for own in Settings.pick("perspective", "price_year")]
    shown = Settings.pick("wtp", "severity_weight", "groups", "summaries", "participants", "tolerance")
    rows += _rows(tuple(shown), entered.given(), currency)
    if people := analysis.population:
        usual = {name: getattr(people, name) for name in _ALWAYS_SHOWN}
        rows += _rows(Population.options(), usual | people.given(), currency)
    return rows + [row for proposal in analysis.proposals for row in _of_a_study(proposal, currency)]


def inputs_table(case: Case) -> TextTable:
    labels, values = map(list, zip(*every_input(case), strict=True))
    caption = "What was entered, beside the economic model's own draws. The last column is for each input's source."
    return TextTable(caption, {"Input": labels, "Value": values, "Source": [""] * len(labels)}, widths=(5, 8, 4))


def priors_tables(case: Case) -> Iterator[TextTable]:
    declared = case.base.psa.draws.declared
    for frame in declared.sources if declared else ():
        used = {str(name): list(map(str, cells)) for name, cells in frame.items() if (cells != "").any()}
        yield TextTable("The priors, as they were entered.", used)
