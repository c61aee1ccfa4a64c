"""A button for each cure that a message spells out, as in: use “Draws are in columns” set to “yes”."""

import json
import re
from collections.abc import Iterator, Mapping

from htmltools import Tag

from ..options.declaring import Kind
from . import parts
from .designs import WHAT_CARRIES_OVER, count_of_arms
from .entries import INFORMS, Entries
from .fields import BY_ID, items_of
from .uploads import ASIDE, HOLDS, OF_THE_PSA

_SETTING = r"“([^“”]+)” set to “([^”]*)”"
_CURE = re.compile(rf"(?P<example>as in )?{_SETTING}(?: and {_SETTING})*")
_FIELDS = {own.option.label: own.id for own in BY_ID.values() if own.id != "study-follow_up"}
_OF_FILES = {HOLDS[kind]: kind for kind in OF_THE_PSA}
_AT_THE_EDGE = {"Let the app choose the sizes": {"study-n": "", "study-follow_up": ""}}


def _places(entries: Entries) -> dict[str, str]:
    """What each label stands for. A kept or written design is not in the form's boxes."""
    is_in_the_form = count_of_arms(entries.typed) and not entries.kept
    fields = {label: id for label, id in _FIELDS.items() if not (entries.kept and id.startswith("study-"))}
    return fields | _OF_FILES | ({INFORMS: "design-informs"} if is_in_the_form else {})


def _cures(entries: Entries, message: str) -> Iterator[tuple[str, dict[str, str]]]:
    """Each with its button's text. An example is no cure, unless its field has only a few values to offer."""
    places = _places(entries)
    for found in _CURE.finditer(message):
        settings = dict(re.findall(_SETTING, found[0]))
        if not settings.keys() <= places.keys():
            continue
        if not found["example"]:
            words = [
                f"{label}: {WHAT_CARRIES_OVER[own] if label == INFORMS else own}" for label, own in settings.items()
            ]
            yield "; ".join(words), {places[label]: text for label, text in settings.items()}
        elif len(settings) == 1 and (field := BY_ID.get(places[next(iter(settings))])):
            yield from ((f"{field.option.label}: {own}", {field.id: own}) for own in field.option.choices)
    if getattr(message, "code", "") == "edge" and entries.typed.get("study-n") and not entries.kept:
        yield from _AT_THE_EDGE.items()


def buttons(entries: Entries, message: str) -> list[Tag]:
    cures = dict(_cures(entries, message))
    return [parts.button(text, "cure", json.dumps(changes), primary=True) for text, changes in cures.items()]


def apply(entries: Entries, changes: Mapping[str, str]) -> None:
    uploads = entries.uploads
    if of_files := {kind: items_of(text) for kind, text in changes.items() if kind in OF_THE_PSA}:
        known = uploads.held_as(*HOLDS)
        uploads.hold(uploads.held_as(*OF_THE_PSA), ASIDE)
        for kind, names in of_files.items():
            uploads.hold([name for name in names if name in known], kind, instead_of=[ASIDE])
    for id, text in changes.items():
        if id in BY_ID and BY_ID[id].option.kind is Kind.OVERRIDES:  # the others stay
            field = BY_ID[id]
            with entries.blaming(id):
                text = field.text_of(field.read(entries.typed.get(id, "")) | field.read(text))
        if id not in of_files:
            entries.typed[id] = text
