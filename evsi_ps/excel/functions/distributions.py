"""Random numbers, and the distributions under their new and old names."""

from typing import Any

import numpy as np
from scipy import special

from ..ranges import Grid, check_size, grid
from ..scalars import calculate, fixed_number
from ..values import Scalar, Varying
from .numeric import where_valid
from .table import function, of_numbers


@function("RAND")
def _uniform() -> Varying:
    return Varying()


@function("RANDBETWEEN")
def _whole_between(lowest: Scalar, highest: Scalar) -> Any:
    def drawn(uniform: Any, low: Any, high: Any) -> Any:
        return where_valid(low <= high, np.ceil(low) + np.floor(uniform * (np.floor(high) - np.ceil(low) + 1)))

    return calculate(drawn, _uniform(), lowest, highest)


@function("RANDARRAY")
def _array(
    rows: Scalar = 1.0, columns: Scalar = 1.0, low: Scalar = 0.0, high: Scalar = 1.0, whole: Scalar = False
) -> Grid:
    def one() -> Any:
        if fixed_number(whole):
            return _whole_between(low, high)
        return calculate(lambda u, a, b: a + u * (b - a), _uniform(), low, 1.0 if high is None else high)

    height, width = (1 if own is None else int(fixed_number(own)) for own in (rows, columns))
    check_size(height, width)
    return grid((one() for _ in range(height * width)), (height, width))


def _either(family: str, x: Any, cumulative: Any, *shape: Any, **placed: Any) -> Any:
    """The distribution function or the density. SciPy gives NaN for parameters that are out of range."""
    from scipy import stats

    own = getattr(stats, family)
    if np.all(cumulative):
        return own.cdf(x, *shape, **placed)
    density = own.pmf if hasattr(own, "pmf") else own.pdf
    return np.where(cumulative, own.cdf(x, *shape, **placed), density(x, *shape, **placed))


def _of_a_positive(family: str, x: Any, cumulative: Any, *shape: Any, **placed: Any) -> Any:
    return where_valid(x >= 0, _either(family, x, cumulative, *shape, **placed))


# The next four make survival curves, in thousands of cells, and so are spared SciPy's slower classes.
def _normal(x: Any, mean: Any, sd: Any, cumulative: Any) -> Any:
    z = (x - mean) / sd
    if np.all(cumulative):
        return where_valid(sd > 0, special.ndtr(z))
    return where_valid(sd > 0, np.where(cumulative, special.ndtr(z), np.exp(-(z**2) / 2) / (sd * np.sqrt(2 * np.pi))))


def _log_normal(x: Any, mean: Any, sd: Any, cumulative: Any = 1) -> Any:
    return where_valid(x > 0, _normal(np.log(x), mean, sd, cumulative) / np.where(cumulative, 1, x))


def _weibull(x: Any, shape: Any, scale: Any, cumulative: Any) -> Any:
    hazard = (x / scale) ** shape
    density = 0 if np.all(cumulative) else shape / scale * (x / scale) ** (shape - 1) * np.exp(-hazard)
    return where_valid((x >= 0) & (shape > 0) & (scale > 0), np.where(cumulative, -np.expm1(-hazard), density))


def _gamma(x: Any, shape: Any, scale: Any, cumulative: Any) -> Any:
    if np.all(cumulative):
        return where_valid((x >= 0) & (shape > 0) & (scale > 0), special.gammainc(shape, x / scale))
    return _of_a_positive("gamma", x, cumulative, shape, scale=scale)


def _beta(x: Any, a: Any, b: Any, cumulative: Any, low: Any = 0, high: Any = 1) -> Any:
    return where_valid((low <= x) & (x <= high), _either("beta", x, cumulative, a, b, loc=low, scale=high - low))


def _normal_quantile(p: Any, mean: Any, sd: Any) -> Any:
    return where_valid((sd > 0) & (p > 0), mean + sd * special.ndtri(p))


def _beta_quantile(p: Any, a: Any, b: Any, low: Any = 0, high: Any = 1) -> Any:
    return where_valid((p > 0) & (a > 0) & (b > 0) & (low < high), low + (high - low) * special.betaincinv(a, b, p))


