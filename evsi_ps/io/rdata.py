"""R's .rds, .rda and .RData files to plain Python values, without R.

The file is only parsed. Functions, calls, environments and the like are passed over, so nothing in it can run.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import limits
from .cells import check_size
from .content import Content
from .datasets import damage_explained
from .rparser import parse

_DEEPEST = 8  # lists within lists; a PSA lies near the top, and a fitted model may nest very deeply
_LATIN_1, _UTF_8 = 1 << 2, 1 << 3  # how R marks a string's encoding
_NUMBERS = ("REAL", "INT", "LGL")
_MISSING_INTEGER64 = -(2**63)
# Classes that are stored as numbers, but stand for none. Their cells become words, and so are no outcome or parameter.
_NOT_NUMBERS = {"Date", "POSIXct", "ITime", "chron", "yearmon", "yearqtr", "bit", "bitwhich", "ri"}


@dataclass(frozen=True)
class RArray:
    """A vector, matrix or array, with the names along each dimension that has them."""

    values: np.ndarray
    names: tuple[list[str] | None, ...]


@dataclass(frozen=True)
class RList:
    """A list, or a workspace. A member without a name is called by its position from 1."""

    members: dict[str, RValue]


RValue: TypeAlias = pd.DataFrame | RArray | RList | None


def read_r_data(content: Content) -> RList:
    """The file's objects by name. An .rds file has one, which is named after the file."""
    with damage_explained(content.name, "R data"):
        parsed = parse(content)
        converter = _Converter(content.name, parsed.extra.encoding or "utf-8")
        if content.start.startswith(b"RD"):
            return RList({name: converter.value(node) for name, node in converter.pairs(parsed.object).items()})
        return RList({content.label: converter.value(parsed.object)})


def _kind(node: Any) -> str:
    return str(node.info.type.name)


@dataclass(frozen=True)
class _Converter:
    source: str
    native_encoding: str

    def value(self, node: Any, depth: int = 0) -> RValue:
        if _kind(node) not in (*_NUMBERS, "STR", "VEC") or depth > _DEEPEST:
            return None
        attributes = self.pairs(node.attributes)
        if _kind(node) != "VEC":
            return self._array(node, attributes)
        names = self._texts(attributes.get("names")) or [""] * len(node.value)
        members = [self.value(member, depth + 1) for member in node.value]
        if "data.frame" in (self._texts(attributes.get("class")) or ()):
            columns = [column for name, member in zip(names, members, strict=True) for column in _columns(name, member)]
            if len({len(values) for _, values in columns}) <= 1:  # heemod gives that class to a ragged list
                return self._frame(columns, attributes.get("row.names"))
        counts = Counter(names)
        unique = [name if name and counts[name] == 1 else str(at) for at, name in enumerate(names, 1)]
        return RList(dict(zip(unique, members, strict=True)))

    def pairs(self, node: Any) -> dict[str, Any]:
        """A pairlist, in which R keeps attributes and a workspace's objects."""
        found = {}
        while node is not None and _kind(node) == "LIST":
            symbol = node.tag.referenced_object or node.tag
            found[self._text(symbol.value) or ""], node = node.value
        return found

    def _text(self, node: Any) -> str | None:
        if node.value is None:
            return None
        marked = "cp1252" if node.info.gp & _LATIN_1 else "utf-8" if node.info.gp & _UTF_8 else self.native_encoding
        try:
            return str(node.value.decode(marked))
        except (UnicodeError, LookupError):  # format 2 does not say what an unmarked string is in
            return str(node.value.decode("cp1252", "replace"))

    def _texts(self, node: Any) -> list[str] | None:
        if node is None or _kind(node) != "STR":
            return None
        return [self._text(item) or "" for item in node.value]

    def _cells(self, node: Any, attributes: dict[str, Any]) -> np.ndarray:
        """What a vector's storage stands for."""
        classes = self._texts(attributes.get("class")) or []
        if _kind(node) == "STR":
            return np.array([self._text(item) for item in node.value], object)
        if _NOT_NUMBERS.intersection(classes):
            return np.full(len(node.value), f"an R {classes[0]}", object)
        if {"integer64", "nanotime"}.intersection(classes):  # the bits of each double are an integer's
            whole = np.ma.getdata(node.value).astype(np.float64).view(np.int64)
            return np.where(whole == _MISSING_INTEGER64, np.nan, whole)
        values = np.ma.filled(node.value.astype(float), np.nan)
        values[np.isnan(values)] = np.nan  # NA is a signalling NaN, on which NumPy would warn
        if "na_values" in attributes:  # haven keeps SPSS's codes for a missing value
            values[np.isin(values, attributes["na_values"].value)] = np.nan
        if "na_range" in attributes:
            low, high = attributes["na_range"].value
            values[(low <= values) & (values <= high)] = np.nan
        if (levels := self._texts(attributes.get("levels"))) is not None:
            values = np.array([None, *levels], object)[np.nan_to_num(values).astype(int)]
        return np.asarray(values)

    def _array(self, node: Any, attributes: dict[str, Any]) -> RArray:
        values = self._cells(node, attributes)
        if "dim" not in attributes:
            return RArray(values, (self._texts(attributes.get("names")),))
        shape = tuple(int(length) for length in attributes["dim"].value)
        labels = attributes["dimnames"].value if "dimnames" in attributes else [None] * len(shape)
        return RArray(values.reshape(shape, order="F"), tuple(self._texts(along) for along in labels))

    def _frame(self, columns: list[tuple[str, np.ndarray]], row_names: Any) -> pd.DataFrame:
        if columns and len(columns) <= limits.MAX_COLUMNS:
            check_size(len(columns), len(columns[0][1]), self.source)
        frame = pd.DataFrame({at: values for at, (_, values) in enumerate(columns)})
        frame = frame.set_axis([name for name, _ in columns], axis=1)
        labels = self._texts(row_names)
        return frame.set_axis(labels) if labels and columns else frame


def _columns(name: str, member: RValue) -> list[tuple[str, np.ndarray]]:
    """A data frame's member as columns. It may itself be a matrix or a data frame, or a list of single values."""
    if isinstance(member, RList):
        cells = [own.values.ravel() if isinstance(own, RArray) else () for own in member.members.values()]
        return [(name, np.concatenate(cells))] if cells and all(len(own) == 1 for own in cells) else []
    if isinstance(member, pd.DataFrame):
        return [(f"{name}.{inner}", cells.to_numpy()) for inner, cells in member.items()]
    if not isinstance(member, RArray) or member.values.ndim > 2:
        return []
    if member.values.ndim == 1 or member.values.shape[1] == 1:
        return [(name, member.values.ravel())]
    inner_names = member.names[1] or range(1, member.values.shape[1] + 1)
    return [(f"{name}.{inner}", values) for inner, values in zip(inner_names, member.values.T, strict=True)]
