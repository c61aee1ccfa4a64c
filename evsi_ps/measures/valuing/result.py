"""From curves to the result that the user sees."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...errors import InputError
from ...limits import MAX_SUMMARIES
from ...notes import Note
from ...phrasing import argument
from ...psa.draws import Draws
from ...smoothing.methods import Method
from ..estimator.decision import Decision
from ..estimator.interval import ValueCurve
from ..estimator.means import Means
from ..with_priors.account import account_of
from ..with_priors.decision import EmulatedDecision
from . import diagnostics
from .estimate import Estimate, FitSample, by_threshold, size_text, tidy

_KEPT_DRAWS = 1_500


@dataclass(frozen=True)
class Valued:
    curve: ValueCurve
    sample: FitSample | None = None


def value_of(decision: Decision, method: Method, summaries: Mapping[str, Floats]) -> Valued:
    """The value of learning `summaries`, with a few of the fitted draws to plot."""
    if not summaries:
        return Valued(ValueCurve.of_nothing(len(decision.wtp)))
    if len(summaries) > MAX_SUMMARIES:
        raise InputError(  # what a study's own function returns is known only now
            f"The {argument('study')} gives {len(summaries):,} summaries, and the limit is {MAX_SUMMARIES}. Return a "
            "few, such as the estimates that its paper would report."
        )
    curve, y, fitted = decision.value(method, summaries)
    rows = slice(0, decision.draws, -(-decision.draws // _KEPT_DRAWS))
    kept = dict(zip(summaries, y[:, rows].copy(), strict=True))
    return Valued(curve, FitSample(kept, fitted[:, :, rows].copy(), decision.means))


def label_of(column: str, value: Any) -> str:
    """For a diagnostic, what a row's value in one of the table's key columns stands for."""
    return size_text(column, value) if column in ("n", "follow_up") else str(value)


def _by_strategy(
    curves: Sequence[ValueCurve], means: Means, wtp: Floats | None, key: Mapping[str, Sequence[Any]]
) -> dict[str, pd.DataFrame]:
    """A study's `decisions` and `covariances`."""
    grid, count = np.zeros(1) if wtp is None else np.sort(wtp), len(means.strategies)

    def table(values: Sequence[Floats]) -> pd.DataFrame:
        """From (threshold, strategy) for each curve, with a column for each strategy's place."""
        return by_threshold({str(at): [own[:, at] for own in values] for at in range(count)}, wtp, **key)

    wide = table([means.best(grid) if curve.chosen is None else curve.chosen.T for curve in curves])
    decisions = wide.iloc[np.repeat(np.arange(len(wide)), count), :-count].reset_index(drop=True)
    decisions["strategy"], decisions["probability"] = (
        list(means.strategies) * len(wide),
        np.ravel(wide.iloc[:, -count:]),
    )
    if means.covariance is None:
        return {"decisions": decisions}
    none = np.zeros((len(grid), count))
    covariances = [
        none if curve.covariance is None else means.in_net_benefit(curve.covariance, grid) for curve in curves
    ]
    return {"decisions": decisions, "covariances": table(covariances)}


def build(
    measure: str,
    draws: Draws,
    decision: Decision,
    wtp: Floats | None,
    valued: Sequence[Valued],
    method: Method | None,
    key: Mapping[str, Sequence[Any]],
    ceilings: pd.DataFrame | None = None,
    *,
    doubts: Sequence[Note] = (),
    means: Means | None = None,
    **more: Any,
) -> Estimate:
    """Each column of `key` says something about each curve. The doubts are also raised as warnings.

    `doubts` are any about the parameters or the designs that were valued. A study has the strategies' `means`.
    """
    curves = [item.curve for item in valued]
    parts = [[label_of(name, item) for item in items] for name, items in key.items()]
    labels = [", ".join(words) for words in zip(*parts, strict=True)] or [""]
    of_priors: Sequence[Note] = ()
    if isinstance(decision, EmulatedDecision):
        of_priors, more["explained"], more["equivalent_runs"] = account_of(
            decision, curves, labels, draws.strategies, is_the_evpi=measure == "evpi"
        )
    could_have_priors = bool(draws.parameters) and not any(curve.with_priors for curve in curves)
    notes = diagnostics.verdict(
        diagnostics.of_curves(
            curves, labels, None if wtp is None else decision.wtp, len(draws), decision.perfect, could_have_priors
        ),
        [
            *draws.account.notes,
            *doubts,
            *diagnostics.of_draws(decision.dependence),
            *diagnostics.of_selection_bias(curves, decision.selection_bias),
            *of_priors,
        ],
    )
    if method is not None and ceilings is None:
        ceilings = by_threshold({"evpi": [decision.perfect.value]}, wtp)
    if means:
        more |= {"means": means, **_by_strategy(curves, means, wtp, key)}
    top = max(range(len(curves)), key=lambda at: (valued[at].sample is not None, curves[at].value.max()))
    return Estimate(
        table=tidy(measure, curves, wtp, **key),
        measure=measure,
        method=method.name if method else None,
        draws=len(draws),
        diagnostics=notes,
        strategies=tuple(draws.strategies),
        currency=draws.currency,
        basis=draws.basis,
        ceilings=ceilings,
        fit=replace(sample, label=labels[top]) if (sample := valued[top].sample) else None,
        **more,
    )
