"""What a smoother takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .. import checks
from ..arrays import Floats, Ints, chunks

MOST_LEVERAGE = 0.99  # a draw with more is as good as fitted exactly, and its residual says nothing


@dataclass(frozen=True)
class Fit:
    """An estimate of E[x | y] at each draw."""

    fitted: Floats
    # A stand-in for the fit's own noise: at each draw, a value with the covariance of the fitted value there.
    error: Floats | None = None
    # Degrees of freedom used, and those of a signal that could have gone undetected.
    degrees_of_freedom: float = 0.0
    undetected: float = 0.0
    # Whether the estimate is corrected for the noise and misfit above. The published methods are reported as they are.
    corrected: bool = False
    caveat: str = ""
    at: Callable[[Floats], Floats] | None = None  # the fitted values at other summaries, if the smoother can give them
    by_default: "Fit | None" = None  # the default method's, beside one that may be blind to some kinds of signal

    def value_undetected(self, noise: Floats) -> Floats:
        """From the value that the fit's own noise adds, since a small regret grows with the square of the shift."""
        return noise * self.undetected / max(self.degrees_of_freedom, 1)


class Smoother(Protocol):
    def __call__(self, x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
        """Smooth `x` (responses, draws) on `y` (summaries, draws). Draws with one label in `clusters` are dependent."""


def error_scale(leverage: Floats, design_effect: float) -> Floats:
    """The factor that gives a residual the variance of the fitted value beside it."""
    return np.sqrt(np.minimum(design_effect * leverage, 1) / np.maximum(1 - leverage, 0.01))  # type: ignore[no-any-return]


def linear_fit(x: Floats, fitted: Floats, leverage: Floats | float, clusters: Ints | None, caveat: str = "") -> Fit:
    """The fit of a linear smoother, whose variance at a draw is the leverage times the residual variance."""
    shared = 1.0 if clusters is None else len(clusters) / (clusters.max() + 1)
    error, leverages = np.empty(x.shape), np.broadcast_to(leverage, x.shape[1:])
    means = x.mean(axis=1, keepdims=True)
    for part in chunks(x.shape[1]):
        own = leverages[part]
        error[:, part] = (x[:, part] - fitted[:, part]) * error_scale(own, shared)
        if own.max() > MOST_LEVERAGE:  # an interpolated draw has no residual, and all of its deviation may be noise
            error[:, part] = np.where(own > MOST_LEVERAGE, x[:, part] - means, error[:, part])
    return Fit(fitted, error, float(np.mean(leverage)) * x.shape[1], caveat=caveat)


def informative(y: Floats) -> list[int]:
    """The summaries that vary and are not a copy, in any units, of an earlier one."""
    varying = [k for k, values in enumerate(y) if values[0] != values[-1] or np.ptp(values) > 0]
    if len(varying) < 2:
        return varying

    def standard(values: Floats) -> Floats:
        centred = values - values.mean()
        return centred / max(float(np.abs(centred).max()), 1e-300)  # type: ignore[no-any-return]

    def same(first: Floats, second: Floats) -> bool:
        return bool(min(np.abs(first - second).max(), np.abs(first + second).max()) < 1e-12)

    heads = np.array([np.abs(standard(y[k, :64])) for k in varying])
    kept: list[int] = []
    for at, k in enumerate(varying):
        suspects = [varying[other] for other in np.flatnonzero(np.abs(heads[:at] - heads[at]).max(axis=1) < 1e-6)]
        if not any(same(standard(y[k]), standard(y[other])) for other in suspects if other in kept):
            kept.append(k)
    return kept


@dataclass(frozen=True)
class UserSmoother:
    """The user's `function(x, y)`, which sees one row a draw.

    It may also return a dict of its "fitted" values and degrees of "freedom", for the interval to allow for its noise.
    """

    function: Callable[[Floats, Floats], object]

    def __call__(self, x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
        name = "What the smoother returns"
        found = self.function(x.T.copy(), y.T.copy())
        degrees_of_freedom = (
            checks.real(found["freedom"], "freedom", 0, x.shape[1]) if isinstance(found, dict) else None
        )
        values = found["fitted"] if isinstance(found, dict) else found
        fitted = np.ascontiguousarray(checks.matrix(values, name, x.shape[1], len(x)).T)
        return (
            Fit(fitted)
            if degrees_of_freedom is None
            else linear_fit(x, fitted, degrees_of_freedom / x.shape[1], clusters)
        )
