"""Parameters without a prior. Each is what the declared ones predict of it, plus what was left over in some run."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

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
    """Those that suit the values, each with the mean logarithm of its stretching, which makes them comparable."""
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
    left_over: Floats  # in each run

    @property
    def share_left(self) -> float:
        return float(self.left_over.var()) / self.emulator.spread**2


@dataclass(frozen=True)
class Follower:
    values: Floats
    trend: _Trend | None = None  # None if it shows no dependence

    @classmethod
    def of(cls, values: Floats, declared: Runs | None) -> Follower:
        if declared is None or not np.isfinite(values).all() or np.ptp(values) == 0:
            return cls(values)
        misfits = []
        for link, stretching in _links(values).items():
            emulator = Emulator.of(declared, link.forward(values))
            trend = _Trend(link, emulator, link.forward(values) - emulator(declared.parameters))
            if (1 - trend.share_left) * len(values) > CLEAR_DEPENDENCE:
                misfits.append((np.log(trend.left_over.std() + 1e-300) - stretching, trend))
        return cls(values, min(misfits, key=lambda pair: pair[0])[1] if misfits else None)

    @property
    def is_derived(self) -> bool:
        return self.trend is not None and self.trend.share_left < _DERIVED

    def draws(self, declared: Parameters, donors: Ints) -> Floats:
        """Beside these draws of the declared parameters, with what was left over in the runs `donors`."""
        if self.trend is None:
            return self.values[donors]
        found = self.trend.link.backward(self.trend.emulator(declared) + self.trend.left_over[donors])
        levels = np.unique(self.values)
        if len(levels) * _DRAWS_PER_LEVEL <= len(self.values):
            return levels[((levels[1:] + levels[:-1]) / 2).searchsorted(found)]
        # A cost stays positive, and a probability stays one.
        if levels[0] >= 0:
            found = np.maximum(found, levels[0] / 100)
        return np.minimum(found, (99 + levels[-1]) / 100) if levels[0] >= 0 and levels[-1] <= 1 else found
