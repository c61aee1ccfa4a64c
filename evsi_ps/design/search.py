"""The search for one design's best size. Each EVSI is costly, but the curve is smooth and all else is arithmetic."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_SAMPLE_SIZE
from ..measures.estimator.means import Means
from ..phrasing import argument, exact
from ..studies.base import Study
from .costing import Costing
from .ledger import Ledger
from .rising import rising_curve

_FIRST_LOOK = (1 / 200, 1 / 40, 1 / 10, 1 / 3)  # shares of the largest size that could pay
MOST_SIZES = 9  # so that, with the checks that any result needs, a search costs less than a grid of 15
_CLOSE_ENOUGH = 0.04  # the ENBS is so flat at its peak that a size this near, as a share, loses next to nothing
# For the curve at the peak to be known, it needs a size on each side between these factors away.
_APART, _NEIGHBOUR, _BRACKET = 1.15, 1.5, 1.9
_CANDIDATES = 200
_SHORTEST = 1e-3  # follow-up, in any unit


@lru_cache(maxsize=8)
def _curve_through(tried: tuple[tuple[float, tuple[float, float]], ...]) -> Callable[[Floats], Floats]:
    sizes, estimates = zip(*tried, strict=True)
    values, se = np.array(estimates).T
    return rising_curve(np.array(sizes, float), values, se)


@dataclass
class SizeSearch:
    design: Study
    costing: Costing
    means: Means
    wtp: Floats  # one threshold
    values: dict[float, tuple[float, float]] = field(default_factory=dict)  # at each size tried, the EVSI and its se
    _people_and_cost: dict[float, tuple[float, float]] = field(default_factory=dict, init=False)

    def rounded(self, size: float) -> float:
        """A whole number of people or clusters, or a time to three figures."""
        if self.design.axis != "n":
            return float(f"{max(size, _SHORTEST):.3g}")
        return max(round(size / self.design.step), 1) * self.design.step

    def net_benefit(self, size: float, evsi: float) -> float:
        if size not in self._people_and_cost:
            plan = self.design.plan(size)
            ledger = Ledger.of(self.costing, plan, self.means, self.wtp)
            self._people_and_cost[size] = ledger.following[0], self.costing.cost(plan)[0] + ledger.forgone[0]
        people, cost = self._people_and_cost[size]
        return float(people * evsi - cost)

    def _last_where(self, holds: Callable[[float], bool]) -> float:
        """The largest size for which something holds that fails for all larger ones; by bisection."""
        low, high = self.rounded(0), float(min(MAX_SAMPLE_SIZE, self.design.largest_size))
        if holds(high):
            return high
        for _ in range(50):
            middle = self.rounded(math.sqrt(low * high))
            if middle in (low, high):
                break
            low, high = (middle, high) if holds(middle) else (low, middle)
        return low

    def _cost(self, size: float) -> float:
        return self.costing.cost(self.design.plan(size))[0]

    def largest(self, evpi: float) -> float:
        """The largest size within the budget at which perfect information would do better than none."""
        smallest = self.rounded(0)
        if self._cost(smallest) > self.costing.budget:
            raise InputError(
                f"No study is within the {argument('budget')}: the smallest costs {exact(self._cost(smallest))}."
            )
        for_nothing, horizon = self.net_benefit(smallest, 0), self.costing.population.years

        def could_be_best(size: float) -> bool:
            in_time = self.costing.timeline(self.design.plan(size)).years_to_results < horizon
            return in_time and self._cost(size) <= self.costing.budget and self.net_benefit(size, evpi) > for_nothing

        largest = self._last_where(could_be_best)
        if largest >= MAX_SAMPLE_SIZE:
            cost, time = (
                ("cost_per_participant", "recruitment_rate")
                if self.design.axis == "n"
                else ("cost_per_time", "time_unit")
            )
            raise InputError(
                f"A larger study would always be better, since nothing is lost by it. Give {argument(cost)} or "
                f"{argument(time)}."
            )
        return largest

    def first_sizes(self, largest: float) -> list[float]:
        limited_by_money = (
            self._cost(self.rounded(largest * (1 + _CLOSE_ENOUGH)) + self.design.step) > self.costing.budget
        )
        at_a_wall = limited_by_money or largest == self.design.largest_size
        shares = (*_FIRST_LOOK[:-1], 0.4, 1) if at_a_wall else _FIRST_LOOK
        return sorted({largest if share == 1 else self.rounded(largest * share) for share in shares})

    def evsi(self, sizes: Sequence[float]) -> Floats:
        """On the rising curve through those tried."""
        return _curve_through(tuple(self.values.items()))(np.array(sizes, float))

    def _net_benefits(self, sizes: Sequence[float]) -> Floats:
        return np.array([self.net_benefit(size, evsi) for size, evsi in zip(sizes, self.evsi(sizes), strict=True)])

    def _candidates(self) -> list[float]:
        """The sizes tried, and many between them."""
        smallest, largest = min(self.values), max(self.values)
        between = map(self.rounded, np.geomspace(smallest, largest, _CANDIDATES))
        return sorted({*self.values, *(size for size in between if smallest < size < largest)})

    def near(self, best: float, tolerance: float) -> tuple[float, float]:
        """The ends of the unbroken range around this size whose ENBS is within `tolerance` of its own."""
        sizes = self._candidates()
        net, at = self._net_benefits(sizes), sizes.index(best)
        too_low = np.flatnonzero(net < net[at] - tolerance * abs(net[at]))
        first = max((place + 1 for place in too_low if place < at), default=0)
        last = min((place - 1 for place in too_low if place > at), default=len(sizes) - 1)
        return sizes[first], sizes[last]

    def _smaller_might_pay(self) -> bool:
        """Even if it told as much as the smallest tried, a study may lose money, and then there is no need to look."""
        return self.net_benefit(self.rounded(0), self.values[min(self.values)][0]) > 0

    def is_new(self, size: float) -> bool:
        return all(abs(math.log(size / tried)) > _CLOSE_ENOUGH for tried in self.values)

    def _best_of(self, sizes: Sequence[float]) -> float:
        return sizes[int(self._net_benefits(sizes).argmax())]

    def peak(self) -> float:
        return self._best_of(self._candidates())

    def best_tried(self) -> float:
        return self._best_of(sorted(self.values))

    def _neighbours_wanted(self, peak: float) -> list[float]:
        ratios = [size / peak for size in self.values]
        has_below = any(1 / _BRACKET <= ratio < 1 / _APART for ratio in ratios)
        has_above = any(_APART < ratio <= _BRACKET for ratio in ratios)
        return [size for size, known in ((peak / _NEIGHBOUR, has_below), (peak * _NEIGHBOUR, has_above)) if not known]

    def next_sizes(self, largest: float) -> list[float]:
        """Neighbours that would show where the peak is, and at the last the peak itself."""
        peak, room = self.peak(), MOST_SIZES - len(self.values)

        def new(*sizes: float) -> list[float]:
            return list(dict.fromkeys(filter(self.is_new, (min(self.rounded(size), largest) for size in sizes))))

        # A peak at either end may lie further out, and is followed there however many sizes that takes.
        if peak == min(self.values):
            return new(peak / 5) if self._smaller_might_pay() else []
        if peak == max(self.values) and (further := new(2 * peak)):
            return further
        neighbours = new(*self._neighbours_wanted(peak))
        if neighbours and room > 1:
            return neighbours[: room - 1]  # the last is kept for the peak
        return new(peak) if room >= 0 else []
