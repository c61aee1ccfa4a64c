"""Each strategy's expected loss."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..psa.psa import PSA, draws_of
from ..scenarios.scenarios import Scenarios
from .estimator.decision import Decision
from .estimator.interval import ValueCurve, errors_in_a_margin
from .estimator.means import Means
from .valuing.across import across
from .valuing.estimate import Estimate, by_threshold, check_rows, tidy
from .valuing.result import Valued, build
from .valuing.simulation import Wtp
from .with_priors.decision import decision_of


def _standard_errors(decision: Decision, means: Means) -> Floats:
    """(threshold, strategy): of the EVPI plus the strategy's shortfall from today's best."""
    wtp, perfect = decision.wtp, decision.perfect_with_covariance()
    best = means.best(wtp)
    if means.covariance is None or perfect.covariance is None:  # there are too many strategies to keep it
        outcomes = np.insert(decision.increments, 0, 0, axis=1)
        each = (outcomes[0] if len(outcomes) == 1 else own * outcomes[1] - outcomes[0] for own in wtp)
        spreads = np.array([(own.max(axis=0) - own).std(axis=1, ddof=1) for own in each])
        return np.asarray(spreads / np.sqrt(decision.dependence.effective_sample_size(())))
    with_the_evpi = means.in_net_benefit(perfect.covariance, wtp)
    covariance = np.sum(best * with_the_evpi, axis=1, keepdims=True) - with_the_evpi
    of_the_shortfall = np.transpose([means.standard_error(best - own, wtp) for own in np.eye(best.shape[1])])
    return np.asarray(np.sqrt((perfect.se[:, None] ** 2 + of_the_shortfall**2 + 2 * covariance).clip(0)))


def _loss(decision: Decision, shortfall: Floats, se: Floats) -> ValueCurve:
    """Today's best strategy loses just the EVPI, and has its interval."""
    perfect, is_best = decision.perfect, shortfall == 0
    value, margin = perfect.value + shortfall, errors_in_a_margin(decision.dependence.replicates) * se
    return replace(
        perfect,
        value=value,
        se=np.where(is_best, perfect.se, se),
        lower=np.where(is_best, perfect.lower, (value - margin).clip(0)),
        upper=np.where(is_best, perfect.upper, value + margin),
    )


def expected_loss(psa: PSA | pd.DataFrame | Scenarios, *, wtp: Wtp = None) -> Estimate:
    """What choosing each strategy loses per person, on average, against choosing with perfect information.

    Parameters
    ----------
    psa, wtp
        As in `evpi`.

    Returns
    -------
    Estimate
        A row for each `strategy` and willingness to pay. The `expected_loss` is the sum of the `uncertainty_burden`,
        which is the EVPI, and the `strategy_burden`, from not being today's best.

    References
    ----------
    Grimm, Strong, Brennan and Wailoo (2017). The HTA risk analysis chart: visualising the need for and potential value
    of managed entry agreements in health technology assessment. PharmacoEconomics 35(12).

    Examples
    --------
    >>> import evsi_ps as ev
    >>> losses = ev.expected_loss(ev.example(), wtp=75_000).table
    >>> losses["strategy"][losses["expected_loss"].idxmin()]
    'Treatment A'
    """
    if isinstance(psa, Scenarios):
        return across(expected_loss, psa, locals())
    draws = draws_of(psa)
    grid = draws.wtp_grid(wtp)
    check_rows(len(draws.strategies), grid)
    decision = decision_of(draws, grid)
    means = decision.strategy_means(draws.strategies)
    net_benefit = means.net_benefit(decision.wtp)
    shortfalls = (net_benefit.max(axis=1, keepdims=True) - net_benefit).T
    errors = _standard_errors(decision, means).T
    curves = [_loss(decision, *own) for own in zip(shortfalls, errors, strict=True)]
    parts = {"uncertainty_burden": [decision.perfect.value] * len(curves), "strategy_burden": list(shortfalls)}
    table = tidy("expected_loss", curves, grid, strategy=draws.strategies).join(by_threshold(parts, grid)[list(parts)])
    # The doubts are those about the EVPI, which is in every loss.
    perfect = build("evpi", draws, decision, grid, [Valued(decision.perfect)], None, {})
    return replace(perfect, table=table, measure="expected_loss")
