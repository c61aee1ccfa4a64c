"""The forms, other than the study's, filled with what has been entered."""

from collections.abc import Iterable, Iterator
from typing import Any

from htmltools import Tag, TagList, tags

from ..phrasing import number, printable
from ..running.outcomes import LikelyCell
from . import asking, parts, roles
from .entries import Entries
from .fields import ABOUT_THE_MODEL, BY_ID, OTHER_WTPS, READING, RUNNING, SETTINGS, Field, items_of
from .loading import Loaded
from .uploads import HOLDS, SCENARIO

_EXAMPLES = {"psa-currency": "£", "top-effect_unit": "QALY"}
_WELCOME = (
    "A probabilistic sensitivity analysis (PSA) runs your economic model many times, each with another draw of its "
    "parameters. From those runs, this app finds what it would be worth to know more, which parameters matter, and "
    "how large a new study should be. Start by filling in the boxes at the top. Then give the Excel model itself, "
    "if its cells draw with RAND(); or files with a row for each run, every strategy's cost and effect, and the "
    "parameters' values."
)


def _not_at_the_top(fields: Iterable[Field]) -> list[Field]:
    return [own for own in fields if own not in ABOUT_THE_MODEL]


def _parameters(loaded: Loaded) -> list[str]:
    return [] if loaded.psa is None else [column.name for column in loaded.psa.draws.parameters]


def model_form(entries: Entries, loaded: Loaded) -> TagList:
    def control(own: Field) -> Tag:
        help = f"Such as {_EXAMPLES[own.id]}." if own.id in _EXAMPLES else own.help
        return parts.control(own.id, own.option.label, help, entries.typed.get(own.id, ""))

    return TagList(list(map(control, ABOUT_THE_MODEL)))


def _file_rows(entries: Entries) -> Iterator[list[Any]]:
    for holds, names in entries.uploads.holding.items():
        for name in names:
            own = {"data-action": "holds", "data-about": f"{holds}/{name}", "aria-label": f"What {name} holds"}
            yield [name, parts.select(HOLDS, holds, **own)]


def _described(own: LikelyCell) -> str:
    return f"{own.cell}: {own.label}" + (f" = {number(own.value)}" if isinstance(own.value, float) else "")


def _workbook_form(entries: Entries, loaded: Loaded) -> Iterator[Tag]:
    """Each strategy's two cells are chosen together, so that they cannot be out of step."""
    labels = {"costs": "Total cost", "effects": "Total effect"}
    chosen = max(len(items_of(entries.typed.get(f"workbook-{role}", ""))) for role in labels)
    yield tags.h2("Where each strategy's results are")
    for at in range(max(chosen + 1, 2)):
        menus = []
        for role, label in labels.items():
            likely = {str(own.cell): _described(own) for own in sorted(loaded.contents.likely_cells.get(role, ()))}
            menu = parts.item(entries, f"workbook-{role}", at, f"{label} of strategy {at + 1}", likely)
            menus.append(tags.label(label, menu, class_="beside"))
        yield tags.fieldset(tags.legend(f"Strategy {at + 1}" + ", if there is one" * (at >= max(chosen, 2))), menus)
    fields = parts.fields(_not_at_the_top(RUNNING), entries.typed)
    yield parts.folded("running-section", "Type other cells, or change how it is run", fields)


def _reading_form(entries: Entries, loaded: Loaded) -> Iterator[Tag]:
    for name in loaded.contents.can_be_run:
        run = parts.button("Run it instead", "run", name)
        yield tags.p(f"{printable(name)} has random cells, so it could give many more draws. ", run, class_="term")
    for option, names in loaded.contents.parts.items():
        yield parts.ticks(entries, f"psa-{option}", f"{BY_ID[f'psa-{option}'].option.label}s to read", names)
    rest = [own for own in _not_at_the_top(READING) if own.key not in loaded.contents.parts]
    yield parts.folded("reading-section", "Correct how it is read", parts.fields(rest, entries.typed))


def load_form(entries: Entries, loaded: Loaded) -> TagList:
    if not entries.uploads.holding:
        return TagList()
    own = _workbook_form if entries.runs_a_workbook else _reading_form
    return TagList(parts.grid(["File", "It holds"], _file_rows(entries)), list(own(entries, loaded)))


def names_form(entries: Entries, loaded: Loaded) -> TagList:
    """Labels, and each column's role."""
    if not entries.uploads.holding:
        return TagList(tags.p(_WELCOME))
    found = TagList()
    if loaded.psa is not None:
        names = dict.fromkeys([*loaded.psa.strategies, *_parameters(loaded)])
        rows = [[name, parts.cell(entries, "labels", name, f"Label for {name}")] for name in names]
        table = parts.grid(["Strategy or parameter", "What your readers call it"], rows)
        found.append(parts.folded("labels-section", "Labels for the report", table, is_open=True))
    return (
        found
        if entries.runs_a_workbook
        else found + roles.roles_table(roles.rows_of(entries, loaded.psa, loaded.contents))
    )


