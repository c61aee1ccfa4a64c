"""Running sums of samples that are drawn in batches, so that memory is bounded and an executor changes nothing."""

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np

from .. import parallel
from ..arrays import CHUNK, Floats, chunks
from .model import Model, Rng

_TASK = 4 * CHUNK  # model evaluations in one task


@dataclass(frozen=True)
class Halves:
    """For each data set, weighted sums over each half of its inner draws: (half, data set, ...)."""

    weight: Floats  # each half's weights are scaled by exp(-shift)
    shift: Floats
    squares: Floats
    x: Floats  # the integrand's columns, then their maximum

    @classmethod
    def draw(cls, model: Model, outer: int, inner: int, weighted: bool, rng: Rng) -> "Halves":
        y = model._data(model.prior(outer, rng), outer, rng)
        halves = []
        for size in (inner // 2, inner - inner // 2):
            shift, weight, squares, sums = (
                np.full(outer, -1e300),
                np.zeros(outer),
                np.zeros(outer),
                np.zeros((outer, 1)),
            )
            for part in chunks(size, max(1, CHUNK // outer)):
                repeated = np.repeat(y, part.stop - part.start, axis=0)
                if weighted:
                    theta, logs = model._weighted(repeated, rng)
                else:
                    assert model.posterior is not None
                    theta, logs = model.posterior(repeated, rng), np.zeros(len(repeated))
                x = model._x(theta, repeated)
                logs = np.maximum(logs, -1e300).reshape(outer, -1)
                # Weights are kept relative to the largest so far, so that none underflows.
                rescale, shift = np.exp(shift - (top := np.maximum(shift, logs.max(axis=1)))), top
                weights = np.exp(logs - shift[:, None])
                weight, squares = (
                    weight * rescale + weights.sum(axis=1),
                    squares * rescale**2 + (weights**2).sum(axis=1),
                )
                values = np.column_stack([x, x.max(axis=1)]).reshape(outer, weights.shape[1], -1)
                sums = sums * rescale[:, None] + np.einsum("om,omj->oj", weights, values)
            halves.append((weight, shift, squares, sums))
        return cls(*(np.array(both) for both in zip(*halves, strict=True)))

    def _shares(self) -> Floats:
        return np.exp(self.shift - self.shift.max(axis=0))  # type: ignore[no-any-return]

    def means(self) -> tuple[Floats, Floats, Floats]:
        """The self-normalised means over all the inner draws, and over each half."""
        shares = self._shares()
        whole = (self.x * shares[:, :, None]).sum(axis=0) / (self.weight * shares).sum(axis=0)[:, None]
        return whole, self.x[0] / self.weight[0][:, None], self.x[1] / self.weight[1][:, None]

    def effective(self) -> Floats:
        """Each data set's effective number of inner draws; 0 if all were impossible."""
        shares = self._shares()
        count = (self.weight * shares).sum(axis=0) ** 2 / (self.squares * shares**2).sum(axis=0)
        return np.where(self.shift.max(axis=0) > -1e300, count, 0)


def _batches(sample: Callable[[int, Rng], Floats], count: int, cost: int, key: list[int]) -> tuple[Floats, Floats]:
    rng, step = np.random.default_rng(key), max(1, CHUNK // cost)
    values = np.concatenate([sample(part.stop - part.start, rng) for part in chunks(count, step)])
    return values.mean(axis=0), values.var(axis=0)


class Stream:
    """The mean and variance of each column of `sample(count, rng)`, one row of which costs `cost` evaluations."""

    def __init__(self, sample: Callable[[int, Rng], Floats], cost: int, key: list[int]) -> None:
        self._sample, self.cost, self._key = sample, cost, key
        self.count = 0
        self.mean: Floats = np.zeros(1)
        self._spread: Floats = np.zeros(1)

    @property
    def variance(self) -> Floats:
        return self._spread / max(self.count - 1, 1)

    def _tasks(self, total: int) -> Iterator[tuple[int, Callable[[], tuple[Floats, Floats]]]]:
        for part in chunks(total - self.count, max(1, _TASK // self.cost)):
            count = part.stop - part.start
            yield count, partial(_batches, self._sample, count, self.cost, [*self._key, self.count + part.start])

    def _add(self, count: int, mean: Floats, variance: Floats) -> None:
        gap, total = mean - self.mean, self.count + count
        self._spread = self._spread + count * variance + gap**2 * self.count * count / total
        self.mean, self.count = self.mean + gap * count / total, total


def extend(wanted: dict[Stream, int], executor: Executor | None) -> None:
    """Bring each stream up to its count."""
    work = [(stream, count, task) for stream, total in wanted.items() for count, task in stream._tasks(total)]
    results = parallel.run([task for _, _, task in work], executor, threads=False)
    for (stream, count, _), result in zip(work, results, strict=True):
        stream._add(count, *result)
