"""Stan's CSV files: one for each chain, perhaps with warm-up above the draws."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...columns.column import Column, Origin, take
from ...io.cells import Cells
from ...phrasing import counted
from ..log import Log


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
    for chain in chains:  # once they are stacked, a cell's file and line are no longer known
        log.doubts += [f"{fault}." for c in chain if not c.name.endswith("__") and (fault := c.fault())]
    source = " + ".join(chain[0].origin.source for chain in chains)
    log.notes.append(f"{len(chains)} chains were stacked in the order given: {source}.")
    origin = Origin(source, np.arange(1, sum(len(chain[0].values) for chain in chains) + 1), "draw")
    return [
        replace(parts[0], values=np.concatenate([part.values for part in parts]), origin=origin, text=None)
        for parts in zip(*chains, strict=True)
    ]
