"""The EVSI by importance sampling, after Menzies (2016), Medical Decision Making 36(3).

Net benefit is first regressed on the parameters that the study informs. Given a data set, its expectation is then the
mean of those fitted values, each weighted by the likelihood of the data in its draw.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats, Ints, chunks
from ...errors import InputError
from ...options.reading import Columns
from ...phrasing import argument, first_position
from ...smoothing.fit import Fit
from ...smoothing.methods import DEFAULT, MethodLike
from ...studies.base import LogLikelihood
from ..estimator.interval import ValueCurve
from .model_runs import check_functions
from .partial_fit import FEWEST_EFFECTIVE, PartialFit

_MOST_WEIGHTED = 20_000  # draws; the time grows with their number times that of the data sets
_VALUES_AT_A_TIME = 2**20
_TOO_MANY = 0.25  # the share of data sets whose weights may collapse without a warning


@dataclass(frozen=True)
class ImportanceSampling:
    """A `method` for `evsi` and `compare`, as an independent check. The text "is" stands for it with no options.

    Parameters
    ----------
    likelihood
        `likelihood(data, parameters, n)` is that of one data set, a one-row data frame of the study's summaries, in
        each row of the parameters. Binary, Poisson and normal designs have their own.
    parameters
        Those that the study informs. By default the design's.
    regression
        The method that regresses net benefit on them.

    References
    ----------
    Menzies (2016). An efficient estimator for the expected value of sample information. Medical Decision Making 36(3).

    Examples
    --------
    >>> import evsi_ps as ev
    >>> study = ev.studies.Binary("p_side_effect_b")
    >>> ev.evsi(ev.example(2_000), study=study, n=50, wtp=75_000, method=ev.ImportanceSampling(), rng=1).method
    'is'
    """

    likelihood: Callable[[pd.DataFrame, pd.DataFrame, Any], Any] | None = None
    parameters: Columns | None = None
    regression: MethodLike = DEFAULT


def _from_a_function(
    likelihood: Callable[..., Any], summaries: Mapping[str, Floats], theta: Mapping[str, Floats], size: Any
) -> LogLikelihood:
    data, parameters = pd.DataFrame(summaries), pd.DataFrame(theta)

    def of_one(row: int) -> Floats:
        subject = f"What {argument('likelihood')} returns"
        given = likelihood(data.iloc[[row]], parameters, size)
        if np.asarray(given).dtype.kind == "f" and np.isposinf(np.asarray(given)).any():
            raise InputError(
                f"{subject} overflows for the data from draw {row + first_position()}. Only its ratios matter, so work "
                "out the log likelihoods, and subtract the largest before taking exp."
            )
        found = checks.matrix(given, subject, len(parameters), 1)[:, 0]
        if found.min() < 0 or found[row] == 0:
            raise InputError(
                f"{subject} is {min(found.min(), 0):g} for the data from draw {row + first_position()}. It must be the "
                "likelihood itself, not its logarithm, and agree with how the data are simulated."
            )
        with np.errstate(divide="ignore"):
            return np.log(found)

    return lambda rows, draws: np.array([of_one(row)[draws] for row in range(len(data))[rows]])


def weights_of(log_likelihood: Floats) -> Floats:
    weights = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


def _reweighted(partial_fit: Fit, log_likelihood: LogLikelihood) -> tuple[Fit, bool]:
    """The expectation given each draw's data set, and whether the weights collapsed."""
    size = partial_fit.fitted.shape[1]
    weighted: Ints = np.arange(0, size, -(-size // _MOST_WEIGHTED))
    values, fitted, effective = partial_fit.fitted[:, weighted], np.empty(partial_fit.fitted.shape), np.empty(size)
    for rows in chunks(size, max(_VALUES_AT_A_TIME // len(weighted), 1)):
        weights = weights_of(log_likelihood(rows, weighted))
        fitted[:, rows], effective[rows] = values @ weights.T, 1 / np.einsum("rd,rd->r", weights, weights)
    # A weighted mean errs by about one draw's deviation over the root of their effective number.
    error = (partial_fit.fitted - fitted) / np.sqrt(effective) + (0 if partial_fit.error is None else partial_fit.error)
    fit = Fit(fitted, error, partial_fit.degrees_of_freedom, partial_fit.undetected, caveat=partial_fit.caveat)
    return fit, bool(np.mean(effective < FEWEST_EFFECTIVE) > _TOO_MANY)


def by_importance(partial_fit: PartialFit, method: ImportanceSampling, size: Any) -> ValueCurve:
    if method.likelihood is None:
        log_likelihood = partial_fit.own_likelihood(size, "likelihood")
    else:
        check_functions(likelihood=method.likelihood)
        summaries = partial_fit.data.design.at(size).raw_data(partial_fit.data.theta, size, partial_fit.data.noise())
        log_likelihood = _from_a_function(method.likelihood, summaries, partial_fit.data.theta, size)
    fit, collapsed = _reweighted(partial_fit.fit, log_likelihood)
    if collapsed:
        partial_fit.collapsed()
    return partial_fit.decision.of_a_fit(fit)
