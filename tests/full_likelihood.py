"""Each design where its outcome is most skewed or sparse, beside the value of every participant's own data.

The oracle simulates people one by one, and takes the exact posterior on a grid. It shares no code with the package.
benchmarks/likelihood.py prints the table, and the tests hold each row within 5%.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

import evsi_ps as ev
from evsi_ps import studies as s

STUDIES, GRID, AT_A_TIME = 2**15, 2**8, 2**11
FURTHER_FOLLOW_UP = 3


@dataclass(frozen=True)
class Case:
    """Incremental net benefit is the parameter `m`, less its prior mean; with two arms, the difference of two."""

    study: s.Study
    n: int
    prior: object
    observe: Callable  # from a generator and m (study, person) to everyone's data
    log_likelihood: Callable  # from those data and one value of m, to each person's log likelihood
    arms: int = 1

    def posterior_means(self, seed):
        rng, grid = np.random.default_rng(seed), self.prior.ppf((np.arange(GRID) + 0.5) / GRID)
        means = []
        for true in np.array_split(np.resize(grid, STUDIES), STUDIES // AT_A_TIME):
            data = self.observe(rng, np.tile(true[:, None], self.n))
            log_posterior = np.array([self.log_likelihood(data, m).sum(axis=1) for m in grid])
            means.append(grid @ special.softmax(log_posterior, axis=0))
        return np.concatenate(means)

    def full_value(self):
        """The posterior means average to the prior's, at which the strategies tie."""
        means = self.posterior_means(0)
        if self.arms == 2:  # the arms are independent, so any may be paired with any other
            means = means - np.random.default_rng(1).permutation(means)
        return np.abs(means - means.mean()).mean() / 2

    def value(self, draws=2**15):
        uniform = np.random.default_rng(0).permutation(stats.qmc.Sobol(2, seed=1).random(draws))
        frame = pd.DataFrame(self.prior.ppf(uniform), columns=["m", "treated"])
        frame["old"], frame["new"] = (frame["treated"] if self.arms == 2 else frame["m"].mean()), frame["m"]
        psa = ev.PSA(frame, net_benefit=["old", "new"], parameters=["m", "treated"], keep=["m", "treated"])
        size = {"follow_up": FURTHER_FOLLOW_UP} if isinstance(self.study, s.OngoingTrial) else {"n": self.n}
        return ev.evsi(psa, study=self.study, rng=1, repeats=4, **size).value


def beta(sd):
    def shapes(m):
        concentration = m * (1 - m) / sd**2 - 1
        return m * concentration, (1 - m) * concentration

    def observe(rng, m):
        """As log x and log(1 - x), which keep their digits where x is all but 0 or 1."""
        logs = np.array([np.log(rng.gamma(shape + 1)) + np.log(rng.random(m.shape)) / shape for shape in shapes(m)])
        return logs - np.logaddexp(*logs)

    def log_likelihood(logs, m):
        a, b = shapes(m)
        return a * logs[0] + b * logs[1] - special.betaln(a, b)

    return observe, log_likelihood


def gamma(shape_of):
    def observe(rng, m):
        log_y = np.log(rng.gamma(shape_of(m) + 1, m / shape_of(m))) + np.log(rng.random(m.shape)) / shape_of(m)
        return np.exp(log_y), log_y

    def log_likelihood(data, m):
        shape = shape_of(m)
        return shape * (data[1] + np.log(shape / m)) - data[0] * shape / m - special.gammaln(shape)

    return observe, log_likelihood


def log_normal(cv_of):
    def of_logs(m):
        variance = np.log1p(cv_of(m) ** 2)
        return np.log(m) - variance / 2, np.sqrt(variance)

    def log_likelihood(log_y, m):
        mean, sd = of_logs(m)
        return -(((log_y - mean) / sd) ** 2) / 2 - np.log(sd)

    return lambda rng, m: rng.normal(*of_logs(m)), log_likelihood


def counted(draw, log_chance):
    return lambda rng, m: draw(rng, m).astype(float), log_chance


def among(share, observe, log_likelihood):
    """Only a known share of people have the outcome at all."""
    return lambda rng, m: (rng.random(m.shape) < share, observe(rng, m)), lambda d, m: d[0] * log_likelihood(d[1], m)


def weibull(follow_up, shape_of, rate_of, accrual=0, start=0):
    """A cumulative hazard of rate t^shape, among those alive at `start`."""

    def observe(rng, m):
        times = (start ** shape_of(m) + rng.exponential(size=m.shape) / rate_of(m)) ** (1 / shape_of(m))
        ends = start + follow_up + accrual * rng.random(m.shape)
        return times < ends, np.log(np.minimum(times, ends))

    def log_likelihood(data, m):
        (died, log_times), shape, rate = data, shape_of(m), rate_of(m)
        return died * (np.log(rate * shape) + shape * log_times) - rate * (np.exp(shape * log_times) - start**shape)

    return observe, log_likelihood


def itself(m):
    return m


def known(value):
    return lambda m: value


