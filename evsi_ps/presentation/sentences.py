"""An answer in plain words."""

from __future__ import annotations

from collections.abc import Iterator

from ..analysis.answer import Answer
from ..analysis.case import Bounded, Case, proportion
from ..design.assumptions import timing_text
from ..design.costing import Costing
from ..design.population import assumptions_about
from ..notes import Note, Trait
from ..options.terms import Terms
from ..phrasing import NO_PARAMETERS, effect_unit, exact, joined, labelled, money
from .amounts import amount, probability

INTERVAL = "95% interval "
_ALL_IS_WELL = "No problems found."
_MOST_NAMED = 3  # parameters


def chance_of(found: Answer, share: float) -> Bounded:
    """A share of the draws."""
    return proportion(share, found.psa.draws.dependence.effective_sample_size(()))


def threshold_text(case: Case, threshold: float) -> str:
    return f"{money(threshold, case.base.psa.currency, None)} per {effect_unit()}"


def best_today(case: Case) -> str:
    found, weight = case.base, case.entered.severity_weight
    best, second = found.ranked_strategies.iloc[0], found.ranked_strategies.iloc[1]
    lead = "On today's evidence"
    if case.threshold is not None:
        lead = f"At a willingness to pay of {threshold_text(case, case.threshold)}"
        lead += f", with a severity weight of {exact(weight)}" if weight else ""
    wrong = probability(chance_of(found, 1 - best["probability_best"]), INTERVAL)
    return (
        f"{lead}, {labelled(best['strategy'])} has the highest expected net benefit, ahead of "
        f"{labelled(second['strategy'])}. The chance that this is the wrong choice is {wrong}."
    )


def certainty(found: Answer) -> str:
    if found.perfect.value == 0:
        return "No other strategy is better in any draw, so research has no value for this decision."
    evpi, currency = Bounded.of(found.perfect.table.iloc[0], "evpi"), found.psa.currency
    text = f"Removing all uncertainty would be worth, for each person, {amount(evpi, currency, INTERVAL)}"
    if found.people is not None:
        text += f"; and for the {found.people:,.0f} people affected, {amount(evpi.times(found.people), currency)}"
    return f"{text}. That is the expected value of perfect information (EVPI), and no study can be worth more."


def has_costs(found: Answer) -> bool:
    return found.net is not None and not found.net.costings[found.net.top.get("study", "")].is_free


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

    def with_its_share(name: str, evppi: float) -> str:
        return f"{labelled(name)} ({min(evppi / found.perfect.value, 1):.0%} of the EVPI)"

    named = [with_its_share(*row[["parameters", "evppi"]]) for _, row in found.mattering[:_MOST_NAMED].iterrows()]
    if named:
        text = f"The most valuable to learn exactly {'is' if len(named) == 1 else 'are'} {joined(named)}."
    else:
        text = "Learning any one parameter alone would seldom change the decision. Only several together might."
    if found.groups and found.perfect.value > 0:
        top = found.groups.table.iloc[int(found.groups.table["evppi"].argmax())]
        text += f" The group that is worth most is {with_its_share(*top[['parameters', 'evppi']])}."
    return text


def diagnostics(found: Answer) -> Iterator[Note]:
    """Each once. How precise an estimate is stands only for the main one, since the tables have every interval."""
    results = [own for own in (found.net, found.study, found.perfect, found.ranking, found.groups) if own]
    every = [*found.psa.draws.account.notes, *(note for own in results for note in own.diagnostics)]
    most_serious_first = sorted(every, key=lambda note: not note.serious)
    yield from (doubts := dict.fromkeys(note for note in most_serious_first if not note.has(Trait.REASSURING)))
    for note in (found.study or found.perfect).diagnostics:
        text = note.replace(_ALL_IS_WELL, "").strip() if doubts else note
        if note.has(Trait.REASSURING) and text:
            yield Note(text, note.code)
