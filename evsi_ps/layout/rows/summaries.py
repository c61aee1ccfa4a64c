"""Telling rows of summaries from draws. Only a label, or agreement to the printed digits, is proof."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...columns.precision import last_digit, rounding_unit
from ...limits import MIN_DRAWS

MOST_SUMMARY_ROWS = 12

_LABEL = re.compile(
    r"(?i)(\w+ )?(mean|average|avg|median|sd|se|s\.[de]\.|std|stdev|st\.? ?dev|standard (deviation|error)|variance|var"
    r"|min|max|minimum|maximum|total|sum|count|lower|upper|[lu]c[il]|ci|\w*centile|quantile|deterministic|base ?case"
    r"|live|current|expected|mittelwert|moyenne|media|promedio|gemiddelde|summe)s?\b.*|[\d.,]+ ?(%|th\b).*"
)
_MOST_COLUMNS = 16  # more would add time and no certainty
# Not every column of a summary row is the statistic: under the ICERs stands the ratio of the means.
_AGREEING_SHARE = 0.6
# The chance that a real draw agrees so closely. About 13 rows of a file are tried, so one file in 10^5 loses a draw.
_PROOF = 1e-6
_SUSPICION = 1e-4  # below this the row is kept, with a doubt
_QUANTILES = (0, 0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 1)


def end_rows(size: int) -> list[int]:
    """The rows near the top or the bottom, where labelled summaries are looked for."""
    reach = 2 * MOST_SUMMARY_ROWS
    return sorted({*range(min(reach, size)), *range(max(size - reach, 0), size)})


def summary_labels(labels: Sequence[str]) -> set[str]:
    """Those of a column's labels that name a summary. One that many rows share, numbers apart, names something else."""
    found = [labels[row] for row in end_rows(len(labels)) if _LABEL.fullmatch(labels[row])]
    if not found:
        return set()
    counts = Counter(re.sub(r"\d+", "", label) for label in labels)
    return {label for label in found if counts[re.sub(r"\d+", "", label)] < MIN_DRAWS}


@dataclass(frozen=True)
class SummaryRows:
    """Rows at one end of a table that agree with statistics of the others."""

    rows: Ints
    proven: bool
    unexplained: Ints  # those among `rows` that are no statistic known here, but lie past the mean


def _agrees(row: Floats, statistic: Floats, error: Floats) -> Bools:
    """For each column, whether the row's value is the statistic to its last digit, give or take `error`."""
    return np.abs(row - statistic) <= last_digit(row) / 2 + error


def _chance_of_agreeing(row: Floats, statistic: Floats, error: Floats, draws: list[Floats]) -> float:
    """How likely a real draw is to agree with the statistic as well as `row` does."""
    agrees = _agrees(row, statistic, error)
    if agrees.mean() < _AGREEING_SHARE:
        return 1.0
    sample, tolerance = np.array(draws)[agrees], (last_digit(row) / 2 + error)[agrees]
    # Strategies move together, so each column counts only for the spread that the earlier ones leave.
    centred = sample - sample.mean(axis=1, keepdims=True)
    own_spreads = np.abs(np.diagonal(np.linalg.qr(centred.T, mode="r"))) / np.sqrt(sample.shape[1])
    if_smooth = np.minimum(1, tolerance[: len(own_spreads)] / own_spreads)
    as_seen = (np.abs(sample - statistic[agrees, None]) <= tolerance[:, None]).mean(axis=1)  # a value may be common
    ways_to_choose_the_columns = math.comb(len(row), int(agrees.sum()))
    return float(ways_to_choose_the_columns * np.prod(np.maximum(if_smooth, as_seen[: len(own_spreads)])))


def _mean_and_total(totals: Floats, count: int, units: Floats) -> list[tuple[Floats, Floats]]:
    """Each with its error. The draws were rounded after they were added up, and those errors mostly cancel."""
    return [(totals / count, units / np.sqrt(count)), (totals, units * np.sqrt(count))]


