"""Pieces of the page. Text goes through `tags`, which escapes it."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import quote

from htmltools import Tag, tags

from ..phrasing import printable
from ..presentation.tables import Figure, TextTable
from .entries import Entries
from .fields import Field, items_of

_MOST_ROWS = 300


def select(choices: Mapping[str, str], chosen: str, **attributes: Any) -> Tag:
    """A value that is no longer among the choices stays, so that nothing entered is lost."""
    every = {**choices, **({} if chosen in choices else {chosen: chosen})}
    options = [tags.option(printable(text), value=value, selected=value == chosen) for value, text in every.items()]
    return tags.select(options, class_="form-select form-select-sm", **attributes)


def _box(value: str, choices: Mapping[str, str] | None, attributes: dict[str, Any]) -> Tag:
    if choices is not None:
        return select(choices, value, **attributes)
    return tags.input(type="text", value=value, class_="form-control form-control-sm", autocomplete="off", **attributes)


def _acting(action: str, about: str, label: str) -> dict[str, Any]:
    return {"id": quote(about, safe=""), "data-action": action, "data-about": about, "aria-label": label}


def control(id: str, label: str, help: str, value: str, choices: Mapping[str, str] | None = None) -> Tag:
    box = _box(value, choices, {"id": id, "data-field": id, "aria-describedby": f"{id}-help {id}-error"})
    return tags.div(tags.label(label, for_=id), box, error_place(id), tags.small(help, id=f"{id}-help"), class_="field")


def cell(
    entries: Entries, column: str, row: str, label: str, choices: Mapping[str, str] | None = None, *, hint: str = ""
) -> Tag:
    """A box in a table."""
    attributes = _acting("cell", f"{column}/{row}", label) | ({"placeholder": hint} if hint else {})
    return _box(entries.filled(column).get(row, ""), choices, attributes)


def item(entries: Entries, id: str, at: int, label: str, choices: Mapping[str, str]) -> Tag:
    """A menu for one place in a field's list."""
    chosen = dict(enumerate(items_of(entries.typed.get(id, "")))).get(at, "")
    return select({"": ""} | dict(choices), chosen, **_acting("item", f"{id}/{at}", label))


def ticks(entries: Entries, id: str, legend: str, names: Iterable[str]) -> Tag:
    """A tick for each name that a field's list may have."""
    chosen = items_of(entries.typed.get(id, ""))
    boxes = [
        tags.label(
            tags.input(_acting("tick", f"{id}/{name}", name), type="checkbox", checked=name in chosen), printable(name)
        )
        for name in dict.fromkeys([*names, *chosen])
    ]
    return tags.fieldset(tags.legend(legend), tags.div(boxes, class_="ticks"), error_place(id))


def error_place(id: str) -> Tag:
    return tags.div(id=f"{id}-error", class_="error", role="alert")


def field(own: Field, typed: Mapping[str, str], choices: Mapping[str, str] | None = None) -> Tag:
    return control(own.id, own.option.label, own.help, typed.get(own.id, ""), choices or own.choices)


def in_pairs(controls: Iterable[Any]) -> Tag:
    return tags.div(list(controls), class_="fields")


def fields(own: Iterable[Field], typed: Mapping[str, str]) -> Tag:
    return in_pairs(field(each, typed) for each in own)


def button(text: str, action: str, about: Any = "", *, primary: bool = False, **attributes: Any) -> Tag:
    kind = "btn-primary" if primary else "btn-outline-secondary"
    own: dict[str, Any] = {"data-action": action, "data-about": str(about)}
    return tags.button(text, own, type="button", class_=f"btn btn-sm {kind}", **attributes)


def folded(id: str, title: str, *children: Any, is_open: bool = False) -> Tag:
    return tags.details(tags.summary(title), *children, id=id, open=is_open)


def answer(text: str) -> Tag:
    return tags.p(printable(text), class_="answer")


def prompt(text: str, *more: Any) -> Tag:
    return tags.p(printable(text), *more, class_="answer waiting")


def term(name: str, meaning: str) -> Tag:
    return tags.p(tags.strong(name), f" {meaning}", class_="term")


def figure(drawn: Figure) -> Tag:
    return tags.figure(tags.img(src=drawn.svg_address(), alt=drawn.caption), tags.figcaption(drawn.caption))


def grid(headers: Iterable[str], rows: Iterable[Iterable[Any]], caption: str = "", *, numbers: bool = False) -> Tag:
    every = list(rows)
    cells = [[printable(cell) if isinstance(cell, str) else cell for cell in row] for row in every[:_MOST_ROWS]]
    cut = f" Only the first {_MOST_ROWS} of {len(every):,} rows are shown." if len(every) > _MOST_ROWS else ""
    return tags.table(
        tags.caption(caption + cut) if caption + cut else None,
        tags.thead(tags.tr([tags.th(header, scope="col") for header in headers])),
        tags.tbody([tags.tr([tags.td(cell) for cell in row]) for row in cells]),
        class_="table table-sm" + (" numbers" if numbers else ""),
    )


def table(own: TextTable) -> Tag:
    columns = [
        [[tags.span(printable(line), " ") for line in own.lines(text)] for text in cells]
        for cells in own.columns.values()
    ]
    return grid(own.columns, zip(*columns, strict=True), own.caption, numbers=not own.widths)


def notes(lines: Iterable[str]) -> Tag:
    return tags.ul([tags.li(printable(line)) for line in lines], class_="notes")


def doubt(text: str, cures: list[Tag]) -> Tag:
    return tags.div(printable(text), tags.div(cures, class_="cures") if cures else None, class_="doubt")