def _gamma_quantile(p: Any, shape: Any, scale: Any) -> Any:
    return where_valid((shape > 0) & (scale > 0), scale * special.gammaincinv(shape, p))


def _binomial_quantile(trials: Any, chance: Any, p: Any) -> Any:
    from scipy import stats

    return np.maximum(stats.binom.ppf(p, np.trunc(trials), chance), 0)


def _t_tails(x: Any, freedom: Any, tails: Any) -> Any:
    return where_valid((x >= 0) & (tails >= 1) & (tails < 3), np.trunc(tails) * special.stdtr(np.trunc(freedom), -x))


whole = np.trunc  # Excel drops the fraction from counts and degrees of freedom
of_numbers(
    {
        "NORM.DIST NORMDIST": _normal,
        "NORM.S.DIST": lambda z, cumulative: _normal(z, 0, 1, cumulative),
        "NORMSDIST": special.ndtr,
        "PHI": lambda z: _normal(z, 0, 1, 0),
        "NORM.INV NORMINV": _normal_quantile,
        "NORM.S.INV NORMSINV": special.ndtri,
        "LOGNORM.DIST LOGNORMDIST": _log_normal,
        "LOGNORM.INV LOGINV": lambda p, mean, sd: np.exp(_normal_quantile(p, mean, sd)),
        "BETA.DIST": _beta,
        "BETADIST": lambda x, a, b, low=0, high=1: _beta(x, a, b, 1, low, high),
        "BETA.INV BETAINV": _beta_quantile,
        "GAMMA.DIST GAMMADIST": _gamma,
        "GAMMA.INV GAMMAINV": _gamma_quantile,
        "WEIBULL.DIST WEIBULL": _weibull,
        "EXPON.DIST EXPONDIST": lambda x, rate, cumulative: where_valid(rate > 0, _weibull(x, 1, 1 / rate, cumulative)),
        "BINOM.DIST BINOMDIST": lambda k, n, p, cumulative: where_valid(
            whole(k) <= n, _of_a_positive("binom", whole(k), cumulative, whole(n), p)
        ),
        "BINOM.INV CRITBINOM": _binomial_quantile,
        "NEGBINOM.DIST NEGBINOMDIST": lambda k, n, p, cumulative=0: _of_a_positive(
            "nbinom", whole(k), cumulative, whole(n), p
        ),
        "POISSON.DIST POISSON": lambda k, mean, cumulative: _of_a_positive("poisson", whole(k), cumulative, mean),
        "CHISQ.DIST": lambda x, freedom, cumulative: _gamma(x, whole(freedom) / 2, 2, cumulative),
        "CHISQ.DIST.RT CHIDIST": lambda x, freedom: where_valid(freedom >= 1, special.chdtrc(whole(freedom), x)),
        "CHISQ.INV": lambda p, freedom: _gamma_quantile(p, whole(freedom) / 2, 2),
        "CHISQ.INV.RT CHIINV": lambda p, freedom: _gamma_quantile(1 - p, whole(freedom) / 2, 2),
        "T.DIST": lambda x, freedom, cumulative: _either("t", x, cumulative, whole(freedom)),
        "T.DIST.RT": lambda x, freedom: special.stdtr(whole(freedom), -x),
        "T.DIST.2T": lambda x, freedom: _t_tails(x, freedom, 2),
        "TDIST": _t_tails,
        "T.INV": lambda p, freedom: special.stdtrit(whole(freedom), p),
        "T.INV.2T TINV": lambda p, freedom: where_valid(p <= 1, -special.stdtrit(whole(freedom), p / 2)),
        "F.DIST": lambda x, above, below, cumulative: _of_a_positive("f", x, cumulative, whole(above), whole(below)),
        "F.DIST.RT FDIST": lambda x, above, below: special.fdtrc(whole(above), whole(below), x),
        "F.INV": lambda p, above, below: special.fdtri(whole(above), whole(below), p),
        "F.INV.RT FINV": lambda p, above, below: special.fdtri(whole(above), whole(below), 1 - p),
    }
)
