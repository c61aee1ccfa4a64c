"""Validation of plain arguments: numbers, grids, arrays and seeds."""

import math
from collections.abc import Iterable, Sized
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from .arrays import Floats, Seed
from .errors import InputError
from .phrasing import argument, counted, exact, first_position, nearest, quoted


def real(value: object, name: str, low: float = -math.inf, high: float = math.inf, *, above: bool = False) -> float:
    """A finite number from `low` (or strictly `above` it) to `high`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{argument(name)} must be a finite number, but is {quoted(value)}.")
    found = float(value)
    if not low <= found <= high or (above and found == low):
        least = f"above {exact(low)}" if above else f"at least {exact(low)}"
        most = f" and at most {exact(high)}" if high < math.inf else ""
        raise InputError(f"{argument(name)} must be {least}{most}, but is {exact(found)}.")
    return found


def share(value: object, name: str) -> float:
    return real(value, name, 0, 1)


def whole(value: object, name: str, low: float = 0, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    found = real(value, name, low, high)
    if not found.is_integer():
        raise InputError(f"{argument(name)} must be a whole number, but is {exact(found)}.")
    return int(found)


def choice(value: object, name: str, known: Iterable[str]) -> str:
    """One of the `known` words."""
    words = list(known)
    if not isinstance(value, str) or value not in words:
        raise InputError(f"{argument(name)} cannot be {quoted(value)}. {nearest(value, words)}")
    return value


def as_list(value: Any) -> list[Any]:
    """One item, or an iterable of them, as a list."""
    single = isinstance(value, str | bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0
    return [value] if single else list(value)


def grid(value: Any, name: str, most: int, high: float = math.inf) -> Floats:
    """One or more non-negative numbers, in the order given, without repeats."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", None) != 0:
        too_long = isinstance(value, Sized) and not isinstance(value, range) and len(value) > most
        value = [] if too_long else list(islice(value, most + 1))
        if too_long or len(value) > most:
            raise InputError(f"{argument(name)} has more than {most:,} values, which is the limit. Use a coarser grid.")
    values = list(dict.fromkeys(real(item, name, 0, high) for item in as_list(value)))
    if not values:
        raise InputError(f"{argument(name)} is empty. Give at least one value.")
    return np.array(values)


def matrix(value: Any, name: str, rows: int | None = None, columns: int | None = None, *, gaps: bool = False) -> Floats:
    """Finite numbers with one row a draw, as a 2-D array; with `gaps`, NaN too. `name` opens the message."""
    try:
        if np.iscomplexobj(value):
            raise TypeError("they are complex")
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be real numbers, one row for each draw: {error}.") from None
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or not array.shape[1] or rows not in (None, len(array)) or columns not in (None, array.shape[1]):
        wanted = "one row for each draw" if rows is None else f"{rows:,} rows, one for each draw,"
        width = "at least one column" if columns is None else counted(columns, "column")
        raise InputError(f"{name} must have {wanted} and {width}, but has shape {np.shape(value)}.")
    unusable = np.isinf(array) if gaps else ~np.isfinite(array)
    if unusable.any():
        row, column = np.argwhere(unusable)[0]
        label = quoted(value.columns[column]) if hasattr(value, "columns") else column + first_position()
        raise InputError(
            f"{name} has {'NaN' if np.isnan(array[row, column]) else array[row, column]} in row "
            f"{row + first_position()}, column {label}. Every value must be finite: mend what produces it."
        )
    return array


def seed(rng: Seed) -> int:
    """The integer that repeats a run: `rng` itself if it is one, and otherwise drawn from it."""
    if isinstance(rng, int | np.integer) and not isinstance(rng, bool) and rng >= 0:
        return int(rng)
    try:
        if isinstance(rng, np.random.RandomState):
            return int(rng.randint(2**31 - 1))
        # Below 2^31, so that the seed is also an R integer.
        return int(np.random.default_rng(rng).integers(2**31 - 1))
    except (TypeError, ValueError):
        raise InputError(
            f"{argument('rng')} must be a non-negative whole number or a NumPy Generator, but is {quoted(rng)}."
        ) from None


def logarithms(value: Any, name: str, rows: int) -> Floats:
    """What the function in the argument `name` returned: a log density for each row, which may be minus infinity."""
    array = np.asarray(value, dtype=float)
    if array.shape not in ((rows,), (rows, 1)):
        raise InputError(
            f"{argument(name)} must return one value for each of the {rows:,} rows that it is given, but returned "
            f"shape {array.shape}. Add up the terms across each row."
        )
    if not (array < np.inf).all():
        row = int(np.argmin(array.ravel() < np.inf))
        raise InputError(
            f"{argument(name)} returns {array.flat[row]} for row {row + first_position()}. Only -inf is allowed."
        )
    return array.reshape(rows)
