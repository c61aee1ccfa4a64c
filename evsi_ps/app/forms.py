"""The forms, filled with what has been entered."""

from collections.abc import Iterable
from typing import Any

from htmltools import Tag, TagList, tags

from ..phrasing import as_typed, printable
from ..psa.psa import PSA
from . import parts
from .designs import CHOICES, INFORMS, WRITTEN, DesignChoice
from .entries import Entries
from .fields import BY_ID, POPULATION, READING, SETTINGS, TERMS, Field
from .running import Contents
from .uploads import HOLDS

_FIRST = ("population", "horizon", "setup_cost", "cost_per_participant", "recruitment_rate", "time_unit")
_MOST_PRIORS = 200  # to type in; more are better uploaded


def _file_rows(entries: Entries) -> Iterable[list[Any]]:
    for holds, names in entries.uploads.holding.items():
        for name in names:
            own = {"data-action": "holds", "data-about": f"{holds}/{name}", "aria-label": f"What {name} holds"}
            yield [name, parts.select(HOLDS | {"": "Leave it out"}, holds, **own)]


def load_form(entries: Entries, contents: Contents) -> TagList:
    if not entries.uploads.holding:
        return TagList()
    choosers = [
        parts.control(
            own.id,
            own.option.label,
            "",
            entries.typed.get(own.id, ""),
            {"": "As found"} | {as_typed(n): n for n in names},
        )
        for option, names in contents.parts.items()
        if (own := BY_ID[f"psa-{option}"])
    ]
    rest = [own for own in READING if own.key not in contents.parts]
    return TagList(
        parts.grid(["File", "It holds"], _file_rows(entries)),
        choosers,
        parts.folded("reading-section", "Correct how it is read", parts.fields(rest, entries.typed)),
    )


def priors_form(entries: Entries, names: list[str]) -> TagList:
    if "priors" in entries.uploads.holding or not names:
        return TagList()

    def box(at: int, name: str) -> Tag:
        own: dict[str, Any] = {"data-action": "prior", "data-about": name, "aria-label": f"Prior of {name}"}
        return tags.input(
            own,
            id=f"prior-{at}",
            type="text",
            value=entries.priors.get(name, ""),
            class_="form-control form-control-sm",
        )

    shown = list(dict.fromkeys([*names[:_MOST_PRIORS], *entries.priors]))
    return TagList(
        tags.small("Or type them, as in beta(15, 85), gamma(mean=2000, se=500) or lognormal(lower=0.5, upper=0.9)."),
        parts.error_place("priors"),
        parts.grid(["Parameter", "Prior"], [[name, box(at, name)] for at, name in enumerate(shown)]),
    )


def matters_form(entries: Entries, names: list[str]) -> TagList:
    if not names:
        return TagList()
    boxes = [tags.label(tags.input(type="checkbox", value=name, class_="member"), printable(name)) for name in names]
    groups = [
        [name, ", ".join(members), parts.button("Remove", "remove_group", name, aria_label=f"Remove {name}")]
        for name, members in entries.groups.items()
    ]
    return TagList(
        tags.h2("Value several together"),
        tags.small("One study often informs several parameters, and their joint value is not the sum of their own."),
        tags.fieldset(tags.legend("Tick the parameters"), tags.div(boxes, class_="ticks")),
        parts.control("group-name", "Name of the group", "", ""),
        tags.p(parts.button("Add the group", "add_group", primary=True, id="add-group")),
        parts.grid(["Group", "Members", ""], groups) if groups else None,
    )


def _design_fields(choice: DesignChoice, entries: Entries, psa: PSA) -> list[Tag]:
    def control(name: str, label: str, help: str = "", choices: dict[str, str] | None = None) -> Tag:
        return parts.control(f"design-{name}", label, help, entries.typed.get(f"design-{name}", ""), choices)

    fitting = choice.columns_that_fit(psa.parameters)
    found = [
        control(name, label, "" if fitting[name] else "No parameter fits.", {own: own for own in ["", *fitting[name]]})
        for name, label in choice.columns.items()
    ]
    found += [control(name, label) for name, label in choice.numbers.items()]
    options = dict(choice.options)
    if "follow_up" in options:
        found.append(control("follow_up", *options.pop("follow_up")))
    if "informs" in options:
        found.append(control("informs", *options.pop("informs"), INFORMS))
    more = tags.div([control(name, *words) for name, words in options.items()], class_="fields")
    return [*found, parts.folded("design-section", "Dropout, clusters and bias", more)]


def design_form(entries: Entries, psa: PSA | None) -> TagList:
    kind = entries.typed.get("design-kind", "")
    choices = {"": ""} | {key: choice.words for key, choice in CHOICES.items()} | {WRITTEN: "Any other, written out"}
    in_full = CHOICES[kind].words if kind in CHOICES and "(" in CHOICES[kind].words else ""  # the box may cut it short
    own: list[Tag] = []
    if kind == WRITTEN:
        help = "Such as TimeToEvent(Weibull(shape, scale), hazard_ratio=hr, follow_up=24), or Binary(p) + Binary(q)."
        own = [parts.control("design-text", "The design", help, entries.typed.get("design-text", ""))]
    elif kind in CHOICES and psa is not None:
        own = _design_fields(CHOICES[kind], entries, psa)
    return TagList(parts.control("design-kind", "What would the study observe?", in_full, kind, choices), own)


def _first_and_rest(every: list[Field], entries: Entries, id: str, title: str) -> list[Tag]:
    first, rest = ([own for own in every if (own.key in _FIRST) == is_first] for is_first in (True, False))
    return [parts.fields(first, entries.typed), parts.folded(id, title, parts.fields(rest, entries.typed))]


def study_form(entries: Entries) -> TagList:
    kept = [
        [own["study-name"], parts.button("Edit", "edit_study", at), parts.button("Remove", "remove_study", at)]
        for at, own in enumerate(entries.kept)
    ]
    return TagList(
        _first_and_rest(POPULATION, entries, "population-section", "Discounting, uptake, shares and years"),
        _first_and_rest(TERMS, entries, "terms-section", "Other costs, timing and sizes"),
        tags.p(parts.button("Keep it, and compare another design", "keep_study", id="keep-study")),
        parts.grid(["Kept for comparison", "", ""], kept) if kept else None,
    )


def away_form(entries: Entries) -> TagList:
    return TagList(parts.folded("settings-section", "Title and settings", parts.fields(SETTINGS, entries.typed)))
