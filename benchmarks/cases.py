"""Decision problems with a known conditional mean, and therefore a known EVSI."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import expit

import evsi_ps as ev
from evsi_ps.arrays import Floats

Rng = np.random.Generator
Sampler = Callable[[int, Rng], Floats]


@dataclass(frozen=True)
class Case:
    """`draw` gives summaries, the conditional mean of the outcomes given them, and the outcomes.

    The last two are (draw, strategy) net benefit, or with a `wtp` (role, draw, strategy) costs and effects.
    """

    draw: Callable[[int, Rng], tuple[Floats, Floats, Floats]]
    wtp: float | None = None
    distinct: float = 1.0  # the share of the draws that a resampled posterior holds

    def net(self, outcomes: Floats) -> Floats:
        return outcomes if self.wtp is None else self.wtp * outcomes[1] - outcomes[0]

    @cached_property
    def truth(self) -> float:
        """From two million exact conditional means: at least 14 times as precise as any estimate scored here."""
        rng = np.random.default_rng(2**40)
        means = [self.net(self.draw(100_000, rng)[1]) for _ in range(20)]
        today = np.mean(means, axis=(0, 1)).argmax()
        return float(np.mean([part.max(1) - part[:, today] for part in means]))

    def sample(self, size: int, seed: int) -> tuple[ev.PSA, float]:
        """A PSA, and what an oracle would estimate from it that is told the best strategy for each draw."""
        rng = np.random.default_rng(seed)
        y, mean, outcomes = self.draw(int(size * self.distinct), rng)
        if self.distinct < 1:
            rows = rng.integers(len(y), size=size)
            y, mean, outcomes = y[rows], mean[..., rows, :], outcomes[..., rows, :]
        net = self.net(outcomes)
        oracle = net[np.arange(size), self.net(mean).argmax(1)].mean() - net.mean(0).max()
        count = net.shape[1]
        frame = pd.DataFrame(np.hstack([outcomes, y] if self.wtp is None else [*outcomes, y])).add_prefix("z")
        roles = {"net_benefit": range(count)}
        if self.wtp is not None:
            roles = {"costs": range(count), "effects": range(count, 2 * count)}
        return ev.PSA(frame, **roles), float(oracle)


def two_way(increment: Floats) -> Floats:
    return np.column_stack([np.zeros(len(increment)), increment])


def normal(width: int, correlation: float = 0) -> Sampler:
    def draw(size: int, rng: Rng) -> Floats:
        return np.sqrt(1 - correlation) * rng.normal(size=(size, width)) + np.sqrt(correlation) * rng.normal(
            size=(size, 1)
        )

    return draw


def regression(
    summaries: Sampler,
    mean: Callable[[Floats], Floats],
    noise: float | Callable[[Floats, Rng], Floats] = 1.0,
    distinct: float = 1.0,
) -> Case:
    """Net benefit is `mean(summaries)`, over a zero comparator if it has one column, plus noise."""

    def draw(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
        y = summaries(size, rng)
        signal = mean(y.T).T
        errors = noise(y.T, rng) if callable(noise) else rng.normal(0, noise, signal.shape)
        return (y, two_way(signal), two_way(signal + errors)) if signal.ndim == 1 else (y, signal, signal + errors)

    return Case(draw, distinct=distinct)


def poisson_counts(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    rates, weights = rng.gamma(2, 0.5, (size, 3)), np.array([1, -0.6, 0.3])
    y = rng.poisson(4 * rates).astype(float)
    return y, two_way((2 + y) / 6 @ weights - 0.9), two_way(rates @ weights - 0.9 + rng.normal(0, 0.7, size))


def patients_one_by_one(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    p = rng.beta(3, 5, size)
    y = (rng.random((size, 20)) < p[:, None]).astype(float)
    return y, two_way(10 * (3 + y.sum(1)) / 28 - 4.2), two_way(10 * p - 4.2 + rng.normal(0, 1.5, size))


def two_hypotheses(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    works = rng.random(size) < 0.45
    y = rng.normal(0.8 * works[:, None], 1, (size, 8))
    chance = expit(np.log(0.45 / 0.55) + 0.8 * (y - 0.4).sum(1))
    return y, two_way(3 * chance - 2), two_way(3 * works - 2 + rng.normal(0, 0.5, size))


def skewed_summaries(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    theta, weights = rng.normal(size=(size, 3)), np.array([1, -0.7, 0])
    seen = rng.normal(theta, 0.5)
    return (
        np.exp(1.5 * seen),
        two_way(0.3 + 0.8 * seen @ weights),
        two_way(0.3 + theta @ weights + rng.normal(size=size)),
    )


def collinear(size: int, rng: Rng) -> Floats:
    y = rng.normal(size=(size, 3))
    y[:, 1] = y[:, 0] + 0.01 * y[:, 1]
    return y


def costs_and_effects(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    """A noisy driver of both costs and effects, which nearly cancels at the threshold."""
    y, zero = rng.normal(size=(size, 3)), np.zeros(size)
    effects = np.column_stack([zero, 0.3 + 0.1 * np.tanh(y[:, 0]), 0.5 + 0.08 * y[:, 0] * (1 + 0.5 * y[:, 1])])
    costs = np.column_stack([zero, 5_500 + 600 * y[:, 2], 9_000 * np.exp(0.15 * y[:, 1])])
    driver = rng.normal(0, 0.3, (size, 3))
    noise = np.array([18_000 * driver + rng.gamma(2, 700, (size, 3)) - 1_400, driver + rng.normal(0, 0.05, (size, 3))])
    return y, np.array([costs, effects]), np.array([costs, effects]) + noise


def cost_and_effect_of_one_rate(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    p = rng.beta(6, 14, (size, 2))
    y = rng.binomial(50, p).astype(float)

    def outcomes(rates: Floats, gain: Floats | float, saving: Floats | float) -> Floats:
        averted = rates[:, 0] - 0.7 * rates[:, 1]
        return np.array([two_way(2_200 - saving * averted), two_way(gain * averted)])

    actual = outcomes(p, rng.normal(1.2, 0.5, size), 6_000 * rng.lognormal(-0.5, 1, size))
    return y, outcomes((6 + y) / 70, 1.2, 6_000), actual


def correlated_group(size: int, rng: Rng) -> tuple[Floats, Floats, Floats]:
    """Four of eight parameters with correlation 0.6 are learnt, so the others' means move too."""
    theta = normal(8, 0.6)(size, rng)
    known, rest = theta[:, :4], theta[:, :4].sum(1) * 0.6 / 2.8
    own = 0.3 + known[:, 0] - 0.8 * known[:, 1] + 0.4 * known[:, 2] * known[:, 3]
    actual = own + 0.5 * theta[:, 4] * known[:, 0] + theta[:, 5] - 1.5 * theta[:, 6] + 0.3 * theta[:, 7]
    return known, two_way(own + 0.5 * rest * known[:, 0] - 0.2 * rest), two_way(actual)


