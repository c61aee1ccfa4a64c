"""Pieces of messages, spelled for whoever is calling: Python, the command line, a TOML file, R or the app."""

import difflib
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from .quoting import Language, list_item, r_literal, shell_word, toml_literal

# A command has one flat set of options, so it needs longer names than a function does.
_OUTSIDE_THE_SHELL = {"parameter_columns": "parameters"} | {
    f"{role}_file": role for role in ("costs", "effects", "net_benefit", "parameters")
}
# Flags whose value is never split at commas, so that a list repeats the flag.
_TAKEN_WHOLE = ("--sheet", "--object", "--costs-file", "--effects-file", "--net-benefit-file", "--parameters-file")

NO_PARAMETERS = (
    "This PSA has no parameters. It gives today's decision, its chance of being wrong, and the EVPI. To rank "
    "parameters or value a study, load the draws of the model's inputs from the same run too."
)


@dataclass(frozen=True)
class _Caller:
    language: Language = "python"
    renamed: Mapping[str, str] = field(default_factory=dict)


_caller: ContextVar[_Caller | None] = ContextVar("caller", default=None)


@contextmanager
def speaking(language: Language, renamed: Mapping[str, str] | None = None) -> Iterator[None]:
    """Spell options and positions in `language`; `renamed` gives its own names for Python's arguments."""
    token = _caller.set(_Caller(language, renamed or {}))
    try:
        yield
    finally:
        _caller.reset(token)


def renaming(**renamed: str) -> AbstractContextManager[None]:
    """Within one function, call some arguments by other names. An analysis file has keys, and keeps their names."""
    caller = _caller.get() or _Caller()
    if caller.language in ("toml", "app"):
        return nullcontext()
    return speaking(caller.language, {**caller.renamed, **renamed})


@dataclass(frozen=True)
class _Labelling:
    labels: Mapping[str, str] = field(default_factory=dict)
    unit_of_effect: str | None = None


_labelling: ContextVar[_Labelling | None] = ContextVar("labelling", default=None)


@contextmanager
def labelling(labels: Mapping[str, str] | None, unit_of_effect: str | None) -> Iterator[None]:
    """Sentences, tables and plots that are made within it use the user's own words."""
    token = _labelling.set(_Labelling(labels or {}, unit_of_effect))
    try:
        yield
    finally:
        _labelling.reset(token)


def labelled(name: object) -> str:
    """A strategy or a parameter, as a reader is to see it."""
    return (_labelling.get() or _Labelling()).labels.get(str(name)) or str(name)


def effect_unit(otherwise: str = "unit of effect") -> str:
    return str((_labelling.get() or _Labelling()).unit_of_effect or otherwise)


def language() -> Language:
    return (_caller.get() or _Caller()).language


def first_position() -> int:
    """The position of a first column or row, as the caller counts."""
    return int(language() == "r")


def argument(name: str) -> str:
    """An argument's name."""
    caller = _caller.get() or _Caller()
    if caller.language == "shell":
        return "--" + name.replace("_", "-")
    if caller.language == "app":
        return f"“{caller.renamed.get(name) or name.replace('_', ' ').capitalize()}”"
    is_a_key = caller.language == "toml" and name.endswith("_file")
    return f"`{caller.renamed.get(name, name if is_a_key else _OUTSIDE_THE_SHELL.get(name, name))}`"


def option(name: str, value: object) -> str:
    """An argument with a value, ready to paste."""
    spelled = argument(name).strip("`")
    if language() == "python":
        return f"{spelled}={value!r}"
    if language() == "app":
        return f"{spelled} set to “{as_typed(value)}”"  # which the app finds in a message, and makes a button of
    if language() == "shell":
        return _flags(spelled, value)
    if language() == "r":
        return f"{spelled} = {r_literal(value)}"
    key = spelled.rpartition(".")[2]  # it is pasted under its table's heading
    return f"{key} = {toml_literal(value)}"


def options(**values: object) -> str:
    """Several arguments that go together, ready to paste."""
    between = {"python": ", ", "r": ", ", "shell": " ", "toml": " and ", "app": " and "}[language()]
    return between.join(option(name, value) for name, value in values.items())


