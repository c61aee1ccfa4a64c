"""The value of acting on a fit rather than on the prior mean."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from ..psa.draws import Draws
from ..smoothing.fit import Fit, Smoother
from .dependence import Dependence
from .gains import add_up
from .interval import Curve, summarise
from .ties import luck_of_the_best

_ROUNDING = 8e-15  # of the largest outcome
# A few draws' worth of loss may lie on the wrong side of the rule unseen: three if it never switches (the rule of
# three), and more the more intricate its boundary.
UNSEEN_DRAWS, UNSEEN_PER_FREEDOM = 3.0, 0.25


def _increments(outcomes: Floats) -> Floats:
    """A fixed difference between large numbers must not pass for a variable."""
    increments = outcomes[:, 1:] - outcomes[:, :1]
    for role, rows in zip(outcomes, increments, strict=True):
        rounding = _ROUNDING * float(np.abs(role[0]).max())
        for at in np.flatnonzero(np.ptp(rows[:, :100], axis=1) <= rounding):
            if np.ptp(rows[at]) <= rounding:
                rows[at] = rows[at].mean()
    return increments


def _dependence(draws: Draws, increments: Floats) -> Dependence:
    parameters = {column.name: column.values for column in draws.parameters}
    return Dependence.of(draws.outcomes.reshape(-1, len(draws)), increments.reshape(-1, len(draws)), parameters)


@dataclass(frozen=True)
class Decision:
    """A PSA's outcomes on a grid of thresholds, ready to be valued under any information."""

    increments: Floats  # (role, strategy, draw), over the first strategy
    means: Floats
    wtp: Floats  # ascending
    dependence: Dependence
    luck: Floats  # about the most by which the best strategy's mean is too high
    perfect: Curve
    valued: tuple[str, ...] = ()  # the parameters that the information is about

    @classmethod
    def of(cls, draws: Draws, wtp: Floats | None) -> Decision:
        increments, grid = _increments(draws.outcomes), np.zeros(1) if wtp is None else np.sort(wtp)
        dependence = draws.recall("dependence") or draws.remember("dependence", _dependence(draws, increments))
        luck, perfect = (
            luck_of_the_best(increments, grid),
            summarise(add_up(increments, None, grid, dependence.groups()), None),
        )
        perfect = replace(perfect, lower=np.maximum(perfect.lower, 0), upper=perfect.upper + luck)
        return cls(increments, increments.mean(axis=2), grid, dependence, luck, perfect)

    def about(self, parameters: Iterable[str]) -> Decision:
        return replace(self, valued=tuple(parameters))

    @property
    def draws(self) -> int:
        return int(self.increments.shape[2])

    def nothing(self) -> Curve:
        """The value of no information at all."""
        zeros = np.zeros(len(self.wtp))
        return Curve(zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros, zeros + 1)

    def _unseen(self, curve: Curve, fit: Fit) -> Floats:
        draws = UNSEEN_DRAWS / np.sqrt(1 + curve.changed) + (UNSEEN_PER_FREEDOM * fit.freedom if fit.corrected else 0)
        loss_in_one = self.perfect.value / np.maximum(self.perfect.changed, 1)
        return draws * loss_in_one * np.maximum(curve.inflation, self.perfect.inflation)

    def value(self, smoother: Smoother, y: Floats) -> tuple[Curve, Floats]:
        """The value of learning `y`, which may hold several data sets for each draw; and the fitted increments."""
        repeats = y.shape[1] // self.draws
        increments = np.tile(self.increments, repeats) if repeats > 1 else self.increments
        groups = self.dependence.groups(self.valued).repeated(self.draws, repeats)
        fit = smoother(increments.reshape(-1, y.shape[1]), y, groups.clusters)
        curve = summarise(add_up(increments, fit, self.wtp, groups), fit)
        value = np.clip(curve.value, 0, self.perfect.value if fit.corrected else np.inf)
        upper = np.maximum(curve.upper, value) + self._unseen(curve, fit) + self.luck * (value > 0)
        upper = np.minimum(upper, np.maximum(self.perfect.upper, value))
        curve = replace(curve, value=value, lower=np.clip(curve.lower, 0, value), upper=upper)
        return curve, fit.fitted.reshape(increments.shape)
