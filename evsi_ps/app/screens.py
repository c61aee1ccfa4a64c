"""Each screen's results, which open with one answer in a sentence. What was assumed is a click away."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from htmltools import Tag, TagList, tags

from ..analysis.answer import usable_parameters
from ..analysis.case import Case
from ..analysis.comparing import base_case
from ..errors import InputError
from ..measures.with_priors.template import priors_template
from ..notes import Note
from ..parallel import Progress
from ..phrasing import NO_PARAMETERS, counted, labelled, labelling
from ..presentation import case as the_case
from ..presentation import scenarios as of_scenarios
from ..presentation import sentences, tables
from ..presentation.plots.study_plots import TimelinePicture
from ..presentation.tables import Figure
from . import advice, asking, code, parts, running
from . import priors as of_priors
from .entries import Entries, FieldError, Unfinished
from .loading import Loaded
from .study_form import curve_pictures

_EVPPI = "is how much of the EVPI learning a parameter exactly would give. A study of it cannot be worth more."
_EVSI = "is the loss that the study's results would avoid."
_ENBS = "is that value less the study's cost. Above zero, the study pays."
_ICER = "is the extra cost of a unit of effect, over the next best strategy that is not dominated."
_OF_THE_READING = ("Note", "Rows left out", "More draws")
_OF_A_WORKBOOK = ("Proof", "Saved PSA", "Workbook", "Costs", "Effects", "Overrides", "Kept", "Unused")


@dataclass(frozen=True)
class View:
    """What a screen is drawn from."""

    entries: Entries
    loaded: Loaded
    progress: Progress | None = None

    @contextmanager
    def case(self, *, with_the_study: bool = False) -> Iterator[Case]:
        source, keys = self.loaded.usable(), self.loaded.keys
        with (
            running.answering(self.entries, source, keys, self.progress, with_the_study=with_the_study) as answers,
            running.in_the_users_words(answers) as case,
        ):
            yield case

    def _shown(self, line: str) -> Note:
        return Note(running.without_the_folder(line, self.entries), getattr(line, "code", ""))

    def notes(self, lines: Iterable[str]) -> Tag:
        return parts.notes(dict.fromkeys(self._shown(line) for line in lines if not getattr(line, "serious", False)))

    def doubts(self, notes: Iterable[Note]) -> list[Tag]:
        shown = dict.fromkeys(self._shown(note) for note in notes if note.serious)
        return [parts.doubt(note, advice.buttons(self.entries, note)) for note in shown]

    def basis(self, case: Case) -> Tag:
        scenario = f"the scenario “{next(iter(case.answers.each))}”: " * case.answers.are_of_scenarios
        return tags.small(f"From {scenario}{case.base.psa.draws.basis}.", class_="basis")


def _load(view: View) -> Iterator[Any]:
    draws = base_case(view.loaded.usable()).draws
    shown = (*_OF_A_WORKBOOK, *_OF_THE_READING) if view.entries.runs_a_workbook else _OF_THE_READING
    read = [f"{len(draws):,} draws of {counted(len(draws.parameters), 'parameter')}, and {draws.basis}."]
    read += [f"{label}: {text}" for own in shown for label, text in draws.account.lines if label == own]
    read += [] if draws.parameters else [NO_PARAMETERS]
    if not draws.has_costs:
        read.append("The file has net benefit, which includes its own willingness to pay. The one above is not used.")
    try:
        with view.case() as case:
            yield parts.answer(sentences.certainty(case.base))
            notes = list(case.base.perfect.diagnostics)
    except Unfinished as wanted:
        yield parts.prompt(str(wanted))
        notes = draws.account.notes
    yield from (view.doubts(notes), view.notes(read))
    if view.entries.runs_a_workbook:
        yield tags.span(class_="has-runs")


def _priors(view: View) -> Iterator[Any]:
    """The table stays even if a prior in it is refused, so that it can be mended."""
    entries, psa = view.entries, view.loaded.psa
    if psa is None:
        view.loaded.usable()
        return
    if entries.runs_a_workbook:
        yield parts.answer("No priors are needed. The workbook was run from its own distributions.")
        return
    wtp = None
    with suppress(InputError, Unfinished):
        wtp = asking.model_keys(entries, psa).get("wtp")
    with running.placing_errors(entries, "priors"):
        template = priors_template(psa, wtp=wtp[0] if isinstance(wtp, list) else wtp)
    declared, typed = psa.draws.declared, of_priors.as_written(entries)
    missing = template[~template["name"].isin([*typed, *(declared.names if declared else ())])]
    written = {name: own.text for own in (declared.priors if declared else ()) for name in own.present}
    with labelling(entries.filled("labels"), None):
        text = f"{len(template) - len(missing):,} of {counted(len(template), 'parameter')} have a prior."
        most_wanted = missing["name"].iloc[0] if len(missing) else None
        text += f" The missing one that matters most is {labelled(most_wanted)}." * (most_wanted is not None)
        if view.loaded.failure:
            yield _refusal(view, view.loaded.failure)
        else:
            yield parts.answer(text)
            yield from _with_the_priors(view)
        from_sheets = {name: own for name, own in written.items() if name not in typed}
        yield of_priors.table(entries, template, from_sheets, most_wanted)


def _with_the_priors(view: View) -> Iterator[Any]:
    lines = base_case(view.loaded.usable()).draws.account.lines
    with suppress(Unfinished, FieldError), view.case() as case:
        notes = case.base.perfect.diagnostics
        yield view.doubts(notes)
        conventions = [text for label, text in lines if label == "Convention"]
        yield view.notes(
            [sentences.certainty(case.base), *(own for own in notes if own.code == "priors"), *conventions]
        )


def _today(view: View) -> Iterator[Any]:
    with view.case() as case:
        found, psa = case.base, case.base.psa
        yield from (parts.answer(sentences.best_today(case)), view.basis(case), view.doubts(found.perfect.diagnostics))
        yield view.notes(note for note in found.perfect.diagnostics if note.code == "other best")
        yield parts.table(tables.means_table(found))
        figures = [Figure("How often each strategy is best.", psa, "chances")]
        if found.wtp is not None and found.perfect_curve:
            yield parts.term("The ICER", _ICER)
            plane = "The cost-effectiveness plane. Each point is a draw, and large marks are means."
            curves = "Acceptability curves: the chance that each strategy is best, at each willingness to pay."
            figures = [
                Figure(plane, psa, "plane", {"wtp": found.wtp}),
                Figure(curves, psa, "acceptability", {"wtp": found.thresholds}),
                Figure("The EVPI at each willingness to pay.", found.perfect_curve, "wtp"),
            ]
        exhibits = [*map(parts.figure, figures), tags.div(parts.table(tables.losses_table(found)))]
        yield tags.div(exhibits, class_="side-by-side")


def _matters(view: View) -> Iterator[Any]:
    with view.case() as case:
        found = case.base
        results = [(result, name) for result, name in ((found.groups, "Group"), (found.ranking, "Parameter")) if result]
        notes = [note for result, _ in results for note in result.diagnostics]
        yield from (parts.answer(sentences.what_matters(found)), view.basis(case), view.doubts(notes))
        yield parts.term("The EVPPI", _EVPPI)
        for result, name in results:
            yield parts.figure(Figure(f"The EVPPI of each {name.lower()}.", result, "ranking", {"top": 12}))
            yield parts.table(tables.values_table(name, result, found))
        yield parts.folded("matters-notes", "How precise these are", view.notes(notes)) if results else None


def _timeline(case: Case) -> Iterator[Figure]:
    if net := case.base.net:
        costing, plan = net.study_of(net.proposed)
        yield Figure("The study's timeline.", TimelinePicture(costing.timeline(plan), costing.population.years))


def _study(view: View) -> Iterator[Any]:
    with view.case(with_the_study=True) as case:
        found, value, net = case.base, case.base.evsi, case.base.net
        notes = [*(net.diagnostics if net else ()), *value.diagnostics]
        assumed = [
            f"{name}: {own}" if name else own for name, each in sentences.assumptions(found).items() for own in each
        ]
        yield from (parts.answer(the_case.verdict(case)), view.basis(case), view.doubts(notes))
        yield tags.div(
            parts.folded("case-section", "The paragraph for your application", tags.p(the_case.paragraph(case))),
            parts.folded("assumed-section", "What is assumed", parts.notes(assumed)),
            parts.folded(
                "sizes-section",
                "Every size, and how precise it is",
                view.notes(note for note in notes if not (note.code == "ok" and view.doubts(notes))),
                [parts.table(own) for own in tables.study_tables(found, value)],
            ),
        )
        yield parts.figure(the_case.figure(case))
        if net:
            yield from (parts.table(the_case.table(case)), parts.term("The EVSI", _EVSI), parts.term("The ENBS", _ENBS))
            yield parts.table(tables.designs_table(found, net.best)) if len(net.best) > 1 else None
        yield from map(parts.figure, _timeline(case))


def _scenarios(view: View) -> Iterator[Any]:
    with_the_study = view.entries.has_a_study
    try:
        asking.study_keys(view.entries)
    except Unfinished:
        with_the_study = False
    with view.case(with_the_study=with_the_study) as case:
        answers = case.answers
        if not answers.are_of_scenarios:
            is_mixed = "weights" in view.loaded.keys.get("scenarios", {})
            mixed = "The scenarios are mixed into one PSA. What settling them is worth is under “What matters”."
            yield parts.answer(mixed) if is_mixed else parts.prompt("Add other scenarios to compare, or a lower price.")
            return
        yield parts.answer(" ".join(of_scenarios.of_the_price(answers)) or of_scenarios.across_them(answers))
        yield view.doubts([*case.base.perfect.diagnostics, *of_scenarios.doubts(answers)])
        yield from (parts.table(of_scenarios.table(answers)), parts.figure(of_scenarios.figure(answers)))


def texts(view: View) -> dict[str, str]:
    """The analysis is checked first, so that no file is handed out that would not run."""
    with view.case(with_the_study=view.entries.has_a_study) as case:
        psa = case.base.psa
    keys = running.keys_of(view.entries, psa, with_the_study=view.entries.has_a_study) | view.loaded.keys
    script = code.Script(keys, view.loaded.scenario_names, usable_parameters(psa.draws, None) is None)
    return {"analysis.toml": code.analysis_text(keys), "analysis.R": script.in_r(), "analysis.py": script.in_python()}


def _away(view: View) -> Iterator[Any]:
    found = texts(view)
    covers = (
        "today's decision, what matters and the study"
        if view.entries.has_a_study
        else "today's decision and what matters"
    )
    rerun = "Give it with your files on the first screen to carry on later, or run: evsi-ps report analysis.toml"
    yield parts.answer(f"The report is ready to download. It covers {covers}, with the assumptions and methods.")
    yield parts.term("The analysis file", f"holds all that you entered. {rerun}")
    yield parts.term("It and the code", "give the same numbers, from a folder that has your files.")
    for title, name in (("In R", "analysis.R"), ("In Python", "analysis.py"), ("Analysis file", "analysis.toml")):
        yield from (tags.h2(title), tags.pre(found[name], id=name.replace(".", "-"), tabindex="0"))


def _refusal(view: View, failure: Exception) -> Tag:
    if isinstance(failure, Unfinished):
        return parts.prompt(str(failure))
    cures = advice.buttons(view.entries, str(failure))
    return parts.prompt(f"There is no answer yet. {failure}", tags.span(cures, class_="cures") if cures else None)


_RESULTS = {
    "load": _load,
    "priors": _priors,
    "today": _today,
    "matters": _matters,
    "study": _study,
    "scenarios": _scenarios,
    "away": _away,
}


def drawn(screen: str, entries: Entries, loaded: Loaded, progress: Progress) -> tuple[TagList, dict[str, str]]:
    """With any error, by the id of its field."""
    view, errors = View(entries, loaded, progress), {}
    try:
        content = TagList(*_RESULTS[screen](view))
    except (FieldError, Unfinished) as failure:
        content = TagList(_refusal(view, failure))
        if isinstance(failure, FieldError) and not advice.buttons(entries, str(failure)):
            errors = {failure.field: str(failure)}
    return content + (list(curve_pictures(entries, loaded.psa)) if screen == "study" and loaded.psa else []), errors
