"""Survival curves, with the parameters that R's flexsurv gives them.

A parameter that must be positive may be given as its logarithm instead, as in `log_shape`, which is how flexsurv
estimates it and how PSAs usually store it.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import special

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument
from .values import TakesValues, Theta, Value

MOST_HAZARD = 700.0  # beyond this cumulative hazard, survival is zero as a float
_NEARLY_LOG_NORMAL = 1e-4  # a generalised gamma's Q; nearer to zero, its own formula loses its digits


class SurvivalCurve(TakesValues, ABC, listed=False):
    """A survival curve whose parameters are PSA columns or known numbers."""

    title: str
    formula: str  # as it is shown to someone who must match it to their model
    _last_time = np.inf

    def _takes_positive(self, name: str, value: Value | None, logarithm: Value | None) -> None:
        if (value is None) == (logarithm is None):
            raise InputError(f"{type(self).__name__} needs either {argument(name)} or {argument('log_' + name)}.")
        self._takes(name, value, "positive")
        self._takes(f"log_{name}", logarithm, "logarithm")

    def _scale_of(self, name: str) -> str:
        if f"log_{name}" in self.arguments():
            return f"and if it is a logarithm give it as {argument('log_' + name)}"
        if name.startswith("log_"):
            return f"and if it is no logarithm give it as {argument(name.removeprefix('log_'))}"
        return super()._scale_of(name)

    @abstractmethod
    def _formula(self, t: Floats, **values: Floats) -> Floats:
        """The cumulative hazard, with a row for each time."""

    def _cumulative_hazard(self, theta: Theta, times: Floats) -> Floats:
        """(time, draw)"""
        values = {
            name.removeprefix("log_"): np.exp(value) if name.startswith("log_") else value
            for name, value in self._resolved(theta).items()
        }
        with np.errstate(divide="ignore", over="ignore"):
            return np.minimum(self._formula(times[:, None], **values), MOST_HAZARD)

    def survival(self, parameters: Mapping[str, Iterable[float]], times: float | Iterable[float]) -> Floats:
        """The chance of being alive, for checking the curve against the model's own.

        Parameters
        ----------
        parameters
            The draws, such as `psa.parameters`.
        times
            In the model's unit of time.

        Returns
        -------
        numpy.ndarray
            One row for each draw, and one column for each time.

        Examples
        --------
        >>> Exponential(rate="r").survival({"r": [0.1, 0.2]}, [0, 5]).round(3).tolist()
        [[1.0, 0.607], [1.0, 0.368]]
        """
        for name in self.parameters:
            checks.choice(name, "parameters", list(parameters))
        theta = {name: np.asarray(parameters[name], float) for name in self.parameters}
        self.check(theta)
        at = np.array([checks.real(time, "times", 0, self._last_time) for time in checks.as_list(times)])
        return np.exp(-self._cumulative_hazard(theta, at)).T

    def __repr__(self) -> str:
        given = ", ".join(f"{name}={value!r}" for name, (value, _) in self._values.items())
        return f"{type(self).__name__}({given})"


def _power(t: Floats, scale: Floats, shape: Floats) -> Floats:
    """(t / scale) ** shape, several times as fast, since there are few times."""
    return np.asarray(np.exp(shape * (np.log(t) - np.log(scale))))


class Exponential(SurvivalCurve):
    """A constant hazard: S(t) = exp(-rate t).

    Parameters
    ----------
    rate, log_rate
        One of the two.

    Examples
    --------
    >>> Exponential(log_rate="b0")
    Exponential(log_rate='b0')
    """

    title, formula = "exponential", "S(t) = exp(−rate × t)"

    def __init__(self, rate: Value | None = None, *, log_rate: Value | None = None) -> None:
        super().__init__()
        self._takes_positive("rate", rate, log_rate)

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return values["rate"] * t


class _ShapeAndScale(SurvivalCurve, listed=False):
    def __init__(
        self,
        shape: Value | None = None,
        scale: Value | None = None,
        *,
        log_shape: Value | None = None,
        log_scale: Value | None = None,
    ) -> None:
        super().__init__()
        self._takes_positive("shape", shape, log_shape)
        self._takes_positive("scale", scale, log_scale)


class Weibull(_ShapeAndScale):
    """S(t) = exp(-(t / scale)^shape), as in R's `pweibull`. For exp(-lambda t^gamma), see `WeibullPH`.

    Parameters
    ----------
    shape, scale, log_shape, log_scale
        Each parameter, or its logarithm.

    Examples
    --------
    >>> Weibull(shape=1.2, log_scale="l0").parameters
    ['l0']
    """

    title, formula = "Weibull", "S(t) = exp(−(t / scale)^shape)"

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return _power(t, values["scale"], values["shape"])


class WeibullPH(_ShapeAndScale):
    """S(t) = exp(-scale t^shape): flexsurv's proportional hazards form, and the lambda and gamma of many spreadsheets.

    Parameters
    ----------
    shape, scale, log_shape, log_scale
        Each parameter, or its logarithm.

    Examples
    --------
    >>> WeibullPH(shape="gamma", scale="lambda").parameters
    ['gamma', 'lambda']
    """

    title, formula = "Weibull", "S(t) = exp(−scale × t^shape)"

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return values["scale"] * t ** values["shape"]


class LogLogistic(_ShapeAndScale):
    """S(t) = 1 / (1 + (t / scale)^shape).

    Parameters
    ----------
    shape, scale, log_shape, log_scale
        Each parameter, or its logarithm.

    Examples
    --------
    >>> LogLogistic(shape=2, scale="median").survival({"median": [12]}, 12).tolist()
    [[0.5]]
    """

    title, formula = "log-logistic", "S(t) = 1 / (1 + (t / scale)^shape)"

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return np.log1p(_power(t, values["scale"], values["shape"]))


class Gompertz(SurvivalCurve):
    """A hazard of rate exp(shape t). With a negative shape, some never have the event.

    Parameters
    ----------
    shape
        Any number.
    rate, log_rate
        One of the two.

    Examples
    --------
    >>> Gompertz(shape="a", log_rate="b").parameters
    ['a', 'b']
    """

    title, formula = "Gompertz", "S(t) = exp(−rate × (exp(shape × t) − 1) / shape)"

    def __init__(self, shape: Value, rate: Value | None = None, *, log_rate: Value | None = None) -> None:
        super().__init__()
        self._takes("shape", shape, "number")
        self._takes_positive("rate", rate, log_rate)

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return values["rate"] * t * special.exprel(values["shape"] * t)  # exprel(x) is (exp(x) - 1) / x


class LogNormal(SurvivalCurve):
    """The logarithm of the time is normal, with mean `meanlog` and standard deviation `sdlog`.

    Parameters
    ----------
    meanlog
        Any number.
    sdlog, log_sdlog
        One of the two.

    Examples
    --------
    >>> LogNormal(meanlog="m", log_sdlog="s").parameters
    ['m', 's']
    """

    title, formula = "log-normal", "S(t) = 1 − Φ((ln t − meanlog) / sdlog)"

    def __init__(self, meanlog: Value, sdlog: Value | None = None, *, log_sdlog: Value | None = None) -> None:
        super().__init__()
        self._takes("meanlog", meanlog, "number")
        self._takes_positive("sdlog", sdlog, log_sdlog)

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return -special.log_ndtr((values["meanlog"] - np.log(t)) / values["sdlog"])


class Gamma(SurvivalCurve):
    """The time is gamma, with mean shape / rate. For a gamma cost, see `GammaMean`.

    Parameters
    ----------
    shape, rate, log_shape, log_rate
        Each parameter, or its logarithm.

    Examples
    --------
    >>> Gamma(log_shape="a", log_rate="b").parameters
    ['a', 'b']
    """

    title, formula = "gamma", "S(t) = 1 − GAMMA.DIST(t, shape, 1 / rate, TRUE)"

    def __init__(
        self,
        shape: Value | None = None,
        rate: Value | None = None,
        *,
        log_shape: Value | None = None,
        log_rate: Value | None = None,
    ) -> None:
        super().__init__()
        self._takes_positive("shape", shape, log_shape)
        self._takes_positive("rate", rate, log_rate)

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        return np.asarray(-np.log(special.gammaincc(values["shape"], values["rate"] * t)))


class GeneralisedGamma(SurvivalCurve):
    """Prentice's form, which is flexsurv's `gengamma`. `Q` = 0 is log-normal, and `Q` = 1 is Weibull.

    Parameters
    ----------
    mu, Q
        Any numbers.
    sigma, log_sigma
        One of the two.

    Examples
    --------
    >>> GeneralisedGamma(mu="m", log_sigma="s", Q="q").parameters
    ['m', 's', 'q']
    """

    title, formula = "generalised gamma", "S(t) = 1 − pgengamma(t, mu, sigma, Q), in Prentice's form"

    def __init__(
        self, mu: Value, sigma: Value | None = None, Q: Value | None = None, *, log_sigma: Value | None = None
    ) -> None:
        if Q is None:
            raise InputError(f"GeneralisedGamma needs {argument('Q')}.")
        super().__init__()
        self._takes("mu", mu, "number")
        self._takes_positive("sigma", sigma, log_sigma)
        self._takes("Q", Q, "number")

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        w, log_normal = (np.log(t) - values["mu"]) / values["sigma"], np.abs(values["Q"]) < _NEARLY_LOG_NORMAL
        q = np.where(log_normal, 1, values["Q"])
        above = special.gammaincc(q**-2, q**-2 * np.exp(q * w))
        alive = np.where(log_normal, special.ndtr(-w), np.where(q > 0, above, 1 - above))
        return -np.log(alive)
