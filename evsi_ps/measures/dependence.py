"""Whether the draws are independent: rows that repeat, and rows that resemble their neighbours."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, run_starts


def _fine_grained(values: Floats) -> bool:
    """Whether distinct values lie as a continuous variable's do, so that two equal ones are no coincidence."""
    gaps = np.diff(np.unique(values))
    return len(gaps) >= 19 and bool(gaps.min() * min(50, len(gaps) / 5) < np.median(gaps))


def repeated_draws(outcomes: Floats, parameters: Sequence[Floats] = ()) -> Ints | None:
    """Labels that are equal for copies of one draw, or None if there are next to none.

    Equal outcomes also arise by chance, from rounding or from a discrete model. Those draws are independent.
    """
    size = outcomes.shape[1]
    digest = np.zeros(size, np.uint64)
    for row in outcomes:
        digest ^= np.ascontiguousarray(row).view(np.uint64)
        digest *= np.uint64(0x9E3779B97F4A7C15)
        digest ^= digest >> np.uint64(32)
    # Copies share their digest, so a slice of the digests shows the rate of copying as well as all of them do.
    probe = digest if size < 100_000 else digest[digest < np.uint64(2**64 // (size // 25_000))]
    if len(probe) > 1_000 * (size >= 100_000) and run_starts(np.sort(probe)).mean() > 0.98:
        return None
    _, first, labels, counts = np.unique(digest, return_index=True, return_inverse=True, return_counts=True)
    if len(counts) > 0.98 * size:
        return None
    if any(np.array_equal(values, values[first][labels]) and _fine_grained(values[first]) for values in parameters):
        return labels
    # Resampling copies every draw about equally often. An outcome far more frequent is an atom of the model.
    atoms = counts > 10 * np.median(counts) + 10
    rest = counts[~atoms]
    resampled = len(rest) >= 30 and len(rest) < 0.98 * rest.sum() and rest.var() <= 4 * rest.mean()
    if not resampled or not any(_fine_grained(row[first]) for row in outcomes):
        return None
    return np.unique(np.where(atoms[labels], len(counts) + np.arange(size), labels), return_inverse=True)[1]


def autocorrelation_time(values: Floats) -> float:
    """How many consecutive draws are worth one independent draw; 1 unless the evidence is clear."""
    values = values[:, :200_000]
    size = values.shape[1]
    length = math.isqrt(size)
    batches = size // length
    time = 1.0
    for row in values:
        centred = row - row.mean()
        if (squares := float(centred @ centred)) == 0:
            continue
        lag_one = min(float(centred[1:] @ centred[:-1]) / squares, 1 - 2 / size)
        if lag_one > max(0.1, 4.5 / math.sqrt(size)):
            time = max(time, (1 + lag_one) / (1 - lag_one))
        # Batch means catch a slow drift that is small at any one lag.
        ratio = (
            float(np.mean(centred[: batches * length].reshape(batches, length).mean(axis=1) ** 2))
            * length
            * size
            / squares
        )
        if ratio > 1.3 + 6 * math.sqrt(2 / batches):
            time = max(time, ratio)
    return time
