"""For moment matching: by how much the outcomes' variance falls in the analysis of one simulated data set."""

from typing import Any

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats
from ...errors import InputError
from ...phrasing import argument, listing
from ...studies.noise import Noise
from .conjugate import Conjugate
from .importance import weights_of
from .model_runs import check_functions, modelled, related_to, sampled
from .partial_fit import FEWEST_EFFECTIVE, PartialFit

_DRAWS = 2_000  # of a posterior by reweighting, and of the model to compare it with the PSA
_DISAGREE = 5.0  # standard errors


def _form(increments: Floats) -> str:
    return f"{'costs and effects' if len(increments) == 2 else 'net benefit'} for {increments.shape[1] + 1} strategies"


class Analyses:
    """The arguments are those of `MomentMatching`."""

    def __init__(
        self, partial_fit: PartialFit, model_fn: Any, par_fn: Any, analysis_fn: Any, analysis_args: Any
    ) -> None:
        self._partial_fit, self._model_fn, self._par_fn = partial_fit, model_fn, par_fn
        self._analysis_fn, self._args = analysis_fn, dict(analysis_args or {})
        self._rng = np.random.default_rng([partial_fit.data.seed, 1])
        if analysis_fn is not None:
            check_functions(analysis_fn=analysis_fn)
        self._runs_the_model = not (model_fn is None and par_fn is None) and self._can_run_the_model()

    def _can_run_the_model(self) -> bool:
        check_functions(model_fn=self._model_fn, par_fn=self._par_fn)
        partial_fit, theta = self._partial_fit, sampled(self._par_fn, _DRAWS, self._rng, self._partial_fit.names)
        own, known = modelled(self._model_fn, theta), partial_fit.decision.increments
        if own.shape[:2] != known.shape[:2]:
            raise InputError(f"{argument('model_fn')} gives {_form(own)}, but the PSA has {_form(known)}.")
        se = np.sqrt(own.var(axis=2) / own.shape[2] + known.var(axis=2) / known.shape[2])
        if (np.abs(own.mean(axis=2) - known.mean(axis=2)) > _DISAGREE * se + 1e-9 * np.abs(known).max()).any():
            text = f"{argument('model_fn')} and {argument('par_fn')} give other mean outcomes than the PSA has."
            partial_fit.doubt(f"{text} They must be the model that made it.", "analysis")
        if related := related_to(theta, partial_fit.names):
            text = f"The study's parameters are correlated with {listing(related)}, so the model cannot be run with"
            partial_fit.doubt(f"{text} them alone updated. The regression stood in for it.", "dependent", serious=False)
        return not related

    def _reweighted(self, row: int, size: Any) -> pd.DataFrame:
        log_likelihood = self._partial_fit.own_likelihood(size, "analysis_fn")
        weights = weights_of(log_likelihood(slice(row, row + 1), slice(None)))[0]
        if 1 / (weights @ weights) < FEWEST_EFFECTIVE:
            self._partial_fit.collapsed()
        return self._partial_fit.parameters.iloc[self._rng.choice(len(weights), _DRAWS, p=weights)]

    def _analysed(self, row: int, size: Any) -> pd.DataFrame:
        partial_fit, theta = (
            self._partial_fit,
            {name: values[[row]] for name, values in self._partial_fit.data.theta.items()},
        )
        data = pd.DataFrame(partial_fit.data.design.at(size).raw_data(theta, size, Noise(self._rng, 1, 1)))
        if self._analysis_fn is None:
            prior = Conjugate.of(partial_fit.data.design, tuple(data.columns), self._args)
            for text in prior.doubts(partial_fit.data.theta):
                partial_fit.doubt(text, "analysis")
            found = prior.posterior(data.to_numpy()[0], size, self._rng)
        else:
            found = self._analysis_fn(data, self._args | {"n": size}, partial_fit.names)
        if not isinstance(found, pd.DataFrame) or not set(partial_fit.names) <= set(found) or len(found) < 2:
            raise InputError(
                f"{argument('analysis_fn')} must return a data frame of posterior draws, with the columns "
                f"{listing(partial_fit.names)}."
            )
        checks.matrix(found[partial_fit.names], f"What {argument('analysis_fn')} returns")
        return found[partial_fit.names]

    def _reduction_in_the_model(self, posterior: pd.DataFrame) -> Floats:
        """The same draws of the other parameters serve before and after, so that their variance cancels."""
        before = sampled(self._par_fn, len(posterior), self._rng, self._partial_fit.names)
        after = before.copy()
        after[self._partial_fit.names] = posterior.to_numpy()
        return np.ravel(modelled(self._model_fn, before).var(axis=2) - modelled(self._model_fn, after).var(axis=2))

    def _reduction_in_the_fit(self, posterior: pd.DataFrame) -> Floats:
        """Each posterior draw takes the fitted value of the PSA's nearest draw."""
        from scipy.spatial import KDTree

        known, fitted = self._partial_fit.parameters, self._partial_fit.fit.fitted
        spread = known.std().replace(0, 1)
        nearest = KDTree(known / spread).query(posterior / spread)[1]
        return np.asarray(fitted.var(axis=1) - fitted[:, nearest].var(axis=1))

    def variance_reduction(self, row: int, size: Any) -> Floats:
        """For each role and strategy in turn, given a data set of this size that is simulated from one draw."""
        has_an_analysis = self._analysis_fn is not None or bool(self._args)
        posterior = self._analysed(row, size) if has_an_analysis else self._reweighted(row, size)
        return (
            self._reduction_in_the_model(posterior) if self._runs_the_model else self._reduction_in_the_fit(posterior)
        )
