"""Functions of numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ..operators import LAST_DIGIT, power
from .table import of_numbers


def where_valid(is_valid: Any, result: Any) -> Any:
    return result if np.all(is_valid) else np.where(is_valid, result, np.nan)


# Excel rounds what it shows, so a number a hair from the boundary is on it.
def _down(x: Any) -> Any:
    return np.floor(x + LAST_DIGIT * np.abs(x))


def _up(x: Any) -> Any:
    return -_down(-x)


def _nearest(x: Any) -> Any:
    return _down(x + 0.5)


def _to_digits(rounding: Callable[[Any], Any]) -> Callable[..., Any]:
    """It rounds the size, and keeps the sign."""

    def rounded(x: Any, digits: Any = 0) -> Any:
        scale = 10.0 ** np.trunc(digits)
        return np.sign(x) * rounding(np.abs(x) * scale) / scale

    return rounded


def _to_a_step(rounding: Callable[[Any], Any], x: Any, step: Any) -> Any:
    return np.where(step == 0, 0, rounding(x / step) * step)


def _to_a_step_by_mode(rounding: Callable[[Any], Any]) -> Callable[..., Any]:
    """With a `mode`, a negative number is rounded as its size would be."""

    def rounded(x: Any, step: Any = 1, mode: Any = 0) -> Any:
        sign = np.where((x < 0) & (mode != 0), -1, 1)
        return sign * _to_a_step(rounding, sign * x, np.abs(step))

    return rounded


def _annuity(rate: Any, periods: Any, at_start: Any) -> Any:
    """What a payment of 1 in each period has grown to by the end."""
    return np.where(rate == 0, periods, (1 + rate * (at_start != 0)) * ((1 + rate) ** periods - 1) / rate)


def _arrangements(count: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda n, k: where_valid((k >= 0) & (n >= np.trunc(k)), np.round(count(np.trunc(n), np.trunc(k))))


of_numbers(
    {
        "ABS": np.abs,
        "SIGN": np.sign,
        "SQRT": np.sqrt,
        "EXP": np.exp,
        "LN": np.log,
        "LOG10": np.log10,
        "LOG": lambda x, base=10: where_valid(base > 0, np.log(x) / np.log(base)),
        "POWER": power,
        "PI": lambda: np.pi,
        "MOD": lambda x, divisor: x - divisor * _down(x / divisor),
        "QUOTIENT": lambda x, divisor: _to_digits(_down)(x / divisor),
        "INT": _down,
        "ROUND": _to_digits(_nearest),
        "ROUNDUP": _to_digits(_up),
        "ROUNDDOWN TRUNC": _to_digits(_down),
        "MROUND": lambda x, step: where_valid(x * step >= 0, _to_a_step(_nearest, x, step)),
        "CEILING": lambda x, step: where_valid((x <= 0) | (step >= 0), _to_a_step(_up, x, step)),
        "FLOOR": lambda x, step: where_valid((x == 0) | (step > 0) | (x * step > 0), _to_a_step(_down, x, step)),
        "CEILING.MATH CEILING.PRECISE": _to_a_step_by_mode(_up),
        "FLOOR.MATH FLOOR.PRECISE": _to_a_step_by_mode(_down),
        "FACT": lambda n: where_valid(n >= 0, special.gamma(np.trunc(n) + 1)),
        "COMBIN": _arrangements(special.comb),
        "PERMUT": _arrangements(special.perm),
        "GAMMA": special.gamma,
        "GAMMALN GAMMALN.PRECISE": lambda x: where_valid(x > 0, special.gammaln(x)),
        "ERF ERF.PRECISE": lambda x, upper=None: (
            special.erf(x) if upper is None else special.erf(upper) - special.erf(x)
        ),
        "ERFC ERFC.PRECISE": special.erfc,
        "SIN": np.sin,
        "COS": np.cos,
        "TAN": np.tan,
        "ASIN": np.arcsin,
        "ACOS": np.arccos,
        "ATAN": np.arctan,
        "SINH": np.sinh,
        "COSH": np.cosh,
        "TANH FISHERINV": np.tanh,
        "ASINH": np.arcsinh,
        "ACOSH": np.arccosh,
        "ATANH FISHER": np.arctanh,
        "STANDARDIZE": lambda x, mean, sd: where_valid(sd > 0, (x - mean) / sd),
        "FV": lambda rate, n, paid, now=0, at_start=0: -now * (1 + rate) ** n - paid * _annuity(rate, n, at_start),
        "PV": lambda rate, n, paid, later=0, at_start=0: (
            -(later + paid * _annuity(rate, n, at_start)) / (1 + rate) ** n
        ),
        "PMT": lambda rate, n, now, later=0, at_start=0: -(later + now * (1 + rate) ** n) / _annuity(rate, n, at_start),
    }
)
of_numbers({"ISEVEN": lambda x: np.trunc(x) % 2 == 0, "ISODD": lambda x: np.trunc(x) % 2 == 1}, logical=True)
