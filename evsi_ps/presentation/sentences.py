"""An answer in plain words."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from ..analysis.answer import Answer
from ..design.assumptions import timing_text
from ..design.costing import Costing
from ..design.population import assumptions_about
from ..measures.valuing.estimate import axis_of, size_text
from ..options.terms import Terms
from ..phrasing import NO_PARAMETERS, chance, money

_MORE_DIGITS = 5  # for an interval whose ends would look the same


def amount_text(found: Answer, value: float) -> str:
    return money(value, found.psa.currency)


def _worth(found: Answer, row: pd.Series[Any], measure: str) -> str:
    value, lower, upper = map(partial(amount_text, found), row[[measure, "lower", "upper"]])
    if lower == upper and row["lower"] < row["upper"]:
        lower, upper = (money(row[end], found.psa.currency, _MORE_DIGITS) for end in ("lower", "upper"))
    text = f"{value} per person (95% interval {lower} to {upper})"
    if found.people is not None:
        text += f", or {amount_text(found, row[measure] * found.people)} for everyone who could benefit"
    return text


def best_today(found: Answer) -> str:
    best, second = found.ranked_strategies.iloc[0], found.ranked_strategies.iloc[1]
    threshold = (
        "" if found.wtp is None else f"At a willingness to pay of {money(found.wtp, found.psa.currency, None)}, "
    )
    lead = (
        f"{amount_text(found, best['net_benefit'] - second['net_benefit'])} per person more than {second['strategy']}"
    )
    return f"{threshold}{best['strategy']} has the highest expected net benefit: {lead}."


def chance_of_being_best(found: Answer) -> str:
    share = chance(found.ranked_strategies.iloc[0]["probability_best"])
    return f"It is the best strategy in {share} of the {len(found.psa):,} draws."


def certainty(found: Answer) -> str:
    if found.perfect.value == 0:
        return "No other strategy is better in any draw, so research has no value for this decision."
    worth = _worth(found, found.perfect.table.iloc[0], "evpi")
    return f"Removing all uncertainty would be worth {worth}. No study can be worth more."


def answers(found: Answer) -> Iterator[tuple[str, str]]:
    """Questions, and their answers."""
    yield "What is compared?", f"{found.psa.draws.basis}."
    yield "What is best today?", best_today(found)
    yield "How sure is that?", f"{chance_of_being_best(found)} {certainty(found)}"
    if found.perfect.value > 0:
        yield "Which parameters matter?", what_matters(found)
    if found.study:
        yield (
            "Is the study worth running?" if has_costs(found) else "What would the study be worth?",
            about_the_study(found),
        )
    if found.net and found.net.choices is not None:
        yield "Approve now, or wait for the study?", " ".join(found.net.choice())


def has_costs(found: Answer) -> bool:
    return found.net is not None and not found.net.costings[found.net.top.get("study", "")].is_free


def is_settled(found: Answer) -> bool:
    """Whether the verdict on the study rests on nothing that was left out or is in doubt."""
    return found.net is not None and has_costs(found) and not found.net.conditions(found.net.top)


def assumptions(found: Answer) -> dict[str, list[str]]:
    """By design. Those that all the designs share come first, under no name."""
    by_design = found.net.assumptions if found.net else dict(found.study.assumptions or {} if found.study else {})
    if (population := found.population) and not found.net:
        of_people = [timing_text(Costing(population, Terms(), "n"))] if found.study else []
        of_people += assumptions_about(population)
        by_design = {name: [*own, *of_people] for name, own in (by_design or {"": []}).items()}
    if found.study and not found.study.studies:
        of_summaries = (
            "The summaries are all that the study would observe, and were simulated from each draw's parameters."
        )
        by_design = {"": [of_summaries, *by_design.get("", ())]}
    if declared := found.psa.draws.declared:
        of_priors = declared.assumptions(len(found.psa.draws.parameters))
        by_design = {name: [*own, *of_priors] for name, own in (by_design or {"": []}).items()}
    lists = list(by_design.values())
    shared = [text for text in lists[0] if all(text in own for own in lists)] if lists else []
    apart = {name: [text for text in own if text not in shared] for name, own in by_design.items() if name}
    return {name: own for name, own in ({"": shared} | apart).items() if own}


def what_matters(found: Answer) -> str:
    if found.ranking is None:
        return "No parameter has draws that can be ranked." if found.psa.draws.parameters else NO_PARAMETERS
    rows = found.mattering
    named = [f"{row['parameters']} ({amount_text(found, row['evppi'])} per person)" for _, row in rows[:3].iterrows()]
    if not named:
        text = "Learning any one parameter alone would seldom change the decision. Only several together might."
    else:
        text = f"The most valuable to learn exactly {'is' if len(named) == 1 else 'are'} {_and(named)}."
        text += (
            " No other has a clear value alone."
            if len(rows) <= 3
            else f" The table below shows {len(rows) - 3} more with some value."
        )
    if found.groups:
        top = found.groups.table.iloc[int(found.groups.table["evppi"].argmax())]
        text += f" Of the groups, {top['parameters']} is worth most: {amount_text(found, top['evppi'])} per person."
    return text


def about_the_study(found: Answer) -> str:
    assert found.study is not None
    if found.net:
        row = found.net.top
        design = f"The best design is {row['study']}. " if len(found.net.best) > 1 else ""
        verdict = "Yes. " if row["enbs"] > 0 else "No. "
        if row["enbs"] <= 0 and found.net.choices is not None and found.net.choices["net_benefit"].max() > 0:
            verdict = "Only if people have the better strategy while it runs. "
        if not is_settled(found):
            verdict = "It depends. "
        advice = " ".join([found.net.advice(row), *found.net.caveat()])
        return f"{verdict if has_costs(found) else ''}{design}{advice}"
    row = found.study.table.iloc[int(found.study.table["evsi"].argmax())]
    which = row.get("study")
    axis = axis_of(found.study.table)
    size = f" with {size_text(axis, row[axis])}" if axis else ""
    text = f"{which or 'The study'}{size} would be worth {_worth(found, row, 'evsi')}"
    return text + ". Whether it pays depends on its costs, which were not given."


def diagnostics(found: Answer) -> Iterator[tuple[str, str, bool]]:
    """Each diagnostic once: what it is about, its text, and whether it is serious."""
    seen = set(found.psa.draws.account.doubts)
    for doubt in found.psa.draws.account.doubts:
        yield "Input", doubt, True
    for label, result in (
        ("EVPI", found.perfect),
        ("Parameters", found.ranking),
        ("Groups", found.groups),
        ("Study", found.study),
        ("Size", found.net),
    ):
        for note in result.diagnostics if result else ():
            if note not in seen:
                seen.add(note)
                yield label, note, note.serious


def _and(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)
