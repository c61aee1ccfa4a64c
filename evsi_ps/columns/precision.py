"""How finely numbers were written, which says how closely two columns can be expected to agree."""

import numpy as np

from ..arrays import Floats

# Excel and R write 15 significant digits, and sums of many terms lose a few more.
_FULL_PRECISION = 1e-12
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)  # Stata's default
_DIGITS = np.arange(12.0)
_ENOUGH_VALUES = 50


def _digits_needed(values: Floats) -> Floats:
    """For each value, the decimal places that write it as nearly as binary fractions allow; infinite if too many."""
    with np.errstate(all="ignore"):
        shifted = values[..., None] * 10**_DIGITS
        whole = np.abs(shifted - np.round(shifted)) <= 4e-16 * np.abs(shifted)
    return np.where(whole.any(axis=-1), whole.argmax(axis=-1), np.inf)


def last_digit(values: Floats) -> Floats:
    """For each value, the step of its last digit: 0.01 for 12.35, and 1 for any whole number."""
    return np.maximum(10 ** -_digits_needed(values), _FULL_PRECISION * np.abs(values))


def rounding_unit(column: Floats) -> float:
    """The step to which a column was rounded, at its largest values."""
    values = column[np.isfinite(column) & (np.abs(column) > 1e-200)][:_ENOUGH_VALUES]
    if not len(values):
        return 0.0
    largest = float(np.abs(values).max())
    units = [_FULL_PRECISION * largest, 10 ** -_digits_needed(values).max()]
    if largest < 1e30 and np.array_equal(values, values.astype(np.float32)):
        units.append(_SINGLE_PRECISION * largest)
    if len(np.unique(values)) >= 10:  # a lone 5000 may have one significant digit or four
        powers = 10 ** np.floor(np.log10(np.abs(values)))
        units.append(powers.max() * 10 ** -_digits_needed(values / powers).max())
    return float(max(units))
