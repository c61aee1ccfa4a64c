"""What each strategy is worth on today's evidence, and how sure that is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats

_MOST_FOR_A_COVARIANCE = 50  # strategies; with more it would take longer than the EVSI


def deviations_of(increments: Floats, independent_draws: float) -> Floats:
    """(outcome, draw): the mean of their product with any quantity is the covariance of its mean with the outcomes'.

    The outcomes are each role's increments in turn. With too many strategies there are none.
    """
    if increments.shape[1] >= _MOST_FOR_A_COVARIANCE:
        return np.empty((0, increments.shape[2]))
    centred = increments - increments.mean(axis=2, keepdims=True)
    return np.asarray(centred.reshape(-1, increments.shape[2]) / independent_draws)


@dataclass(frozen=True)
class Means:
    strategies: tuple[str, ...]
    values: Floats  # (role, strategy), over the first strategy
    covariance: Floats | None  # that of the means' sampling error, with the roles one after another

    @classmethod
    def of(cls, strategies: Sequence[str], increments: Floats, independent_draws: float) -> Self:
        """`increments` is (role, strategy, draw), and lacks the first strategy."""
        roles, others, draws = increments.shape
        values = np.insert(increments.mean(axis=2), 0, 0, axis=1)
        if others >= _MOST_FOR_A_COVARIANCE:
            return cls(tuple(strategies), values, None)
        covariance = np.zeros((values.size, values.size))
        varying = np.flatnonzero(np.arange(values.size) % (others + 1))
        covariance[np.ix_(varying, varying)] = np.cov(increments.reshape(roles * others, draws)) / independent_draws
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
