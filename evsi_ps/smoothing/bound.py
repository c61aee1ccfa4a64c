"""The paper's Theorem 1."""

from .. import checks
from ..errors import InputError
from ..phrasing import argument


def mse_bound(draws: int, summaries: int, *, alpha: float, beta: float, variance: float) -> float:
    """An upper bound on the mean squared error of Algorithm 1, the method "ps", for N `draws` and K `summaries`:

        2 alpha^2 beta^2 K^2 / N^(1/K)  +  2 alpha^2 (beta^2 K / 3 + variance) / N^(1/2)

    It holds if all of these do, and only the first is checked:

    - N = m^(2K) for a whole number m, and the draws are independent;
    - the summaries are independent of each other, and each has a continuous distribution function;
    - |f(x) - f(x')| <= `alpha` ||x - x'||;
    - ||E[X | y] - E[X | y']|| <= `beta` |F(y) - F(y')|, where F is the summaries' joint distribution function;
    - `variance`, the mean over Y of the trace of the covariance of X given Y, is finite.
    """
    size, width = checks.whole(draws, "draws", 1), checks.whole(summaries, "summaries", 1, 100)
    alpha, beta, variance = (
        checks.real(value, name, 0) for name, value in (("alpha", alpha), ("beta", beta), ("variance", variance))
    )
    splits = round(size ** (1 / (2 * width)))
    if splits ** (2 * width) != size:
        raise InputError(
            f"The theorem needs {argument('draws')} to be a whole number to the power {2 * width}, such as "
            f"{max(splits, 2) ** (2 * width):,}, but it is {size:,}."
        )
    return float(2 * alpha**2 * (beta**2 * width**2 / splits**2 + (beta**2 * width / 3 + variance) / splits**width))
