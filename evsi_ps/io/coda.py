"""The CODA files of BUGS and JAGS: an index of variables, and a file of values for each chain."""

import glob
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from ..phrasing import counted, quoted
from .cells import Cells
from .content import Content
from .delimited import read_text
from .format import Format
from .table import Table

_INDEX_LINE = re.compile(r"\s*(\S.*?)\s+(\d+)\s+(\d+)\s*")
_CHAIN_START = re.compile(rb"(\s*\d+[ \t]+[-+.\deE]+[ \t]*\r?\n){3}")
_FILE_NAME = re.compile(r"(?P<stem>.*?)(?P<middle>index0?|(?:chain)?\d+)(?P<ending>\.\w+)?", re.IGNORECASE)
_LARGEST_INDEX = 1 << 22  # bytes; far more than the limit on columns needs

Variables = list[tuple[str, int, int]]  # each one's name, and its first and last line in a chain's file


@dataclass(frozen=True)
class Run:
    index: Content
    variables: Variables
    chains: list[Content]

    @property
    def pooled(self) -> bool:
        """JAGS writes monitors that pool the chains, such as pD, to an index and a chain numbered 0."""
        return self.index.path.stem.lower().endswith("index0")

    def table(self) -> Table:
        """One column a variable, with one chain after another."""
        frames, doubts = [], []
        for chain in self.chains:
            cells = read_text(chain, Format(separator=" ", decimal=".")).content
            assert isinstance(cells, Cells)
            rows = np.flatnonzero(cells.widths > 0)
            frames.append(_variables_of(cells, rows, self.variables))
            doubts += [f"{cells.place(row)}: the value is not a number." for row in _bad_rows(cells, rows)[:1]]
        source = " + ".join(chain.name for chain in self.chains)
        notes = (f"{len(frames)} chains were stacked in the order given: {source}.",) if len(frames) > 1 else ()
        return Table(pd.concat(frames, ignore_index=True), source, self.index.label, True, notes, tuple(doubts))


def _bad_rows(cells: Cells, rows: np.ndarray) -> list[int]:
    return [int(row) for row in rows[~np.isfinite(cells.values[1, rows])]]


def _variables_of(cells: Cells, rows: np.ndarray, variables: Variables) -> pd.DataFrame:
    """A chain's lines each hold an iteration and a value."""
    if len(cells.values) != 2 or len(rows) != variables[-1][2]:
        raise InputError(
            f"{cells.source} has {counted(len(rows), 'line')} of {len(cells.values)} cells, but its CODA index "
            f"describes {variables[-1][2]:,} lines of 2. Use the index and chain files of one run."
        )
    iterations, values = cells.values[:, rows]
    for name, first, last in variables:
        if not np.array_equal(iterations[first - 1 : last], iterations[: variables[0][2]]):
            raise InputError(
                f"{cells.source}: {quoted(name)} was monitored over other iterations than {quoted(variables[0][0])}. "
                "Monitor every variable from the same iteration."
            )
    by_variable = values.reshape(len(variables), -1)
    return pd.DataFrame(by_variable.T, columns=[name for name, _, _ in variables])


def _read_index(content: Content) -> Variables | None:
    """The variables, if this is an index file."""
    first_line = content.start.decode("latin-1").partition("\n")[0][:300]
    if content.kind != "text" or content.size > _LARGEST_INDEX or not _INDEX_LINE.fullmatch(first_line):
        return None
    variables: Variables = []
    for line in filter(str.strip, content.read().decode("utf-8-sig", "replace").splitlines()):
        match = _INDEX_LINE.fullmatch(line[:300])
        expected = variables[-1][2] + 1 if variables else 1
        if not match or int(match[2]) != expected or int(match[3]) <= expected:
            return None
        variables.append((match[1], expected, int(match[3])))
    return variables


def partners(path: Path) -> tuple[Path | None, list[Path]]:
    """The index and chain files that BUGS or JAGS would have written beside this one."""
    if path.suffix.lower() in (".ind", ".out"):
        index, chain = path.with_suffix(".ind"), path.with_suffix(".out")
        return index if index.is_file() else None, [chain] if chain.is_file() else []
    match = _FILE_NAME.fullmatch(path.name)
    if not match:
        return None, []
    siblings = _by_middle(path.parent, match["stem"], match["ending"] or "")
    numbered = [middle for middle in siblings if re.fullmatch(r"(chain)?\d+", middle)]
    if "index0" in siblings and match["middle"].lower() in ("index0", "chain0"):
        return siblings["index0"], [siblings[middle] for middle in numbered if middle == "chain0"]
    own = [middle for middle in numbered if middle != "chain0" or "index0" not in siblings]
    return siblings.get("index"), [siblings[middle] for middle in sorted(own, key=lambda text: (len(text), text))]


def _by_middle(folder: Path, stem: str, ending: str) -> dict[str, Path]:
    """The files with this stem and ending, by what lies between the two."""
    found = folder.glob(f"{glob.escape(stem)}*{glob.escape(ending)}")
    return {path.name[len(stem) : len(path.name) - len(ending)].lower(): path for path in found if path.is_file()}


def _indexes(contents: Sequence[Content]) -> list[tuple[Content, Variables]]:
    """The index files among `contents`, and those beside any chain among them."""
    known = {content.path.resolve(): content for content in contents}
    for content in contents:
        beside = partners(content.path)[0] if content.kind == "text" else None
        if beside and beside.resolve() not in known:
            known[beside.resolve()] = Content.of(beside)
    return [(content, variables) for content in known.values() if (variables := _read_index(content))]


def find_runs(contents: Sequence[Content]) -> tuple[list[Run], list[Content]]:
    """The CODA output among `contents`, and the other files. Either the index or a chain finds the other."""
    indexes = _indexes(contents)
    index_paths = {index.path.resolve() for index, _ in indexes}
    rest = [content for content in contents if content.path.resolve() not in index_paths]
    runs = []
    for index, variables in indexes:
        beside = partners(index.path)[1]
        if beside:
            given = [content for content in rest if content.path.resolve() in map(Path.resolve, beside)]
        else:
            given = [content for content in rest if _CHAIN_START.match(content.start)]
        chains = given or [Content.of(path) for path in beside]
        if not chains:
            raise InputError(f"{index.name} is a CODA index. Give its chain files too.")
        runs.append(Run(index, variables, chains))
        rest = [content for content in rest if content not in given]
    return runs, rest
