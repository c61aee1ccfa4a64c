"""What a result says of the priors that it used."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...notes import Note
from ...phrasing import exact, number, quoted
from ..estimator.gains import best_today
from ..estimator.interval import ValueCurve
from .decision import EmulatedDecision

MUCH_UNEXPLAINED = 0.1  # of the variance; it would put the EVPI at least 5% above the value of all the parameters
# The runs alone contradict the priors if they differ by so many standard errors, which so many runs must carry.
_CONTRADICTS, _ENOUGH_RUNS = 4.5, 20


def _share(share: float) -> str:
    return "over 99.9%" if share > 0.9995 else f"{share:.{1 if share > 0.9 else 0}%}"


def _of_the_unexplained(decision: EmulatedDecision, is_the_evpi: bool) -> Iterator[Note]:
    assert decision.perfect.with_priors is not None
    at = int(decision.perfect.value.argmax())
    left = 1 - decision.perfect.with_priors.explained[at]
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
    decision: EmulatedDecision, curves: Sequence[ValueCurve], strategies: Sequence[str], *, is_the_evpi: bool
) -> tuple[list[Note], float, int | None]:
    """The notes; and for the largest estimate, the share of variance explained and the equivalent number of runs."""
    curve = max((own for own in curves if own.with_priors), key=lambda own: own.value.max(), default=decision.perfect)
    assert curve.with_priors is not None
    at = int(curve.value.argmax())
    explained, runs = float(curve.with_priors.explained[at]), float(f"{curve.with_priors.runs[at]:.2g}")
    is_known = runs > 0 and curve.value[at] > 0 and any(own is curve for own in curves)
    text = f"With the priors, an emulator explains {_share(explained)} of the variance in net benefit out of sample"
    worth = f", and the estimate is worth about {runs:,.0f} runs without them" if is_known else ""
    notes = [
        *_of_the_unexplained(decision, is_the_evpi),
        *_of_a_contradiction(curve, at),
        *_of_another_best(decision, strategies, at),
        Note(f"{text}{worth}. That takes them to be exactly what the model drew from.", "priors"),
    ]
    return notes, explained, int(runs) if is_known else None
