"""In what ways the draws are not independent, and the groups of them that are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from .chains import Chain, chain_in
from .copies import copied_rows, recycled_values

FEWEST_REPLICATES = 4  # with fewer, their spread says too little, and the draws are taken as plain random ones
_MOST_SERIES = 20  # of the outcomes, which all come from the same chain
_MOST_POSTERIORS = 8  # each costs one more pass over the draws


@dataclass(frozen=True)
class Recycled:
    """Parameters that come from one posterior sample, which is smaller than the PSA."""

    names: tuple[str, ...]
    labels: Ints

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1


def _follows_from(finer: Ints, coarser: Ints) -> bool:
    translation = np.empty(finer.max() + 1, coarser.dtype)
    translation[finer] = coarser
    return np.array_equal(translation[finer], coarser)


def _posteriors(parameters: Mapping[str, Floats], copies: Ints | None) -> tuple[Recycled, ...]:
    """The smallest first. Parameters that repeat only because whole rows do are left out."""
    labelled = {name: labels for name, values in parameters.items() if (labels := recycled_values(values)) is not None}
    found: list[Recycled] = []
    # Rounding merges a few of a column's values, so the column with most stands for its posterior.
    for name, labels in sorted(labelled.items(), key=lambda item: -item[1].max()):
        if copies is not None and labels.max() > copies.max() / 2:
            continue
        same = [at for at, known in enumerate(found) if _follows_from(known.labels, labels)]
        if same:
            found[same[0]] = replace(found[same[0]], names=(*found[same[0]].names, name))
        else:
            found.append(Recycled((name,), labels))
    return tuple(reversed(found))


@dataclass(frozen=True)
class Dependence:
    draws: int
    copies: Ints | None = None  # equal for copies of a whole row
    posteriors: tuple[Recycled, ...] = ()
    chain: Chain | None = None
    replicates: Ints | None = None  # independent batches, within each of which the draws are evener than chance

    @classmethod
    def of(cls, outcomes: Floats, increments: Floats, parameters: Mapping[str, Floats]) -> Dependence:
        """Both arrays are (variable, draw)."""
        copies = copied_rows(outcomes, list(parameters.values()))
        chain = chain_in([*increments[:_MOST_SERIES], *parameters.values()])
        return cls(outcomes.shape[1], copies, _posteriors(parameters, copies), chain)

    def effective_sample_size(self, names: Iterable[str]) -> float:
        """About how many independent draws these parameters' draws are worth."""
        wanted = set(names)
        repeated = [posterior.labels for posterior in self.posteriors if wanted & set(posterior.names)]
        repeated += [] if self.copies is None else [self.copies]
        counts = [self.draws**2 / float(np.sum(np.bincount(labels) ** 2.0)) for labels in repeated]
        return min([*counts, self.draws / (self.chain.time if self.chain else 1)])

    def groups(self, valued: Iterable[str] = ()) -> Groups:
        """For valuing these parameters."""
        names = set(valued)
        own = next((posterior for posterior in self.posteriors if names & set(posterior.names)), None)
        others = [posterior.labels for posterior in self.posteriors if posterior is not own]
        batches = self.chain.batches(self.draws) if self.chain else None
        return Groups(own.labels if own else self.copies, tuple(others[:_MOST_POSTERIORS]), batches, self.replicates)


@dataclass(frozen=True)
class Groups:
    """Labels that are equal for draws that depend on each other."""

    clusters: Ints | None = None  # both the fit and the interval allow for these
    # Only the interval allows for the rest. Batches follow the rows' order, and the estimate must not.
    crossed: tuple[Ints, ...] = ()
    batches: Ints | None = None
    replicates: Ints | None = None  # the spread between these takes the place of all the others'

    @property
    def others(self) -> list[Ints]:
        """The crossed groups, and then any batches."""
        return [*self.crossed, *([] if self.batches is None else [self.batches])]

    def repeated(self, draws: int, repeats: int) -> Groups:
        """For several data sets from each draw, one after another."""
        if repeats == 1:
            return self
        return Groups(
            np.tile(np.arange(draws) if self.clusters is None else self.clusters, repeats),
            tuple(np.tile(labels, repeats) for labels in self.crossed),
            None if self.batches is None else np.tile(self.batches, repeats),
            None if self.replicates is None else np.tile(self.replicates, repeats),
        )
