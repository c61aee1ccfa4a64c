"""What a result says of the priors that it used."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import Floats, ratio
from ...notes import Note
from ...phrasing import exact, listing, number, option, quoted
from ..estimator.gains import best_today
from ..estimator.interval import ValueCurve, judged_at
from .decision import EmulatedDecision

MUCH_UNEXPLAINED = 0.1  # of the variance; it would put the EVPI at least 5% above the value of all the parameters
# The runs alone contradict the priors if they differ by so many standard errors, which so many runs must carry.
_CONTRADICTS, _ENOUGH_RUNS = 4.5, 20
_WILD = 0.005  # of the runs
# Rounding is a doubt if it could move the estimate by so many of its interval's half-widths, and this share of itself.
_WELL_BEYOND, _MATTERS = 2.0, 0.02
_MOST_NAMED, _WORTH_NAMING = 5, 0.05


def _share(share: float) -> str:
    return "over 99.9%" if share > 0.9995 else f"{share:.{1 if share > 0.9 else 0}%}"


def _net_benefit(increments: Floats, wtp: float) -> Floats:
    """(strategy, row)"""
    return np.asarray(increments[0] if len(increments) == 1 else wtp * increments[1] - increments[0])


def _share_unexplained(decision: EmulatedDecision, at: int) -> float:
    """Noise and missing parameters show in all the runs. A few wild predictions do not count."""
    actual = _net_benefit(decision.increments, decision.wtp[at])
    errors = np.sort(np.sum((actual - _net_benefit(decision.emulation.predicted, decision.wtp[at])) ** 2, axis=0))
    return min(float(ratio(errors[: -math.ceil(_WILD * len(errors))].mean(), actual.var(axis=1).sum())), 1)


def _of_rounding(decision: EmulatedDecision, curves: Sequence[ValueCurve], labels: Sequence[str]) -> Iterator[Note]:
    """For the largest estimate that rounding could move well beyond its interval."""
    top, found = max(curve.value.max() for curve in curves), []
    for curve, label in zip(curves, labels, strict=True):
        for at in judged_at(curve) if curve.with_priors else ():
            assert curve.with_priors is not None
            reach, margin = curve.with_priors.if_rounded[:, at], (curve.upper[at] - curve.lower[at]) / 2
            if reach.sum() > max(_WELL_BEYOND * margin, _MATTERS * curve.value.max(), _MATTERS**2 * top):
                found.append((curve.value[at], curve.lower[at], curve.upper[at], reach, label, at))
    if not found:
        return
    value, lower, upper, reach, label, at = max(found, key=lambda own: own[0])
    names = list(decision.emulation.if_rounded)
    culprits = [names[k] for k in np.argsort(-reach)[:_MOST_NAMED] if reach[k] > _WORTH_NAMING * reach.sum()]
    where = ", ".join(filter(None, [label, f"WTP {exact(decision.wtp[at])}" * (len(decision.wtp) > 1)]))
    yield Note(
        f"Some of the priors' numbers may be rounded: {'; '.join(culprits or [names[reach.argmax()]])}. Half a unit in "
        f"their last digits could put the estimate of {number(value, 3)}{f' ({where})' if where else ''} anywhere from "
        f"about {number(max(lower - reach.sum(), 0), 3)} to {number(upper + reach.sum(), 3)}. Give them with all their "
        f"digits; or if they are exactly what the model used, load the PSA with {option('exact_priors', True)}.",
        "rounded",
        True,
    )


def _of_missing_priors(decision: EmulatedDecision, curve: ValueCurve, at: int) -> str:
    """The parameters whose priors would help, if it is they that limit the precision."""
    assert curve.with_priors is not None
    emulation, wtp = decision.emulation, decision.wtp[at]
    # Drawing a parameter anew changes net benefit with twice the variance that the parameter causes.
    caused = {name: np.mean(_net_benefit(own, wtp) ** 2) / 2 for name, own in emulation.if_redrawn.items()}
    left = np.mean(_net_benefit(decision.increments - emulation.predicted, wtp) ** 2)
    if sum(caused.values()) <= left or curve.with_priors.share_of_the_runs[at] < 0.5:
        return ""
    ranked = sorted(caused, key=caused.__getitem__, reverse=True)
    named = [name for name in ranked if caused[name] > _WORTH_NAMING * caused[ranked[0]]]
    return f" Its precision is limited by having no prior for {listing(named, _MOST_NAMED)}, in that order."


def _of_the_unexplained(decision: EmulatedDecision, is_the_evpi: bool) -> Iterator[Note]:
    at = int(decision.perfect.value.argmax())
    left = _share_unexplained(decision, at)
    if left > MUCH_UNEXPLAINED:
        where = f" at a WTP of {exact(decision.wtp[at])}" if len(decision.wtp) > 1 else ""
        yield Note(
            f"The parameters leave {left:.0%} of the variance in net benefit unexplained{where}. Either some were not "
            "exported, or this is microsimulation noise, which inflates the EVPI, or the model is too intricate to "
            f"learn from so few runs. The EVPI is {number(decision.perfect.value[at], 3)}, and the value of all the "
            f"parameters, as far as they explain it, is {number(decision.of_all_parameters().value[at], 3)}.",
            "unexplained",
            is_the_evpi,
        )


def _of_a_contradiction(curve: ValueCurve, at: int) -> Iterator[Note]:
    assert curve.with_priors is not None
    alone, se = curve.with_priors.alone[at], np.hypot(curve.with_priors.alone_se[at], curve.se[at])
    if curve.with_priors.alone_effective[at] >= _ENOUGH_RUNS and abs(alone - curve.value[at]) > _CONTRADICTS * se:
        yield Note(
            f"The runs alone give {number(alone, 3)} where the priors give {number(curve.value[at], 3)}, which is "
            "further apart than chance explains. Check that the priors are those that the model drew from.",
            "contradicted",
            True,
        )


def _of_another_best(decision: EmulatedDecision, strategies: Sequence[str], at: int) -> Iterator[Note]:
    best, in_the_runs = (
        next(best_today(means, decision.wtp[at : at + 1]))[0]
        for means in (decision.means, decision.increments.mean(axis=2))
    )
    if best != in_the_runs:
        where = f" at a WTP of {exact(decision.wtp[at])}" if len(decision.wtp) > 1 else ""
        yield Note(
            f"With the priors, {quoted(strategies[best])} is best today{where}, although the runs' own means favour "
            f"{quoted(strategies[in_the_runs])}. They are too close for the runs alone to tell.",
            "other best",
        )


def account_of(
    decision: EmulatedDecision,
    curves: Sequence[ValueCurve],
    labels: Sequence[str],
    strategies: Sequence[str],
    *,
    is_the_evpi: bool,
) -> tuple[list[Note], float, int | None]:
    """The notes; and for the largest estimate, the share of variance explained and the equivalent number of runs."""
    curve = max((own for own in curves if own.with_priors), key=lambda own: own.value.max(), default=decision.perfect)
    assert curve.with_priors is not None
    at = int(curve.value.argmax())
    explained, runs = float(curve.with_priors.explained[at]), float(f"{curve.with_priors.runs[at]:.2g}")
    is_known = runs > 0 and curve.value[at] > 0 and any(own is curve for own in curves)
    text = f"With the priors, an emulator explains {_share(explained)} of the variance in net benefit out of sample"
    worth = f", and the estimate is worth about {runs:,.0f} runs without them" if is_known else ""
    missing = _of_missing_priors(decision, curve, at)
    notes = [
        *_of_the_unexplained(decision, is_the_evpi),
        *_of_a_contradiction(curve, at),
        *_of_another_best(decision, strategies, at),
        *_of_rounding(decision, curves, labels),
        Note(f"{text}{worth}. That takes them to be exactly what the model drew from.{missing}", "priors"),
    ]
    return notes, explained, int(runs) if is_known else None
