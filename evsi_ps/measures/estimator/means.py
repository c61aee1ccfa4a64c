"""What each strategy is worth on today's evidence, and so what people forgo by having one that is not the best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats

_MOST_FOR_A_COVARIANCE = 50  # strategies; with more it would take longer than the EVSI


@dataclass(frozen=True)
class Means:
    strategies: tuple[str, ...]
    values: Floats  # (role, strategy), over the first strategy
    covariance: Floats | None  # that of the means' sampling error, with the roles one after another

    @classmethod
    def of(cls, strategies: Sequence[str], increments: Floats) -> Self:
        """`increments` is (role, strategy, draw), and lacks the first strategy."""
        roles, others, draws = increments.shape
        values = np.insert(increments.mean(axis=2), 0, 0, axis=1)
        if others >= _MOST_FOR_A_COVARIANCE:
            return cls(tuple(strategies), values, None)
        covariance = np.zeros((values.size, values.size))
        varying = np.flatnonzero(np.arange(values.size) % (others + 1))
        covariance[np.ix_(varying, varying)] = np.cov(increments.reshape(roles * others, draws)) / draws
        return cls(tuple(strategies), values, covariance)

    def _weights(self, wtp: Floats) -> Floats:
        """(threshold, role): what turns the outcomes into net benefit."""
        return np.ones((len(wtp), 1)) if len(self.values) == 1 else np.column_stack([-np.ones(len(wtp)), wtp])

    def net_benefit(self, wtp: Floats) -> Floats:
        """(threshold, strategy)"""
        return self._weights(wtp) @ self.values

    def forgone(self, people: Mapping[str, float], wtp: Floats) -> tuple[Floats, Floats]:
        """At each threshold: what these numbers of people lose by having these strategies, and its standard error."""
        net_benefit = self.net_benefit(wtp)
        given = np.array([people.get(name, 0.0) for name in self.strategies])
        moved = given.sum() * np.eye(len(given))[net_benefit.argmax(axis=1)] - given  # from the best, to their own
        loss = (moved * net_benefit).sum(axis=1)
        if self.covariance is None:
            return loss, np.zeros(len(wtp))
        contrast = (self._weights(wtp)[:, :, None] * moved[:, None, :]).reshape(len(wtp), -1)
        return loss, np.sqrt(((contrast @ self.covariance) * contrast).sum(axis=1).clip(0))
