"""Whole decision models with known priors, for benchmarks/priors.py. Each has two strategies."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from evsi_ps.arrays import Floats


@dataclass(frozen=True)
class Model:
    priors: dict[Any, Any]
    gain: Callable[[Any], Floats]  # of the new strategy, from the parameters by name
    valued: str  # the parameter whose EVPPI is asked for, and which a study observes
    sd: float  # of one of that study's 50 observations
    noise: float = 0.0  # as in a microsimulation
    undeclared: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()  # not exported

    def parameters(self, size: int, rng: np.random.Generator) -> pd.DataFrame:
        parts = []
        for key, prior in self.priors.items():
            names = [key] if isinstance(key, str) else key
            parts.append(pd.DataFrame(prior.rvs(size, random_state=rng), columns=names))
        return pd.concat(parts, axis=1).copy()

    def runs(self, size: int, rng: np.random.Generator) -> pd.DataFrame:
        theta = self.parameters(size, rng)
        gain = self.gain({name: theta[name].to_numpy() for name in theta}) + rng.normal(0, self.noise, size)
        return theta.drop(columns=list(self.hidden)).assign(nb_old=0.0, nb_new=gain)


def gamma(mean: float, sd: float) -> Any:
    return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def _cohort(t: Any) -> Floats:
    """Three living states. Treatment slows every move out of the first two."""

    def arm(treated: int) -> Floats:
        mild, moderate, severe, total, slowed = 1.0, 0.0, 0.0, 0.0, t["rr"] ** treated
        for year in range(25):
            worth = sum(
                share * (20_000 * t[f"u_{state}"] - t[f"c_{state}"])
                for share, state in ((mild, 1), (moderate, 2), (severe, 3))
            )
            total += 1.035**-year * (worth - treated * (mild + moderate) * t["c_drug"])
            mild, moderate, severe = (
                mild * (1 - slowed * (1 - t["p11"])),
                mild * slowed * t["p12"] + moderate * (1 - slowed * (1 - t["p22"])),
                slowed * (mild * t["p13"] + moderate * t["p23"]) + severe * (1 - t["p34"]),
            )
        return total - treated * t["p_harm"] * (t["c_harm"] + 20_000 * t["loss_harm"]) - treated * t["c_test"]

    return arm(1) - arm(0)


def _epidemic(t: Any) -> Floats:
    """Vaccination in an SIR model that is near its threshold."""

    def infected(protected: Floats | float) -> Floats:
        susceptible, infectious, total = 0.999 - protected, 0.001, 0.0
        for _ in range(100):
            new = -susceptible * np.expm1(-t["contacts"] * t["p_transmit"] * infectious)
            susceptible, infectious, total = susceptible - new, infectious * np.exp(-1 / t["days"]) + new, total + new
        return total

    averted = infected(0) - infected(t["uptake"] * t["efficacy"])
    return averted * (t["c_case"] + 30_000 * t["loss"]) - t["uptake"] * t["c_vaccine"]


def _ratios(t: Any) -> Floats:
    """Life expectancy and time on treatment are reciprocals of rates."""
    treated = t["hazard"] * t["hr"] + 0.035
    return 30_000 * t["utility"] * (1 / treated - 1 / (t["hazard"] + 0.035)) - t["c_drug"] / (treated + t["stopping"])


def _capacity(t: Any) -> Floats:
    """A clinic can treat only so many, and its price falls if too few respond."""
    treated = np.minimum(t["demand"] * t["uptake"], t["places"]) / 100
    return 60_000 * t["p_respond"] * treated - t["cost"] * np.where(t["p_respond"] < 0.25, 0.8, 1)


def _queue(t: Any) -> Floats:
    """Waiting grows steeply as referrals near capacity, which is so rare that many PSAs have no such run."""

    def waiting(capacity: Floats) -> Floats:
        return 1 / np.maximum(capacity - t["referrals"], 0.03)

    return t["c_waiting"] * (waiting(t["capacity"]) - waiting(t["capacity"] * t["expansion"])) - t["cost"]


_COHORT = {
    ("p11", "p12", "p13", "p14"): stats.dirichlet([40, 10, 3, 1]),
    ("p22", "p23", "p24"): stats.dirichlet([25, 15, 1.5]),
    "p34": stats.beta(12, 36),
    "rr": stats.lognorm(0.17, scale=0.55),
    "u_1": stats.beta(80, 15),
    "u_2": stats.beta(60, 25),
    "u_3": stats.beta(30, 30),
    "c_1": gamma(2_700, 1_000),
    "c_2": gamma(3_000, 1_500),
    "c_3": gamma(9_000, 4_000),
    "c_drug": gamma(4_400, 300),
    "p_harm": stats.beta(5, 45),
    "c_harm": gamma(4_000, 1_000),
    "loss_harm": gamma(0.1, 0.04),
    "c_test": gamma(500, 100),
}
_EPIDEMIC = {
    "contacts": gamma(10, 2),
    "p_transmit": stats.beta(20, 480),
    "days": stats.lognorm(0.2, scale=4),
    "uptake": stats.beta(40, 20),
    "efficacy": stats.beta(20, 15),
    "c_case": gamma(200, 50),
    "loss": gamma(0.01, 0.003),
    "c_vaccine": gamma(300, 30),
}
_RATIOS = {
    "utility": stats.beta(30, 10),
    "hazard": stats.lognorm(0.5, scale=0.2),
    "hr": stats.lognorm(0.3, scale=0.7),
    "c_drug": gamma(10_000, 2_500),
    "stopping": gamma(0.15, 0.1),
}
_CAPACITY = {
    "p_respond": stats.beta(15, 35),
    "demand": gamma(150, 30),
    "uptake": stats.beta(12, 6),
    "places": gamma(100, 10),
    "cost": gamma(16_000, 1_500),
}
_QUEUE = {
    "referrals": stats.gamma(60, scale=0.012),
    "capacity": stats.lognorm(0.06, scale=1.1),
    "expansion": stats.triang(0.3, 1.05, 0.4),
    "c_waiting": gamma(900, 300),
    "cost": stats.norm(1_100, 200),
}
MODELS = {
    "cohort": Model(_COHORT, _cohort, "rr", 0.7),
    "epidemic": Model(_EPIDEMIC, _epidemic, "contacts", 10),
    "ratios": Model(_RATIOS, _ratios, "hr", 1.5),
    "capacity": Model(_CAPACITY, _capacity, "demand", 150),
    "queue": Model(_QUEUE, _queue, "expansion", 0.4),
    "half declared": Model(_COHORT, _cohort, "rr", 0.7, undeclared=("c_1", "c_2", "c_3", "u_1", "u_3", "p34")),
    "one not exported": Model(_RATIOS, _ratios, "hr", 1.5, hidden=("c_drug",)),
    "microsimulation": Model(_COHORT, _cohort, "rr", 0.7, noise=4_000),
}
