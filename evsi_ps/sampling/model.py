"""A model that can be sampled."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument

Rng = np.random.Generator


@dataclass(frozen=True, kw_only=True)
class Model:
    """A model that can be sampled, as functions that each work on many draws at once, one a row.

    `theta` is whatever `prior` returns, such as an array or a dict of arrays. `y` is an (M, K) array.

    Parameters
    ----------
    prior
        `prior(size, rng)` draws the parameters.
    simulate
        `simulate(theta, rng)` draws one data set for each.
    net_benefit
        `net_benefit(theta)` has one column for each strategy. The target is then the EVSI.
    integrand, f
        Instead, the target is E f(E[X | Y]) with X = `integrand(theta, y)`, and `f` as in `nested_expectation`.
    posterior
        For nested Monte Carlo, `posterior(y, rng)` draws one `theta` given each row of `y`.
    log_likelihood
        For multilevel Monte Carlo, `log_likelihood(theta, y)`, row by row. Terms in `y` alone may be left out.
    proposal
        Optionally, `proposal(y, rng)` draws from an approximate posterior, and returns `theta` and the logarithm of the
        prior density over the proposal's. Without it, the prior is the importance distribution.

    Examples
    --------
    A new strategy gains a standard normal amount, which a study sees with noise of the same variance.

    >>> import numpy as np, evsi_ps as ev
    >>> model = ev.Model(
    ...     prior=lambda size, rng: rng.normal(size=size),
    ...     simulate=lambda theta, rng: rng.normal(theta),
    ...     net_benefit=lambda theta: np.column_stack([0 * theta, theta]),
    ...     posterior=lambda y, rng: rng.normal(y[:, 0] / 2, np.sqrt(0.5)),
    ... )
    >>> round(ev.nested_monte_carlo(model, tolerance=0.01, rng=1).value, 1)
    0.3
    """

    prior: Callable[[int, Rng], Any]
    simulate: Callable[[Any, Rng], Any]
    net_benefit: Callable[[Any], Any] | None = None
    integrand: Callable[[Any, Floats], Any] | None = None
    f: Callable[[Floats], Any] | None = None
    posterior: Callable[[Floats, Rng], Any] | None = None
    log_likelihood: Callable[[Any, Floats], Any] | None = None
    proposal: Callable[[Floats, Rng], tuple[Any, Any]] | None = None

    def __post_init__(self) -> None:
        for item in fields(Model):
            if (value := getattr(self, item.name)) is not None and not callable(value):
                raise InputError(f"{argument(item.name)} must be a function, but is a {type(value).__name__}.")
        if (self.integrand is None) != (self.f is None) or (self.f is None) == (self.net_benefit is None):
            raise InputError(
                f"A model needs either {argument('net_benefit')}, or both {argument('integrand')} and {argument('f')}."
            )

    @property
    def _measure(self) -> str:
        return "evsi" if self.net_benefit else "nested_expectation"

    def _data(self, theta: Any, size: int, rng: Rng) -> Floats:
        return checks.matrix(self.simulate(theta, rng), f"What {argument('simulate')} returns", size)

    def _x(self, theta: Any, y: Floats) -> Floats:
        if self.integrand:
            return checks.matrix(self.integrand(theta, y), f"What {argument('integrand')} returns", len(y))
        assert self.net_benefit is not None
        values = checks.matrix(self.net_benefit(theta), f"What {argument('net_benefit')} returns", len(y))
        if values.shape[1] < 2:
            raise InputError(
                f"{argument('net_benefit')} returns one column, but a decision needs at least two strategies."
            )
        return values - values[:, :1]  # what the strategies share is only noise

    def _apply(self, means: Floats) -> Floats:
        assert self.f is not None
        return checks.matrix(self.f(means), f"What {argument('f')} returns", len(means), 1)[:, 0]

    def _weighted(self, y: Floats, rng: Rng) -> tuple[Any, Floats]:
        """Draws from the importance distribution, and their log weights."""
        assert self.log_likelihood is not None
        ratio: Floats
        if self.proposal is None:
            theta, ratio = self.prior(len(y), rng), np.zeros(len(y))
        elif isinstance(drawn := self.proposal(y, rng), tuple) and len(drawn) == 2:
            theta, ratio = drawn[0], checks.logarithms(drawn[1], "proposal", len(y))
        else:
            raise InputError(f"{argument('proposal')} must return two things: the draws, and their log density ratios.")
        return theta, ratio + checks.logarithms(self.log_likelihood(theta, y), "log_likelihood", len(y))


def check_model(model: object, needs: str, cure: str) -> Model:
    if not isinstance(model, Model):
        raise InputError(f"{argument('model')} must be an evsi_ps.Model, but is a {type(model).__name__}.")
    if getattr(model, needs) is None:
        raise InputError(f"This method needs the model's {argument(needs)}. {cure}")
    return model
