"""What each strategy is worth on today's evidence, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats
from ...dependence.groups import Dependence

_MOST_FOR_A_COVARIANCE = 50  # strategies; with more it would take longer than the EVSI


def _as_independent(increments: Floats, dependence: Dependence) -> tuple[Floats, float]:
    """(outcome, draw), and how many independent ones they are worth. A draw in a batch stands for the batch's mean."""
    outcomes = increments.reshape(-1, increments.shape[2])
    if dependence.replicates is None:
        return outcomes, dependence.effective_sample_size(())
    labels = np.resize(dependence.replicates, outcomes.shape[1])  # there may be several data sets for each draw
    means = np.array([np.bincount(labels, own) for own in outcomes]) / np.bincount(labels)
    return means[:, labels], float(labels.max())


def deviations_of(increments: Floats, dependence: Dependence) -> Floats:
    """(outcome, draw): the mean of their product with any quantity is the covariance of its mean with the outcomes'.

    The outcomes are each role's increments in turn. With too many strategies there are none.
    """
    if increments.shape[1] >= _MOST_FOR_A_COVARIANCE:
        return np.empty((0, increments.shape[2]))
    outcomes, independent_draws = _as_independent(increments, dependence)
    return np.asarray((outcomes - outcomes.mean(axis=1, keepdims=True)) / independent_draws)


@dataclass(frozen=True)
class Means:
    strategies: tuple[str, ...]
    values: Floats  # (role, strategy), over the first strategy
    covariance: Floats | None  # that of the means' sampling error, with the roles one after another

    @classmethod
    def of(cls, strategies: Sequence[str], increments: Floats, dependence: Dependence) -> Self:
        """`increments` is (role, strategy, draw), and lacks the first strategy."""
        others = increments.shape[1]
        values = np.insert(increments.mean(axis=2), 0, 0, axis=1)
        if others >= _MOST_FOR_A_COVARIANCE:
            return cls(tuple(strategies), values, None)
        covariance = np.zeros((values.size, values.size))
        varying = np.flatnonzero(np.arange(values.size) % (others + 1))
        outcomes, independent_draws = _as_independent(increments, dependence)
        covariance[np.ix_(varying, varying)] = np.cov(outcomes) / independent_draws
        return cls(tuple(strategies), values, covariance)

    def _weights(self, wtp: Floats) -> Floats:
        """(threshold, role): what turns the outcomes into net benefit."""
        return np.ones((len(wtp), 1)) if len(self.values) == 1 else np.column_stack([-np.ones(len(wtp)), wtp])

    def net_benefit(self, wtp: Floats) -> Floats:
        """(threshold, strategy)"""
        return self._weights(wtp) @ self.values

    def best(self, wtp: Floats) -> Floats:
        """(threshold, strategy): 1 for the one that is best today, and 0 for the rest."""
        return np.asarray(np.eye(len(self.strategies))[self.net_benefit(wtp).argmax(axis=1)])

    def in_net_benefit(self, of_outcomes: Floats, wtp: Floats) -> Floats:
        """(threshold, strategy), from a covariance with each row of `deviations_of` at each threshold."""
        by_role = np.insert(of_outcomes.reshape(len(self.values), -1, len(wtp)), 0, 0, axis=1)
        return np.asarray(np.einsum("tr,rst->ts", self._weights(wtp), by_role))

    def standard_error(self, people: Floats, wtp: Floats) -> Floats:
        """That of the net benefit of these numbers with each strategy, which are (threshold, strategy)."""
        if self.covariance is None:
            return np.zeros(len(wtp))
        contrast = (self._weights(wtp)[:, :, None] * people[:, None, :]).reshape(len(wtp), -1)
        return np.asarray(np.sqrt(((contrast @ self.covariance) * contrast).sum(axis=1).clip(0)))
