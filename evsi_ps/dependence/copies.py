"""Draws that were used more than once: whole rows, or a posterior's values recycled into otherwise fresh rows.

Equal values also arise by chance, from counts, rounding or a discrete model. Those draws are independent.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, run_starts

_NEARLY_ALL = 0.98  # with more than this share distinct, copies could not matter
_LOOKED_AT = 25_000  # of very many draws, about so many show the rate of copying
_GLANCED_AT = 500  # and so many are enough to clear a parameter that has no copies at all
_FEWEST_VALUES = 20  # with fewer, copies cannot be told from a discrete distribution
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, which spreads any bits evenly

# Among values drawn from a continuous distribution, the least gap is about this many times under the median one.
_FINE_GRAIN = 50
# And one in nine gaps is within this factor of the next. On a grid, even a transformed one, most are.
_LIKE_GAP, _MOST_LIKE_GAPS = 1.25, 0.3
_MOST_DISTINCT = 0.75  # as a share of a parameter's values; resampling N from N leaves 63%
_ATOM = 10  # an outcome this many times as frequent as most is a point mass of the model
_UNEVEN_ROWS = 4  # the most variance, over its mean, in the number of copies of a row
_UNEVEN_VALUES = 1.2  # the same for a parameter's value, over that from resampling


def _digests(rows: Floats) -> NDArray[np.uint64]:
    """One number for each draw, which is equal for equal draws."""
    digest = np.zeros(rows.shape[1], np.uint64)
    for row in rows:
        digest ^= np.ascontiguousarray(row, float).view(np.uint64)
        digest *= _MIXER
        digest ^= digest >> np.uint64(32)
    return digest


def _share_distinct(rows: Floats, looked_at: int = _LOOKED_AT) -> float:
    """Copies share their digest, so a slice of the digests shows the rate of copying as well as all of them do."""
    slices = rows.shape[1] // looked_at
    if len(rows) == 1 and slices < 4:
        return float(run_starts(np.sort(rows[0])).mean())
    digests = _digests(rows)
    if slices >= 4:
        digests = digests[digests < np.uint64(2**64 // slices)]
        if len(digests) < looked_at / 25:  # only very few distinct values could leave the slice so empty
            return 0.0
    return float(run_starts(np.sort(digests)).mean())


def _is_fine_grained(values: Floats) -> bool:
    """Whether distinct values lie as a continuous variable's do, so that two equal ones are no coincidence."""
    gaps = np.diff(np.unique(values))
    return len(gaps) >= _FEWEST_VALUES - 1 and bool(gaps.min() * min(_FINE_GRAIN, len(gaps) / 5) < np.median(gaps))


def copied_rows(outcomes: Floats, parameters: Sequence[Floats] = ()) -> Ints | None:
    """Labels that are equal for copies of one draw, or None if there are next to none."""
    if _share_distinct(outcomes[-1:]) > _NEARLY_ALL or _share_distinct(outcomes) > _NEARLY_ALL:
        return None
    size, digests = outcomes.shape[1], _digests(outcomes)
    _, first, labels, counts = np.unique(digests, return_index=True, return_inverse=True, return_counts=True)
    if len(counts) > _NEARLY_ALL * size:
        return None
    if any(np.array_equal(values, values[first][labels]) and _is_fine_grained(values[first]) for values in parameters):
        return labels
    atoms = counts > _ATOM * (np.median(counts) + 1)
    rest = counts[~atoms]
    are_copies = (
        1.5 * _FEWEST_VALUES <= len(rest) < _NEARLY_ALL * rest.sum() and rest.var() <= _UNEVEN_ROWS * rest.mean()
    )
    if not are_copies or not any(_is_fine_grained(row[first]) for row in outcomes):
        return None
    return np.unique(np.where(atoms[labels], len(counts) + np.arange(size), labels), return_inverse=True)[1]


def _lie_on_a_grid(distinct: Floats) -> bool:
    gaps = np.diff(distinct)
    shorter, longer = np.minimum(gaps[1:], gaps[:-1]), np.maximum(gaps[1:], gaps[:-1])
    return bool(np.mean(longer < _LIKE_GAP * shorter) > _MOST_LIKE_GAPS)


def _are_as_even_as_resampling(counts: Ints) -> bool:
    """Resampled values' counts are Poisson, less the zeros. A statistic of counts has some values far commoner."""
    mean = rate = float(counts.mean())
    for _ in range(30):
        rate = -mean * np.expm1(-rate)
    by_chance = 4 * np.sqrt(2 / len(counts))
    return bool(counts.var() <= (_UNEVEN_VALUES + by_chance) * mean * (1 + rate - mean))


def recycled_values(values: Floats) -> Ints | None:
    """Labels that are equal where a parameter has the same posterior draw, or None if its draws are fresh."""
    if _share_distinct(values[None], _GLANCED_AT) > _NEARLY_ALL or _share_distinct(values[None]) > _MOST_DISTINCT:
        return None
    distinct, counts = np.unique(values, return_counts=True)
    if not _FEWEST_VALUES <= len(distinct) <= _MOST_DISTINCT * len(values) or not np.isfinite(distinct).all():
        return None
    if _lie_on_a_grid(distinct) or not _are_as_even_as_resampling(counts):
        return None
    return np.searchsorted(distinct, values)
