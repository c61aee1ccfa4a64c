"""Each screen's results, which open with its answer in a sentence."""

from collections.abc import Iterable

from htmltools import Tag, TagList, tags

from ..analysis.answer import usable_parameters
from ..analysis.file import Keys
from ..notes import Note
from ..parallel import Progress
from ..phrasing import NO_PARAMETERS
from ..presentation import sentences, tables
from ..presentation.tables import Figure
from ..psa.psa import PSA
from . import code, parts, running
from .designs import Unfinished
from .entries import Entries

_EVPI = "is that figure: the expected value of perfect information, or the average loss from deciding today."
_EVPPI = "is how much of that loss we would avoid by learning a parameter exactly. A study of it cannot be worth more."
_EVSI = "is the loss that the study's results would avoid, for each person."
_ENBS = "is that value for everyone affected, less the study's cost. Above zero, the study pays."
_ICER = "is the extra cost of a unit of effect, over the next best strategy that is not dominated."


def _notes(entries: Entries, lines: Iterable[str]) -> Tag:
    def shown(line: str) -> Note:
        return Note(running.without_the_folder(line, entries), "", getattr(line, "serious", False))

    return parts.notes(dict.fromkeys(map(shown, lines)))


def load(entries: Entries, psa: PSA, progress: Progress) -> TagList:
    draws = psa.draws
    said = [
        f"{label}: {text}"
        for label, text in draws.account.lines
        if label in ("Note", "Rows left out", "Priors", "Convention", "More draws")
    ]
    read = [f"Read {len(psa):,} draws of {len(draws.parameters):,} parameters, and {draws.basis}.", *said]
    if not draws.parameters:
        read.append(NO_PARAMETERS)
    if not draws.has_costs:
        read.append("The file has net benefit, which includes its own willingness to pay. The one above is not used.")
    try:
        with running.answering(entries, psa, progress, with_the_study=False) as found:
            notes = _notes(entries, [*found.perfect.diagnostics, *read])
    except Unfinished as wanted:
        return TagList(parts.prompt(str(wanted)), _notes(entries, [*draws.account.notes, *read]))
    return TagList(parts.answer(sentences.certainty(found)), parts.term("The EVPI", _EVPI), notes)


def today(entries: Entries, psa: PSA, progress: Progress) -> TagList:
    with running.answering(entries, psa, progress, with_the_study=False) as found:
        notes = [note for note in found.perfect.diagnostics if note.serious or note.code == "other best"]
    figures = [Figure("How often each strategy is best.", psa, "chances")]
    if found.wtp is not None:
        plane = "The cost-effectiveness plane. Each point is a draw, and large marks are means."
        curves = "Acceptability curves: the chance that each strategy is best, at each willingness to pay."
        figures = [
            Figure(plane, psa, "plane", {"wtp": found.wtp}),
            Figure(curves, psa, "acceptability", {"wtp": found.thresholds}),
        ]
    return TagList(
        parts.answer(f"{sentences.best_today(found)} {sentences.chance_of_being_best(found)}"),
        _notes(entries, notes),
        parts.table(tables.means_table(found)),
        parts.term("The ICER", _ICER) if found.wtp is not None else None,
        tags.div([parts.figure(figure) for figure in figures], class_="side-by-side"),
    )


def matters(entries: Entries, psa: PSA, progress: Progress) -> TagList:
    with running.answering(entries, psa, progress, with_the_study=False) as found:
        results = [(result, name) for result, name in ((found.groups, "Group"), (found.ranking, "Parameter")) if result]
        sentence = sentences.what_matters(found)
    return TagList(
        parts.answer(sentence),
        parts.term("The EVPPI", _EVPPI),
        _notes(entries, [*(note for result, _ in results for note in result.diagnostics), f"From {psa.draws.basis}."]),
        [
            (
                parts.figure(Figure(f"The EVPPI of each {name.lower()}.", result, "ranking", {"top": 12})),
                parts.table(tables.values_table(name, result, found)),
            )
            for result, name in results
        ],
    )


def study(entries: Entries, psa: PSA, progress: Progress) -> TagList:
    with running.answering(entries, psa, progress, with_the_study=True) as found:
        value, net = found.evsi, found.net
    caption = "The ENBS at each size." if net else "The EVSI at each size, under the most that it could be."
    assumed = [
        f"{name}: {text}" if name else text for name, own in sentences.assumptions(found).items() for text in own
    ]
    return TagList(
        parts.answer(sentences.about_the_study(found)),
        parts.figure(Figure(caption, net or value, "n")),
        parts.term("The EVSI", _EVSI),
        parts.term("The ENBS", _ENBS) if net else None,
        _notes(entries, [*(net.diagnostics if net else ()), *value.diagnostics, f"From {psa.draws.basis}."]),
        tags.h2("What is assumed"),
        parts.notes(assumed),
        [parts.table(own) for own in tables.study_tables(found, value)],
    )


def analysis_keys(entries: Entries, psa: PSA, psa_keys: Keys) -> Keys:
    """Checked, so that no file is handed out that would not run."""
    with running.answering(entries, psa, None, with_the_study=entries.has_a_study):
        return running.keys_of(entries, psa, with_the_study=entries.has_a_study) | {"psa": psa_keys}


def texts(keys: Keys, psa: PSA) -> dict[str, str]:
    has_parameters = usable_parameters(psa.draws, None) is None
    return {
        "analysis.toml": code.analysis_text(keys),
        "analysis.R": code.r_text(keys, has_parameters=has_parameters),
        "analysis.py": code.python_text(keys, has_parameters=has_parameters),
    }


def away(entries: Entries, psa: PSA, psa_keys: Keys) -> TagList:
    found = texts(analysis_keys(entries, psa, psa_keys), psa)
    covers = (
        "today's decision, what matters and the study" if entries.has_a_study else "today's decision and what matters"
    )
    rerun = "Give it with your PSA on the first screen to carry on later, or run: evsi-ps report analysis.toml"
    return TagList(
        parts.answer(f"The report is ready to download. It covers {covers}, with the assumptions and methods."),
        parts.term("The analysis file", f"holds all that you entered. {rerun}"),
        parts.term("It and the code", "give the same numbers, from a folder that has your files."),
        [
            (tags.h2(title), tags.pre(found[name], id=name.replace(".", "-"), tabindex="0"))
            for title, name in (
                ("In R", "analysis.R"),
                ("In Python", "analysis.py"),
                ("Analysis file", "analysis.toml"),
            )
        ],
    )
