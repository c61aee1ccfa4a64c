"""Trials that follow people to an event, under any survival curve: a new trial, and one that is under way."""

import copy
from abc import abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_SAMPLE_SIZE
from ..phrasing import argument, exact, quoted
from .arms import Arms, Conduct, Observed, Size
from .base import LONGEST, Plan, SizeName, Study
from .curves import SurvivalCurve
from .life_table import Intervals, LifeTable, interval_ends
from .noise import Noise
from .values import Theta, Value

_TYPICAL_DRAWS = 200  # whose median curve places the intervals
_GRID = np.linspace(0, 1, 200) ** 2  # times at which that curve is drawn, closest at the start
# A typical curve under which fewer than this share have the event, or are alive when they should be, has probably
# been given in other units or on the wrong scale.
_IMPLAUSIBLE = 0.001


@dataclass(frozen=True)
class _Followed(Observed):
    table: LifeTable | None = None


def _checked_curve(curve: object, name: str) -> SurvivalCurve:
    if not isinstance(curve, SurvivalCurve):
        raise InputError(
            f"{argument(name)} must be a survival curve, such as Weibull or SurvivalAt, but is {quoted(curve)}."
        )
    return curve


class _Timed(Arms, listed=False):
    observes, _link = "the time to an event", "log hazard"
    _counts_events, _only_waits = True, False

    def __init__(
        self,
        control: SurvivalCurve,
        treatment: SurvivalCurve | None,
        ratios: dict[str, Value | None],
        allocation: float,
        dropout: float,
        dropout_rate: float,
        follow_up: float | None,
        **conduct: Unpack[Conduct],
    ) -> None:
        self._curves = [_checked_curve(control, "control")]
        self._curves += [] if treatment is None else [_checked_curve(treatment, "treatment")]
        self.dropout_rate = checks.real(dropout_rate, "dropout_rate", 0)
        # A curve is no single value, so a number stands in for it while the arms are counted.
        treated = {"treatment": None if treatment is None else 1.0, **ratios}
        super().__init__("non-negative", ("control", None), treated, allocation, dropout, follow_up, **conduct)
        self._values.pop("treatment", None)

    @abstractmethod
    def _window(self, size: float) -> tuple[float, float]:
        """The times since randomisation between which events are seen."""

    def _still_followed(self, times: Floats, start: float) -> Floats:
        return np.exp(-self.dropout_rate * (times - start))

    @property
    def parameters(self) -> list[str]:
        return list(
            dict.fromkeys([*(name for curve in self._curves for name in curve.parameters), *super().parameters])
        )

    def _curve_names(self) -> str:
        return " and ".join(dict.fromkeys(curve.title for curve in self._curves))

    def _reading(self) -> list[str]:
        lost = [f"loss to follow-up at a rate of {exact(self.dropout_rate)}"] if self.dropout_rate else []
        return [*super()._reading(), *lost]

    @property
    def assumptions(self) -> list[str]:
        found = [
            *super().assumptions,
            f"Each draw's survival curve ({self._curve_names()}) holds throughout, so the study cannot show a kind of "
            "curve that the PSA lacks. Its times are in the curve's own unit, and censoring is unrelated to survival.",
        ]
        return found + (["The hazard ratio is constant over time."] if self._relative else [])

    @property
    def _observed(self) -> dict[Hashable, str]:
        return {repr(curve): repr(curve) for curve in self._curves}

    def as_entered(self) -> dict[str, Any]:
        return dict(zip(("control", "treatment"), self._curves, strict=False)) | super().as_entered()

    def survival_by_arm(self, theta: Theta, times: Floats) -> list[Floats]:
        hazards = [own._cumulative_hazard(theta, np.minimum(times, own._last_time)) for own in self._curves]
        if self._relative:
            hazards = self._in_the_model({**self._resolved(theta), self._control_name: hazards[0]})
        is_known = (times <= min(own._last_time for own in self._curves))[:, None]
        return [np.where(is_known, np.exp(-hazard), np.nan) for hazard in hazards]

    def _control_arm(self) -> dict[str, object]:
        return super()._control_arm() | {"control": repr(self._curves[0]), "dropout_rate": self.dropout_rate}

    def sufficient_parameters(self, theta: Theta) -> dict[str, Floats]:
        of_the_curves = {
            name: values for curve in self._curves for name, values in curve.sufficient_parameters(theta).items()
        }
        return of_the_curves | {name: theta[name] for name in super().parameters}

    def check(self, theta: Theta) -> None:
        super().check(theta)
        for curve in self._curves:
            curve.check(theta)

    def _typical_hazard(self, curve: SurvivalCurve, theta: Theta, times: Floats) -> Floats:
        if times[-1] > curve._last_time:
            raise InputError(
                f"The study runs to time {exact(times[-1])}, but the curve in SurvivalAt stops at "
                f"{exact(curve._last_time)}. Give survival at later times too, or a shorter {argument('follow_up')}."
            )
        spread_out = {name: theta[name][:: max(1, len(theta[name]) // _TYPICAL_DRAWS)] for name in curve.parameters}
        return np.median(curve._cumulative_hazard(spread_out, times), axis=1)

    def doubts(self, theta: Theta, size: float) -> list[str]:
        start, end = self._window(size)
        doubts = []
        for curve in self._curves if end > start else ():
            soon_after = start + (end - start) / 20
            at_the_start, early, at_the_end = self._typical_hazard(curve, theta, np.array([start, soon_after, end]))
            if at_the_end - at_the_start < _IMPLAUSIBLE:
                problem = f"hardly anyone has the event by time {exact(end)}"
            elif np.exp(-early) < _IMPLAUSIBLE:
                problem = f"hardly anyone is left by time {soon_after:.3g}"
            else:
                continue
            doubts.append(
                f"Under {curve!r}, {problem}. Check that the times are in the curve's own unit, and which of its "
                "parameters are logarithms."
            )
        return doubts

    def _intervals(self, theta: Theta, size: float) -> tuple[Floats, Floats]:
        """Their ends, which follow the controls' curve; and the share followed in each, averaged over its events."""
        start, end = self._window(size)
        times = np.minimum(start + (end - start) * _GRID, end)
        typical = self._typical_hazard(self._curves[0], theta, times)
        for curve in self._curves[1:]:
            self._typical_hazard(curve, theta, times[-1:])
        ends = interval_ends(times, typical)
        middles = ends[:-1, None] + np.diff(ends)[:, None] * np.linspace(0.05, 0.95, 10)
        return ends, self._still_followed(middles, start).mean(axis=1)

    def _levels(self, theta: Theta, n: int, noise: Noise) -> list[Intervals]:  # type: ignore[override]
        return noise.shared(partial(self._intervals_by_arm, theta, n, noise), inputs=(self, self._window(n)))

    def _intervals_by_arm(self, theta: Theta, n: int, noise: Noise) -> list[Intervals]:
        ends, followed = self._intervals(theta, n)
        hazards = []
        for curve in self._curves:
            in_each = np.diff(curve._cumulative_hazard(theta, ends), axis=0).clip(0)
            hazards.append(np.tile(in_each, noise.repeats) if curve.parameters else in_each)
        values = self._resolved(theta, noise.repeats)
        if self._relative:
            hazards = self._in_the_model({**values, self._control_name: hazards[0]})
        return [Intervals(own, followed) for own in self._with_errors(hazards, values, noise)]

    def _observe(self, level: Intervals, size: Size, values: Theta, noise: Noise) -> Observed:  # type: ignore[override]
        table = LifeTable.simulate(level, size, noise)
        scores = [] if self.informs == "effect" else list(table.scores(level.scoring))
        events = table.events.sum(axis=0)
        summaries = {f"score_{number}": score for number, score in enumerate(scores, 1)}
        return _Followed(summaries, events, events, events, table)

    def _effect(self, control: Observed, treated: Observed) -> Floats:
        assert isinstance(control, _Followed) and isinstance(treated, _Followed) and control.table and treated.table
        return treated.table.log_hazard_ratio(control.table)


class TimeToEvent(_Timed):
    """A new study that follows `n` people, or `n` controls and a treated arm, to an event such as death.

    Parameters
    ----------
    control
        A survival curve, such as `Weibull`: the only arm's, or the controls'.
    treatment, hazard_ratio, log_hazard_ratio
        The treated arm's own curve, or its constant hazard ratio. Any of these adds an arm of `allocation` times `n`.
    follow_up
        How long the last participant is followed, in the curves' unit of time.
    accrual
        The time over which participants enter, evenly. The first is followed for `accrual` plus `follow_up`. In
        `best_size` and `report`, a `recruitment_rate` takes its place, so that each size has its own.
    dropout_rate
        The hazard of being lost to follow-up.
    allocation, dropout, **conduct
        See `evsi_ps.studies`. The effect is the hazard ratio.

    Examples
    --------
    >>> from evsi_ps.studies import Weibull
    >>> TimeToEvent(Weibull(shape="k", scale="l"), hazard_ratio="hr", follow_up=24, informs="effect").parameters
    ['k', 'l', 'hr']
    """

    follow_up: float

    def __init__(
        self,
        control: SurvivalCurve,
        treatment: SurvivalCurve | None = None,
        *,
        hazard_ratio: Value | None = None,
        log_hazard_ratio: Value | None = None,
        follow_up: float,
        accrual: float = 0.0,
        dropout_rate: float = 0.0,
        allocation: float = 1.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        ratios = {"hazard_ratio": hazard_ratio, "log_hazard_ratio": log_hazard_ratio}
        super().__init__(control, treatment, ratios, allocation, dropout, dropout_rate, follow_up, **conduct)
        self.accrual = checks.real(accrual, "accrual", 0, LONGEST)
        checks.real(follow_up, "follow_up", 0, above=not self.accrual)
        self.longest_accrual = min(curve._last_time for curve in self._curves) - self.follow_up

    @property
    def _outcome(self) -> str:  # type: ignore[override]
        entering = f"accrual over {exact(self.accrual)} and then " if self.accrual else ""
        return f"{self._curve_names()} survival, with {entering}a follow-up of {exact(self.follow_up)}"

    def plan(self, n: int) -> Plan:
        return replace(super().plan(n), is_staggered=True)

    def with_accrual(self, accrual: float) -> Study:
        other = copy.copy(self)
        other.accrual = accrual
        return other

    def _window(self, size: float) -> tuple[float, float]:
        return 0.0, self.accrual + self.follow_up

    def _still_followed(self, times: Floats, start: float) -> Floats:
        entered_early_enough = np.clip(1 - (times - self.follow_up) / self.accrual, 0, 1) if self.accrual else 1
        return super()._still_followed(times, start) * entered_early_enough


class OngoingTrial(_Timed):
    """Further follow-up of a trial whose data so far are already in the PSA.

    Its size is the further time, so `evsi` takes `follow_up` in place of `n`.

    Parameters
    ----------
    control
        A survival curve, such as `Weibull`: the only arm's, or the controls'.
    treatment, hazard_ratio, log_hazard_ratio
        The treated arm's own curve, or its constant hazard ratio.
    at_risk
        For each arm, the number who are alive and still followed.
    elapsed
        How long they have been followed so far, in the curves' unit of time.
    recruited
        For each arm, the number who entered. It is only checked against `at_risk`.
    dropout_rate
        The hazard of being lost to follow-up.
    dropout, **conduct
        See `evsi_ps.studies`. The effect is the hazard ratio.

    Examples
    --------
    >>> from evsi_ps.studies import Weibull
    >>> old, new = Weibull(shape="k0", scale="l0"), Weibull(shape="k1", scale="l1")
    >>> OngoingTrial(old, new, at_risk=(140, 150), elapsed=12, informs="both").participants(24)
    290
    """

    axis: SizeName = "follow_up"

    def __init__(
        self,
        control: SurvivalCurve,
        treatment: SurvivalCurve | None = None,
        *,
        hazard_ratio: Value | None = None,
        log_hazard_ratio: Value | None = None,
        at_risk: int | Iterable[int],
        elapsed: float,
        recruited: int | Iterable[int] | None = None,
        dropout_rate: float = 0.0,
        dropout: float = 0.0,
        **conduct: Unpack[Conduct],
    ) -> None:
        ratios = {"hazard_ratio": hazard_ratio, "log_hazard_ratio": log_hazard_ratio}
        super().__init__(control, treatment, ratios, 1, dropout, dropout_rate, None, **conduct)
        self.elapsed = checks.real(elapsed, "elapsed", 0, LONGEST)
        self.largest_size = min(MAX_SAMPLE_SIZE, *(curve._last_time - self.elapsed for curve in self._curves))
        self._outcome = f"further follow-up of {self._curve_names()} survival"
        self.at_risk = self._for_each_arm(at_risk, "at_risk")
        self.recruited = None if recruited is None else self._for_each_arm(recruited, "recruited")
        for arm, alive, total in zip(("control", "treated"), self.at_risk, self.recruited or (), strict=False):
            if alive > total:
                raise InputError(
                    f"OngoingTrial: the {arm} arm has {alive:,} {argument('at_risk')}, but only {total:,} were "
                    f"{argument('recruited')}. Give the number still alive and followed, with the controls first."
                )

    def _for_each_arm(self, counts: int | Iterable[int], name: str) -> list[int]:
        found = [checks.whole(count, name, 1, MAX_SAMPLE_SIZE) for count in checks.as_list(counts)]
        if len(found) != (2 if self._treated_name else 1):
            wanted = "two numbers, with the controls first" if self._treated_name else "one number, as there is one arm"
            raise InputError(f"OngoingTrial: {argument(name)} must be {wanted}, but is {quoted(counts)}.")
        return found

    def _control_arm(self) -> dict[str, object]:
        return super()._control_arm() | {"at_risk": self.at_risk[0], "elapsed": self.elapsed}

    def _recruited(self, n: int) -> list[int]:
        return self.at_risk

    def plan(self, n: int) -> Plan:
        return replace(super().plan(n), follow_up=n, states_follow_up=True)

    def _size(self) -> str:
        return f"{' and '.join(f'{count:,}' for count in self.at_risk)} at risk at time {exact(self.elapsed)}"

    @property
    def assumptions(self) -> list[str]:
        so_far = (
            f"The PSA already reflects the trial's data to time {exact(self.elapsed)}, which all at risk have reached."
        )
        return [*super().assumptions, so_far]

    def _window(self, size: float) -> tuple[float, float]:
        return self.elapsed, self.elapsed + size
