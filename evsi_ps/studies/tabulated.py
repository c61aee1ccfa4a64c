"""A survival curve that has no formula."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, quoted
from .curves import MOST_HAZARD, SurvivalCurve
from .values import Theta, Value

_ROUNDING = 1e-6  # by which a saved curve may seem to rise
_UNEXPLAINED = 1e-3  # the share of the columns' variation that their principal components may miss
_MOST_COMPONENTS = 8


class SurvivalAt(SurvivalCurve):
    """A curve given as columns of survival at stated times, as from a spline or an average of models.

    The hazard is constant from each time to the next, starting from a survival of 1 at time 0.

    Parameters
    ----------
    times
        Rising, and reaching the end of the study. Or a dict from each time to its column.
    survival
        For each time, the chance of being alive then.

    Examples
    --------
    >>> SurvivalAt({12: "s12", 24: "s24"}).survival({"s12": [0.64], "s24": [0.4]}, 6).round(3).tolist()
    [[0.8]]
    """

    title, formula = "tabulated", "S(t) as given at each time"

    def __init__(self, times: Iterable[float] | Mapping[float, Value], survival: Iterable[Value] | None = None) -> None:
        super().__init__()
        columns = checks.as_list(times.values() if isinstance(times, Mapping) else () if survival is None else survival)
        stated = [checks.real(time, "times", 0) for time in checks.as_list(times)]
        if len(stated) != len(columns) or not stated or stated[-1] == 0:
            raise InputError(
                f"SurvivalAt has {len(stated)} {argument('times')} and {len(columns)} columns of "
                f"{argument('survival')}. Give one column for each time, and at least one time after 0."
            )
        if any(later <= earlier for earlier, later in pairwise(stated)):
            raise InputError(f"SurvivalAt: {argument('times')} must rise, but is {quoted(stated)}. Put them in order.")
        self._times, self._last_time = np.array(stated), stated[-1]
        for time, column in zip(stated, columns, strict=True):
            self._takes(f"survival at {exact(time)}", column, "probability")

    def _table(self, values: Theta) -> tuple[Floats, Floats]:
        """The times, and survival (time, draw), from time 0."""
        alive = np.array(np.broadcast_arrays(*values.values()))
        if self._times[0] == 0:
            return self._times, alive
        return np.append(0, self._times), np.vstack([np.ones(alive.shape[1]), alive])

    def check(self, theta: Theta) -> None:
        super().check(theta)
        alive = np.array(np.broadcast_arrays(*self._resolved(theta).values()))
        if len(rises := np.argwhere(np.diff(alive, axis=0) > _ROUNDING)):
            step, draw = rises[0]
            earlier, later = (quoted(value) for value, _ in list(self._values.values())[step : step + 2])
            raise InputError(
                f"The survival curve rises in draw {draw + first_position()}: {earlier} is {exact(alive[step, draw])} "
                f"at time {exact(self._times[step])}, and {later} is {exact(alive[step + 1, draw])} at "
                f"{exact(self._times[step + 1])}. Check the columns' order, and that they give the chance of being "
                "alive rather than of the event."
            )

    def sufficient_parameters(self, theta: Theta) -> dict[str, Floats]:
        """A curve's columns move together, so a few principal components stand for any number of them."""
        columns = super().sufficient_parameters(theta)
        if len(columns) < 2:
            return columns
        alive = np.array(list(columns.values()))
        variances, directions = np.linalg.eigh(np.cov(alive))  # the smallest first
        count = int((np.cumsum(variances) > _UNEXPLAINED * variances.sum()).sum())
        leading = directions.T[::-1][: np.clip(count, 1, _MOST_COMPONENTS)]
        return {f"{' '.join(columns)}, {number}": direction @ alive for number, direction in enumerate(leading, 1)}

    def _formula(self, t: Floats, **values: Floats) -> Floats:
        times, alive = self._table(values)
        hazard = np.maximum.accumulate(np.minimum(-np.log(alive), MOST_HAZARD), axis=0)
        step = np.clip(np.searchsorted(times, t[:, 0]) - 1, 0, len(times) - 2)
        along = (t - times[step, None]) / np.diff(times)[step, None]
        return hazard[step] + along * (hazard[step + 1] - hazard[step])  # type: ignore[no-any-return]
