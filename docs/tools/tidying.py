"""A Griffe extension that makes the reference read as `help` does."""

import re
from itertools import groupby
from pathlib import Path
from typing import Any

import griffe

API = (Path(__file__).parent.parent / "api.md").read_text(encoding="utf-8")


class Tidying(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.is_attribute and "property" not in obj.labels:
            obj.docstring = None  # inspection finds that of the default value's type
        for section in obj.docstring.parsed if obj.docstring else ():
            if section.kind.value in ("parameters", "attributes"):
                section.value = _described_once(section.value)

    def on_class(self, *, cls: griffe.Class, **_: Any) -> None:
        for name in [name for name in cls.members if not name.startswith("_") and not re.search(rf"`{name}\b", API)]:
            del cls.members[name]  # it is private, since the manual does not list it


def _described_once(entries: list[Any]) -> list[Any]:
    """Griffe repeats a shared description for each name."""
    merged = []
    for _, group in groupby(entries, lambda entry: entry.description):
        first, *others = group
        first.name = ", ".join(entry.name for entry in (first, *others))
        if others:
            first.value = None  # their defaults differ, and are in the signature
        merged.append(first)
    return merged