def _is_a_statistic(row: Floats, draws: Floats, units: Floats) -> bool:
    count, means = draws.shape[1], draws.mean(axis=1)
    spreads = [draws.std(axis=1, ddof=1), draws.std(axis=1)]
    standard_error = spreads[0] / np.sqrt(count)
    statistics = [
        means,
        np.full(len(row), float(count)),
        *spreads,
        *(spread**2 for spread in spreads),
        standard_error,
        *(means + sign * 1.96 * spread for sign in (-1, 1) for spread in (spreads[0], standard_error)),
        *np.quantile(draws, _QUANTILES, axis=1),
    ]
    candidates = [*((value, units / 2) for value in statistics), *_mean_and_total(means * count, count, units)]
    return any(_agrees(row, value, error).mean() >= _AGREEING_SHARE for value, error in candidates)


class _Ends:
    """The first columns that vary as draws do, with their first and last rows at hand."""

    def __init__(self, columns: Sequence[Floats]) -> None:
        self.size = len(columns[0])
        self.first_tried = max(self.size - MOST_SUMMARY_ROWS, MIN_DRAWS)
        inner = slice(1, self.first_tried)
        varying = ((column, column[inner].sum()) for column in columns if np.ptp(np.diff(column[inner][:1_000])) > 0)
        complete = list(islice(((column, total) for column, total in varying if abs(total) < 1e100), _MOST_COLUMNS))
        self.columns = [column for column, _ in complete]
        self.units = np.array([rounding_unit(column[inner][:100]) for column in self.columns])
        self.top = np.array([column[0] for column in self.columns])
        self.inner_totals = np.array([total for _, total in complete])
        self.last_rows = np.array([column[self.first_tried :] for column in self.columns]).T

    def draws(self, rows: slice) -> Floats:
        return np.array([column[rows] for column in self.columns])

    def chance(self, row: Floats, totals: Floats, rows: slice) -> float:
        """That a real draw would agree so well with the mean or total of these rows."""
        sample = [column[rows][:2_000] for column in self.columns]
        statistics = _mean_and_total(totals, rows.stop - rows.start, self.units)
        return min(_chance_of_agreeing(row, value, error, sample) for value, error in statistics)

    def at_the_bottom(self) -> SummaryRows | None:
        """The last rows, if one is the mean or total of exactly the rows before them all."""
        for skipped in range(len(self.last_rows)):
            start, rows = self.first_tried + skipped, self.last_rows[skipped:]
            totals = self.top + self.inner_totals + self.last_rows[:skipped].sum(axis=0)
            statistics = _mean_and_total(totals, start, self.units)
            if all(_agrees(rows, *statistic).mean(axis=1).max() < _AGREEING_SHARE for statistic in statistics):
                continue
            chances = [self.chance(row, totals, slice(0, start)) for row in rows]
            if min(chances) > _SUSPICION:
                continue
            known = np.array([_is_a_statistic(row, self.draws(slice(0, start)), self.units) for row in rows])
            # Leaving out one of many draws hardly moves their mean, so the rows above it must be statistics too.
            if known[: int(np.argmin(chances))].all():
                return SummaryRows(np.arange(start, self.size), min(chances) <= _PROOF, start + np.flatnonzero(~known))
        return None

    def at_the_top(self) -> SummaryRows | None:
        chance = self.chance(self.top, self.inner_totals + self.last_rows.sum(axis=0), slice(1, self.size))
        return SummaryRows(np.array([0]), chance <= _PROOF, np.empty(0, int)) if chance <= _SUSPICION else None


def find_summaries(columns: Sequence[Floats]) -> SummaryRows | None:
    """Rows that their values show to be summaries: some at the end, or the mean at the top."""
    if not len(columns) or len(columns[0]) <= MIN_DRAWS:
        return None
    with np.errstate(all="ignore"):
        ends = _Ends(columns)
        return (ends.at_the_bottom() or ends.at_the_top()) if ends.columns else None
