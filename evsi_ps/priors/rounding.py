"""Numbers that may have been rounded on their way into a prior. Each could be off by half a unit in its last digit."""

import re
from decimal import Decimal
from typing import Self

_NEGLIGIBLE = 1e-6  # of the number itself


class Written(float):
    """A number, and how it was written. A plain float is exact."""

    text: str

    def __new__(cls, text: str) -> Self:
        self = super().__new__(cls, text)
        self.text = text
        return self

    def __getnewargs__(self) -> tuple[str]:  # type: ignore[override]
        return (self.text,)

    @classmethod
    def of(cls, value: float, as_typed: str = "") -> Self:
        """In its shortest form, with any zeros that followed the decimal mark `as_typed`."""
        shortest = f"{value:.15g}" if float(f"{value:.15g}") == value else repr(float(value))
        zeros = re.search(r"[.,]\d*?(0+)\s*%?$", as_typed)
        return cls(shortest + zeros[1] if zeros and re.fullmatch(r"-?\d+\.\d+", shortest) else shortest)


def half_unit(value: float) -> float:
    """Zero for a whole number, and for one with so many digits that it cannot matter."""
    if not isinstance(value, Written) or not value % 1 > 0:
        return 0.0
    half = 10.0 ** int(Decimal(value.text).as_tuple().exponent) / 2
    return half if half > _NEGLIGIBLE * abs(value) else 0.0


def as_text(value: float) -> str:
    """Such that it is read back as exact, or as rounded, as it is now."""
    return value.text if isinstance(value, Written) else f"{value:.17e}"
