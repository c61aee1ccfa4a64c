"""The app's fields. Their names and help are the command line's own; only the labels are the app's."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, get_args

from ..checks import as_list
from ..cli import research
from ..design.terms import COSTS, YEARS_IN
from ..options.reading import Kind, declared
from ..options.typed import amount, names, numbers, pairs
from ..quoting import list_item, split, unquoted
from ..smoothing.methods import DEFAULT

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
YES_OR_NO = {"": "As found", "yes": "Yes", "no": "No"}

LABELS = {
    "wtp": "Willingness to pay",
    "rng": "Random seed",
    "n": "Sizes to try",
    "follow_up": "Further follow-ups to try",
    "population": "People a year",
    "horizon": "For how many years",
    "discount": "Discount rate",
    "prevalent": "People waiting now",
    "delay": "Further delay",
    "setup_cost": "Set-up cost",
    "arms": "Strategy in each arm",
    "meanwhile": "Strategy meanwhile",
    "time_unit": "Unit of time",
    "parameters": "Only these parameters",
    "strategies": "Strategy names",
    "ignore": "Leave out",
    "keep": "Checked columns",
    "select": "Only these rows",
    "incremental": "Outcomes are increments",
    "higher_is_better": "More effect is better",
    "transposed": "Draws are in columns",
    "drop_incomplete": "Leave out incomplete draws",
    "object": "R object",
    "decimal": "Decimal mark",
    "draw_lines": "Lines of draws",
    "study": "The study",
    "design": "The study",
    "informs": "What carries over",
}


def label_of(name: str) -> str:
    return LABELS.get(name) or name.replace("_", " ").capitalize()


def one_number(text: str, name: str) -> float | int:
    """As people type one: with commas for thousands, or as a percentage."""
    text = text.strip()
    if text.endswith("%"):
        return one_number(text[:-1], name) / 100
    is_small = name not in ("wtp", "population", "prevalent", "budget", "recruitment_rate", "cohort_size", *COSTS)
    plain = text.replace(",", "") if _THOUSANDS.fullmatch(text) else text
    value = float(plain) if is_small and re.fullmatch(r"\d+\.\d+", plain) else amount(plain, name)
    assert value is not None
    return int(value) if value.is_integer() else value


def _cost(text: str, name: str) -> float | list[float]:
    ends = [one_number(end, name) for end in re.split(r"\s+to\s+", text)]
    return ends if len(ends) > 1 else ends[0]


def _sizes(text: str, name: str) -> list[float]:
    return [int(size) if size.is_integer() else size for size in numbers([re.sub(r"\s+", "", text)], name) or []]


def _names(text: str, name: str) -> list[str]:
    return names([text]) or []


def spelled(value: Any, between: str = ", ") -> str:
    """A value of an analysis file, as it would be typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{list_item(str(name), '=')}={item}" for name, item in value.items())
    return between.join(list_item(item) if isinstance(item, str) else f"{item:.15g}" for item in as_list(value))


@dataclass(frozen=True)
class Field:
    id: str  # the part of the analysis file, a hyphen, and the key there
    help: str
    read: Callable[[str, str], Any] = lambda text, name: text
    choices: Mapping[str, str] | None = None
    is_plain_text: bool = False

    @property
    def key(self) -> str:
        return self.id.partition("-")[2]

    @property
    def label(self) -> str:
        return label_of(self.key)

    def text_of(self, value: Any) -> str:
        is_plain = isinstance(value, str) and (self.is_plain_text or self.choices or self.key in ("n", "follow_up"))
        return value if is_plain else spelled(value, " to " if self.key in COSTS else ", ")


def _text(id: str, help: str, choices: Mapping[str, str] | None = None) -> Field:
    return Field(id, help, choices=choices, is_plain_text=True)


def _parts(text: str, name: str) -> Any:
    return pairs(split(text), name) if all("=" in part for part in split(text)) else _names(text, name)


def _reading_field(name: str, kind: Kind, help: str) -> Field:
    readers: dict[Kind, Callable[[str, str], Any]] = {
        Kind.COLUMNS: _names,
        Kind.NAMES: _names,
        Kind.PARTS: _parts,
        Kind.PAIRS: lambda text, name: pairs(split(text), name),
        Kind.NUMBER: one_number,
        Kind.LINES: _sizes,
    }
    if kind in (Kind.YES_OR_NO, Kind.SWITCH):
        choices = YES_OR_NO if kind is Kind.YES_OR_NO else {"": "No", "yes": "Yes"}
        return Field(f"psa-{name}", help, lambda text, name: text == "yes", choices)
    return Field(f"psa-{name}", help, readers[kind]) if kind in readers else _text(f"psa-{name}", help)


def _help(group: Any) -> dict[str, str]:
    return {item.name: get_args(item.type)[1].help for item in fields(group)}


_STAKES, _TERMS = _help(research.Stakes), _help(research.Terms)
_COST_HELP = {
    "setup_cost": "An amount, or a 95% range such as 1,000,000 to 2,000,000.",
    "cost_per_participant": "For each person recruited, in any arm. An amount, or a range.",
}

WTP = Field("top-wtp", "For one unit of effect, such as a QALY.", one_number)
READING = [_reading_field(own.name, own.kind, own.help) for own in declared(files=True) if own.kind is not Kind.TABLE]
SETTINGS = [
    _text("top-title", "Of the report."),
    Field("top-rng", "The same seed gives the same simulated studies.", one_number),
    _text("top-method", "The first is the most accurate.", {"": DEFAULT, "ps": "ps", "ps_reg": "ps_reg"}),
    Field("top-repeats", _help(research.Research)["repeats"], one_number),
    Field("top-summaries", _help(research.Research)["summaries"], _names),
]
POPULATION = [
    _text("population-discounting", "", {"": "Yearly", "continuous": "Continuous"})
    if name == "discounting"
    else Field(f"population-{name}", text, one_number)
    for name, text in _STAKES.items()
    if name != "delay"
]
TERMS = [
    *(Field(f"study-{name}", _COST_HELP.get(name, _TERMS[name]), _cost) for name in COSTS),
    *(Field(f"study-{name}", _TERMS[name], one_number) for name in ("recruitment_rate", "budget")),
    Field("study-delay", _STAKES["delay"], one_number),
    _text(
        "study-time_unit", "That of the design's follow-up.", {"": ""} | {f"{unit}s": f"{unit}s" for unit in YEARS_IN}
    ),
    Field("study-arms", _TERMS["arms"], lambda text, name: [unquoted(arm) for arm in split(text)]),
    _text("study-meanwhile", _TERMS["meanwhile"]),
    Field("study-n", "Such as 50, 100, 200. Left empty, they are chosen for you.", _sizes),
    Field("study-follow_up", "For an ongoing trial. Left empty, they are chosen for you.", _sizes),
    _text("study-name", "To tell it from other designs."),
]
BY_ID = {field.id: field for field in (WTP, *READING, *SETTINGS, *POPULATION, *TERMS)}
