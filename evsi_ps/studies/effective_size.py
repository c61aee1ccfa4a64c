"""A study of any parameters, from the number of observations that today's knowledge is worth."""

from collections.abc import Iterable, Mapping

import numpy as np

from .. import checks
from ..errors import InputError
from ..limits import MAX_STRATEGIES
from ..phrasing import argument, exact, listing
from .base import Study, Summaries
from .noise import Noise
from .values import Theta


class EffectiveSize(Study):
    """A study of `n` people that measures parameters with normal noise, of `prior_n` / `n` times their variance.

    It needs no model of the data, as in dampack. The noise of several parameters is correlated as their draws are.

    Parameters
    ----------
    *parameters
        One or more columns, each on a scale where it is roughly normal.
    prior_n
        The number of people that today's knowledge is worth: one number, one for each parameter, or a dict by
        parameter. For a Beta(a, b) risk it is a + b, and `prior_sample_size` finds it from any design.
    arms
        With several, `n` and `prior_n` are numbers in each, and all the arms are recruited and paid for.
    follow_up, dropout
        See `evsi_ps.studies`.

    Examples
    --------
    >>> EffectiveSize("theta", prior_n=12).description
    'normal measurements, against a prior worth 12 people, on theta; n participants'
    """

    observes = "more data of today's kind"
    _family = "effective size"

    def __init__(
        self,
        *parameters: str | Iterable[str],
        prior_n: float | Iterable[float] | Mapping[str, float],
        arms: int = 1,
        follow_up: float | None = None,
        dropout: float = 0.0,
    ) -> None:
        super().__init__(dropout, follow_up=follow_up)
        self._arms = checks.whole(arms, "arms", 1, MAX_STRATEGIES)
        names = [str(name) for item in parameters for name in checks.as_list(item)]
        if not names or len(set(names)) < len(names):
            raise InputError(f"EffectiveSize needs one or more parameters, each named once, but has {listing(names)}.")
        if isinstance(prior_n, Mapping):
            sizes = [prior_n[name] for name in names] if set(prior_n) == set(names) else []
        else:
            sizes = checks.as_list(prior_n)
            sizes = sizes * len(names) if len(sizes) == 1 else sizes
        if len(sizes) != len(names):
            raise InputError(f"{argument('prior_n')} must be one number, or one for each of {listing(names)}.")
        self.prior_n = [checks.real(size, "prior_n", 0, 1e15, above=True) for size in sizes]
        for name in names:
            self._takes(name, name, "number")

    def _recruited(self, n: int) -> list[int]:
        return [n] * self._arms

    def _size(self) -> str:
        return "n participants" if self._arms == 1 else f"n in each arm, {self._arms}n participants"

    def _subject(self) -> str:
        sizes = ", ".join(map(exact, self.prior_n if len(set(self.prior_n)) > 1 else self.prior_n[:1]))
        return f"normal measurements, against a prior worth {sizes} people,"

    @property
    def assumptions(self) -> list[str]:
        return [
            *super().assumptions,
            "The new data are of the same kind as those behind today's distributions, and their error is normal.",
        ]

    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        values, size = np.array([theta[name] for name in self.parameters]), self._analysed(n)[0]
        independent = np.array([noise.normal() for _ in self.parameters])
        if size == 0:
            return dict(zip(self.parameters, np.zeros_like(independent), strict=True))
        # The symmetric square root of the correlations, which exists even if one parameter follows from the others.
        sample = values[:, noise.representative]
        spreads = sample.std(axis=1, keepdims=True)
        scores = (sample - sample.mean(axis=1, keepdims=True)) / np.where(spreads > 0, spreads, 1)
        variances, axes = np.linalg.eigh(scores @ scores.T / scores.shape[1])
        correlated = axes * np.sqrt(variances.clip(0)) @ axes.T @ independent
        errors = spreads * np.sqrt(np.array(self.prior_n)[:, None] / size) * correlated
        return dict(zip(self.parameters, np.tile(values, noise.repeats) + errors, strict=True))
