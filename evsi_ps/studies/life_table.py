"""Survival data as counts in a few intervals, which suit any curve and cost the same at any size."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats
from .arms import Size
from .noise import Noise

# Where the intervals end, as shares of the way through the expected events. The first are short, since the earliest
# events say most about a curve's shape.
_SHARES = np.array([0, 0.03, 0.1, 0.22, 0.37, 0.55, 0.76, 1])
_LITTLE_LEFT = 4.0  # a cumulative hazard past which too few are alive to say more
_MOST_SCORES = 4
_UNEXPLAINED = 0.002  # the share of the curves' variation that the scores may miss
_GOLDEN_STEP = 0.618  # spreads one uniform number evenly over the intervals
_TINY = 1e-12


def interval_ends(times: Floats, hazard: Floats) -> Floats:
    """From a typical cumulative hazard on a fine grid of times. Intervals share out both the events and the hazard."""
    since_the_start = np.minimum(hazard - hazard[0], _LITTLE_LEFT)
    events = -np.expm1(-since_the_start)
    evenly = np.linspace(0, 1e-6, len(times))  # so that time moves on where nothing happens
    progress = events / max(events[-1], _TINY) + since_the_start / max(since_the_start[-1], _TINY) + evenly
    return np.asarray(np.interp(_SHARES * progress[-1], progress, times))


@dataclass(frozen=True)
class _Scoring:
    """Across the draws, the intervals' log hazards vary in a few directions. Each array is (direction, interval)."""

    of_events: Floats
    expected: Floats  # from one person at risk, under the typical curve
    information: Floats  # from one person at risk
    prior_information: Floats  # (direction, 1)


class Intervals:
    """One arm's true hazard in each interval (interval, data set), and the share of survivors still followed."""

    def __init__(self, hazards: Floats, followed: Floats) -> None:
        self.hazards, self.followed = hazards, followed
        self.chances = -np.expm1(-hazards)  # of the event, for someone at risk

    @cached_property
    def scoring(self) -> _Scoring:
        # Single precision is three times as fast, and enough for directions.
        logs = np.log(self.hazards.clip(_TINY), dtype=np.float32)
        typical = np.exp(np.median(logs[:, :2_000].astype(float), axis=1))
        chance = -np.expm1(-typical)
        slope = typical / chance  # of the log odds of an event, against the log hazard
        information = slope**2 * chance * (1 - chance)  # on the log hazard, from one person at risk
        weights = information * self.followed * np.exp(typical - np.cumsum(typical))
        variances, directions = _main_directions(logs, weights)
        of_events = directions * slope
        return _Scoring(of_events, of_events * chance, directions**2 * information, 1 / variances[:, None])


@dataclass(frozen=True)
class LifeTable:
    """Each array is (interval, data set)."""

    at_risk: Floats
    events: Floats

    @classmethod
    def simulate(cls, intervals: Intervals, size: Size, noise: Noise) -> "LifeTable":
        sets, followed = noise.draws * noise.repeats, intervals.followed
        at_risk, events = np.empty((len(followed), sets)), np.empty((len(followed), sets))
        rounding = noise.uniform()
        left = np.broadcast_to(np.asarray(size, float), sets)
        for interval, staying in enumerate(followed / np.append(1, followed[:-1]).clip(_TINY)):
            if staying < 1:  # rounded up or down at random, so that censoring is right on average in a small study
                offset = rounding + interval * _GOLDEN_STEP
                left = np.floor(left * staying + (offset - np.floor(offset)))
            at_risk[interval] = left
            events[interval] = noise.binomial(left, intervals.chances[interval])
            left = left - events[interval]
        return cls(at_risk, events)

    def scores(self, scoring: _Scoring) -> Floats:
        """(direction, data set): a few summaries that hold nearly all that the counts say about the curve.

        Each is the events less those expected under the typical curve, over the information plus the prior's: one step
        of Fisher scoring. For a constant hazard that is a linear function of the conjugate posterior mean.
        """
        excess = scoring.of_events @ self.events - scoring.expected @ self.at_risk
        return np.asarray(excess / (scoring.information @ self.at_risk + scoring.prior_information))

    def log_hazard_ratio(self, control: "LifeTable") -> Floats:
        """Mantel and Haenszel's estimate over the intervals. Half an event on each side keeps it finite."""
        exposure, controls_exposure = (table.at_risk - table.events / 2 for table in (self, control))
        share = exposure / (exposure + controls_exposure).clip(_TINY)
        above, below = (self.events * (1 - share)).sum(axis=0), (control.events * share).sum(axis=0)
        return np.log((above + 0.25) / (below + 0.25))  # type: ignore[no-any-return]


def _main_directions(logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The principal components of the log hazards, weighted by information: each one's variance, and its direction."""
    roots = np.sqrt(weights.clip(_TINY * weights.max(initial=_TINY), None) + _TINY**2)
    covariance = np.cov(logs) * np.outer(roots, roots) if logs.shape[1] > 1 else np.zeros((len(logs), len(logs)))
    variances, vectors = np.linalg.eigh(covariance)
    variances, vectors = variances[::-1].clip(0), vectors.T[::-1]
    left_over = np.cumsum(variances[::-1])[::-1]  # were this component and all after it dropped
    count = min(int((left_over > _UNEXPLAINED * variances.sum()).sum()), _MOST_SCORES)
    return variances[:count], vectors[:count] / roots
