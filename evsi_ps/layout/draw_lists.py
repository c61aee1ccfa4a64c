"""An R list with one element for each draw, as lapply makes, to a table."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from ..io.rdata import RArray, RList, RValue
from ..limits import MAX_COLUMNS, MIN_DRAWS


def _as_array(frame: pd.DataFrame) -> RArray:
    """Its rows may be named by a column, such as that of the strategies."""
    if len(frame) > 1 and len(labels := frame.select_dtypes(exclude="number").columns):
        frame = frame.set_index(labels[0])
    rows = None if isinstance(frame.index, pd.RangeIndex) else list(frame.index)
    return RArray(frame.to_numpy(), (rows, list(frame.columns)))


def _cells(value: RValue, path: tuple[str, ...]) -> Iterator[tuple[str, object]]:
    """One draw's values, each under the names on the way to it. Anything long and unnamed, such as a trace, is not."""
    value = _as_array(value) if isinstance(value, pd.DataFrame) else value
    if isinstance(value, RList):
        for name, member in value.members.items():
            yield from _cells(member, (*path, name))
    elif value is not None:
        along = list(zip(value.names, value.values.shape, strict=True))
        if all(len(set(own or ())) == size or (own is None and size < MIN_DRAWS) for own, size in along):
            names = [own or ([""] if size == 1 else range(1, size + 1)) for own, size in along]
            for parts, cell in zip(product(*names), value.values.ravel(), strict=True):
                yield " ".join(filter(None, map(str, (*path, *parts)))), cell


def frame_of_draws(value: RList) -> pd.DataFrame | None:
    """If most elements have the same names inside them. Any other, such as a run that failed, has missing values."""
    if len(value.members) < MIN_DRAWS or len({name.rstrip("0123456789") for name in value.members}) > 1:
        return None
    draws = [dict(_cells(member, ())) for member in value.members.values()]
    usual = draws[int(np.argsort(list(map(len, draws)))[len(draws) // 2])].keys()
    if not 2 <= len(usual) <= MAX_COLUMNS or np.mean([draw.keys() == usual for draw in draws]) <= 0.5:
        return None
    return pd.DataFrame(draws, columns=list(usual))
