"""The paper's Theorem 1."""

from .. import checks
from ..errors import InputError
from ..phrasing import argument


def mse_bound(draws: int, summaries: int, *, alpha: float, beta: float, variance: float) -> float:
    """An upper bound on the mean squared error of the paper's Algorithm 1, the method "ps".

    Parameters
    ----------
    draws, summaries
        Their numbers, N and K. N must be m^(2K) for a whole number m.
    alpha
        A constant for which |f(x) - f(x')| <= alpha ||x - x'||.
    beta
        One for which ||E[X | y] - E[X | y']|| <= beta |F(y) - F(y')|, where F is the summaries' joint distribution
        function.
    variance
        The mean over Y of the trace of the covariance of X given Y.

    Returns
    -------
    float
        2 alpha^2 beta^2 K^2 / N^(1/K) + 2 alpha^2 (beta^2 K / 3 + variance) / N^(1/2).

    Notes
    -----
    The draws must be independent, and so must the summaries, each with a continuous distribution function. Of all
    these conditions, only that on N is checked.

    References
    ----------
    Hironaka and Goda (2021). An efficient estimation of nested expectations without conditional sampling.
    arXiv:2111.12278. Theorem 1.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> round(ev.mse_bound(10_000, 1, alpha=1, beta=1, variance=1), 4)
    0.0269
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
