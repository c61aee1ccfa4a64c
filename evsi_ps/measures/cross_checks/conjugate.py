"""Posterior draws for the designs that have a conjugate prior, with voi's names for that prior's values."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats
from ...errors import InputError
from ...phrasing import argument, listing, number, quoted
from ...studies.base import Study

POSTERIOR_DRAWS = 1_000
_NEEDED = {
    ("events",): ("a", "b"),
    ("events_control", "events_treated"): ("a1", "b1", "a2", "b2"),
    ("mean",): ("prior_mean", "prior_sd", "sampling_sd"),
}
# The analysis's prior is doubted if its mean or spread differs from the PSA's by so many standard deviations, and by
# so many standard errors. So many draws of it are compared.
_FAR, _CLEAR, _COMPARED = 0.15, 4.0, 20_000


@dataclass(frozen=True)
class Conjugate:
    parameters: list[str]
    values: list[float]  # in the order of `_NEEDED`
    draws: int

    @classmethod
    def of(cls, study: Study, summaries: tuple[str, ...], args: Mapping[str, Any]) -> "Conjugate":
        is_plain = study.has_a_conjugate_prior and study.participants(1) <= 2
        if not is_plain or study.dropout or summaries not in _NEEDED or len(study.parameters) != len(summaries):
            raise InputError(f"This design has no conjugate prior. Leave out {argument('analysis_args')}.")
        if missing := [name for name in _NEEDED[summaries] if name not in args]:
            raise InputError(f"{argument('analysis_args')} lacks {listing(missing)}, which this design's prior needs.")
        values = [
            checks.real(args[name], name, -np.inf if name == "prior_mean" else 0, above=True)
            for name in _NEEDED[summaries]
        ]
        return cls(study.parameters, values, checks.whole(args.get("niter", POSTERIOR_DRAWS), "niter", 10))

    @property
    def _is_normal(self) -> bool:
        return len(self.values) == 3

    def posterior(self, observed: Floats, n: int, rng: np.random.Generator) -> pd.DataFrame:
        if self._is_normal:
            mean, sd, sampling_sd = self.values
            precision = 1 / sd**2 + n / sampling_sd**2
            centre = (mean / sd**2 + n * observed[0] / sampling_sd**2) / precision
            return pd.DataFrame({self.parameters[0]: rng.normal(centre, precision**-0.5, self.draws)})
        arms = zip(self.parameters, observed, self.values[::2], self.values[1::2], strict=True)
        return pd.DataFrame({name: rng.beta(a + events, b + n - events, self.draws) for name, events, a, b in arms})

    def doubts(self, theta: Mapping[str, Floats]) -> Iterator[str]:
        without_data = np.zeros(len(self.parameters)), 0, np.random.default_rng(0)
        prior = replace(self, draws=_COMPARED).posterior(*without_data)
        for name, own in prior.items():
            draws = theta[str(name)]
            chance = _CLEAR / np.sqrt(len(draws))
            if max(abs(own.mean() - draws.mean()), abs(own.std() - draws.std())) > max(_FAR, chance) * draws.std():
                yield (
                    f"The prior in {argument('analysis_args')} has mean {number(own.mean(), 2)} and standard deviation "
                    f"{number(own.std(), 2)}, but the PSA's draws of {quoted(name)} have {number(draws.mean(), 2)} and "
                    f"{number(draws.std(), 2)}. Give the PSA's own prior, or leave it out."
                )
