"""The paper's stratification, for any number of draws and with ties."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import parallel
from ..arrays import CHUNK, Bools, Floats, Ints, run_starts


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
    splits = [1] * len(distinct)
    while room := [k for k, most in enumerate(distinct) if splits[k] < most]:
        k = min(room, key=splits.__getitem__)
        product = math.prod(splits)
        if product * product * (splits[k] + 1) / splits[k] > strata * strata:
            break
        splits[k] += 1
    return splits


def _ranked(values: Floats) -> tuple[Ints, Bools]:
    order = np.argsort(values)
    return order, run_starts(values[order])


def _split(labels: Ints, count: int, order: Ints, starts: Bools, splits: int) -> None:
    """Cut each of `count` strata into `splits` equal parts along one summary. Ties go where their middle does."""
    size = len(labels)
    parents = labels[order]
    within = np.argsort(parents, kind="stable")  # a radix sort while the labels have 16 bits
    sizes = np.bincount(parents, minlength=count)
    firsts = np.cumsum(sizes) - sizes
    # The first place of each part: the smallest p with (2p + 1) splits >= 2 part size.
    cuts = firsts[:, None] + (2 * np.arange(splits) * sizes[:, None] + splits - 1) // (2 * splits)
    if not starts.all():
        runs = run_starts(np.cumsum(starts, dtype=np.min_scalar_type(size))[within])
        runs[firsts[sizes > 0]] = True
        edges = np.append(np.flatnonzero(runs), size)
        twice_middles = edges[:-1] + edges[1:]
        needed = 2 * firsts[:, None] * splits + 2 * np.arange(splits) * sizes[:, None]
        cuts = edges[np.searchsorted(twice_middles * splits, needed)]
    parts = np.diff(cuts.ravel(), append=size)
    labels[order[within]] = np.repeat(np.arange(count * splits, dtype=labels.dtype), parts)


def stratify(y: Floats, strata: float | None = None) -> Strata:
    """About √N strata of equal size: sort by the first summary and cut, then within each part by the next."""
    size = y.shape[1]
    ranked = parallel.run([partial(_ranked, values) for values in y], threads=size > CHUNK)
    distinct = [int(np.count_nonzero(starts)) for _, starts in ranked]
    splits = split_counts(distinct, math.sqrt(size) if strata is None else strata)
    labels, count = np.zeros(size, np.min_scalar_type(2 * math.prod(splits) + 256)), 1
    for values, cuts in zip(distinct, splits, strict=True):
        order, starts = ranked.pop(0)
        if cuts == values:
            labels[order] = labels[order] * cuts + np.cumsum(starts, dtype=labels.dtype) - 1
        elif cuts > 1:
            _split(labels, count, order, starts, cuts)
        count *= cuts
    dense = labels.astype(np.intp)
    sizes = np.bincount(dense)
    if not sizes.all():
        dense = (np.cumsum(sizes > 0) - 1)[dense]
    unresolved = sum(cuts <= 2 and cuts < values for cuts, values in zip(splits, distinct, strict=True))
    return Strata(dense, sizes[sizes > 0], unresolved)
