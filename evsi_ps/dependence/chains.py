"""Whether rows resemble their neighbours, as the output of a Markov chain does."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import filterfalse, islice

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints

_MOST_ROWS = 50_000
_NEAR = 8  # rows; as many chains as this may be interleaved
_BATCH = 2 * _NEAR
_CLEAR = 4.5  # standard errors, since many columns are looked at
_LEAST_FALL = 0.1  # in the autocorrelation; a chain with less needs an interval only a tenth wider
_FAR_SHARE = 50  # over one part in this many of its rows, a sorted file hardly changes
_IN_ORDER = 0.9  # the share of steps in one direction, in a column that is sorted within groups
_MOST_EXAMINED = 10  # columns, the most suspicious first
BATCH_IN_TIMES, _FEWEST_BATCHES = 4, 5  # a batch is this many memories long, if enough then remain


@dataclass(frozen=True)
class Chain:
    time: float  # how many consecutive draws are worth one independent draw
    memory: float  # over how many rows they are alike, which is longer if several chains take turns

    def batches(self, size: int) -> Ints:
        """Labels for runs of consecutive draws that are long enough to be nearly independent of each other."""
        count = max(int(size / (BATCH_IN_TIMES * self.memory)), _FEWEST_BATCHES)
        return np.arange(size) * count // size


def _suspicion(values: Floats) -> float:
    """By how many standard errors the means of short batches vary more than independent draws would let them."""
    batches = len(values) // _BATCH
    variance = values.var()
    if batches < 2 or not 0 < variance < np.inf or np.ptp(values) == 0:
        return 0.0
    means = values[: batches * _BATCH].reshape(batches, _BATCH) @ np.full(_BATCH, 1 / _BATCH)
    return float((_BATCH * means.var() / variance - 1) / math.sqrt(2 / batches))


def _autocorrelations(values: Floats) -> Floats:
    """Of the ranks, so that no wild value decides."""
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
    covariances = np.fft.irfft(np.abs(np.fft.rfft(ranks, 2 * len(ranks))) ** 2)[: len(ranks)]
    return np.asarray(covariances / covariances[0])


def _is_sorted(values: Floats) -> bool:
    steps = np.sign(np.diff(values))
    rising, moving = int(np.sum(steps > 0)), int(np.count_nonzero(steps))
    return bool(max(rising, moving - rising) > _IN_ORDER * moving)


def _time_of(correlations: Floats) -> float:
    """One plus twice the autocorrelations, summed in batches while those stay positive, after Geyer (1992)."""
    sums = correlations[: len(correlations) // _NEAR * _NEAR].reshape(-1, _NEAR).sum(axis=1)
    return max(2 * float(sums[: max(np.argmax(sums <= 0), 1)].sum()) - 1, 1)


def chain_in(columns: Iterable[Floats]) -> Chain | None:
    """The slowest column's, or None unless the evidence is clear.

    Sorting, by anything, also makes neighbours alike. But then rows some way apart are just as alike, whereas a chain
    forgets.
    """
    scored = [(_suspicion(values[:_MOST_ROWS]), values[:_MOST_ROWS]) for values in columns]
    suspects = [values for score, values in sorted(scored, key=lambda item: -item[0]) if score > _CLEAR]
    found = []
    for values in islice(filterfalse(_is_sorted, suspects), _MOST_EXAMINED):
        correlations = _autocorrelations(values)
        near, far = correlations[1 : _NEAR + 1], correlations[max(len(values) // _FAR_SHARE, _BATCH)]
        if near.max() - far > max(_LEAST_FALL, _CLEAR * math.sqrt(2 / len(values))):
            time, chains = _time_of(correlations), int(near.argmax()) + 1
            found.append(Chain(time, chains * time))
    return max(found, key=lambda chain: chain.memory, default=None)
