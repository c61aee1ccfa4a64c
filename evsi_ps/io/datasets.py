"""Formats that hold one table with named columns: Parquet and Stata."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

from ..errors import InputError, MissingDependencyError
from .cells import check_size
from .content import Content
from .table import Table


@contextmanager
def damage_explained(name: str, kind: str) -> Iterator[None]:
    """Another library's reader may raise anything at all on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        detail = str(error)[:200] or type(error).__name__
        raise InputError(f"{name} is a damaged {kind} file ({detail}). Export it again.") from None


def read_parquet(content: Content) -> Table:
    try:
        from pyarrow import parquet
    except ImportError:
        raise MissingDependencyError(
            f"{content.name} is a Parquet file, which needs pyarrow: pip install pyarrow"
        ) from None
    with damage_explained(content.name, "Parquet"):
        file = parquet.ParquetFile(io.BytesIO(content.read()))
        check_size(file.metadata.num_columns, file.metadata.num_rows, content.name)
        frame: pd.DataFrame = file.read().to_pandas()
        frame = frame.reset_index() if any(name is not None for name in frame.index.names) else frame
    return Table(frame, content.name, content.label)


def read_stata(content: Content) -> Table:
    data = content.read()
    with damage_explained(content.name, "Stata"):
        reader: Any = pd.read_stata(io.BytesIO(data), iterator=True, convert_dates=False, convert_categoricals=False)
        with reader:
            width = len(reader.variable_labels())
            check_size(width, _stata_rows(data), content.name)
            frame = reader.read()
            if reader.value_labels():
                frame = _with_value_labels(frame, data)
    return Table(frame, content.name, content.label)


def _stata_rows(data: bytes) -> int:
    """The number of rows in the file's header, which pandas does not offer before it has read them all."""
    if not data.startswith(b"<stata_dta>"):
        return int.from_bytes(data[6:10], "big" if data[1] == 1 else "little")
    start = data.index(b"</K><N>") + len(b"</K><N>")
    return int.from_bytes(data[start : data.index(b"</N>", start)], "big" if b">MSF<" in data[:start] else "little")


def _with_value_labels(frame: pd.DataFrame, data: bytes) -> pd.DataFrame:
    """Stata keeps a strategy's name as a labelled number. Columns with a label for every value become those labels."""
    try:
        labelled = pd.read_stata(io.BytesIO(data), convert_dates=False)
    except ValueError:  # two values share a label
        return frame
    for name, cells in labelled.items():
        if isinstance(cells.dtype, pd.CategoricalDtype) and all(isinstance(c, str) for c in cells.cat.categories):
            frame[name] = cells
    return frame
