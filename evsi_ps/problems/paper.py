"""The problems as models. Their functions are named, not lambdas, so that they can go to other processes."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, xlog1py, xlogy

from .. import checks
from ..arrays import Floats, Seed
from ..limits import MAX_SIMULATED_ROWS
from ..sampling.model import Model, Rng
from . import medical


@dataclass(frozen=True, kw_only=True, repr=False)
class Problem(Model):
    """A `Model` whose true value is known.

    Attributes
    ----------
    name, truth
        What it is, and that value.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> net_benefit, summaries = ev.problems.problem_3.draw(100, rng=1)
    >>> net_benefit.shape, ev.problems.problem_3.truth
    ((100, 3), 1029.4)
    """

    name: str
    truth: float

    def __repr__(self) -> str:
        return f"{self.name}; true value {self.truth:g}"

    def draw(self, draws: int, rng: Seed = None) -> tuple[Floats, Floats]:
        """Joint draws of X, which for an EVSI is net benefit, and of Y, one row each."""
        size, generator = checks.whole(draws, "draws", 1, MAX_SIMULATED_ROWS), np.random.default_rng(rng)
        theta = self.prior(size, generator)
        y = self._data(theta, size, generator)
        return (self.net_benefit(theta) if self.net_benefit else self._x(theta, y)), y


def _standard_normal(size: int, rng: Rng) -> Floats:
    return rng.standard_normal(size)


def _uniform(theta: Floats, rng: Rng) -> Floats:
    return rng.uniform(-1, 1, len(theta))


def _kernel(theta: Floats, y: Floats) -> Floats:
    return math.sqrt(2 / math.pi) * np.exp(-2 * (y[:, 0] - theta) ** 2)


def _unchanged(y: Floats, rng: Rng) -> Floats:
    return rng.standard_normal(len(y))


def _flat(theta: Floats, y: Floats) -> Floats:
    return np.zeros(len(y))


problem_1 = Problem(
    name="Problem 1, a toy for information gain",
    truth=math.log(2 / (5 * math.pi)) / 2 - 2 / 15,
    prior=_standard_normal,
    simulate=_uniform,
    integrand=_kernel,
    f=np.log,
    posterior=_unchanged,
    log_likelihood=_flat,
)


def _three_signals(theta: Floats, rng: Rng) -> Floats:
    """Given theta they have mean theta / 2 and covariance I / 2 + 1 / 4, so that every correlation is a half."""
    shared = theta + rng.standard_normal(len(theta))
    return rng.normal(shared[:, None] / 2, math.sqrt(0.5), (len(theta), 3))


def _either_sign(theta: Floats) -> Floats:
    return np.outer(theta, [1, -1])


def _given_signals(y: Floats, rng: Rng) -> Floats:
    return np.asarray(rng.normal(y.sum(axis=1) / 4, math.sqrt(5 / 8)))


def _signals_likelihood(theta: Floats, y: Floats) -> Floats:
    return -1.2 * (y.mean(axis=1) - theta / 2) ** 2  # type: ignore[no-any-return]  # their mean has variance 5/12


problem_2 = Problem(
    name="Problem 2, a normal EVSI",
    truth=math.sqrt(3 / (4 * math.pi)),
    prior=_standard_normal,
    simulate=_three_signals,
    net_benefit=_either_sign,
    posterior=_given_signals,
    log_likelihood=_signals_likelihood,
)


def _trial(theta: dict[str, Floats], rng: Rng) -> Floats:
    return medical.trial(theta, rng).T


def _net_benefit(theta: dict[str, Floats]) -> Floats:
    costs, qalys = medical.outcomes(theta)
    return (medical.WTP * qalys - costs).T


def _trial_likelihood(theta: dict[str, Floats], y: Floats) -> Floats:
    p = theta["p_side_effect_b"]
    normal = (y[:, 0] - np.log(theta["odds_ratio_b"])) ** 2 / medical.LOG_ODDS_RATIO_NOISE
    normal += (y[:, 1] - theta["price_b"]) ** 2 / medical.PRICE_NOISE
    return xlogy(y[:, 2], p) + xlog1py(medical.PATIENTS - y[:, 2], -p) - normal / 2  # type: ignore[no-any-return]


def _near_posterior(y: Floats, rng: Rng) -> tuple[dict[str, Floats], Floats]:
    """Exact for the two normal summaries. The count is taken as normal on the logit scale, with wider tails."""
    priors = (medical.LOG_ODDS_RATIO, medical.PRICE, medical.SIDE_EFFECT_LOGIT)
    mean, variance = (np.array([[prior[part].flat[-1]] for prior in priors]) for part in (0, 1))
    seen = np.array([y[:, 0], y[:, 1], logit((y[:, 2] + 0.5) / (medical.PATIENTS + 1))])
    noise = np.broadcast_arrays(
        medical.LOG_ODDS_RATIO_NOISE, medical.PRICE_NOISE, 1 / (medical.PATIENTS * expit(seen[2]) * expit(-seen[2]))
    )
    weight = variance / (variance + noise)
    spread = np.sqrt(variance * (1 - weight)) * np.array([[1], [1], [1.1]])
    z = rng.standard_normal(seen.shape)
    drawn = mean + weight * (seen - mean) + spread * z
    ratio = (z**2 / 2 + np.log(spread) - (drawn - mean) ** 2 / (2 * variance) - np.log(variance) / 2).sum(axis=0)
    return medical.draw_parameters(len(y), rng, drawn), ratio


problem_3 = Problem(
    name="Problem 3, a medical EVSI",
    truth=1029.4,  # by quadrature; the paper quotes a Monte Carlo estimate, 1031
    prior=medical.draw_parameters,
    simulate=_trial,
    net_benefit=_net_benefit,
    log_likelihood=_trial_likelihood,
    proposal=_near_posterior,
)
