"""What a report says of its scenarios."""

from collections.abc import Iterator

import pandas as pd

from ..analysis.answer import Answer
from ..analysis.comparing import Answers
from ..measures.valuing.estimate import axis_of
from ..phrasing import chance, counted, exact, money
from ..presentation.tables import Figure, TextTable


def _with_interval(found: Answer, row: "pd.Series[float]", measure: str) -> str:
    value, lower, upper = (money(row[name], found.psa.currency) for name in (measure, "lower", "upper"))
    return f"{value} ({lower} to {upper})"


def _row(name: str, found: Answer) -> dict[str, str]:
    best = found.ranked_strategies.iloc[0]
    row = {"Scenario": name, "Best today": f"{best['strategy']} ({chance(best['probability_best'])})"}
    row["EVPI per person"] = _with_interval(found, found.perfect.table.iloc[0], "evpi")
    if found.people is not None:
        row["People"] = f"{found.people:,.0f}"
    if found.net:
        top, axis = found.net.top, axis_of(found.net.table)
        size = ", ".join(filter(None, [top.get("study"), axis and exact(top[axis])]))
        row |= {"Best size": size if top["enbs"] > 0 else "No study", "ENBS": _with_interval(found, top, "enbs")}
    elif found.study:
        largest = found.study.table.iloc[int(found.study.table["evsi"].argmax())]
        row["Largest EVSI per person"] = _with_interval(found, largest, "evsi")
    return row


def in_words(answers: Answers) -> str:
    best = {name: str(own.ranked_strategies.iloc[0]["strategy"]) for name, own in answers.each.items()}
    base, count = next(iter(best)), len(best)
    same = sum(strategy == best[base] for strategy in best.values())
    text = f"The answers above are for {base}. {best[base]} is best in {same} of {counted(count, 'scenario')}."
    if net := answers.net:
        text += f" The study's ENBS is above zero in {sum(own.top['enbs'] > 0 for own in net.scenarios.values())}."
    of_the_price = net.of_the_price() if net else answers.price.sentences() if answers.price else []
    return " ".join([text, *of_the_price])


def exhibits(answers: Answers) -> Iterator[TextTable | Figure]:
    rows = pd.DataFrame([_row(name, own) for name, own in answers.each.items()])
    caption = "Each scenario's best strategy with its chance of being best, and its values with their 95% intervals."
    yield TextTable(caption, {str(name): list(cells) for name, cells in rows.items()})
    if answers.price:
        yield Figure("The value of research at each price.", answers.net or answers.perfect, "price")
    elif answers.net and axis_of(answers.net.table):
        yield Figure("The ENBS in each scenario.", answers.net, "n")
    else:
        yield Figure("The EVPI in each scenario.", answers.perfect, "ranking")


def warnings_of(answers: Answers) -> Iterator[tuple[str, str, bool]]:
    """The serious diagnostics of every scenario but the base case, whose are all given already."""
    base = answers.base
    said = {note for result in (base.perfect, base.study, base.net) if result for note in result.diagnostics}
    for name, own in list(answers.each.items())[1:]:
        notes = (note for result in (own.perfect, own.study, own.net) if result for note in result.diagnostics)
        yield from ((name, note, True) for note in dict.fromkeys(notes) if note.serious and note not in said)
