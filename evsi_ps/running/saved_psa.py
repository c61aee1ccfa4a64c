"""Comparing the runs with a PSA that the workbook's own macro saved.

That tries what the saved values cannot: the random formulas, and a cell that was wrongly taken as fixed.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count, takewhile

import numpy as np

from ..arrays import Floats
from ..errors import InputError, holding_warnings
from ..excel.addresses import Cell
from ..excel.book import Book
from ..loading.files import read_psa
from ..phrasing import number, option

_FEWEST_DRAWS = 50
_MOST_ROWS_BETWEEN = 6  # an outcome's cell and the draws that are pasted under it
_BEYOND_CHANCE, _MATTERS = 4.5, 0.001  # standard errors, and a share


def _pasted_under(book: Book, cell: Cell) -> list[float]:
    def typed(row: int) -> float | None:
        own = cell._replace(row=row)
        value = book.saved(own)
        return value if isinstance(value, float) and not book.formula(own) else None

    starts = range(cell.row + 1, cell.row + _MOST_ROWS_BETWEEN)
    start = next((row for row in starts if typed(row) is not None), cell.row)
    return [value for value in takewhile(lambda own: own is not None, map(typed, count(start))) if value is not None]


def _saved_outcomes(book: Book, path: object, cells: Sequence[Cell], runs: Floats) -> Floats | None:
    """(role, strategy, draw), in the order of `runs`."""
    pasted = [_pasted_under(book, cell) for cell in cells]
    if (size := min(map(len, pasted))) >= _FEWEST_DRAWS:
        return np.reshape([own[:size] for own in pasted], (*runs.shape[:2], size))
    with suppress(InputError), holding_warnings():
        from scipy.optimize import linear_sum_assignment

        draws = read_psa(path, higher_is_better=True).draws  # type: ignore[arg-type]
        saved = draws.outcomes
        if saved.shape[:2] == runs.shape[:2] and len(draws) >= _FEWEST_DRAWS and saved[:, 0].any() == runs[:, 0].any():
            means, scale = runs.mean(axis=2), np.abs(runs).mean(axis=(1, 2)).clip(1e-300)
            gaps = np.abs(means[:, :, None] - saved.mean(axis=2)[:, None, :]) / scale[:, None, None]
            return np.asarray(saved[:, linear_sum_assignment((gaps**2).sum(axis=0))[1]])
    return None


def _differences(saved: Floats, runs: Floats) -> tuple[Floats, Floats]:
    """Of the means and of the spreads, in standard errors. Both arrays are (outcome, draw)."""

    def in_errors(of_saved: Floats, of_runs: Floats) -> Floats:
        gap, spread = (
            of_saved.mean(axis=1) - of_runs.mean(axis=1),
            np.maximum(of_saved.std(axis=1), of_runs.std(axis=1)),
        )
        error = spread * np.sqrt(1 / saved.shape[1] + 1 / runs.shape[1])
        return np.asarray(np.abs(gap) / (error + _MATTERS * np.abs(of_runs.mean(axis=1)) / _BEYOND_CHANCE + 1e-300))

    # The mean absolute deviation is steadier than the variance, for outcomes with long tails.
    deviations = (np.abs(own - own.mean(axis=1, keepdims=True)) for own in (saved, runs))
    return in_errors(saved, runs), in_errors(*deviations) * (np.ptp(runs, axis=1) > 1e-9 * np.abs(runs).max(axis=1))


def compared_with_saved(book: Book, path: object, cells: Sequence[Cell], runs: Floats) -> list[tuple[str, str]]:
    """Lines for the account. `runs` is (role, strategy, draw), and `cells` are theirs in that order."""
    found = _saved_outcomes(book, path, cells, runs)
    if found is None:
        return [("Saved PSA", "None was found to compare with")]
    saved, runs = (own.reshape(len(cells), -1) for own in (found, runs))
    gaps = np.maximum(*_differences(saved, runs))
    if gaps.max() < _BEYOND_CHANCE:
        return [("Saved PSA", f"Its {saved.shape[1]:,} draws agree with these, in every outcome's mean and spread")]
    at = int(gaps.argmax())
    return [
        (
            "Warning",
            f"The workbook's saved PSA of {saved.shape[1]:,} draws differs from these runs. There {cells[at]} has mean "
            f"{number(saved[at].mean())} and standard deviation {number(saved[at].std())}; here, "
            f"{number(runs[at].mean())} and {number(runs[at].std())}. Perhaps its macro changes cells that were left "
            f"alone here. If it is out of date, or of another scenario, use {option('ignore_saved_psa', True)}.",
        )
    ]
