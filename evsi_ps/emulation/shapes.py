"""The functions of one parameter from which an emulator's terms are multiplied together."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats

_HIGHEST_POWER = 5
_NOTHING_NEW = 1e-6  # of a shape's length, once the earlier ones are taken out
_SKEWED = 0.25  # with less, a logarithm is too like the value itself to be worth having
# Further draws reach into tails that no run has seen, so the shapes must stay tame there. Higher powers level off at
# about this many standard deviations, and all stop curving this far past the runs' range.
_LEVELS_OFF, _BEYOND = 2.0, 0.5


def _skew(values: Floats) -> float:
    centred = (values - values.mean()) / values.std()
    return abs(float(np.mean(centred**2 * centred)))


@dataclass(frozen=True)
class Scale:
    """The scale on which a parameter is most nearly symmetric: its own or its logarithm's, in standard deviations."""

    floor: float | None  # for a logarithm, the least value of which it is taken
    centre: float
    spread: float

    @classmethod
    def of(cls, values: Floats) -> Self:
        if values.min() > 0 and _skew(values) > max(_SKEWED, _skew(np.log(values))):
            return cls(float(values.min()) / 100, float(np.log(values).mean()), float(np.log(values).std()))
        return cls(None, float(values.mean()), float(values.std()))

    def __call__(self, values: Floats) -> Floats:
        own = values if self.floor is None else np.log(np.maximum(values, self.floor))
        return (own - self.centre) / self.spread


@dataclass(frozen=True)
class Polynomials:
    """Smooth shapes of one parameter that are uncorrelated over the runs: its line, then powers on its `Scale`."""

    scale: Scale
    limits: tuple[float, float]
    coefficients: Floats  # (shape, raw shape)

    @classmethod
    def of(cls, values: Floats) -> Self:
        scale = Scale.of(values)
        lowest, highest = scale(np.array([values.min(), values.max()]))
        curves = cls(scale, (lowest - _BEYOND, highest + _BEYOND), np.empty(0))
        raw = curves._raw(values, _HIGHEST_POWER + 1)
        triangle = np.linalg.qr(raw.T, mode="r") / np.sqrt(len(values))
        is_new = np.abs(np.diagonal(triangle)) > _NOTHING_NEW * np.sqrt(np.mean(raw**2, axis=1))[: len(triangle)]
        count = int(np.cumprod(is_new).sum())
        return cls(scale, curves.limits, np.linalg.inv(triangle[:count, :count]).T[1:])

    def _raw(self, values: Floats, count: int) -> Floats:
        symmetric = self.scale(values)
        rows = [np.ones(len(values)), symmetric]
        if self.scale.floor is not None:
            rows.insert(1, values / np.exp(self.scale.centre))
        held = symmetric.clip(*self.limits)
        bounded = held / np.sqrt(1 + (held / _LEVELS_OFF) ** 2)
        while len(rows) < count:
            rows.append(rows[-1] * (held if len(rows) == 2 else bounded))
        return np.array(rows[:count])

    def __call__(self, values: Floats, count: int | None = None) -> Floats:
        """The first `count` shapes, or all."""
        count = len(self.coefficients) if count is None else count
        return self.coefficients[:count, : count + 1] @ self._raw(values, count + 1)


@dataclass(frozen=True)
class Break:
    """A jump or a change of slope, somewhere between the values of two neighbouring runs.

    A jump is drawn as a ramp between them. Runs that were held out then fall on the ramp, and show the doubt.
    """

    below: float
    above: float
    is_a_jump: bool
    spread: float  # the parameter's standard deviation

    def __call__(self, values: Floats) -> Floats:
        if self.is_a_jump:
            return ((self.above - values) / (self.above - self.below)).clip(0, 1)
        return np.asarray(((self.below + self.above) / 2 - values).clip(0) / self.spread)
