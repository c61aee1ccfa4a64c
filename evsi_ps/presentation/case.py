"""The case for a study: a paragraph, a small table and one figure."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..analysis.case import Balance, Bounded, Case, Variation
from ..design.accounts import cells_of
from ..design.result import ENBS
from ..design.wording import Verdict, only_if
from ..measures.valuing.estimate import axis_of
from ..options.population import Population
from ..phrasing import chance, exact, labelled, money, years_text
from . import sentences, studies
from .amounts import amount, estimated
from .sentences import INTERVAL
from .tables import Figure, TextTable, means_table


def _size(net: ENBS, row: pd.Series[Any]) -> str:
    costing, plan = net.study_of(row)
    size = studies.size_in_words(plan, axis_of(net.table), costing.terms.time_unit)
    return size if axis_of(net.table) else "its size"


def _wait(years: float) -> str:
    return years_text(round(years, 1) if years >= 1 else years)


def _is_planned(net: ENBS, row: pd.Series[Any]) -> bool:
    return net.study_of(row)[0].planned_size is not None


def _is_the_best(net: ENBS, row: pd.Series[Any]) -> bool:
    return cells_of(row.to_frame().T) == cells_of(net.top.to_frame().T)


def _yes_or_no(case: Case) -> Iterator[str]:
    net = case.base.net
    if net is None or not sentences.has_costs(case.base):
        return
    enbs = Bounded.of(net.proposed, "enbs")
    if net.conditions(net.proposed):
        yield f"Provisionally, the study {'is' if enbs.value > 0 else 'is not'} worth its cost."
    elif enbs.lower < 0 < enbs.upper:
        yield "It is too close to say whether the study is worth its cost."
    else:
        yield "The study is worth its cost." if enbs.value > 0 else "The study is not worth its cost."


def _beside_the_best(net: ENBS, row: pd.Series[Any]) -> Iterator[str]:
    best, axis, currency = net.top, axis_of(net.table), net.evsi.currency
    if axis is None or len(net.table) == 1:
        return
    if best["enbs"] <= 0:
        yield "No size that was tried pays."
    elif not _is_the_best(net, row):
        design = f"{best['study']} with " if best.get("study") != row.get("study") else ""
        extra, gain = best["cost"] - row["cost"], estimated(best["enbs"] - row["enbs"], currency)
        cost = f"cost {estimated(abs(extra), currency)} {'more' if extra > 0 else 'less'}" if extra else "cost the same"
        yield f"The best would be {design}{_size(net, best)}, which would {cost} and add {gain} to that net benefit."
    else:
        low, high = exact(best[f"{axis}_low"]), exact(best[f"{axis}_high"])
        unit = " in the control arm" * (axis == "n" and len(net.study_of(best)[1].arms) > 1)
        near = f", and {low} to {high}{unit} come within {100 * net.tolerance:g}% of it" if low != high else ""
        yield f"That is the size that pays best{near}."


def _of_the_ledger(net: ENBS, row: pd.Series[Any]) -> Iterator[str]:
    costing = net.study_of(row)[0]
    if costing.terms.meanwhile:
        yield f"That is if everyone else has {labelled(costing.terms.meanwhile)} until the results."
    if row["enbs"] <= 0 and net.choices is not None and net.choices["net_benefit"].max() > 0:
        yield "A study would pay if people had the better strategy while it ran."
    yield from Verdict(row, costing, net.evsi.currency, (), False).full_adoption()


def _net_value(case: Case) -> str:
    """What the proposed study is worth, and how it stands beside the best."""
    found, row, currency = case.base, case.proposed, case.base.psa.currency
    assert row is not None
    if (net := found.net) is None:
        evsi, axis = Bounded.of(row, "evsi"), axis_of(found.evsi.table)
        plan = (found.evsi.plans or {}).get(cells_of(row.to_frame().T)[0])
        size = f" with {studies.size_in_words(plan, axis, None)}" if plan else ""
        worth = f"for each person, {amount(evsi, currency, INTERVAL)}"
        worth += f"; and for everyone, {amount(evsi.times(found.people), currency)}" if found.people is not None else ""
        subject = row.get("study") if len(found.analysis.proposals) > 1 else "The study"
        return f"{subject}{size} would be worth, {worth}. Whether it pays depends on its costs, which were not given."
    own, size = Balance.of(net, row), _size(net, row)
    size = f"the planned {size.removeprefix('a ')}" if _is_planned(net, row) else size
    if not sentences.has_costs(found):
        before_costs = f"Before its costs, the study is worth {amount(own.net, currency, INTERVAL)} with {size}."
        return " ".join([before_costs, *_of_the_ledger(net, row)])
    design = f"{'' if _is_planned(net, row) else 'the best design, '}{row['study']}, and " if len(net.best) > 1 else ""
    enbs = amount(own.net, currency, INTERVAL)
    text = f"With {design}{size}, its expected net benefit of sampling (ENBS) is {enbs}."
    conditions = [only_if(net.conditions(row))] if net.conditions(row) else []
    return " ".join([text, *conditions, *_beside_the_best(net, row), *_of_the_ledger(net, row)])


def verdict(case: Case) -> str:
    return " ".join([*_yes_or_no(case), _net_value(case)])


def _the_study(case: Case, row: pd.Series[Any]) -> Iterator[str]:
    found, (cell,), currency = case.base, cells_of(row.to_frame().T), case.base.psa.currency
    proposal, net = next(own for own in found.analysis.proposals if own.name == cell[0]), found.net
    plan = (net.plans if net else found.evsi.plans or {}).get(cell)
    yield f"The study proposed is {studies.in_words(proposal.study, plan, proposal.terms.time_unit)}."
    if net is None:
        return
    costing, plan = net.study_of(row)
    own, wait, change = Balance.of(net, row), costing.timeline(plan).years_to_results, net.chance_of_a_change(row)
    text = f"Its results, {f'after {_wait(wait)}' if wait else 'if they came at once'}, would "
    text += "" if change is None else f"change the decision with a chance of about {chance(change)}, and "
    yield f"{text}be worth {amount(own.worth, currency)}: the expected value of sample information (EVSI)."
    if sentences.has_costs(found):
        for_each = f"{amount(own.worth.over(own.cost), currency)} for each {money(1, currency, None)} spent"
        yield f"It would cost {amount(own.cost, currency)}, so it gives {for_each}."
    if row.get("forgone"):
        yield f"While it runs, people forgo {estimated(row['forgone'], currency)} by not having today's best strategy."


def paragraph(case: Case) -> str:
    found = case.base
    parts = [*_yes_or_no(case), sentences.best_today(case), sentences.certainty(found)]
    parts += [sentences.what_matters(found)] if found.perfect.value > 0 else []
    parts += [] if case.proposed is None else [*_the_study(case, case.proposed), _net_value(case)]
    return " ".join(parts)


def _column(net: ENBS, row: pd.Series[Any]) -> dict[str, str]:
    (costing, plan), own, currency = net.study_of(row), Balance.of(net, row), net.evsi.currency
    cells = {"Design": row["study"]} if len(net.best) > 1 else {}
    cells |= {"Size": _size(net, row)} if axis_of(net.table) else {}
    cells["Time to the results"] = _wait(costing.timeline(plan).years_to_results)
    cells["Population EVSI"] = amount(own.worth, currency)
    cells["Cost"] = amount(own.cost, currency)
    cells |= {"Forgone while it runs": estimated(row["forgone"], currency)} if "forgone" in row else {}
    cells["ENBS"] = amount(own.net, currency)
    if own.cost.value > 0:
        cells[f"Value for each {money(1, currency, None)} spent"] = amount(own.worth.over(own.cost), currency)
    if (change := net.chance_of_a_change(row)) is not None:
        cells["Chance that the decision changes"] = chance(change)
    return cells


def table(case: Case) -> TextTable:
    if (net := case.base.net) is None:
        return means_table(case.base)
    row, best = net.proposed, "At the best size" if len(net.table) > 1 else "The study"
    columns = {"As planned" if _is_planned(net, row) else best: _column(net, row)}
    if not _is_the_best(net, row):
        columns[best] = _column(net, net.top)
    cells = pd.DataFrame(columns).fillna("")
    each = {str(name): list(own) for name, own in cells.items()}
    return TextTable("The study's value and cost, with 95% intervals.", {"": list(cells.index), **each})


def figure(case: Case) -> Figure:
    found = case.base
    if found.study and (axis := axis_of(found.study.table)) and found.study.table[axis].nunique() > 1:
        counts = " The size n is that of the control arm." if axis == "n" and _has_arms(case) else ""
        counts += " The WTP includes the severity weight." if case.entered.severity_weight else ""
        if found.net:
            return Figure(f"The ENBS at each size. Above zero, the study pays.{counts}", found.net, "n")
        return Figure(f"The EVSI at each size, under the most that it could be.{counts}", found.study, "n")
    if found.ranking and found.perfect.value > 0:
        return Figure("What learning each parameter exactly would be worth.", found.ranking, "ranking", {"top": 8})
    return Figure("How often each strategy is best.", found.psa, "chances", {"wtp": found.wtp})


def _has_arms(case: Case) -> bool:
    return any(len(plan.arms) > 1 for plan in (case.base.evsi.plans or {}).values())


def _other_population(other: Population, entered: Population) -> str:
    if other.horizon != entered.horizon:
        return f"A horizon of {years_text(other.horizon)}"
    if other.population_by_year or not other.population:
        is_larger = other.most_in_a_year + other.prevalent > entered.most_in_a_year + entered.prevalent
        return f"{'Twice' if is_larger else 'Half'} as many people"
    return f"{exact(other.population)} people a year"


def pays(net: Bounded) -> str:
    return "Yes" if net.lower > 0 else "No" if net.upper <= 0 else "Unclear"


def variations_table(case: Case) -> TextTable | None:
    found, currency = case.base, case.base.psa.currency
    rows: list[tuple[str, Variation]] = [("As entered", case.as_entered)]
    rows += [(sentences.threshold_text(case, own.threshold or 0), own) for own in case.at_other_wtps()]
    for own in case.with_other_populations():
        assert own.population and found.population
        rows.append((_other_population(own.population, found.population), own))
    if len(rows) == 1:
        return None
    columns = {"If": [change for change, _ in rows], "Best today": [labelled(own.best) for _, own in rows]}
    columns["Population EVPI" if found.population else "EVPI per person"] = [
        amount(own.evpi, currency) for _, own in rows
    ]
    if of_the_study := [own.study for _, own in rows if own.study is not None]:
        columns["ENBS" if found.net else "EVSI per person"] = [amount(own, currency) for own in of_the_study]
    if sentences.has_costs(found):
        columns["It pays"] = list(map(pays, of_the_study))
    same = " The study and its size stay as proposed." if of_the_study else ""
    return TextTable(f"The verdict with one thing changed at a time, and 95% intervals.{same}", columns)
