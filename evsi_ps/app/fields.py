"""The app's fields, made from the declared options."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from ..analysis.file import SECTIONS
from ..options.declaring import Kind, Option
from ..options.settings import Settings
from ..options.typed import amount, names, numbers, pairs, shares
from ..phrasing import as_typed
from ..quoting import split, unquoted
from ..smoothing.methods import DEFAULT

_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def one_number(text: str, name: str, *, is_an_amount: bool = False) -> float | int:
    """As people type one: with commas for thousands, or as a percentage."""
    text = text.strip()
    if text.endswith("%"):
        return one_number(text.removesuffix("%"), name, is_an_amount=is_an_amount) / 100
    plain = text.replace(",", "") if _THOUSANDS.fullmatch(text) else text
    value = float(plain) if not is_an_amount and re.fullmatch(r"\d+\.\d+", plain) else amount(plain, name)
    return int(value) if value.is_integer() else value


def _cost(text: str, name: str) -> float | list[float]:
    ends = [one_number(end, name, is_an_amount=True) for end in re.split(r"\s+to\s+", text)]
    return ends if len(ends) > 1 else ends[0]


def _sizes(text: str, name: str) -> list[float]:
    return [int(size) if size.is_integer() else size for size in numbers([re.sub(r"\s+", "", text)], name) or []]


def _names(text: str, name: str) -> list[str]:
    return names([text]) or []


def _parts(text: str, name: str) -> Any:
    return pairs(split(text), name) if all("=" in part for part in split(text)) else _names(text, name)


# Any other kind is plain text.
_READERS: dict[Kind, Callable[[str, str], Any]] = {
    **dict.fromkeys([Kind.NUMBER, Kind.WHOLE], one_number),
    **dict.fromkeys([Kind.GRID, Kind.LINES], _sizes),
    **dict.fromkeys([Kind.COLUMNS, Kind.NAMES], _names),
    **dict.fromkeys([Kind.YES_OR_NO, Kind.SWITCH], lambda text, name: text == "yes"),
    Kind.AMOUNT: partial(one_number, is_an_amount=True),
    Kind.COST: _cost,
    Kind.AMOUNTS: lambda text, name: [
        one_number(own, name, is_an_amount=True) for own in re.split(r"[,;]?\s+|;", text)
    ],
    Kind.SHARES: lambda text, name: shares([text], name),
    Kind.STRATEGIES: lambda text, name: [unquoted(item) for item in split(text)],
    Kind.PAIRS: lambda text, name: pairs(split(text), name),
    Kind.PARTS: _parts,
}
_HINTS = {
    Kind.AMOUNTS: " With spaces between, such as 500, 1,000, 2,000.",
    Kind.SHARES: " Such as Old=60%, New=40%.",
    Kind.COST: " An amount, or a 95% range such as 1,000 to 2,000.",
    Kind.GRID: " Such as 50, 100, 200.",
}
_CHOICES = {Kind.YES_OR_NO: {"": "As found", "yes": "Yes", "no": "No"}, Kind.SWITCH: {"": "No", "yes": "Yes"}}


@dataclass(frozen=True)
class Field:
    section: str  # of an analysis file
    option: Option

    @property
    def key(self) -> str:
        return self.option.name

    @property
    def id(self) -> str:
        return f"{self.section}-{self.key}"

    @property
    def help(self) -> str:
        has_a_default = self.option.default and not self.choices
        default = f" By default {self.option.default}." if has_a_default else ""
        return self.option.help + _HINTS.get(self.option.kind, "") + default

    @property
    def choices(self) -> Mapping[str, str] | None:
        """An empty field stands for the default."""
        if not self.option.choices:
            return _CHOICES.get(self.option.kind)
        default = self.option.default or ""
        return {"": default} | {choice: choice for choice in self.option.choices if choice != default}

    def read(self, text: str) -> Any:
        return _READERS[self.option.kind](text, self.key) if self.option.kind in _READERS else text

    def text_of(self, value: Any) -> str:
        is_plain = isinstance(value, str) and (self.option.kind not in _READERS or self.option.kind is Kind.GRID)
        return value if is_plain else as_typed(value, " to " if self.option.kind is Kind.COST else ", ")


def _fields(section: str, *, but: Collection[str] = ()) -> list[Field]:
    """Files, groups and designs have controls of their own."""
    options = [own for own in SECTIONS[section] if own.kind not in (Kind.FILES, Kind.TABLE, Kind.GROUPS, Kind.DESIGN)]
    return [Field(section, _NARROWED.get(own.name, own)) for own in options if own.name not in but]


# The app runs its work on threads, as R cannot. And it has no costs for a study that is given by its summaries.
METHODS = (DEFAULT, "ps", "ps_reg")
_NARROWED = {
    own.name: replace(own, default=DEFAULT, choices=METHODS, help="The first is the most accurate.")
    for own in Settings.pick("method")
}
WTP, *SETTINGS = _fields("top", but=("gam_formula", "participants"))
READING, TERMS = _fields("psa"), _fields("study")
POPULATION = _fields("population", but=[own.key for own in TERMS])
BY_ID = {field.id: field for field in (WTP, *READING, *SETTINGS, *POPULATION, *TERMS)}
LABELS = {option.name: option.label for options in SECTIONS.values() for option in options}
