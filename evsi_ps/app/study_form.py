"""The study's form: its design and then its terms, with pictures of its survival curves."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from htmltools import Tag, TagList, tags

from ..errors import InputError
from ..presentation.tables import Figure, survival_figures
from ..psa.psa import PSA
from ..studies.notation import parse_study
from ..studies.values import is_in_range
from . import parts
from .designs import A_NUMBER, AS_IT_IS, EXPONENTIATED, DesignCall, Interview, Question, count_of_arms
from .entries import Entries, Unfinished
from .fields import ABOUT_THE_MODEL, BY_ID, POPULATION, TERMS
from .loading import Loaded

_UNIT_OF_TIME = "That of the follow-up, and of the model's own curves and rates."
# What most studies have, in the order in which it is asked.
_ASKED_OF_ALL = ("planned_size", "recruitment_rate", "setup_cost", "cost_per_participant", "delay")


def _values_for(question: Question, entries: Entries, psa: PSA) -> dict[str, str]:
    """The parameters whose draws could be what is asked for."""
    labels = entries.filled("labels")
    numeric = [own for own in psa.draws.parameters if not own.categories and own.values.min() < own.values.max()]
    found = {
        AS_IT_IS + own.name: labels.get(own.name, own.name)
        for own in numeric
        if is_in_range(own.values, question.range)
    }
    for own in numeric if question.takes_a_logarithm else ():
        if is_in_range(own.values, "logarithm"):
            found[EXPONENTIATED + own.name] = f"exp({labels.get(own.name, own.name)})"
    return found | {A_NUMBER: "A fixed number"}


def _control(question: Question, entries: Entries, psa: PSA) -> Tag:
    choices = _values_for(question, entries, psa) if question.range else question.choices
    choices = None if choices is None else {"": ""} | dict(choices)
    return parts.control(question.id, question.label, question.help, entries.typed.get(question.id, ""), choices)


def _laid_out(questions: list[Question], entries: Entries, psa: PSA) -> Iterator[Tag]:
    """A menu of words needs the whole width."""
    for is_wide, run in groupby(questions, lambda own: own.choices is not None or own.id == "design-text"):
        controls = [_control(own, entries, psa) for own in run]
        yield tags.div(controls) if is_wide else parts.in_pairs(controls)


def _strategies(entries: Entries, psa: PSA) -> Iterator[Tag]:
    if not (arms := count_of_arms(entries.typed)):
        yield parts.field(BY_ID["study-arms"], entries.typed)
        return
    labels = entries.filled("labels")
    strategies = {name: labels.get(name, name) for name in psa.strategies}
    names = ["Everyone"] if arms == 1 else ["Controls", *(f"Treated arm {arm}" for arm in range(1, arms))]
    menus = [
        tags.label(
            name, parts.item(entries, "study-arms", at, f"Strategy of {name.lower()}", strategies), class_="beside"
        )
        for at, name in enumerate(names)
    ]
    help = tags.small("If you say, what participants lose by having a worse strategy is counted.")
    yield tags.fieldset(tags.legend("Which strategy each arm has"), menus, parts.error_place("study-arms"), help)


def _design(entries: Entries, psa: PSA) -> Iterator[Tag]:
    first, *questions = Interview(entries, entries.typed).questions
    yield _control(first, entries, psa)
    shown = [own for own in questions if not own.is_folded]
    for outcome, run in groupby(shown, lambda own: own.outcome):
        controls = list(_laid_out(list(run), entries, psa))
        yield tags.div(controls, class_="outcome" if outcome else None)
    if questions:
        unit = BY_ID["study-time_unit"]
        yield parts.control(unit.id, unit.option.label, _UNIT_OF_TIME, entries.typed.get(unit.id, ""), unit.choices)
        yield from _strategies(entries, psa)
    if folded := [own for own in questions if own.is_folded]:
        outcomes = list(dict.fromkeys(own.outcome for own in folded if own.outcome))
        groups = [
            (
                tags.legend(f"Outcome {outcomes.index(outcome) + 1}" if outcome else "The whole study"),
                list(_laid_out(list(run), entries, psa)),
            )
            for outcome, run in groupby(folded, lambda own: own.outcome)
        ]
        yield parts.folded("design-section", "Dropout, clusters and bias", [tags.fieldset(*own) for own in groups])


def study_form(entries: Entries, loaded: Loaded) -> TagList:
    if loaded.psa is None:
        return TagList()
    asked = [*(BY_ID[f"study-{key}"] for key in _ASKED_OF_ALL), BY_ID["population-discount"]]
    elsewhere = [*asked, *ABOUT_THE_MODEL, BY_ID["study-time_unit"], BY_ID["study-arms"]]
    strategies = {own: own for own in ["", *loaded.psa.strategies]}
    terms, population = (
        parts.in_pairs(
            parts.field(own, entries.typed, strategies if own.key == "meanwhile" else None)
            for own in fields
            if own not in elsewhere
        )
        for fields in (TERMS, POPULATION)
    )
    kept = [
        [own["study-name"], parts.button("Edit", "edit_study", at), parts.button("Remove", "remove_study", at)]
        for at, own in enumerate(entries.kept)
    ]
    return TagList(
        list(_design(entries, loaded.psa)),
        tags.h2("Its size, pace and cost"),
        parts.fields(asked, entries.typed),
        parts.folded("terms-section", "Other costs, sizes and terms", terms),
        parts.folded("population-section", "Uptake, market shares and years", population),
        tags.p(
            parts.button("Keep it, and compare another design", "keep_study", id="keep-study"),
            " ",
            parts.button("Clear the design", "clear_study"),
        ),
        parts.grid(["Kept for comparison", "", ""], kept) if kept else None,
    )


def _drawable(text: str, entries: Entries, psa: PSA, *, shows_follow_up: bool) -> list[Figure]:
    """None if the design is unfinished, or cannot be meant."""
    with suppress(InputError):
        design, theta = parse_study(text), psa.draws.parameter_values
        if set(design.parameters) <= theta.keys():
            design.check(theta)
            unit = entries.typed.get("study-time_unit")
            return list(survival_figures(design, theta, unit, shows_follow_up=shows_follow_up))
    return []


def curve_pictures(entries: Entries, psa: PSA) -> Iterator[Tag]:
    """The controls' curve is drawn as soon as it is chosen, since a wrong one would spoil all that follows."""
    interview, figures = Interview(entries, entries.typed), []
    with suppress(InputError, Unfinished):
        figures = _drawable(interview.design(), entries, psa, shows_follow_up=True)
    for comparisons in [] if figures else interview.outcomes:
        if comparisons and isinstance(curve := comparisons[0].arguments.get("control"), DesignCall):
            with suppress(InputError):
                alone = f"TimeToEvent({interview.text_of(curve)}, follow_up=1)"
                figures += _drawable(alone, entries, psa, shows_follow_up=False)
    yield from map(parts.figure, figures)