def as_typed(value: Any, between: str = ", ") -> str:
    """A value as it is typed into the app."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return ", ".join(f"{list_item(str(name), '=')}={typed_value(item)}" for name, item in value.items())
    items = value if isinstance(value, list) else [value]
    return between.join(list_item(item) if isinstance(item, str) else f"{item:.15g}" for item in items)


def typed_value(value: object) -> str:
    """Text that would be taken for a number, or for TRUE or FALSE, goes in quotes."""
    if not isinstance(value, str):
        return str(value)
    return f"'{value}'" if re.fullmatch(r"(?i)true|false|[-+.\deE]*\d\.?", value.strip()) else list_item(value)


def _flags(flag: str, value: object) -> str:
    if isinstance(value, bool):
        return flag if value else "--no-" + flag[2:]
    if flag == "--overrides" and isinstance(value, Mapping):
        is_ambiguous = {key: isinstance(item, str) and item.upper() in ("TRUE", "FALSE") for key, item in value.items()}
        typed = [f"{key}=" + "'" * is_ambiguous[key] + str(item) for key, item in value.items()]
    elif isinstance(value, Mapping):
        typed = [f"{list_item(str(key), '=')}={item}" for key, item in value.items()]
    elif isinstance(value, list) and flag in _TAKEN_WHOLE:
        typed = [str(item) for item in value]
    elif isinstance(value, list):
        typed = [",".join(list_item(" ".join(str(item).split())) for item in value)]
    else:
        typed = [str(value)]
    return " ".join(f"{flag} {shell_word(text)}" for text in typed)


def quoted(text: object, longest: int = 80) -> str:
    """Users' text in quotes, on one line, with control characters made visible."""
    flat = printable(str(text))
    return f"'{flat if len(flat) <= longest else flat[: longest - 1] + '…'}'"


def printable(text: str) -> str:
    """Text that cannot move a terminal's cursor."""
    if text.isprintable():
        return str(text)
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def folded(name: str) -> str:
    """Equal for names that differ only in case, spacing, or how an accent is encoded."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def listing(names: Iterable[object], most: int = 12) -> str:
    """Quoted names, cut short when there are many."""
    items = list(names)
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(quoted, items[:most])) + rest if items else "none"


def joined(items: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def nearest(name: object, known: Sequence[str]) -> str:
    """A suggestion for a name that is not among `known`."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(str(name).strip().casefold(), folded, n=1, cutoff=0.5)
    guess = f"Did you mean {quoted(folded[close[0]])}? " if close else ""
    return f"{guess}The choices are: {listing(known, 30)}."


def counted(count: int, noun: str, plural: str | None = None) -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def number(value: float, digits: int = 4) -> str:
    """`digits` significant figures or the whole part, with thousands separators."""
    if not math.isfinite(value):
        return "" if math.isnan(value) else str(value)
    if value == 0:
        return "0"
    if not 1e-6 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def exact(value: float) -> str:
    """A number that the user gave, such as a threshold, without rounding or a trailing zero."""
    return f"{value:,.12g}"


def years_text(years: float) -> str:
    text = exact(round(years, 2))
    return f"{text} {'year' if text == '1' else 'years'}"


def chance(probability: float) -> str:
    """A probability in whole per cent, without rounding a doubt away."""
    if 0.99 < probability < 1 or 0 < probability < 0.01:
        return "over 99%" if probability > 0.5 else "under 1%"
    return f"{probability:.0%}"


def money(value: float, currency: str | None, digits: int | None = 3) -> str:
    """An amount for a sentence: '£1,240', '-£3.5 million', '12.4 CHF'. Without `digits` it is not rounded."""
    size, word = (1e9, " billion") if abs(value) >= 1e9 else (1e6, " million")
    if abs(value) < size or (digits is None and value % (size / 100)):  # as 1,234,567 was typed
        size, word = 1, ""
    sign = "-" if value < 0 else ""
    text = (number(abs(value) / size, digits) if digits else exact(abs(value) / size)) + word
    if not currency:
        return sign + text
    return f"{sign}{text} {currency}" if currency[-1].isalpha() else f"{sign}{currency}{text}"
