"""The paper's medical decision problem (Problem 3), which is also the package's example."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from .. import checks
from ..arrays import Floats, Seed
from ..limits import MAX_SIMULATED_ROWS, MIN_DRAWS
from ..psa.psa import PSA

WTP = 75_000
PATIENTS = 100
STRATEGIES = ("Standard care", "Treatment A", "Treatment B")

# Means and covariances for treatments A and B. The trial informs B, the paper's d = 3.
LOG_ODDS_RATIO = np.array([-1.5, -1.75]), np.array([[0.11, 0.02], [0.02, 0.06]])
PRICE = np.array([15e3, 20e3]), np.array([[300.0, 100], [100, 500]])
SIDE_EFFECT_LOGIT = np.array([-1.4, -1.1]), np.array([[0.1, 0.05], [0.05, 0.25]])
# Variances of the trial's estimates.
LOG_ODDS_RATIO_NOISE, PRICE_NOISE = 4 / PATIENTS, 1e4 / PATIENTS


def draw_parameters(size: int, rng: np.random.Generator, treatment_b: Floats | None = None) -> dict[str, Floats]:
    """Draws from the prior, or from the prior given B's log odds ratio, price and side-effect logit (3, size)."""
    pairs = []
    for k, (mean, covariance) in enumerate((LOG_ODDS_RATIO, PRICE, SIDE_EFFECT_LOGIT)):
        b = rng.normal(mean[1], np.sqrt(covariance[1, 1]), size) if treatment_b is None else treatment_b[k]
        slope = covariance[0, 1] / covariance[1, 1]
        a = rng.normal(mean[0] + slope * (b - mean[1]), np.sqrt(covariance[0, 0] - slope * covariance[0, 1]))
        pairs.append((a, b))
    log_odds_ratio, price, side_effect = pairs
    return {
        "life_left": rng.normal(30, 5, size),
        "u_after_event": expit(rng.normal(0.6, 1 / 6, size)),
        "side_effect_loss": rng.normal(0.7, 0.1, size),
        "c_event": rng.normal(2e5, 1e4, size),
        "c_side_effect": rng.normal(1e5, 1e4, size),
        "price_a": price[0],
        "price_b": price[1],
        "p_event": rng.beta(15, 85, size),
        "odds_ratio_a": np.exp(log_odds_ratio[0]),
        "odds_ratio_b": np.exp(log_odds_ratio[1]),
        "p_side_effect_a": expit(side_effect[0]),
        "p_side_effect_b": expit(side_effect[1]),
    }


def outcomes(theta: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """Costs and QALYs, (strategy, draw). The paper's four-branch tree reduces to these sums."""
    zero = np.zeros_like(theta["p_event"])
    event = expit(logit(theta["p_event"]) + np.log([zero + 1, theta["odds_ratio_a"], theta["odds_ratio_b"]]))
    side_effect = np.array([zero, theta["p_side_effect_a"], theta["p_side_effect_b"]])
    costs = event * theta["c_event"] + side_effect * theta["c_side_effect"] + [zero, theta["price_a"], theta["price_b"]]
    qalys = (
        theta["life_left"] * (1 - event * (1 - theta["u_after_event"]) / 2) - side_effect * theta["side_effect_loss"]
    )
    return costs, qalys


def trial(theta: Mapping[str, Floats], rng: np.random.Generator) -> Floats:
    """The trial's estimates of B's log odds ratio and price, and its count of side effects, (3, draw)."""
    return np.array(
        [
            rng.normal(np.log(theta["odds_ratio_b"]), np.sqrt(LOG_ODDS_RATIO_NOISE)),
            rng.normal(theta["price_b"], np.sqrt(PRICE_NOISE)),
            rng.binomial(PATIENTS, theta["p_side_effect_b"]),
        ]
    )


def example_frame(draws: int, rng: Seed) -> pd.DataFrame:
    generator = np.random.default_rng(checks.seed(rng))
    theta = draw_parameters(checks.whole(draws, "draws", MIN_DRAWS, MAX_SIMULATED_ROWS), generator)
    columns = theta | dict(zip(("y1", "y2", "y3"), trial(theta, generator), strict=True))
    for role, values in zip(("Cost", "QALYs"), outcomes(theta), strict=True):
        columns |= {f"{role} {name}": row for name, row in zip(STRATEGIES, values, strict=True)}
    return pd.DataFrame(columns)


def example(draws: int = 10_000, *, rng: Seed = 1) -> PSA:
    """A PSA of the paper's medical problem: three strategies and twelve parameters, at a WTP of $75,000.

    The columns `y1`, `y2` and `y3` summarise a trial of Treatment B in 100 patients, whose true EVSI is $1,029.4.

    Parameters
    ----------
    draws
        How many draws.
    rng
        A seed or NumPy generator.

    Returns
    -------
    PSA

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ev.example(1_000).strategies
    ['Standard care', 'Treatment A', 'Treatment B']
    """
    return PSA(example_frame(draws, rng), currency="$")
