"""The smoothers by name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from .. import checks
from ..arrays import Floats, Ints
from ..errors import InputError, MissingDependencyError
from ..phrasing import argument, option
from . import mgcv
from .adaptive import adaptive
from .fit import Fit, Smoother, UserSmoother
from .gam import MOST_IN_A_TENSOR, Gam, translate
from .paper import stratum_means, stratum_regressions

MethodLike: TypeAlias = str | Callable[[Any, Any], Any]

DEFAULT = "ps_auto"
_SMOOTHERS: dict[str, Smoother] = {
    "ps_auto": adaptive,
    "ps": stratum_means,
    "ps_reg": stratum_regressions,
    "gam": Gam(),
}


@dataclass(frozen=True)
class _BesideTheDefault:
    """An additive fit cannot see an interaction, and its residuals would not say so. The default searches for those."""

    smoother: Smoother

    def __call__(self, x: Floats, y: Floats, clusters: Ints | None, /) -> Fit:
        return replace(self.smoother(x, y, clusters), by_default=adaptive(x, y, clusters))


@dataclass(frozen=True)
class Method:
    name: str
    own: Smoother | None = None
    formula: str | None = None
    # Whether the fit is one of a series over sample sizes. A term that enters at one size and not at the next makes a
    # step in the curve, so the adaptive fit then starts from a cubic, which seldom needs more.
    in_series: bool = False

    @property
    def threads(self) -> bool:
        """Whether it may run on several threads at once. R may not, and the user's code is unknown."""
        return self.own is None and self.name != "gam"

    @property
    def predicts(self) -> bool:
        """Whether its fits have an `at`."""
        return self.own is None and self.name == DEFAULT

    def smoother(self, summaries: Sequence[str]) -> Smoother:
        if self.formula is not None:
            return _BesideTheDefault(Gam(translate(self.formula, summaries)))
        if self.own or (self.name == "gam" and len(summaries) > MOST_IN_A_TENSOR):
            return _BesideTheDefault(self.own or Gam())
        if self.in_series and self.name == DEFAULT:
            return partial(adaptive, degree=3)
        return _SMOOTHERS[self.name]


def resolve(method: object, gam_formula: str | None = None) -> Method:
    if (isinstance(method, str) and method in ("is", "mm")) or hasattr(method, "regression"):
        raise InputError(
            f"Importance sampling and moment matching are only for evsi and compare, with a {argument('study')}. Leave "
            f"out {argument('method')} here."
        )
    if gam_formula is not None and method != "gam":
        raise InputError(f"{argument('gam_formula')} applies only with {option('method', 'gam')}.")
    if callable(method):
        return Method(getattr(method, "__name__", type(method).__name__), UserSmoother(method))
    return Method(checks.choice(method, "method", _SMOOTHERS), formula=gam_formula)


def available() -> tuple[list[str], list[str]]:
    """The methods that can run here, and why the others cannot."""
    try:
        mgcv.fitter()
    except MissingDependencyError as error:
        return [name for name in _SMOOTHERS if name != "gam"], [str(error)]
    return list(_SMOOTHERS), []
