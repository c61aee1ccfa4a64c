"""Pieces of the page. Text goes through `tags`, which escapes it."""

from collections.abc import Iterable, Mapping
from typing import Any

from htmltools import Tag, tags

from ..phrasing import printable
from ..presentation.tables import Figure, TextTable
from .fields import Field

_MOST_ROWS = 300


def select(choices: Mapping[str, str], chosen: str, **attributes: Any) -> Tag:
    """A value that is no longer among the choices stays, so that nothing entered is lost."""
    every = {**choices, **({} if chosen in choices else {chosen: chosen})}
    options = [tags.option(printable(text), value=value, selected=value == chosen) for value, text in every.items()]
    return tags.select(options, class_="form-select form-select-sm", **attributes)


def control(id: str, label: str, help: str, value: str, choices: Mapping[str, str] | None = None) -> Tag:
    attributes: dict[str, Any] = {"id": id, "data-field": id, "aria-describedby": f"{id}-help {id}-error"}
    box = (
        tags.input(type="text", value=value, class_="form-control form-control-sm", autocomplete="off", **attributes)
        if choices is None
        else select(choices, value, **attributes)
    )
    return tags.div(tags.label(label, for_=id), box, error_place(id), tags.small(help, id=f"{id}-help"), class_="field")


def error_place(id: str) -> Tag:
    return tags.div(id=f"{id}-error", class_="error", role="alert")


def fields(own: Iterable[Field], typed: Mapping[str, str]) -> Tag:
    return tags.div(
        [control(f.id, f.option.label, f.help, typed.get(f.id, ""), f.choices) for f in own], class_="fields"
    )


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
    return grid(own.columns, zip(*own.columns.values(), strict=True), own.caption, numbers=True)


def notes(lines: Iterable[str]) -> Tag:
    """Doubts stand out."""
    items = [tags.li(printable(line), class_="doubt" if getattr(line, "serious", False) else None) for line in lines]
    return tags.ul(items, class_="notes")
