"""What a report says: the case on one page, then what it rests on. None of that has code or an internal name."""

import re
from collections.abc import Iterator

from ..analysis.answer import Answer
from ..analysis.case import Case
from ..notes import Note
from ..phrasing import counted, effect_unit, labelled, money, quoted
from ..presentation import case as the_case
from ..presentation import inputs, scenarios, tables
from ..presentation.tables import Figure
from .appendix import appendix_of, diagnostics
from .sections import Document, Exhibit, Points, Section

# So that the case fits its page, and the body five.
_MOST_DOUBTS, _MOST_PARAMETERS = 3, 8
_END_OF_A_SENTENCE = re.compile(r"(?<=\.) (?=[A-Z])")
_AN_OPTION = re.compile(r"`(?:\w+\.)?(\w+)`|(?<!\S)--([a-z-]+)")


def _finding(case: Case, doubt: Note) -> str:
    """A diagnostic opens with what was found. The rest is for the analyst, who can mend it."""
    text = _END_OF_A_SENTENCE.split(doubt)[0]
    for name in case.entered.labels or ():
        text = text.replace(quoted(name), quoted(labelled(name)))
    return _AN_OPTION.sub(lambda option: re.sub("[-_]", " ", option[1] or option[2]), text)


def _page_one(case: Case) -> Iterator[Exhibit]:
    in_other_scenarios = f" {scenarios.in_words(case.answers)}" if case.answers.are_of_scenarios else ""
    yield the_case.paragraph(case) + in_other_scenarios
    if doubts := list(dict.fromkeys(_finding(case, note) for note in diagnostics(case) if note.serious)):
        more = f", and {len(doubts) - _MOST_DOUBTS} more" * (len(doubts) > _MOST_DOUBTS)
        caption = f"{counted(len(doubts), 'doubt is', 'doubts are')} still open. The appendix has the details{more}."
        yield Points(caption, [Note(text, serious=True) for text in doubts[:_MOST_DOUBTS]])
    yield the_case.table(case)
    yield the_case.figure(case)


def _robustness(case: Case) -> Iterator[Exhibit]:
    if table := the_case.variations_table(case):
        yield table
    if case.answers.are_of_scenarios:
        yield from filter(None, [" ".join(scenarios.of_the_price(case.answers))])
        yield scenarios.table(case.answers)
        yield scenarios.figure(case.answers)


def _alternatives(found: Answer) -> Iterator[Exhibit]:
    if found.net and len(found.net.best) > 1:
        yield tables.designs_table(found, found.net.best)
    if found.net and (choices := found.net.choices) is not None:
        yield (
            f"{labelled(choices['strategy'].iloc[0])} can be approved or rejected, with the study or without it. Each "
            "value is over that of deciding on today's evidence with no study, so the highest is the best choice."
        )
        yield tables.choices_table(found, choices)


def _today(case: Case) -> Iterator[Exhibit]:
    found = case.base
    if case.entered.severity_weight and found.wtp is not None:
        weighted = f"{money(found.wtp, found.psa.currency, None)} per {effect_unit()}"
        yield f"Effects are shown before the severity weight. In the figures it raises the threshold to {weighted}."
    if found.net:  # or else it is on page one
        yield tables.means_table(found)
    yield tables.losses_table(found)
    if found.wtp is not None:
        caption = "The chance that each strategy is best, at each willingness to pay."
        yield Figure(caption, found.psa, "acceptability", {"wtp": found.thresholds})
        yield Figure(
            "Each strategy's expected loss, at each willingness to pay.", found.psa, "loss", {"wtp": found.thresholds}
        )


def _what_matters(found: Answer) -> Iterator[Exhibit]:
    if found.ranking or found.groups:
        yield (
            "The expected value of partial perfect information (EVPPI) is how much of the EVPI learning some "
            "parameters exactly would give. Such values need not add up to the whole."
        )
    for result, name in ((found.groups, "Group"), (found.ranking, "Parameter")):
        if result:
            yield tables.values_table(name, result, found, _MOST_PARAMETERS if name == "Parameter" else None)
    if found.leading_curves:
        yield Figure("The EVPI, and the EVPPI of the leading parameters.", found.leading_curves, "wtp")


def document_of(case: Case) -> Document:
    page_one = list(_page_one(case))
    body = [
        Section("Inputs", [inputs.inputs_table(case)]),
        Section("Does the verdict hold?", list(_robustness(case))),
        Section("The alternatives", list(_alternatives(case.base))),
        Section("Today's decision, and what it risks", list(_today(case))),
        Section("What drives the uncertainty", list(_what_matters(case.base))),
    ]
    appendix = appendix_of(case, _MOST_PARAMETERS)
    return Document(
        str(case.entered.title), page_one, *([own for own in part if own.items] for part in (body, appendix))
    )
