"""Priors that are given as SciPy's distributions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, counted, listing, quoted
from .distributions import Marginal, Prior, dirichlet, with_rounding
from .rounding import Written
from .squares import Square, jointly_normal


@dataclass(frozen=True)
class _Renamed:
    """One of SciPy's newer distribution objects, which call the quantile function `icdf`."""

    own: Any

    def ppf(self, probabilities: Floats) -> Any:
        return self.own.icdf(probabilities)

    def cdf(self, values: Floats) -> Any:
        return self.own.cdf(values)


def _single(name: str, given: Any) -> Prior:
    subject = f"{argument('priors')}, {listing([name])}"
    if hasattr(given, "freeze"):
        raise InputError(f"{subject}: give the distribution's values too, as in stats.beta(15, 85).")
    family = getattr(getattr(given, "dist", None), "name", None)
    if family and all(np.ndim(value) == 0 for value in (*given.args, *given.kwds.values())):
        values = [f"{value:.4g}" for value in given.args] + [f"{key}={value:.4g}" for key, value in given.kwds.items()]
        text = f"{family}({', '.join(values)})"
    else:
        text = family or type(given).__name__
    marginal = Marginal(given if hasattr(given, "ppf") else _Renamed(given))
    if np.ndim(marginal.distribution.ppf(0.5)) or not marginal.is_usable:
        raise InputError(f"{subject}: {text} is not one proper distribution. Check its values.")
    if not family or any(np.ndim(value) for value in (*given.args, *given.kwds.values())):
        return Prior((name,), text, (marginal,))
    keys = [*(given.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    numbers = {
        key: Written.of(value) for key, value in (dict(zip(keys, given.args, strict=False)) | given.kwds).items()
    }

    def make(own: dict[str, float]) -> Prior:
        return Prior((name,), text, (marginal if own == numbers else Marginal(given.dist(**own)),))

    return with_rounding(make, numbers, {key: f"the {key} of {quoted(name)}" for key in numbers})


def _check_width(names: Sequence[str], width: int) -> None:
    if width != len(names):
        raise InputError(
            f"{argument('priors')}, {listing(names)}: the distribution has {counted(width, 'variable')}, but the key "
            f"names {counted(len(names), 'column')}. Name one column for each, in order."
        )


def from_scipy(names: Sequence[str], given: Any) -> Prior:
    """A frozen SciPy distribution for these columns. SciPy does not export their classes, so one of each is made."""
    from scipy import stats

    if hasattr(given, "cdf") and (hasattr(given, "ppf") or hasattr(given, "icdf")):
        _check_width(names, 1)
        return _single(names[0], given)
    if isinstance(given, type(stats.multivariate_normal())) and np.all(np.diagonal(given.cov) > 0):
        _check_width(names, len(given.mean))
        square = Square(argument("priors"), list(names), [list(map(Written.of, row)) for row in given.cov])
        return jointly_normal(square, "covariance", dict(zip(names, map(Written.of, given.mean), strict=True)), {})
    if isinstance(given, type(stats.dirichlet([1, 1]))):
        _check_width(names, len(given.alpha))
        alpha = dict(zip(names, map(Written.of, given.alpha.tolist()), strict=True))
        labels = {name: f"the alpha of {quoted(name)}" for name in names}
        return with_rounding(lambda own: dirichlet(names, list(own.values())), alpha, labels)
    raise InputError(
        f"{argument('priors')}, {listing(names)}: a prior must be text such as 'beta(15, 85)', a SciPy distribution of "
        f"one variable, or its multivariate_normal or dirichlet; but this is a {type(given).__name__}. For any other, "
        f"give draws from it as {argument('more_draws')}."
    )
