"""A parameter sheet as rows: each a name, a distribution and some numbers."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ..errors import InputError
from ..io.cells import HEAD_ROWS, Block, Cells
from ..io.content import Content
from ..io.delimited import read_text
from ..io.format import Format
from ..io.numerals import Numerals
from ..io.workbook import Workbook
from ..phrasing import argument, first_position, listing, quoted
from .families import family_named
from .rounding import Written, as_text
from .squares import Square, number_in, squares_in

# What each header may be, in lower case and with only its letters and digits. The first to match decides.
_HEADERS = {
    "name": r"(parameter|variable|input|param)?name|parameter|variable|input|param|node",
    "distribution": r"(psa|prior)?(distribution|dist|family)(type|name)?|prior",
    "group": r"(dirichlet)?group",
    "first": r"alpha|α|a|(param(eter)?|par|p|arg)1",
    "second": r"beta|β|b|lambda|(param(eter)?|par|p|arg)2",
    "third": r"c|(param(eter)?|par|p|arg)3",
    "fourth": r"(param(eter)?|par|p|arg)4",
    "mean": r"mean(value)?|muvect",
    "base": r"base(case|line)?(value)?|value|(point)?estimate|deterministic(value)?",
    "se": r"se|sd|sdvect|(standard|std?)(error|err|deviation|dev)",
    "variance": r"var|variance",
    "lower": r"(95)?(ci)?(lower|low|lci|lcl)(95)?(ci|limit|bound)?(95)?|[qx]?2p5|ll",
    "upper": r"(95)?(ci)?(upper|high|uci|ucl)(95)?(ci|limit|bound)?(95)?|[qx]?97p?5|ul",
    "min": r"min(imum)?",
    "max": r"max(imum)?",
    "mode": r"mode|peak|likeliest|mostlikely",
    "events": r"r|events|count",
    "n": r"n|size|samplesize",
    "prob": r"prob(ability)?",
    "mu": r"mu|μ",
    "sigma": r"sigma|σ",
    "meanlog": r"meanlog|logmean|lnmean",
    "sdlog": r"s[de]log|logs[de]|lns[de]",
} | {word: word for word in ("shape", "shape1", "shape2", "scale", "rate", "median", "loc")}
# Headers by which the summary of an MCMC run is known: Stan's, JAGS's, R2jags's and the posterior package's.
_OF_A_SAMPLER = re.compile(r"rhat|neff|essbulk|mcse|semean|naivese|timeseriesse|mcerror|muvect")
_WORDS = ("name", "distribution", "group")
_SELDOM_MEANT = ("n", "prob", "loc")  # a second such column is about something else
_POSITIONS = ("first", "second", "third", "fourth")
_WITH_VALUES = re.compile(r"([^()]*)\((.*)\)\s*")


@dataclass(frozen=True)
class Row:
    place: str
    name: str
    distribution: str
    values: dict[str, float]
    unreadable: dict[str, str]  # cells that should be numbers
    group: str = ""
    arguments: tuple[str, ...] = ()  # the values that were written in brackets, each of which must count


@dataclass
class PriorTables:
    """What one file, frame or dict holds."""

    rows: list[Row]
    squares: list[Square]


def _plain(header: str) -> str:
    """In lower case, with only its letters and digits. The point in 2.5% becomes a p, to tell it from 25%."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\d)[._,](?=5)", "p", header.lower()))


def _meaning(header: str) -> str | None:
    return next((meaning for meaning, pattern in _HEADERS.items() if re.fullmatch(pattern, _plain(header))), None)


def _arguments(written: str, place: str) -> dict[str, str]:
    """Those of gamma(shape=4, rate=2), by their meaning."""
    items, found = re.split(r";" if ";" in written else ",", written), {}
    for at, item in enumerate(filter(str.strip, items)):
        label, _, value = (part.strip() for part in item.rpartition("="))
        meaning = _meaning(label) if label else _POSITIONS[at] if at < len(_POSITIONS) else None
        if meaning is None or meaning in found or meaning in _WORDS:
            raise InputError(f"{place}: {quoted(item.strip())} has no meaning in this distribution. Take it out.")
        found[meaning] = value
    return found


def _row(place: str, cells: Mapping[str, str | float]) -> Row:
    """The values may also follow the distribution's name, in brackets."""
    distribution, arguments = str(cells.get("distribution", "normal")).strip(), {}
    if written := _WITH_VALUES.fullmatch(distribution):
        distribution = written[1].strip()
        arguments = _arguments(written[2], place) if family_named(distribution) else {}
    values, unreadable = {}, {}
    for meaning, cell in {**cells, **arguments}.items():
        if meaning not in _WORDS and cell != "":
            try:
                values[meaning] = Written(cell) if isinstance(cell, str) else cell
            except ValueError:
                unreadable[meaning] = str(cell)
    values = {meaning: value for meaning, value in values.items() if not math.isnan(value)}
    if "base" in values:
        values.setdefault("mean", values.pop("base"))
    return Row(place, str(cells["name"]), distribution, values, unreadable, str(cells.get("group", "")), (*arguments,))


def row_of_text(name: str, text: str) -> Row:
    return _row(f"{argument('priors')}, {quoted(name)}", {"name": name, "distribution": text})


