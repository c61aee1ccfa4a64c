"""What is said of scenarios."""

from collections.abc import Iterator

import pandas as pd

from ..analysis.answer import Answer
from ..analysis.case import Bounded
from ..analysis.comparing import Answers
from ..design.population import population_text
from ..measures.valuing.estimate import axis_of, size_text
from ..notes import Note
from ..phrasing import chance, counted, labelled
from ..scenarios.each import said_once
from .amounts import amount
from .tables import Figure, TextTable


def _row(name: str, found: Answer, has_its_own_people: bool) -> dict[str, str]:
    best, currency = found.ranked_strategies.iloc[0], found.psa.currency
    row = {"Scenario": name, "Best today": f"{labelled(best['strategy'])} ({chance(best['probability_best'])})"}
    if has_its_own_people and found.population:
        row["Population"] = population_text(found.population)
    evpi = Bounded.of(found.perfect.table.iloc[0], "evpi")
    if found.people is None:
        row["EVPI per person"] = amount(evpi, currency)
    else:
        row["Population EVPI"] = amount(evpi.times(found.people), currency)
    if found.net:
        study, axis = found.net.proposed, axis_of(found.net.table)
        size = [study["study"] if len(found.net.best) > 1 else "", size_text(axis, study[axis]) if axis else ""]
        row |= {"Study": ", ".join(filter(None, size)), "ENBS": amount(Bounded.of(study, "enbs"), currency)}
    elif found.study:
        largest = found.study.table.iloc[int(found.study.table["evsi"].argmax())]
        row["Largest EVSI per person"] = amount(Bounded.of(largest, "evsi"), currency)
    return row


def across_them(answers: Answers) -> str:
    best = [labelled(own.ranked_strategies.iloc[0]["strategy"]) for own in answers.each.values()]
    text = f"{best[0]} is best in {best.count(best[0])} of {counted(len(best), 'scenario')}"
    if net := answers.net:
        paying = sum(own.proposed["enbs"] > 0 for own in net.scenarios.values())
        text += f", and the study's ENBS is above zero in {paying}"
    return f"{text}."


def in_words(answers: Answers) -> str:
    return f"These figures are for the scenario “{next(iter(answers.each))}”. {across_them(answers)}"


def of_the_price(answers: Answers) -> list[str]:
    return answers.net.of_the_price() if answers.net else answers.price.sentences() if answers.price else []


def table(answers: Answers) -> TextTable:
    people_differ = len({own.people for own in answers.each.values()}) > 1
    rows = pd.DataFrame([_row(name, own, people_differ) for name, own in answers.each.items()])
    caption = "Each scenario's best strategy with its chance of being best, and its values with their 95% intervals."
    sizes = " The study is as planned, or else at its best size there." if answers.net else ""
    return TextTable(caption + sizes, {str(name): list(cells) for name, cells in rows.items()})


def figure(answers: Answers) -> Figure:
    if answers.price:
        return Figure("The value of research at each price.", answers.net or answers.perfect, "price")
    if answers.net and axis_of(answers.net.table):
        return Figure("The ENBS in each scenario.", answers.net, "n")
    return Figure("The EVPI in each scenario.", answers.perfect, "ranking")


def doubts(answers: Answers) -> Iterator[Note]:
    """The serious diagnostics that the base case does not have too, each once."""
    each = {
        name: [note for result in (own.perfect, own.study, own.net) if result for note in result.diagnostics]
        for name, own in answers.each.items()
    }
    of_the_base = next(iter(each.values()))
    yield from (note.about(names) for names, note in said_once(each) if note.serious and note not in of_the_base)
