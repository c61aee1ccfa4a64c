"""What each upload, button and chooser does to the entries."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..analysis.file import AnalysisFile
from ..io.write import csv_text
from ..phrasing import as_typed
from ..problems import medical
from . import advice, roles, running
from .entries import Entries, FieldError
from .fields import items_of
from .reopening import reopen
from .uploads import HOLDS

EXAMPLE = "example.csv"
_EXAMPLE_DRAWS = 5_000
_MOST_ITEMS = 1_000


def _stored(entries: Entries, files: Sequence[Mapping[str, Any]]) -> list[str]:
    return [entries.uploads.store(file["name"], Path(file["datapath"])) for file in files]


def upload(entries: Entries, files: Sequence[Mapping[str, Any]]) -> None:
    """A file that is in use already, or that an analysis file is waiting for, has its place."""
    uploads, names = entries.uploads, _stored(entries, files)
    analyses = [name for name in names if name.lower().endswith(".toml")]
    if len(analyses) > 1:
        raise FieldError("Give one analysis file at a time.", "files")
    try:
        for name in analyses:
            with running.placing_errors(entries, "files"):
                reopen(entries, AnalysisFile.read(uploads.folder / name).keys)
    finally:
        if new := [name for name in names if name not in [*analyses, *uploads.in_use]]:
            uploads.arrived.append(new)


def upload_as(holds: str, entries: Entries, files: Sequence[Mapping[str, Any]]) -> None:
    entries.uploads.hold(_stored(entries, files), holds)


def place(entries: Entries, holds: str, replaces: bool) -> None:
    """The earliest upload that has no place yet."""
    if replaces:
        entries.set_the_psa_aside()
    entries.uploads.hold(entries.uploads.arrived.pop(0), holds)


def example_text() -> str:
    return csv_text(medical.example_frame(_EXAMPLE_DRAWS, 1).drop(columns=["y1", "y2", "y3"]))


def _example(entries: Entries) -> None:
    (entries.uploads.folder / EXAMPLE).write_text(example_text(), encoding="utf-8")
    entries.uploads.version += 1
    entries.set_the_psa_aside()
    entries.uploads.hold([EXAMPLE], "files")
    for id, text in {"top-wtp": f"{medical.WTP:,.0f}", "psa-currency": "$", "top-effect_unit": "QALY"}.items():
        entries.typed[id] = entries.typed.get(id) or text


def _add_group(entries: Entries, members: Sequence[str]) -> None:
    if not members:
        raise FieldError("Tick at least one parameter.", "group-name")
    entries.groups[entries.typed.pop("group-name", "") or ", ".join(members)] = list(members)


def edit(entries: Entries, field: str, text: str) -> None:
    if field.startswith("design-") and field.endswith(("-kind", "-effect")):
        # Parameters that were chosen for one outcome, or as one kind of effect, seldom fit another.
        outcome = field.rpartition("-")[0]
        is_kept = (f"{outcome}-arm0", f"{outcome}-kind", f"{outcome}-sd") if field.endswith("-effect") else ()
        entries.typed = {
            id: own for id, own in entries.typed.items() if id.startswith(is_kept) or not id.startswith(f"{outcome}-")
        }
    entries.typed[field] = text if field.startswith("design-") and text.strip() else text.strip()


def _set_an_item(entries: Entries, id: str, at: int, text: str) -> None:
    items = items_of(entries.typed.get(id, ""))
    items += [""] * (at + 1 - len(items))
    items[at] = text
    while items and not items[-1]:
        items.pop()
    entries.typed[id] = as_typed(items)


def _tick(entries: Entries, id: str, name: str, is_ticked: bool) -> None:
    others = [own for own in items_of(entries.typed.get(id, "")) if own != name]
    entries.typed[id] = as_typed([*others, name] if is_ticked else others)


def _of_studies(entries: Entries, action: str, about: str) -> None:
    is_a_kept_study = about.isdecimal() and int(about) < len(entries.kept)
    if action == "keep_study":
        if not entries.typed.get("design-arms"):
            raise FieldError("Build a design first.", "design-arms")
        entries.keep_the_study()
    elif action == "clear_study":
        entries.clear_the_design()
    elif action == "edit_study" and is_a_kept_study:
        entries.edit_a_study(int(about))
    elif action == "remove_study" and is_a_kept_study:
        del entries.kept[int(about)]


def act(entries: Entries, rows: Sequence[roles.RoleRow], action: str, about: str, value: Any) -> None:
    """`about` often has two parts, as in "labels/hr": a column, a field or a kind of file; and which one."""
    whole, _, part = about.partition("/")
    if action == "example":
        _example(entries)
    elif action == "role":
        roles.correct(entries, rows, about, value)
    elif action == "holds" and part in entries.uploads.held_as(whole) and value in tuple(HOLDS):
        entries.uploads.hold([part], value, instead_of=[whole])
    elif action == "run" and about in entries.uploads.in_use:
        entries.set_the_psa_aside()
        entries.uploads.hold([about], "workbook")
    elif action == "cell":
        entries.tables[whole][part] = str(value).strip()
    elif action == "item" and part.isdecimal() and int(part) < _MOST_ITEMS:
        _set_an_item(entries, whole, int(part), str(value))
    elif action == "tick":
        _tick(entries, whole, part, bool(value))
    elif action == "cure":
        advice.apply(entries, json.loads(about))
    elif action == "add_group":
        _add_group(entries, [str(member) for member in value])
    elif action == "remove_group":
        entries.groups.pop(about, None)
    else:
        _of_studies(entries, action, about)