def _places(headers: Sequence[str], source: str) -> dict[str, int]:
    """Where each meaning is. Of several that could be the name, "name" itself is preferred to "parameter"."""
    found: dict[str, int] = {}
    for at in sorted(range(len(headers)), key=lambda at: "name" not in headers[at].lower()):
        meaning = _meaning(headers[at])
        if meaning in found and meaning not in ("name", "base", *_SELDOM_MEANT):
            raise InputError(
                f"{source}: the columns {listing([headers[found[meaning]], headers[at]])} mean the same. Keep one."
            )
        if meaning:
            found.setdefault(meaning, at)
    return {"name": 0} | found  # R gives the names no header


def _is_a_header(cells: Sequence[str]) -> bool:
    """A sampler's summary needs no distribution, and is then taken as normal."""
    meanings, is_a_summary = set(map(_meaning, cells)), any(_OF_A_SAMPLER.fullmatch(_plain(cell)) for cell in cells)
    has_names = "name" in meanings or (not cells[0] and "mean" in meanings)
    return has_names and ("distribution" in meanings or (is_a_summary and {"mean", "se"} <= meanings))


def _source_of(cells: Cells, parameters: Sequence[str]) -> PriorTables:
    """Any square tables, and the rows under the first header. Titles above it are passed over."""
    squares, height = squares_in(cells, parameters), len(cells.lines)

    def written(row: int) -> list[str]:
        covered = {column for _, columns, rows in squares if row in rows for column in columns}
        return ["" if column in covered else text for column, text in enumerate(cells.written(row))]

    found = PriorTables([], [square for square, _, _ in squares])
    start = next((row for row in range(min(height, HEAD_ROWS)) if _is_a_header(written(row))), None)
    if start is None:
        return found
    places = _places(written(start), cells.source)
    for row in range(start + 1, height):
        texts = written(row)
        if not _is_a_header(texts) and not re.fullmatch(r"\w+__|deviance", texts[places["name"]]):
            own: dict[str, str | float] = {meaning: texts[at] for meaning, at in places.items()}
            numbers = {m: number_in(cells, at, row) for m, at in places.items() if m not in _WORDS and texts[at]}
            found.rows.append(_row(cells.place(row), own | {m: x for m, x in numbers.items() if not math.isnan(x)}))
    return found


def _cells_of(frame: pd.DataFrame) -> Cells:
    """As it would lie in a file, with its index where that has names."""
    headers = [str(header) for header in frame]
    has_labels = not pd.api.types.is_numeric_dtype(frame.index) and "name" not in map(_meaning, headers)
    is_a_bare_square = len(frame) == len(headers) and all(map(pd.api.types.is_numeric_dtype, frame.dtypes))
    labels = list(frame.index) if has_labels else headers if is_a_bare_square else None
    lines = [
        headers,
        *(
            [cell if isinstance(cell, str) else "" if pd.isna(cell) else str(cell) for cell in row]
            for row in frame.itertuples(index=False)
        ),
    ]
    if labels:
        corner = "" if is_a_bare_square else "name"
        lines = [[str(label), *line] for label, line in zip([corner, *labels], lines, strict=True)]
    records, numerals = list(enumerate(lines, first_position() - 1)), Numerals(".")
    cells = Cells.join([Block.of(records, numerals, argument("priors"))], records, numerals, argument("priors"), "row")
    cells.head = lines
    return cells


def read_source(given: Content | pd.DataFrame, parameters: Sequence[str]) -> PriorTables:
    """A workbook's rows and square tables come from all of its sheets."""
    sheets: list[Cells | pd.DataFrame]
    if isinstance(given, pd.DataFrame):
        name, sheets = argument("priors"), [_cells_of(given)] if given.shape[1] else []
    elif given.kind == "text":
        name, sheets = given.name, [read_text(given, Format()).content]
    elif given.kind == "workbook":
        name, sheets, book = given.name, [], Workbook(given)
        for sheet in book.sheets:
            with suppress(InputError):  # such as an empty sheet, or a chart
                sheets.append(book.read(sheet, Format()).content)
    else:
        raise InputError(f"{argument('priors')}: {given.name} must be a CSV file or a workbook.")
    each = [_source_of(cells, parameters) for cells in sheets if isinstance(cells, Cells)]
    found = PriorTables([row for own in each for row in own.rows], [square for own in each for square in own.squares])
    if not (found.rows or found.squares):
        raise InputError(
            f"{name} has no table of priors. It needs the headers 'name' and 'distribution', and then the "
            "distribution's own parameters, or 'mean' with 'se' or with 'lower' and 'upper'. A covariance needs the "
            "parameters' names along its top and down its side."
        )
    return found


def as_frames(source: PriorTables) -> list[pd.DataFrame]:
    """Tables of text that `read_source` reads as it did the source, wherever they are kept."""
    headers = dict(zip(_POSITIONS, ("p1", "p2", "p3", "p4"), strict=True))
    rows = [
        {"name": row.name, "distribution": row.distribution, "group": row.group}
        | {headers.get(meaning, meaning): as_text(value) for meaning, value in row.values.items()}
        for row in source.rows
    ]
    return [*([pd.DataFrame(rows).fillna("")] if rows else []), *(square.as_frame() for square in source.squares)]
