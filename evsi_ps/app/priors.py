"""The table of priors: a distribution and two numbers for each parameter."""

import re
from typing import Any

import pandas as pd
from htmltools import Tag, tags

from ..phrasing import labelled, number
from . import parts
from .entries import Entries
from .fields import digits_of

_FORM, _FIRST, _SECOND = "prior-form", "prior-first", "prior-second"
_WRITTEN = "written"
_MOST_ROWS = 200  # to type in; more are better uploaded
_WORDS = {"mean se": "mean, SE", "lower upper": "95% interval", "meanlog sdlog": "mean and SE of the log"}
_OWN = {"beta": ["alpha beta"], "gamma": ["shape scale", "shape rate"], "lognormal": ["meanlog sdlog"], "normal": []}
# Each is a family and the names of its two numbers.
_FORMS = {
    f"{family} {names}": f"{family.capitalize()}: {_WORDS.get(names) or names.replace(' ', ', ')}"
    for family, own in _OWN.items()
    for names in (*own, "mean se", "lower upper")
} | {"uniform min max": "Uniform: min, max", _WRITTEN: "Another, written out"}


def as_written(entries: Entries) -> dict[str, str]:
    """Those whose rows are complete, with every digit that was typed."""
    firsts, seconds, found = entries.filled(_FIRST), entries.filled(_SECOND), {}
    for name, form in entries.filled(_FORM).items():
        if form == _WRITTEN and name in firsts:
            found[name] = firsts[name]
        elif form in _FORMS and name in firsts and name in seconds:
            family, first, second = form.split()
            found[name] = f"{family}({first}={digits_of(firsts[name])}, {second}={digits_of(seconds[name])})"
    return found


def cells_for(text: str) -> dict[str, str]:
    """The row that gives a prior, by its columns."""
    found = re.fullmatch(r"(\w+)\((\w+)=([^,]+), (\w+)=([^,]+)\)", text)
    if found and (form := f"{found[1]} {found[2]} {found[4]}") in _FORMS:
        return {_FORM: form, _FIRST: found[3], _SECOND: found[5]}
    return {_FORM: _WRITTEN, _FIRST: text}


def _boxes(entries: Entries, name: str) -> list[Any]:
    form = entries.filled(_FORM).get(name, "")
    chooser = parts.cell(entries, _FORM, name, f"Distribution of {name}", {"": ""} | _FORMS)
    if form == _WRITTEN:
        return [chooser, parts.cell(entries, _FIRST, name, f"Prior of {name}", hint="triangular(1, 2, 4)"), ""]
    each = zip((_FIRST, _SECOND), form.split()[1:] or ["", ""], strict=True)
    return [chooser, *(key and parts.cell(entries, own, name, f"{key} of {name}", hint=key) for own, key in each)]


def table(entries: Entries, template: pd.DataFrame, from_sheets: dict[str, str], most_wanted: str | None) -> Tag:
    """`template` has the parameters in order of influence."""
    rows = []
    for at, own in enumerate(template.to_dict("records")):
        name = own["name"]
        if at < _MOST_ROWS or name in entries.filled(_FORM):
            title = tags.mark(labelled(name)) if name == most_wanted else labelled(name)
            draws = f"{own['distribution']}? Mean {number(own['draws_mean'], 3)}, SD {number(own['draws_sd'], 2)}"
            boxes = [from_sheets[name], "", ""] if name in from_sheets else _boxes(entries, name)
            rows.append([title, f"{own['influence']:.0%}", *boxes, tags.small(draws)])
    headers = ["Parameter", "Influence", "Distribution", "", "", "Its draws, to check against"]
    return parts.grid(headers, rows, "Influence is the share of the variance in net benefit.")
