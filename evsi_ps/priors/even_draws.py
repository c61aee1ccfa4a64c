"""Latin hypercube and Sobol' runs, which match their priors better than chance allows and have their own patterns."""

import numpy as np

from ..arrays import Floats

# Stratified draws are evener than this in Kolmogorov and Smirnov's statistic. And of two neighbouring gaps, each across
# so many values, the smaller has on average more than this share, where random draws have 0.40.
_EVEN, _VALUES_PER_GAP, _REGULAR_GAPS = 0.25, 8, 0.43
_CELLS = 16  # along each side of the grid in which a pair is counted: four binary digits
_CLEARLY = 1.15  # a chequerboard is at least 1.5 times as strong in the digits, and a trend is weaker there


def is_stratified(values: Floats, ks_statistic: float) -> bool:
    gaps = np.diff(np.unique(values)[::_VALUES_PER_GAP])
    shares = np.minimum(gaps[1:], gaps[:-1]) / (gaps[1:] + gaps[:-1])
    return ks_statistic <= _EVEN and (len(shares) == 0 or shares.mean() > _REGULAR_GAPS)


def is_of_the_sequence(first: Floats, second: Floats, correlation: float) -> bool:
    """Whether two parameters' PIT values are related only as some pairs of a Sobol' sequence's coordinates are.

    Those make a chequerboard, so their binary digits are more closely related than their values.
    """
    from scipy.linalg import hadamard

    shares = np.histogram2d(first, second, _CELLS, [(0, 1), (0, 1)])[0] / len(first)
    walsh = hadamard(_CELLS)[1:]  # each row is +1 or -1, by the parity of some of the digits
    return bool(np.abs(walsh @ shares @ walsh.T).max() > _CLEARLY * abs(correlation))
