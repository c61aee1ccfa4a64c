"""Parameters without a prior. Each is its regression on the declared ones, plus some run's residual."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from ...arrays import Floats, Ints
from ...emulation.emulator import Emulator
from ...emulation.terms import Parameters, Runs

CLEAR_DEPENDENCE = 30.0  # the share explained times the runs; the best of many terms by chance reaches about 15
_DERIVED = 0.001  # a column with less of its variance left is a function of the declared ones
_DRAWS_PER_LEVEL = 10  # a column with so many draws of each value is discrete, and keeps to those values


@dataclass(frozen=True)
class _Link:
    forward: Callable[[Floats], Floats]
    backward: Callable[[Floats], Floats]


_SAME, _LOG, _LOGIT = _Link(np.asarray, np.asarray), _Link(np.log, np.exp), _Link(special.logit, special.expit)


def _links(values: Floats) -> dict[_Link, float]:
    """Those that suit the values, each with its mean log Jacobian, which makes their likelihoods comparable."""
    found = {_SAME: 0.0}
    if values.min() > 0:
        found[_LOG] = float(-np.log(values).mean())
    if values.min() > 0 and values.max() < 1:
        found[_LOGIT] = float(-np.log(values * (1 - values)).mean())
    return found


@dataclass(frozen=True)
class _Trend:
    link: _Link
    emulator: Emulator
    residuals: Floats  # in each run

    @property
    def residual_share(self) -> float:
        return float(self.residuals.var()) / self.emulator.spread**2


@dataclass(frozen=True)
class Imputation:
    values: Floats
    trend: _Trend | None = None  # None if it shows no dependence

    @classmethod
    def of(cls, values: Floats, declared: Runs | None) -> Self:
        if declared is None or not np.isfinite(values).all() or np.ptp(values) == 0:
            return cls(values)
        candidates = []
        for link, log_jacobian in _links(values).items():
            emulator = Emulator.of(declared, link.forward(values))
            trend = _Trend(link, emulator, link.forward(values) - emulator(declared.parameters))
            if (1 - trend.residual_share) * len(values) > CLEAR_DEPENDENCE:
                candidates.append((np.log(trend.residuals.std() + 1e-300) - log_jacobian, trend))
        return cls(values, min(candidates, key=lambda pair: pair[0])[1] if candidates else None)

    @property
    def is_derived(self) -> bool:
        return self.trend is not None and self.trend.residual_share < _DERIVED

    def draws(self, declared: Parameters, donors: Ints) -> Floats:
        """Beside these draws of the declared parameters, with the residuals of the runs `donors`."""
        if self.trend is None:
            return self.values[donors]
        found = self.trend.link.backward(self.trend.emulator(declared) + self.trend.residuals[donors])
        levels = np.unique(self.values)
        if len(levels) * _DRAWS_PER_LEVEL <= len(self.values):
            return levels[((levels[1:] + levels[:-1]) / 2).searchsorted(found)]
        # A cost stays positive and a probability under 1, at most 99% of the way from the runs' extreme to that bound.
        if levels[0] >= 0:
            found = np.maximum(found, levels[0] / 100)
        return np.minimum(found, (99 + levels[-1]) / 100) if levels[0] >= 0 and levels[-1] <= 1 else found