def matters_form(entries: Entries, loaded: Loaded) -> TagList:
    if loaded.psa is None or not (names := _parameters(loaded)):
        return TagList()
    labels, usable = entries.filled("labels"), asking.usable_groups(entries, loaded.psa)
    boxes = [
        tags.label(tags.input(type="checkbox", value=name, class_="member"), printable(labels.get(name, name)))
        for name in names
    ]
    groups = [
        [
            name,
            ", ".join(members) + " (not used, since this PSA lacks some)" * (name not in usable),
            parts.button("Remove", "remove_group", name, aria_label=f"Remove {name}"),
        ]
        for name, members in entries.groups.items()
    ]
    return TagList(
        tags.h2("Value several together"),
        tags.small("One study often informs several parameters, and their joint value is not the sum of their own."),
        tags.fieldset(tags.legend("Tick the parameters"), tags.div(boxes, class_="ticks")),
        parts.control("group-name", "Name of the group", "", entries.typed.get("group-name", "")),
        tags.p(parts.button("Add the group", "add_group", primary=True, id="add-group")),
        parts.grid(["Group", "Members", ""], groups) if groups else None,
    )


def _changes_to_the_workbook(entries: Entries) -> Iterator[Tag]:
    columns = {"name": "Scenario", "cell": "Cell", "value": "Its value"}
    count = 1 + max((int(row) + 1 for row in entries.filled("scenarios-name") if row.isdecimal()), default=0)
    rows = [
        [parts.cell(entries, f"scenarios-{key}", str(row), f"{label} {row + 1}") for key, label in columns.items()]
        for row in range(count)
    ]
    yield tags.small(
        "Name a scenario and a cell that it changes, such as Inputs!B5. For more cells, repeat the name.",
        class_="of-a-workbook",
    )
    yield parts.grid(columns.values(), rows)


def _scenarios_in_files(entries: Entries, loaded: Loaded) -> Iterator[Tag]:
    if entries.uploads.held_as(SCENARIO):
        names = entries.uploads.held_as("files", SCENARIO)
        rows = [[name, parts.cell(entries, "scenarios-label", name, f"Name for {name}")] for name in names]
        yield parts.grid(["File", "The scenario's name"], rows)
    if sheets := loaded.contents.parts.get("sheet"):
        yield parts.ticks(
            entries, "scenarios-scenario_sheets", "Or sheets that each hold one, the base case first", sheets
        )
    columns = {"": ""} | {own.name: own.name for own in loaded.contents.columns}
    yield parts.field(BY_ID["scenarios-scenario_column"], entries.typed, columns)


def scenarios_form(entries: Entries, loaded: Loaded) -> TagList:
    if not entries.uploads.holding:
        return TagList()
    found = TagList(
        *_changes_to_the_workbook(entries) if entries.runs_a_workbook else _scenarios_in_files(entries, loaded)
    )
    if loaded.scenario_names:
        columns = dict(zip(asking.BY_SCENARIO.values(), ("Weight", "People a year"), strict=True))
        rows = [
            [name, *(parts.cell(entries, key, name, f"{label} of {name}") for key, label in columns.items())]
            for name in loaded.scenario_names
        ]
        caption = (
            "Weights mix them into one PSA, in which the scenario is a parameter. Or their populations may differ."
        )
        found.append(parts.grid(["Scenario", *columns.values()], rows, caption))
    if loaded.psa is not None:
        strategies, parameters = (
            {own: own for own in ["", *names]} for names in (loaded.psa.strategies, _parameters(loaded))
        )
        found += [
            tags.h2("A lower price"),
            parts.field(BY_ID["scenarios-price_of"], entries.typed, strategies),
            parts.field(BY_ID["scenarios-reductions"], entries.typed),
            parts.field(BY_ID["scenarios-price_column"], entries.typed, parameters),
        ]
    return found


def away_form(entries: Entries, loaded: Loaded) -> TagList:
    for_the_report = [BY_ID[f"top-{key}"] for key in ("title", "perspective", "price_year", "severity_weight")]
    rest = [own for own in _not_at_the_top(SETTINGS) if own not in for_the_report]
    return TagList(
        parts.fields([*for_the_report, OTHER_WTPS], entries.typed),
        parts.folded("settings-section", "Method and seed", parts.fields(rest, entries.typed)),
    )
