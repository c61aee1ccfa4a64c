"""MCMC output: Stan's CSV files, and the CODA files of BUGS and JAGS."""

import glob
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..phrasing import counted, quoted
from ..psa.table import Column, Log, Origin, take
from .cells import Cells
from .content import Content

_INDEX_LINE = re.compile(r"\s*(\S.*?)\s+(\d+)\s+(\d+)\s*")
CodaIndex = list[tuple[str, int, int]]


def is_stan(columns: Sequence[Column]) -> bool:
    return any(column.name == "lp__" for column in columns)


def without_warmup(cells: Cells, columns: list[Column], log: Log) -> list[Column]:
    """Stan writes its warm-up above the draws if asked to. Those rows are not from the posterior."""
    settings = dict(re.findall(r"^#\s*(\w+)\s*=\s*(\w+)", "\n".join(cells.comments.values()), re.MULTILINE))
    lines = columns[0].origin.numbers
    if settings.get("save_warmup", "0").lower() not in ("1", "true") or lines is None:
        return columns
    ends = [line for line, text in cells.comments.items() if "Adaptation terminated" in text]
    declared, thin = settings.get("num_warmup", settings.get("warmup", "0")), settings.get("thin", "1")
    count = math.ceil(int(declared) / max(int(thin), 1)) if declared.isdecimal() and thin.isdecimal() else 0
    count = int(np.searchsorted(lines, ends[0])) if ends else count
    log.rows_left_out.append(f"{cells.source}: the first {counted(count, 'draw')}, which are warm-up")
    return take(columns, np.arange(min(count, len(lines)), len(lines)))


def stack_chains(chains: Sequence[list[Column]], log: Log) -> list[Column]:
    """One chain after another."""
    if len(chains) == 1:
        return chains[0]
    for chain in chains:
        for column in chain:
            if not column.name.endswith("__") and (fault := column.fault()):
                log.doubts.append(f"{fault}.")
    source = " + ".join(chain[0].origin.source for chain in chains)
    log.notes.append(f"{len(chains)} chains were stacked in the order given: {source}.")
    origin = Origin(source, np.arange(1, sum(len(chain[0].values) for chain in chains) + 1), "draw")
    return [
        replace(parts[0], values=np.concatenate([part.values for part in parts]), origin=origin, text=None)
        for parts in zip(*chains, strict=True)
    ]


def coda_index(content: Content) -> CodaIndex | None:
    """Each variable's name and its first and last line in the chain files, if this is an index file."""
    if content.size > 1 << 22 or not _INDEX_LINE.fullmatch(
        content.start.decode("latin-1").splitlines()[0][:300] if content.start else ""
    ):
        return None
    matches = [
        _INDEX_LINE.fullmatch(line[:300])
        for line in content.read().decode("utf-8-sig", "replace").splitlines()
        if line.strip()
    ]
    index = [(match[1], int(match[2]), int(match[3])) for match in matches if match]
    follows = [first for _, first, _ in index] == [1] + [last + 1 for _, _, last in index[:-1]]
    return index if len(index) == len(matches) and follows and all(first < last for _, first, last in index) else None


def is_coda_chain(content: Content) -> bool:
    return bool(re.match(rb"(\s*\d+[ \t]+[-+.\deE]+[ \t]*\r?\n){3}", content.start))


def coda_partners(path: Path) -> tuple[Path | None, list[Path]]:
    """The index and chain files that BUGS or JAGS would have written beside this one."""
    if path.suffix.lower() in (".ind", ".out"):
        index, chains = path.with_suffix(".ind"), [path.with_suffix(".out")]
    elif match := re.fullmatch(r"(.*?)(?:index|(?:chain)?\d+)(\.\w+)?", path.name, re.IGNORECASE):
        stem, ending = match[1], match[2] or ""
        siblings = list(path.parent.glob(f"{glob.escape(stem)}*{glob.escape(ending)}"))
        middles = {other: other.name[len(stem) : len(other.name) - len(ending)].lower() for other in siblings}
        index = next((other for other, middle in middles.items() if middle == "index"), path.with_name("index"))
        chains = [other for other, middle in middles.items() if re.fullmatch(r"(chain)?\d+", middle)]
    else:
        return None, []
    return index if index.is_file() else None, sorted(
        (c for c in chains if c.is_file()), key=lambda c: (len(c.name), c.name)
    )


def coda_chain(index: CodaIndex, content: Content, read: Callable[[Content], Cells]) -> list[Column]:
    """A chain file, whose lines each hold an iteration and a value, as one column for each variable."""
    cells = read(content)
    rows = np.flatnonzero(cells.widths > 0)
    if len(cells.values) != 2 or len(rows) != index[-1][2]:
        raise InputError(
            f"{content.name} has {counted(len(rows), 'line')} of {len(cells.values)} cells, but its CODA index "
            "describes "
            f"{index[-1][2]:,} lines of 2. Use the index and chain files of one run."
        )
    columns = []
    for position, (name, first, last) in enumerate(index):
        own = rows[first - 1 : last]
        if not np.array_equal(cells.values[0, own], cells.values[0, rows[: index[0][2]]]):
            raise InputError(
                f"{content.name}: {quoted(name)} was monitored over other iterations than {quoted(index[0][0])}. "
                "Monitor "
                "every variable from the same iteration."
            )
        columns.append(Column(name, cells.values[1, own], Origin(content.name, cells.lines[own], "line"), position))
    return columns
