"""Estimates with their intervals, as a reader sees them."""

import math
from collections.abc import Callable

from ..analysis.case import Bounded
from ..phrasing import chance, money, number

_DIGITS, _MOST_DIGITS = 3, 5  # more are shown until the ends of an interval can be told from its estimate
_SHOWN_WHOLE = 10_000  # a smaller amount is no harder to read with all of its digits


def estimated(value: float, currency: str | None, digits: int = _DIGITS) -> str:
    """'£670,000' for 669,861, whose last digits are noise."""
    return money(value if abs(value) < _SHOWN_WHOLE else float(f"{value:.{digits}g}"), currency, digits)


def _with_its_interval(own: Bounded, show: Callable[[float, int], str], lead: str) -> str:
    if own.lower == own.upper:
        return show(own.value, _DIGITS)
    digits = _DIGITS
    while digits < _MOST_DIGITS and len({show(value, digits) for value in own}) < len(set(own)):
        digits += 1
    upper = f"to {show(own.upper, digits)}" if math.isfinite(own.upper) else "or more"
    return f"{show(own.value, digits)} ({lead}{show(own.lower, digits)} {upper})"


def amount(own: Bounded, currency: str | None, lead: str = "") -> str:
    """'£1.20 million (£1.10 million to £1.30 million)'. The `lead` says what the brackets hold."""
    return _with_its_interval(own, lambda value, digits: estimated(value, currency, digits), lead)


def quantity(own: Bounded) -> str:
    return _with_its_interval(own, lambda value, digits: number(value, digits + 1), "")


def probability(own: Bounded, lead: str = "") -> str:
    if chance(own.lower) == chance(own.upper) and 0.01 < own.value < 0.99:
        return f"{own.value:.1%} ({lead}{own.lower:.1%} to {own.upper:.1%})"
    return _with_its_interval(own, lambda value, _: chance(value), lead)
