"""What each upload, button and chooser does to the entries."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..io.write import csv_text
from ..problems import medical
from . import roles, running
from .designs import CHOICES
from .entries import Entries, FieldError
from .uploads import HOLDS

EXAMPLE = "example.csv"
_EXAMPLE_DRAWS = 5_000


def _replace_the_psa(entries: Entries, names: Sequence[str]) -> None:
    """New files take the place of the old, unless they are those that an analysis file is waiting for."""
    uploads = entries.uploads
    if set(names) <= {name for own in uploads.holding.values() for name in own}:
        return
    old = {name for own in uploads.holding.values() for name in own} - set(names)
    for name in old:
        (uploads.folder / name).unlink(missing_ok=True)
    uploads.holding, entries.priors = {"files": list(names)}, {}
    entries.forget_the_reading()


def upload(entries: Entries, files: Sequence[Mapping[str, Any]]) -> None:
    names = [entries.uploads.store(file["name"], Path(file["datapath"])) for file in files]
    analyses = [name for name in names if name.lower().endswith(".toml")]
    if len(analyses) > 1:
        raise FieldError("Give one analysis file at a time.", "files")
    if data := [name for name in names if name not in analyses]:
        _replace_the_psa(entries, data)
    if analyses:
        running.read_analysis(entries.uploads.folder / analyses[0], entries)


def upload_priors(entries: Entries, files: Sequence[Mapping[str, Any]]) -> None:
    entries.uploads.holding["priors"] = [entries.uploads.store(own["name"], Path(own["datapath"])) for own in files]


def example_text() -> str:
    return csv_text(medical.example_frame(_EXAMPLE_DRAWS, 1).drop(columns=["y1", "y2", "y3"]))


def _example(entries: Entries) -> None:
    (entries.uploads.folder / EXAMPLE).write_text(example_text(), encoding="utf-8")
    entries.uploads.version += 1
    _replace_the_psa(entries, [EXAMPLE])
    entries.typed["top-wtp"] = entries.typed.get("top-wtp") or f"{medical.WTP:,.0f}"


def _add_group(entries: Entries, members: Sequence[str]) -> None:
    if not members:
        raise FieldError("Tick at least one parameter.", "group-name")
    entries.groups[entries.typed.pop("group-name", "") or ", ".join(members)] = list(members)


def _choose_design(entries: Entries, kind: str) -> None:
    """Columns chosen for one design seldom fit another, unless they have the same part to play."""
    before, after = CHOICES.get(entries.typed.get("design-kind", "")), CHOICES.get(kind)
    if before and after and before.design != after.design:
        entries.typed = {
            id: text for id, text in entries.typed.items() if id.removeprefix("design-") not in before.columns
        }
    entries.typed["design-kind"] = kind


def edit(entries: Entries, field: str, text: str) -> None:
    if field == "design-kind":
        _choose_design(entries, text)
    else:
        entries.typed[field] = text if field.startswith("design-") and text.strip() else text.strip()


def act(entries: Entries, rows: Sequence[roles.RoleRow], action: str, about: str, value: Any) -> None:
    holds, _, name = about.partition("/")
    is_a_kept_study = about.isdecimal() and int(about) < len(entries.kept)
    if action == "example":
        _example(entries)
    elif action == "role":
        roles.correct(entries, rows, about, value)
    elif action == "holds" and name in entries.uploads.holding.get(holds, ()) and value in ("", *HOLDS):
        entries.uploads.assign(name, value, instead_of=holds)
    elif action == "prior":
        entries.priors[about] = str(value).strip()
    elif action == "add_group":
        _add_group(entries, [str(member) for member in value])
    elif action == "remove_group":
        entries.groups.pop(about, None)
    elif action == "keep_study":
        if not entries.typed.get("design-kind"):
            raise FieldError("Choose a design first.", "design-kind")
        entries.keep_the_study()
    elif action == "edit_study" and is_a_kept_study:
        entries.edit_a_study(int(about))
    elif action == "remove_study" and is_a_kept_study:
        del entries.kept[int(about)]
