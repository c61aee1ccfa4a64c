"""Values crossing between R and Python.

Numbers cross as raw little-endian doubles, because an old reticulate cannot convert arrays of NumPy 2. Text comes
from R as UTF-8 bytes, because reticulate would turn NA into "NA" and mistranslate under some locales.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd


class CallbackError(Exception):
    """An R function failed. R has kept the condition, and signals it once Python has unwound."""


def _vector(value: Mapping[str, Any]) -> np.ndarray:
    # NA is a signalling NaN, on which NumPy would warn.
    numbers = np.frombuffer(value["data"], "<f8")
    numbers = np.where(np.isnan(numbers), np.nan, numbers)
    if "levels" not in value:
        return numbers
    levels = np.array([None, *(bytes(level).decode("utf-8", "replace") for level in value["levels"])], object)
    return np.asarray(levels[np.nan_to_num(numbers).astype(int)])


def _callback(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        reply = function([encode(argument) for argument in arguments] + [{}])  # the dict keeps it a list in R
        if reply is None:
            raise CallbackError
        return decode(reply["value"])

    return call


def decode(value: Any) -> Any:
    if not isinstance(value, Mapping):
        return value
    kind = value["kind"]
    if kind == "vector":
        items = _vector(value).tolist()
        items = [
            int(item) if isinstance(item, float) and item.is_integer() and abs(item) < 2**53 else item for item in items
        ]
        return items[0] if len(items) == 1 else items
    if kind == "matrix":
        return _vector(value).reshape(int(value["columns"]), int(value["rows"])).T
    if kind == "function":
        return _callback(value["function"])
    if kind == "frame":
        frame = pd.DataFrame(dict(enumerate(map(_vector, value["values"]))), index=range(int(value["rows"])))
        return frame.set_axis(list(_vector(value["names"])), axis=1)
    items = [decode(item) for item in value["values"]]
    return dict(zip(_vector(value["names"]), items, strict=True)) if "names" in value else items


def encode(value: Any) -> Any:
    """The keys of a dict must be ASCII, so users' names travel only as values."""
    if isinstance(value, pd.DataFrame):
        columns = [
            cells.to_numpy(float)
            if cells.dtype.kind in "biuf"
            else ["" if pd.isna(cell) else str(cell) for cell in cells]
            for _, cells in value.items()
        ]
        return {
            "kind": "frame",
            "names": [str(name) for name in value],
            "rows": float(len(value)),
            "values": [*map(encode, columns), {}],
        }
    if isinstance(value, np.ndarray):
        data = bytearray(np.asarray(value, "<f8").tobytes(order="F"))
        return {"kind": "numbers", "data": data, "rows": float(len(value)) if value.ndim == 2 else None}
    if isinstance(value, Mapping):
        return {key: encode(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [encode(item) for item in value]
    if isinstance(value, str):
        return str(value)
    return float(value) if isinstance(value, int | np.number) and not isinstance(value, bool) else value