def coins(width: int) -> Sampler:
    return lambda size, rng: (rng.random((size, width)) < np.linspace(0.5, 0.2, width)).astype(float)


def student(width: int, freedom: float) -> Sampler:
    return lambda size, rng: rng.standard_t(freedom, (size, width))


_DOSES = np.linspace(-1, 1, 20)[:, None]
_LOADINGS = np.random.default_rng(0).normal(0, 0.3, (12, 5))

CASES = {
    "weak_line": regression(normal(1), lambda y: 0.1 + 0.15 * y[0]),
    "faint_toss_up": regression(normal(2), lambda y: 0.02 + 0.1 * y[0]),
    "gentle_curve": regression(normal(1), lambda y: np.exp(0.35 * y[0]) - 0.85),
    "u_shape": regression(normal(2), lambda y: 0.5 * y[0] ** 2 - 0.3),
    "3_of_30": regression(normal(30), lambda y: 0.3 + 0.6 * y[4] - 0.4 * y[11] + 0.3 * y[23]),
    "curves_among_30": regression(normal(30), lambda y: 0.8 * np.abs(y[7]) + np.tanh(2 * y[19]) - 0.3),
    "product_among_20": regression(normal(20), lambda y: 0.3 + 0.8 * y[3] * y[15]),
    "triple_product": regression(normal(3), lambda y: 0.2 + y[0] * y[1] * y[2]),
    "triples_among_30": regression(normal(30), lambda y: 0.3 + y[0] + y[1] * y[5] * y[9] + 0.5 * y[2] * y[7] * y[20]),
    "bump": regression(normal(2), lambda y: 2 * np.exp(-((y[0] - 0.5) ** 2) - y[1] ** 2) - 0.8),
    "waves": regression(normal(2), lambda y: 0.2 + np.sin(2 * y[0]) * np.cos(2 * y[1]), 0.7),
    "flipped_wave": regression(normal(2), lambda y: 0.3 + np.sin(3.5 * y[1]) * np.where(y[0] > 0.2, 1, -1), 0.6),
    "one_step": regression(normal(1), lambda y: 1 - 3.0 * (y[0] > 1.2), 0.5),
    "slanted_step": regression(normal(3), lambda y: 2.0 * (y[0] + 0.7 * y[1] > 0.8) - 0.7),
    "weakest_link": regression(normal(4), lambda y: y[:3].min(0) + 0.6),
    "poisson_counts": Case(poisson_counts),
    "20_binary": Case(patients_one_by_one),
    "binary_logic": regression(coins(12), lambda y: 2 * y[0] * y[1] + (y[4] != y[7]) - 0.5 * y[9] - 1.1),
    "skewed_summaries": Case(skewed_summaries),
    "cauchy_summaries": regression(student(3, 1), lambda y: 0.3 + np.arctan(y[0]) - 0.5 * np.tanh(y[1])),
    "t3_summaries": regression(student(4, 3), lambda y: 0.5 + 0.5 * y[0] - 0.3 * y[2]),
    "lognormal_costs": regression(
        normal(2),
        lambda y: 2 - np.exp(0.4 * y[0] + 0.5),
        lambda y, rng: np.exp(0.4 * y[0]) * (np.exp(0.5) - rng.lognormal(size=y.shape[1])),
    ),
    "t3_noise": regression(
        normal(3), lambda y: 0.3 + 0.6 * y[0] + 0.3 * y[1], lambda y, rng: rng.standard_t(3, y.shape[1])
    ),
    "uneven_noise": regression(normal(2), lambda y: 0.5 + 0.7 * y[0], lambda y, rng: rng.normal(0, np.exp(0.7 * y[0]))),
    "noisy_switch": regression(
        normal(2), lambda y: 0.5 + 0.7 * y[0], lambda y, rng: rng.normal(0, np.exp(-0.5 * y[0]))
    ),
    "collinear_line": regression(collinear, lambda y: 0.3 + 70 * (y[1] - y[0]) + 0.2 * y[0]),
    "collinear_fold": regression(collinear, lambda y: 100 * np.abs(y[1] - y[0]) - 0.6),
    "saturating_8": Case(two_hypotheses),
    "saturating_15": regression(normal(15), lambda y: 0.4 + np.tanh(0.6 * y.sum(0))),
    "20_doses": regression(normal(3), lambda y: -((_DOSES - 0.4 * y[0]) ** 2) + 0.2 * _DOSES * y[1] ** 2, 0.5),
    "12_rivals": regression(normal(5), lambda y: _LOADINGS @ y + np.linspace(0, 0.5, 12)[:, None]),
    "rare_switch": regression(normal(2), lambda y: 2.1 + y[0], 0.7),
    "rare_corner": regression(normal(3), lambda y: 1 - 5.0 * (y[0] > 1) * (y[1] > 1)),
    "costs_cancel_effects": Case(costs_and_effects, wtp=20_000),
    "two_arm_trial": Case(cost_and_effect_of_one_rate, wtp=20_000),
    "correlated_group": Case(correlated_group),
    "exact_group": regression(
        normal(4, 0.4), lambda y: np.exp(0.4 * y[0]) * expit(y[1]) - 0.3 * y[2] * expit(y[3]) - 0.4, 0.0
    ),
    "resampled": regression(normal(3), lambda y: 0.3 + 0.7 * y[0] + 0.3 * y[1] ** 2, distinct=0.2),
    "resampled_useless": regression(normal(3), lambda y: np.full(y.shape[1], 0.2), distinct=0.2),
    "useless_10": regression(normal(10), lambda y: np.full(y.shape[1], 0.15)),
}