RARE, RATE, UTILITY = stats.beta(2, 98), stats.gamma(6, scale=0.01), stats.uniform(0.6, 0.2)
COST, SHAPE = stats.gamma(9, scale=100), stats.lognorm(0.25, scale=0.5)
BINARY = counted(lambda rng, m: rng.random(m.shape) < m, lambda y, m: y * np.log(m) + (1 - y) * np.log1p(-m))
POISSON = counted(lambda rng, m: rng.poisson(m), lambda y, m: y * np.log(m) - m)
NORMAL = counted(lambda rng, m: rng.normal(m, 0.3), lambda y, m: -(((y - m) / 0.3) ** 2) / 2)
SKEWED_GAMMA, SKEWED_LOG_NORMAL = gamma(lambda m: (m / 2_500) ** 2), log_normal(lambda m: 2_500 / m)
BOTH = {"informs": "both"}

CASES = {
    "`Binary`: a risk of 2%": Case(s.Binary("m"), 30, RARE, *BINARY),
    "`TwoArmBinary`: the same in each arm": Case(s.TwoArmBinary("m", "treated", **BOTH), 30, RARE, *BINARY, 2),
    "`Multinomial`: a transition of 2%": Case(s.Multinomial("m", 0), 30, RARE, *BINARY),
    "`Diagnostic`: a prevalence of 10%": Case(s.Diagnostic("m", 0.9, 0.1), 30, stats.beta(8, 2), *among(0.1, *BINARY)),
    "`Poisson`: 0.06 events each": Case(s.Poisson("m"), 15, RATE, *POISSON),
    "`NormalMean`": Case(s.NormalMean("m", 0.3), 5, UTILITY, *NORMAL),
    "`TwoArmNormal`": Case(s.TwoArmNormal("m", "treated", sd=0.3, **BOTH), 5, UTILITY, *NORMAL, 2),
    "`BetaMean`: mean 0.7, SD 0.3": Case(s.BetaMean("m", 0.3), 10, UTILITY, *beta(0.3)),
    "`BetaMean`: the same in each arm": Case(
        s.BetaMean("m", 0.3, treatment="treated", **BOTH), 10, UTILITY, *beta(0.3), 2
    ),
    "`BetaMean`: mean 0.7, SD 0.38": Case(s.BetaMean("m", 0.38), 3, UTILITY, *beta(0.38)),
    "`BetaMean`: mean 0.5, SD 0.4": Case(s.BetaMean("m", 0.4), 10, stats.uniform(0.35, 0.3), *beta(0.4)),
    "`BetaMean`: mean 0.95, SD 0.1": Case(s.BetaMean("m", 0.1), 5, stats.uniform(0.93, 0.04), *beta(0.1)),
    "`BetaMean`: mean 0.7, SD 0.1": Case(s.BetaMean("m", 0.1), 3, UTILITY, *beta(0.1)),
    "`GammaMean`: `cv` 3": Case(s.GammaMean("m", cv=3), 10, COST, *gamma(known(1 / 9))),
    "`GammaMean`: mean 900, `sd` 2,500": Case(s.GammaMean("m", 2_500), 5, COST, *SKEWED_GAMMA),
    "`LogNormalMean`: `cv` 3": Case(s.LogNormalMean("m", cv=3), 10, COST, *log_normal(known(3))),
    "`LogNormalMean`: mean 900, `sd` 2,500": Case(s.LogNormalMean("m", 2_500), 5, COST, *SKEWED_LOG_NORMAL),
    "`Among`: a binary outcome in 10%": Case(
        s.Among(s.Binary("m"), s.Binary(0.1)), 30, stats.beta(2, 6), *among(0.1, *BINARY)
    ),
    "`Among`: a beta outcome in 20%": Case(
        s.Among(s.BetaMean("m", 0.3), s.Binary(0.2)), 30, UTILITY, *among(0.2, *beta(0.3))
    ),
    "`Among`: a gamma outcome in 20%": Case(
        s.Among(s.GammaMean("m", 2_500), s.Binary(0.2)), 20, COST, *among(0.2, *SKEWED_GAMMA)
    ),
    "`Among`: a log-normal outcome in 20%": Case(
        s.Among(s.LogNormalMean("m", cv=3), s.Binary(0.2)), 30, COST, *among(0.2, *log_normal(known(3)))
    ),
    "`Survival`: 6% have the event": Case(s.Survival("m", follow_up=1), 15, RATE, *weibull(1, known(1), itself)),
    "`Survival`: nearly all do": Case(s.Survival("m", follow_up=100), 4, RATE, *weibull(100, known(1), itself)),
    "`TimeToEvent`: 6% have the event": Case(
        s.TimeToEvent(s.Exponential("m"), follow_up=1), 15, RATE, *weibull(1, known(1), itself)
    ),
    "`TimeToEvent`: nearly all do": Case(
        s.TimeToEvent(s.Exponential("m"), follow_up=100), 4, RATE, *weibull(100, known(1), itself)
    ),
    "`TimeToEvent`: a long accrual, and no more": Case(
        s.TimeToEvent(s.Exponential("m"), follow_up=0, accrual=20), 8, RATE, *weibull(0, known(1), itself, accrual=20)
    ),
    "`TimeToEvent`: a Weibull shape near 0.5": Case(
        s.TimeToEvent(s.WeibullPH("m", 0.5), follow_up=2), 20, SHAPE, *weibull(2, itself, known(0.5))
    ),
    "`OngoingTrial`: 15 at risk": Case(
        s.OngoingTrial(s.WeibullPH("m", 0.5), at_risk=15, elapsed=1),
        15,
        SHAPE,
        *weibull(FURTHER_FOLLOW_UP, itself, known(0.5), start=1),
    ),
}
