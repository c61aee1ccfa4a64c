"""Pictures of a study as it was entered, by which to check it: its survival curves, and its timeline."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...design.timeline import Timeline
from ...phrasing import exact, years_text
from ...results import Plottable
from ...studies.base import Study
from ...studies.values import Theta
from . import style
from .value_plots import Legend

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS = 1_000  # are enough for a band
_FEW_LEFT = 0.05  # the picture ends where the controls' survival falls to this, or levels off
_ANY_TIME = np.geomspace(1e-3, 1e6, 400)  # wide enough for a curve in days or in years
_LONGEST_SHOWN = 30.0  # years of an endless horizon


@dataclass(frozen=True)
class SurvivalPicture(Plottable):
    """The comparisons share their control arm."""

    comparisons: list[Study]
    parameters: Theta
    time_unit: str | None
    follow_up: float | None

    def _by_arm(self, times: Floats) -> list[Floats]:
        theta = {name: values[:: -(-len(values) // _DRAWS)] for name, values in self.parameters.items()}
        each = [own.survival_by_arm(theta, times) for own in self.comparisons]
        return [each[0][0], *(treated for own in each for treated in own[1:])]

    @cached_property
    def _typical_controls(self) -> Floats:
        return np.asarray(np.median(self._by_arm(_ANY_TIME)[0], axis=1))

    @property
    def median_time(self) -> float | None:
        """When half of the controls have had the event, on the median curve."""
        alive = self._typical_controls[np.isfinite(self._typical_controls)]
        return float(np.interp(-0.5, -alive, _ANY_TIME[: len(alive)])) if alive.min() < 0.5 < alive.max() else None

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, **options: object) -> Axes:
        ax, alive = ax or style.new_axes(), self._typical_controls
        end = _ANY_TIME[np.argmax(alive <= np.nanmin(alive) + _FEW_LEFT)]
        times = np.linspace(0, max(end, 1.1 * (self.follow_up or 0)), 200)
        arms, entries = self._by_arm(times), Legend()
        treated = ["Treated"] if len(arms) == 2 else [f"Treated arm {arm}" for arm in range(1, len(arms))]
        for index, (name, survival) in enumerate(
            zip(["Controls" if treated else "Everyone", *treated], arms, strict=True)
        ):
            lower, median, upper = np.quantile(survival, [0.025, 0.5, 0.975], axis=1)
            ax.fill_between(times, lower, upper, color=style.colour(index), alpha=0.18, linewidth=0)
            entries.append((ax.plot(times, median, **style.line(index))[0], name))
        if self.follow_up:
            entries.append((ax.axvline(self.follow_up, color=style.GREY), f"Follow-up, {exact(self.follow_up)}"))
        ax.set(xlim=(0, times[-1]), ylim=(0, 1.02))
        return style.finish(ax, f"Time ({self.time_unit or 'in the unit of the model'})", "Free of the event", entries)


@dataclass(frozen=True)
class TimelinePicture(Plottable):
    timeline: Timeline
    horizon: float

    def plot(self, ax: Axes | None = None, *, kind: str | None = None, **options: object) -> Axes:
        ax, results = ax or style.new_axes(), self.timeline.years_to_results
        end = self.horizon if np.isfinite(self.horizon) else results + _LONGEST_SHOWN
        stages = {
            "Recruitment": self.timeline.years_recruiting,
            "Follow-up": self.timeline.years_following,
            "Set-up and analysis": self.timeline.years_of_delay,
            "People benefit": max(end - results, 0),
        }
        years = list(stages.values())
        colours = [style.colour(0)] * (len(years) - 1) + [style.colour(2)]
        ax.barh(range(len(years)), years, left=np.cumsum([0, *years[:-1]]), height=0.6, color=colours)
        lengths = [years_text(own) for own in years[:-1]]
        lengths.append(years_text(years[-1]) if np.isfinite(self.horizon) else "for ever")
        style.name_rows(ax, [f"{stage}: {length}" for stage, length in zip(stages, lengths, strict=True)])
        ax.set_xlim(0, max(end, results))
        return style.finish(ax, "Years from now", "", rows=True)
