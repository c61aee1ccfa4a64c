"""Numbers as people and spreadsheets write them."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from ..cures import Cure, refusal
from ..phrasing import quoted

_CODES = (
    "USD|GBP|EUR|CAD|AUD|NZD|CHF|SEK|NOK|DKK|JPY|CNY|RMB|INR|BRL|ZAR|PLN|CZK|HUF|KRW|SGD|HKD|THB|MXN"
    r"|kr\.?|zł|Kč|Ft|Rs\.?"
)
_CURRENCY = rf"[A-Z]{{0,3}}[$£€¥₹₩₽₪₫฿₺₦₱]|{_CODES}"
_NUMERAL = re.compile(
    rf"(?P<before>[-+( ]*)(?P<sign>{_CURRENCY})?(?P<between>[-+( ]*)"
    rf"(?P<digits>\d(?:[\d.,' ]*\d)?[.,]?|[.,]\d+)(?P<exponent>[eE][-+]?\d{{1,3}})?"
    rf"(?P<after>[-) %]*)(?P<code>{_CURRENCY})?(?P<end>[-) ]*)"
)
_ACCOUNTING_ZERO = re.compile(rf"(?:{_CURRENCY}) *-+|-+ *(?:{_CURRENCY})")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?")
_LONG_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]{4,}")
_GRAMMAR = {
    point: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{group}' ])(\d{{2,3}}\2)*\d{{3}})(\{point}\d*)?".replace(r"\,", ","))
    for point, group in (".,", ",.")
}
_WORDS = {"true": 1.0, "false": 0.0, "inf": float("inf"), "+inf": float("inf"), "-inf": float("-inf")}
_SPELLINGS = str.maketrans({"−": "-", "–": "-", "’": "'"})


def _tidy(cell: str) -> str:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_SPELLINGS)
    text = text.strip()
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")


def _numeral(text: str) -> re.Match[str] | None:
    return _NUMERAL.fullmatch(text) if len(text) < 400 else None


def possible_points(cell: str) -> str:
    """The decimal marks under which a cell is a number."""
    if _LONG_DECIMAL.fullmatch(cell):
        return "."
    match = _numeral(_tidy(cell))
    return "".join(point for point in ".," if match and _GRAMMAR[point].fullmatch(match["digits"]))


def _evidence(
    rows: Iterable[tuple[str, Sequence[object]]],
) -> tuple[dict[int, Counter[str]], dict[int, tuple[str, str]]]:
    """By column: the cells that only one decimal mark explains, counted; and the first that either would."""
    votes: dict[int, Counter[str]] = defaultdict(Counter)
    unclear: dict[int, tuple[str, str]] = {}
    for place, row in rows:
        for column, cell in enumerate(row):
            points = possible_points(cell) if isinstance(cell, str) and ("." in cell or "," in cell) else ""
            if len(points) == 1:
                votes[column][points] += 1
            elif points:
                unclear.setdefault(column, (place, str(cell)))
    return votes, unclear


@dataclass
class Numerals:
    """How each column writes its numbers, and the currency signs met so far."""

    default: str
    by_column: dict[int, str] = field(default_factory=dict)
    currencies: set[str] = field(default_factory=set)

    @classmethod
    def learn(
        cls, rows: Iterable[tuple[str, Sequence[object]]], decimal: str | None, comma_separated: bool
    ) -> "Numerals":
        """From rows and their places. A cell that only one decimal mark can explain is evidence for that mark."""
        if decimal:
            return cls(decimal)
        votes, unclear = _evidence(rows)
        own = {column: counts.most_common(1)[0][0] for column, counts in votes.items()}
        overall = sum(votes.values(), Counter()).most_common()
        agreed = len(overall) == 1 or (len(overall) == 2 and overall[1][1] <= min(3, overall[0][1] / 20))
        for column, (place, cell) in unclear.items():
            plain_csv = comma_separated and not overall and "," not in cell
            if column not in own and not agreed and not plain_csv:
                cures = [Cure("to say which mark the decimals have", {"decimal": mark}) for mark in ".,"]
                raise refusal(f"{place}: in {quoted(cell)} the mark could set off decimals or thousands.", *cures)
        default = overall[0][0] if overall else "."
        return cls(default, {} if agreed else {column: point for column, point in own.items() if point != default})

    def value(self, cell: str, column: int) -> float | None:
        point = self.by_column.get(column, self.default)
        if point == "." and _PLAIN.fullmatch(cell):
            return float(cell)
        text = _tidy(cell)
        match = _numeral(text)
        if not match:
            return 0.0 if _ACCOUNTING_ZERO.fullmatch(text) else _WORDS.get(text.lower())
        marks = "".join(match.group("before", "between", "after", "end")).replace(" ", "")
        signs = marks.replace("%", "", 1)
        if signs not in ("", "+", "-", "()") or not _GRAMMAR[point].fullmatch(match["digits"]):
            return None
        if currency := match["sign"] or match["code"]:
            self.currencies.add(currency)
        digits = re.sub(rf"[^\d{point}]", "", match["digits"]).replace(",", ".")
        exponent = int((match["exponent"] or "e0")[1:]) - 2 * ("%" in marks)
        return float(f"{'-' * (signs in ('-', '()'))}{digits}e{exponent}")
