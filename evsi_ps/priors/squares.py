"""A square table labelled with parameters' names: their covariance, their correlation, or a Cholesky factor."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count, takewhile
from typing import Any

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..errors import InputError
from ..io.cells import MISSING, Cells
from ..phrasing import folded, listing, quoted
from .distributions import Prior, multivariate_normal, with_rounding
from .rounding import Written, as_text

KINDS = ("covariance", "correlation", "Cholesky factor", "Cholesky factor of a correlation")
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
_ROUNDED = 0.02  # how far a rounded correlation may be from symmetric, from a diagonal of 1, or from possible
_LEAST_VARIANCE = 1e-6  # of any component of the correlations, so that a likelihood is finite


@dataclass(frozen=True)
class Square:
    place: str
    names: list[str]
    entries: list[list[float]]  # NaN where a cell is empty

    def as_frame(self) -> pd.DataFrame:
        texts = [["" if np.isnan(entry) else as_text(entry) for entry in row] for row in self.entries]
        return pd.DataFrame(
            [[name, *row] for name, row in zip(self.names, texts, strict=True)], columns=["", *self.names]
        )


def number_in(cells: Cells, column: int, row: int) -> float:
    """A workbook holds what its model used. Text may have been rounded."""
    value = float(cells.values[column, row])
    if cells.is_a_sheet or not np.isfinite(value):
        return value
    typed = cells.written(row)[column] if row < len(cells.head) else ""
    is_plain = _PLAIN_NUMBER.fullmatch(typed)
    return Written(typed) if is_plain and float(typed) == value else Written.of(value, typed)


def _run(words: Iterator[str | None]) -> list[str]:
    return [str(word) for word in takewhile(bool, words)]


def _square_at(cells: Cells, column: int, row: int) -> tuple[Square, range, range] | None:
    """The one whose first header is this cell, with the columns and rows that it covers."""
    is_a_cell_short = bool(cells.separator) and column == 0  # as R's write.table leaves the header
    left = column if is_a_cell_short else column - 1
    filled = (below for below in range(row + 1, len(cells.lines)) if any(map(str.strip, cells.written(below))))
    labelled = list(takewhile(cells.words.get(left, {}).get, filled))
    labels = [cells.words[left][below] for below in labelled]
    headers = _run(cells.words.get(beside, {}).get(row) for beside in count(column)) if len(labels) > 1 else []
    sizes = range(min(len(headers), len(labels)), 1, -1)
    size = next((k for k in sizes if set(map(folded, headers[:k])) == set(map(folded, labels[:k]))), 0)
    if not size or left + size >= len(cells.values):
        return None
    rows = [labelled[list(map(folded, labels)).index(folded(name))] for name in headers[:size]]
    columns = range(left + 1, left + 1 + size)
    for at, word in ((at, cells.words.get(own, {}).get(at)) for at in rows for own in columns):
        if word and (not MISSING.fullmatch(word) or word[0] in "#="):
            raise InputError(f"{cells.place(at)}: found {quoted(word)} where a number is needed.")
    entries = [[number_in(cells, own, at) for own in columns] for at in rows]
    return Square(cells.place(row), headers[:size], entries), range(left, columns.stop), range(row, max(rows) + 1)


def squares_in(cells: Cells, parameters: Sequence[str]) -> list[tuple[Square, range, range]]:
    """Those that name any of the parameters, each with the columns and rows that it covers."""
    known, found = set(map(folded, parameters)), []
    corners = {
        (min(beside for beside in range(column + 1) if _is_a_run(cells, beside, column, row)) + step, row)
        for column, words in cells.words.items()
        for row, word in words.items()
        if folded(word) in known
        for step in (0, 1)  # the corner itself may hold a title
    }
    for column, row in sorted(corners):
        if own := _square_at(cells, column, row):
            found += [own] if known.intersection(map(folded, own[0].names)) else []
    return found


def _is_a_run(cells: Cells, first: int, last: int, row: int) -> bool:
    return all(row in cells.words.get(column, ()) for column in range(last, first - 1, -1))


def _covariance(entries: Floats, kind: str, spreads: Floats) -> Floats | None:
    """None if the table cannot be of that kind."""
    entries = np.nan_to_num(entries)
    matrix: Floats
    is_lower, is_upper = not np.triu(entries, 1).any(), not np.tril(entries, -1).any()
    if kind.startswith("Cholesky"):
        if not (is_lower or is_upper):
            return None
        matrix = entries @ entries.T if is_lower else entries.T @ entries  # R's chol gives the upper one
    else:
        matrix = entries + entries.T - np.diag(np.diagonal(entries)) if is_lower or is_upper else entries
    if kind.endswith("correlation"):
        if np.abs(np.diagonal(matrix) - 1).max() > _ROUNDED:
            return None
        matrix = matrix * np.outer(spreads, spreads)
    if not (np.diagonal(matrix) > 0).all():
        return None
    correlation = matrix / np.sqrt(np.outer(np.diagonal(matrix), np.diagonal(matrix)))
    is_possible = (
        np.abs(correlation - correlation.T).max() < _ROUNDED and np.linalg.eigvalsh(correlation)[0] > -_ROUNDED
    )
    return np.asarray(matrix + matrix.T) / 2 if is_possible else None


def _of_those_present(
    square: Square, kind: str, entries: Floats, present: Sequence[str], spreads: Mapping[str, float]
) -> Floats | None:
    """The covariance without the members that the PSA lacks."""
    scale = np.array([spreads.get(name, np.nan) if name in present else 1.0 for name in square.names])
    matrix, places = _covariance(entries, kind, scale), [square.names.index(name) for name in present]
    return None if matrix is None else matrix[np.ix_(places, places)]


def _kind_without_runs(square: Square, names: Sequence[str], spreads: Mapping[str, float]) -> str:
    """One triangle could be a covariance or a Cholesky factor. Only standard errors can then tell."""
    entries = np.nan_to_num(square.entries)
    is_whole = np.triu(entries, 1).any() and np.tril(entries, -1).any()
    stated = np.array([spreads.get(name, np.nan) for name in names])
    possible = {}
    for kind in KINDS[: 2 if is_whole else None]:
        matrix = _of_those_present(square, kind, entries, names, spreads)
        if matrix is not None and not (np.abs(np.sqrt(np.diagonal(matrix)) / stated - 1) > _ROUNDED).any():
            possible[kind] = matrix
    if possible and all(np.allclose(own, next(iter(possible.values()))) for own in possible.values()):
        return next(iter(possible))
    raise InputError(
        f"{square.place}: the table of {listing(square.names)} is not plainly a covariance, a correlation or a "
        "Cholesky factor. Give the whole covariance, or standard errors that agree with it beside the means."
    )


def likeliest_kind(square: Square, draws: Mapping[str, Floats], spreads: Mapping[str, float]) -> str:
    """By the normal likelihood of the runs about their own means."""
    if not any(map(len, draws.values())):
        return _kind_without_runs(square, list(draws), spreads)
    seen, scores = np.atleast_2d(np.cov(list(draws.values()))), {}
    scale = np.sqrt(np.outer(np.diagonal(seen), np.diagonal(seen))).clip(1e-300)
    for kind in KINDS:
        if (matrix := _of_those_present(square, kind, np.array(square.entries), list(draws), spreads)) is not None:
            variances, directions = np.linalg.eigh(matrix / scale)
            variances = variances.clip(_LEAST_VARIANCE)
            scores[kind] = -np.sum(
                np.log(variances) + np.diagonal(directions.T @ (seen / scale) @ directions) / variances
            )
    is_a_correlation = np.allclose(np.diagonal(square.entries), 1) and not np.allclose(np.diagonal(seen), 1, atol=0.5)
    if is_a_correlation and (lacking := [name for name in draws if name not in spreads]):
        raise InputError(f"{square.place}: correlations need a standard error for {listing(lacking)}, beside the mean.")
    if not scores:
        raise InputError(
            f"{square.place}: the table of {listing(square.names)} can be no covariance, correlation or Cholesky "
            "factor. It must be symmetric or one triangle, with a diagonal above zero. If rounded, give more digits."
        )
    return max(scores, key=scores.__getitem__)


def jointly_normal(square: Square, kind: str, means: Mapping[str, float], spreads: Mapping[str, float]) -> Prior:
    """Of the members that have `means`."""
    names, entries = list(means), np.array(square.entries)
    is_whole = np.nan_to_num(np.triu(entries, 1)).any() and np.nan_to_num(np.tril(entries, -1)).any()
    places = [(i, j) for i, j in np.ndindex(*entries.shape) if i >= j or not is_whole]
    numbers: dict[Any, float] = {("mean", name): value for name, value in means.items()}
    numbers |= {("SE", name): spreads[name] for name in names if kind.endswith("correlation")}
    labels = {key: f"the {key[0]} of {quoted(key[1])}" for key in numbers}
    for i, j in places:
        numbers[i, j] = square.entries[i][j]
        labels[i, j] = f"the {kind} of {listing(dict.fromkeys([square.names[i], square.names[j]]))}"
    as_given = _of_those_present(square, kind, entries, names, spreads)

    def make(own: dict[Any, float]) -> Prior | None:
        table = entries.copy()
        for i, j in places:
            table[[i, j] if is_whole else i, [j, i] if is_whole else j] = own[i, j]
        errors = {name: own.get(("SE", name), np.nan) for name in names}
        covariance = _of_those_present(square, kind, table, names, errors)
        mean = np.array([own["mean", name] for name in names])
        return None if covariance is None else multivariate_normal(names, mean, covariance, as_given)

    return with_rounding(make, numbers, labels)
