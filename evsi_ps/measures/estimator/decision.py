"""The value of acting on a fit rather than on the prior mean."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Floats
from ...dependence.groups import Dependence, Groups
from ...smoothing.fit import Fit
from ...smoothing.methods import Method
from .gains import mean_gain
from .interval import ValueCurve
from .means import Means, deviations_of
from .selection_bias import bias_of_the_best
from .unseen import UNSEEN_DRAWS, UNSEEN_PER_DEGREE, loss_in_a_rare_change


@dataclass(frozen=True)
class Decision:
    """A PSA's outcomes on a grid of thresholds, ready to be valued under any information."""

    increments: Floats  # (role, strategy, draw), over the first strategy
    means: Floats
    wtp: Floats  # ascending
    dependence: Dependence
    selection_bias: Floats  # about the most by which the best strategy's mean is too high
    perfect: ValueCurve
    rare_loss: Floats | float = 0.0  # see `loss_in_a_rare_change`
    valued: tuple[str, ...] = ()  # the parameters that the information is about
    is_of_a_study: bool = False  # so that its ENBS will need what is chosen, and the covariance with the means

    @classmethod
    def of(cls, increments: Floats, grid: Floats, dependence: Dependence) -> Self:
        selection_bias = bias_of_the_best(increments, grid, dependence.replicates)
        perfect = mean_gain(increments, None, grid, dependence.groups())
        rare_loss = loss_in_a_rare_change(increments, grid, perfect.changed)
        unseen = UNSEEN_DRAWS / np.sqrt(1 + perfect.changed) * rare_loss
        perfect = replace(perfect, lower=np.maximum(perfect.lower, 0), upper=perfect.upper + selection_bias + unseen)
        return cls(increments, increments.mean(axis=2), grid, dependence, selection_bias, perfect, rare_loss)

    def about(self, parameters: Iterable[str]) -> Self:
        return replace(self, valued=tuple(parameters))

    @property
    def draws(self) -> int:
        return int(self.increments.shape[2])

    def of_a_study(self) -> Self:
        return replace(self, is_of_a_study=True)

    def strategy_means(self, strategies: Sequence[str]) -> Means:
        return Means.of(strategies, self.increments, self.dependence)

    def perfect_with_covariance(self) -> ValueCurve:
        deviations = deviations_of(self.increments, self.dependence)
        return mean_gain(self.increments, None, self.wtp, self.dependence.groups(), deviations)

    def rows(self, parameters: Mapping[str, Floats]) -> dict[str, Floats]:
        """The parameters of every row that is valued. Without priors, those are just the draws."""
        return dict(parameters)

    def _unseen(self, curve: ValueCurve, fit: Fit) -> Floats:
        """The loss that could lie on the wrong side of the rule without any draw showing it."""
        draws = UNSEEN_DRAWS / np.sqrt(1 + curve.changed)
        if fit.corrected:
            draws = draws + UNSEEN_PER_DEGREE * fit.degrees_of_freedom
        loss_in_one = self.perfect.value / np.maximum(self.perfect.changed, 1) + self.rare_loss
        return draws * loss_in_one * np.maximum(curve.inflation, self.perfect.inflation)

    def value(self, method: Method, summaries: Mapping[str, Floats]) -> tuple[ValueCurve, Floats, Floats]:
        """The value of learning summaries, of one or more data sets for each draw; and them, with their fit."""
        y, smoother = np.array(list(summaries.values())), method.smoother(list(summaries))
        repeats = y.shape[1] // self.draws
        increments = np.tile(self.increments, repeats) if repeats > 1 else self.increments
        groups = self.dependence.groups(self.valued).repeated(self.draws, repeats)
        fit = smoother(increments.reshape(-1, y.shape[1]), y, groups.clusters)
        return self._of_a_fit(fit, increments, groups), y, fit.fitted.reshape(increments.shape)

    def of_a_fit(self, fit: Fit) -> ValueCurve:
        """The value of acting on expectations that were found in some other way, with one for each draw."""
        return self._of_a_fit(fit, self.increments, self.dependence.groups(self.valued))

    def _of_a_fit(self, fit: Fit, increments: Floats, groups: Groups) -> ValueCurve:
        deviations = deviations_of(increments, self.dependence) if self.is_of_a_study else None
        curve = mean_gain(increments, fit, self.wtp, groups, deviations)
        value = np.clip(curve.value, 0, self.perfect.value if fit.corrected else np.inf)
        upper = np.maximum(curve.upper, value) + self._unseen(curve, fit) + self.selection_bias * (value > 0)
        upper = np.minimum(upper, np.maximum(self.perfect.upper, value))
        return replace(curve, value=value, lower=np.clip(curve.lower, 0, value), upper=upper)
