"""A parameter sheet as rows: each a name, a distribution and some numbers."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError
from ..io.cells import HEAD_ROWS, MISSING, Cells
from ..io.content import Content
from ..io.delimited import read_text
from ..io.format import Format
from ..io.workbook import Workbook
from ..phrasing import argument, first_position, listing, quoted

# What each header may be, in lower case and with only its letters and digits. The first to match decides.
_HEADERS = {
    "name": r"(parameter|variable|input|param)?name|parameter|variable|input|param",
    "distribution": r"(psa|prior)?(distribution|dist|family)(type|name)?|prior",
    "group": r"(dirichlet)?group",
    "first": r"alpha|α|a|(param(eter)?|par|p|arg)1",
    "second": r"beta|β|b|lambda|(param(eter)?|par|p|arg)2",
    "third": r"c|(param(eter)?|par|p|arg)3",
    "mean": r"mean(value)?",
    "base": r"base(case|line)?(value)?|value|(point)?estimate|deterministic(value)?",
    "se": r"se|sd|(standard|std?)(error|err|deviation|dev)",
    "variance": r"var|variance",
    "lower": r"(95)?(ci)?(lower|low|lci|lcl)(95)?(ci|limit|bound)?(95)?|q?25",
    "upper": r"(95)?(ci)?(upper|high|uci|ucl)(95)?(ci|limit|bound)?(95)?|q?975",
    "min": r"min(imum)?",
    "max": r"max(imum)?",
    "mode": r"mode|likeliest|mostlikely",
    "events": r"r|events|count",
    "n": r"n|samplesize",
    "mu": r"mu|μ",
    "sigma": r"sigma|σ",
    "meanlog": r"meanlog|logmean|lnmean",
    "sdlog": r"s[de]log|logs[de]|lns[de]",
} | {word: word for word in ("shape", "shape1", "shape2", "scale", "rate", "median")}
_WORDS = ("name", "distribution", "group")
_POSITIONS = ("first", "second", "third")
_WITH_VALUES = re.compile(r"([^()]*)\((.*)\)\s*")


@dataclass(frozen=True)
class Row:
    place: str
    name: str
    distribution: str
    values: dict[str, float]
    unreadable: dict[str, str]  # cells that should be numbers
    group: str = ""


def _meaning(header: str) -> str | None:
    plain = re.sub(r"[\W_]", "", header.lower())
    return next((meaning for meaning, pattern in _HEADERS.items() if re.fullmatch(pattern, plain)), None)


def _row(place: str, cells: Mapping[str, Any]) -> Row:
    """The values may also follow the distribution's name, as in gamma(shape=4, rate=2)."""
    texts = {meaning: "" if pd.isna(cell) else str(cell).strip() for meaning, cell in cells.items()}
    if written := _WITH_VALUES.fullmatch(texts["distribution"]):
        texts["distribution"] = written[1]
        for position, item in zip(_POSITIONS, re.split(r";" if ";" in written[2] else ",", written[2]), strict=False):
            label, _, value = item.rpartition("=")
            texts[(_meaning(label) or label) if label else position] = value.strip()
    values, unreadable = {}, {}
    for meaning, text in texts.items():
        if meaning not in _WORDS and text and not MISSING.fullmatch(text):
            try:
                values[meaning] = float(text)
            except ValueError:
                unreadable[meaning] = text
    if "base" in values:
        values.setdefault("mean", values.pop("base"))
    return Row(place, texts["name"], texts["distribution"].strip(), values, unreadable, texts.get("group", ""))


def row_of_text(name: str, text: str) -> Row:
    return _row(f"{argument('priors')}, {quoted(name)}", {"name": name, "distribution": text})


def _places(headers: Sequence[str], source: str) -> dict[str, int]:
    """Where each meaning is. Of several that could be the name, "name" itself is preferred to "parameter"."""
    found: dict[str, int] = {}
    for at in sorted(range(len(headers)), key=lambda at: "name" not in headers[at].lower()):
        meaning = _meaning(headers[at])
        if meaning in found and meaning not in ("name", "base"):
            raise InputError(
                f"{source}: the columns {listing([headers[found[meaning]], headers[at]])} mean the same. Keep one."
            )
        if meaning:
            found.setdefault(meaning, at)
    return found


def _is_a_header(cells: Iterable[str]) -> bool:
    return {"name", "distribution"} <= set(map(_meaning, cells))


def _no_header(source: str) -> InputError:
    return InputError(
        f"{source} has no table of priors. It needs the headers 'name' and 'distribution', and then the "
        "distribution's own parameters, or 'mean' with 'se' or with 'lower' and 'upper'."
    )


def rows_of_frame(frame: pd.DataFrame) -> list[Row]:
    if not _is_a_header(map(str, frame)):
        frame = frame.rename_axis("name").reset_index() if "name" not in frame and frame.index.nlevels == 1 else frame
    headers = [str(header) for header in frame]
    if not _is_a_header(headers):
        raise _no_header(argument("priors"))
    places = _places(headers, argument("priors"))
    return [
        _row(f"{argument('priors')}, row {row}", {meaning: cells[at] for meaning, at in places.items()})
        for row, cells in enumerate(frame.itertuples(index=False), first_position())
    ]


def _rows_of_cells(cells: Cells) -> Iterator[Row]:
    """Those under the first header. Titles above it are passed over."""
    height = len(cells.lines)
    start = next((row for row in range(min(height, HEAD_ROWS)) if _is_a_header(cells.written(row))), None)
    if start is None:
        return
    places = _places(cells.written(start), cells.source)
    for row in range(start + 1, height):
        written = cells.written(row)
        if not _is_a_header(written):
            found = {meaning: written[at] for meaning, at in places.items()}
            numbers = {m: cells.values[at, row] for m, at in places.items() if m not in _WORDS}
            yield _row(cells.place(row), found | {m: value for m, value in numbers.items() if not pd.isna(value)})


def rows_of_file(content: Content) -> list[Row]:
    """A workbook's rows come from every sheet that has such a table."""
    if content.kind not in ("text", "workbook"):
        raise InputError(f"{argument('priors')}: {content.name} must be a CSV file or a workbook.")
    if content.kind == "text":
        tables = [read_text(content, Format())]
    else:
        book, tables = Workbook(content), []
        for sheet in book.sheets:
            with suppress(InputError):  # such as an empty sheet, or a chart
                tables.append(book.read(sheet, Format()))
    rows = [row for table in tables if isinstance(table.content, Cells) for row in _rows_of_cells(table.content)]
    if not rows:
        raise _no_header(content.name)
    return rows
