"""The app's fields, made from the declared options."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from ..analysis.file import SECTIONS
from ..options.declaring import Kind, Option
from ..options.running import WorkbookOptions
from ..options.typed import amount, as_a_cell_takes_it, names, numbers, pairs, shares
from ..phrasing import as_typed
from ..quoting import split, unquoted
from ..smoothing.methods import DEFAULT

_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,\s])\d{3}(\1\d{3})*(\.\d+)?")
_CURRENCY = re.compile(r"^(-?)(?:[A-Z]{0,3}[£$€¥₹]|[A-Z]{3})\s*|\s*(?:[£$€¥₹]|[A-Z]{3})$")
_MULTIPLES = {"%": -2, "k": 3, "m": 6, "million": 6, "bn": 9, "billion": 9}  # powers of ten
_WITH_A_MULTIPLE = re.compile(rf"(?i)(.*\d)\s*({'|'.join(_MULTIPLES)})")


def digits_of(text: str) -> str:
    """'£1,250.50' as '1250.50', and '3.5%' as '0.035'. Every digit is kept, and anything else is left as it is."""
    text = _CURRENCY.sub(lambda found: found[1] or "", text.strip())
    found = _WITH_A_MULTIPLE.fullmatch(text)
    bare = found[1] if found else text
    bare = re.sub(r"[,\s]", "", bare) if _THOUSANDS.fullmatch(bare.removeprefix("-")) else bare
    if found is None:
        return bare
    is_a_number = re.fullmatch(r"-?\d*\.?\d+", bare)
    return f"{Decimal(bare).scaleb(_MULTIPLES[found[2].lower()]):f}" if is_a_number else text


def one_number(text: str, name: str, *, is_an_amount: bool = False) -> float | int:
    """As people type one. In an amount, 1.500 could be either of two numbers, and is refused."""
    plain = digits_of(text)
    value = float(plain) if not is_an_amount and re.fullmatch(r"\d+\.\d+", plain) else amount(plain, name)
    return int(value) if value.is_integer() else value


def _cost(text: str, name: str) -> float | list[float]:
    ends = [one_number(end, name, is_an_amount=True) for end in re.split(r"\s+to\s+", text)]
    return ends if len(ends) > 1 else ends[0]


def _amounts(text: str, name: str) -> list[float]:
    """A comma parts them only if a space follows it. If none does, spaces do, but no number starts with 00."""
    between = r",\s+|;" if re.search(r",\s|;", text) else r"\s+(?!0\d|[a-zA-Z%])"
    return [one_number(own, name, is_an_amount=not own.strip().endswith("%")) for own in re.split(between, text)]


def items_of(text: str) -> list[str]:
    """Of a list as it is typed, in order and with any repeats."""
    return [unquoted(item) for item in split(text)]


def _pairs(text: str, name: str) -> dict[str, str]:
    return {key: unquoted(value) for key, value in pairs(split(text), name).items()}


def cell_value(text: str) -> float | bool | str:
    value = as_a_cell_takes_it(text) if unquoted(text) == text else unquoted(text)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _overrides(text: str, name: str) -> dict[str, Any]:
    return {cell: cell_value(value) for cell, value in pairs(split(text), name).items()}


def _sizes(text: str, name: str) -> list[float]:
    return [int(size) if size.is_integer() else size for size in numbers([re.sub(r"\s+", "", text)], name) or []]


def _names(text: str, name: str) -> list[str]:
    return names([text]) or []


def _parts(text: str, name: str) -> Any:
    return _pairs(text, name) if all("=" in part for part in split(text)) else items_of(text)


# Any other kind is plain text.
_READERS: dict[Kind, Callable[[str, str], Any]] = {
    **dict.fromkeys([Kind.NUMBER, Kind.WHOLE], one_number),
    **dict.fromkeys([Kind.GRID, Kind.LINES], _sizes),
    **dict.fromkeys([Kind.COLUMNS, Kind.NAMES], _names),
    **dict.fromkeys([Kind.YES_OR_NO, Kind.SWITCH], lambda text, name: text == "yes"),
    **dict.fromkeys([Kind.AMOUNT, Kind.THRESHOLDS], partial(one_number, is_an_amount=True)),
    **dict.fromkeys([Kind.PARTS, Kind.CELLS], _parts),
    Kind.COST: _cost,
    Kind.AMOUNTS: _amounts,
    Kind.SHARES: lambda text, name: shares([text], name),
    Kind.STRATEGIES: lambda text, name: items_of(text),
    Kind.PAIRS: _pairs,
    Kind.OVERRIDES: _overrides,
}
_HINTS = {
    Kind.AMOUNTS: " With spaces between, such as 500, 1,000, 2,000.",
    Kind.SHARES: " Such as Old=60%, New=40%.",
    Kind.COST: " An amount, or a 95% range such as 1,000 to 2,000.",
    Kind.OVERRIDES: " Such as Inputs!C1=1, Inputs!B5==L5.",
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
    options = [own for own in SECTIONS[section] if own.kind not in _WITH_CONTROLS_OF_THEIR_OWN and own.name not in but]
    return [Field(section, replace(own, **_NARROWED.get(own.name, {}))) for own in options]


_WITH_CONTROLS_OF_THEIR_OWN = (Kind.FILES, Kind.NAMED_FILES, Kind.TABLE, Kind.GROUPS, Kind.BY_SCENARIO, Kind.DESIGN)
# The app runs its work on threads, as R cannot. And it has no costs for a study that is given by its summaries.
METHODS = (DEFAULT, "ps", "ps_reg")
_NARROWED: dict[str, dict[str, Any]] = {
    "method": {"default": DEFAULT, "choices": METHODS, "help": "The first is the most accurate."},
    "reductions": {"kind": Kind.AMOUNTS},
}
WTP, *SETTINGS = _fields("top", but=("gam_formula", "participants", "labels"))
OTHER_WTPS = Field("top", Option(None, Kind.AMOUNTS, "Other WTPs", "For the report's verdict.", name="other_wtps"))
READING, TERMS, SCENARIOS = _fields("psa"), _fields("study"), _fields("scenarios")
POPULATION = _fields("population", but=[own.key for own in TERMS])
# An option that means the same for a workbook as for a file has one field.
_FOR_BOTH = [own for own in READING if own.key in WorkbookOptions.names() and own.option.kind is not Kind.COLUMNS]
RUNNING = [*_fields("workbook", but=["rng", *(own.key for own in _FOR_BOTH)]), *_FOR_BOTH]
BY_ID = {own.id: own for own in (WTP, OTHER_WTPS, *SETTINGS, *RUNNING, *READING, *SCENARIOS, *POPULATION, *TERMS)}
ABOUT_THE_MODEL = [
    BY_ID[id] for id in ("psa-currency", "top-effect_unit", "top-wtp", "population-population", "population-horizon")
]


def labels_of(*sections: str) -> dict[str, str]:
    return {option.name: option.label for section in sections for option in SECTIONS[section]}
