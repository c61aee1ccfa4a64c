"""The paper's stratification, for any number of draws and with ties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .. import parallel
from ..arrays import Floats, Ints, chunks


@dataclass(frozen=True)
class Strata:
    labels: Ints  # each draw's stratum
    sizes: Ints
    unresolved: int  # summaries that are cut in two at most, although they take more values

    def means(self, values: Floats) -> Floats:
        """Each row's mean within each stratum."""
        sums = [np.bincount(self.labels, row, len(self.sizes)) for row in values]
        return np.reshape(sums, (len(values), len(self.sizes))) / self.sizes


def split_counts(distinct: Sequence[int], strata: float) -> list[int]:
    """Splits for each summary, as even as their numbers of values allow, whose product is nearest to `strata`."""
    even = max(1, int(strata ** (1 / max(len(distinct), 1))) - 1)
    splits = [min(even, most) for most in distinct]
    while room := [k for k, most in enumerate(distinct) if splits[k] < most]:
        k = min(room, key=splits.__getitem__)
        product = math.prod(splits)
        if product * product * (splits[k] + 1) / splits[k] > strata * strata:
            break
        splits[k] += 1
    return splits


def _few_levels(values: Floats, most: int) -> Floats | None:
    """The distinct values, unless there are more than `most`."""
    if len(np.unique(values[: 4 * most])) > most:
        return None
    levels = np.unique(np.concatenate([np.unique(values[part]) for part in chunks(len(values))]))
    return levels if len(levels) <= most else None


def _sort_keys(labels: Ints, count: int, values: Floats) -> tuple[NDArray[np.uint64], int]:
    """Integers that sort by stratum and then by value, and the place of the stratum's bits.

    Sorting these, rather than finding the order of the draws, avoids jumping about in memory. The stratum may displace
    the last few bits of a value, which only makes ties of values that agree to ten digits or so.
    """

    def ordered(floats: Floats) -> NDArray[np.uint64]:
        bits = (floats + 0.0).view(np.int64)  # adding zero turns -0.0 into 0.0
        return (bits ^ ((bits >> 63) | np.int64(-(2**63)))).view(np.uint64)

    low, high = ordered(np.array([values.min(), values.max()]))
    place = 63 - count.bit_length()
    spare = np.uint64(max(0, int(high - low).bit_length() - place))
    keys = np.empty(len(values), np.uint64)
    for part in chunks(len(values)):
        keys[part] = (ordered(values[part]) - low) >> spare | labels[part].view(np.uint64) << np.uint64(place)
    return keys, place


def _split(labels: Ints, count: int, values: Floats, splits: int) -> None:
    """Cut each of `count` strata into `splits` equal parts along one summary. Ties go where their middle does."""
    keys, place = _sort_keys(labels, count, values)
    ranked = np.sort(keys)
    floors = np.arange(count + 1, dtype=np.uint64)[:, None] << np.uint64(place)
    bounds = ranked.searchsorted(floors)
    # A draw at place p is in a part, or past it, if (2p + 1) splits reaches this.
    needed = 2 * bounds[:-1] * splits + 2 * np.arange(splits) * np.diff(bounds, axis=0)
    first = ranked[np.minimum((needed + splits - 1) // (2 * splits), len(keys) - 1)]
    short = (ranked.searchsorted(first) + ranked.searchsorted(first, "right")) * splits < needed
    thresholds = np.clip(first + short, floors[:-1], floors[1:]).ravel()
    del ranked

    def assign(part: slice) -> None:
        labels[part] = thresholds.searchsorted(keys[part], "right") - 1

    parallel.run([partial(assign, part) for part in chunks(len(keys))])


def stratify(y: Floats, strata: float | None = None) -> Strata:
    """Strata of equal size, by default about √N: cut along the first summary, then each part along the next."""
    size = y.shape[1]
    strata = strata or math.sqrt(size)
    levels = [_few_levels(values, int(strata) + 2) for values in y]
    distinct = [size if found is None else len(found) for found in levels]
    splits = split_counts(distinct, strata)
    labels, count = np.zeros(size, np.int64), 1
    for values, found, cuts in zip(y, levels, splits, strict=True):
        if found is not None and cuts == len(found):
            labels = labels * cuts + found.searchsorted(values)
        elif cuts > 1:
            _split(labels, count, values, cuts)
        count *= cuts
    sizes = np.bincount(labels)
    if not sizes.all():
        labels = (np.cumsum(sizes > 0) - 1)[labels]
    unresolved = sum(cuts <= 2 and cuts < values for cuts, values in zip(splits, distinct, strict=True))
    return Strata(labels, sizes[sizes > 0], unresolved)
