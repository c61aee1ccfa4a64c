"""The value of information in a PSA that has priors. It answers what `Decision` does, from its emulation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from ...arrays import SOBOL_BITS, Floats, Ints
from ...dependence.groups import Dependence, Groups
from ...priors.declared import DeclaredPriors
from ...psa.draws import Draws
from ...smoothing.adaptive import adaptive
from ...smoothing.fit import Fit
from ...smoothing.methods import Method
from ...smoothing.whitening import Whitening
from ...studies.noise import Noise, mirrored_uniform
from ..estimator.decision import Decision
from ..estimator.interval import ValueCurve
from ..estimator.means import Means, deviations_of
from .difference import DifferenceTerms, Gain, difference_estimate
from .twins import Emulation, emulate

# A share of the outcomes' variance. A rule that lacks so much loses about half that share of its value.
_NEGLIGIBLE = 5e-5


class _QuasiRandomNoise(Noise):
    """For the further draws, quasi-random jointly with their parameters. Then the runs', which their twins share."""

    def __init__(self, rng: np.random.Generator, coordinates: Ints, runs: int, repeats: int, copies: int) -> None:
        super().__init__(rng, coordinates.shape[1] + copies * runs * repeats, 1)
        self._unused, self._further = list(coordinates), coordinates.shape[1]
        self._of_runs, self._copies = partial(mirrored_uniform, rng, runs, repeats), copies
        self.representative = slice(self._further)  # the few runs are repeated, and would weigh too much

    def _draw(self) -> Floats:
        # Flipping the same bits of every point leaves them as even as they were.
        points = self._unused.pop(0) if self._unused else self.rng.integers(2**SOBOL_BITS, size=self._further)
        further = ((points ^ self.rng.integers(2**SOBOL_BITS)) + 0.5) / 2**SOBOL_BITS
        return np.concatenate([further, np.tile(self._of_runs(), self._copies)])


def _cycled(values: Floats, size: int) -> Floats:
    """Repeated along the last axis, up to this size."""
    return np.tile(values, -(-size // values.shape[-1]))[..., :size]


@dataclass(frozen=True, kw_only=True)
class EmulatedDecision(Decision):
    emulation: Emulation
    whitening: Whitening  # of the runs' increments

    @classmethod
    def emulating(cls, increments: Floats, emulation: Emulation, wtp: Floats, dependence: Dependence) -> Self:
        further, twins = emulation.further.increments, emulation.twins.increments
        means = further.mean(axis=2) + increments.mean(axis=2) - twins.mean(axis=2)
        no_bias = np.zeros(len(wtp))  # since the strategies' means are known so closely
        unknown, whitening = ValueCurve.of_nothing(len(wtp)), Whitening.of(increments.reshape(-1, increments.shape[2]))
        unfinished = cls(increments, means, wtp, dependence, no_bias, unknown, emulation=emulation, whitening=whitening)
        return replace(unfinished, perfect=unfinished._of_knowing(increments))

    def about(self, parameters: Iterable[str]) -> Self:
        names = tuple(parameters)
        return replace(self, valued=names, emulation=self.emulation.only(names))

    @property
    def _further(self) -> int:
        return int(self.emulation.further.increments.shape[2])

    @property
    def _twin_sets(self) -> int:
        return int(self.emulation.twins.increments.shape[2]) // self.draws

    @property
    def _sets_of_rows(self) -> int:
        """Beyond the further draws: the runs', and the twins' own if they differ in the parameters valued."""
        return 1 if self.emulation.redrawn.isdisjoint(self.valued) else 2

    @cached_property
    def _residuals(self) -> Floats:
        """What each run's increments are beyond its twins'."""
        twins = self.emulation.twins.increments
        return np.asarray(self.increments - twins.reshape(*twins.shape[:2], -1, self.draws).mean(axis=2))

    @property
    def _batch_means(self) -> Floats:
        further = self.emulation.further.increments
        return np.stack([further[:, :, rows].mean(axis=2) for rows in self.emulation.batches], axis=2)

    def strategy_means(self, strategies: Sequence[str]) -> Means:
        of_the_runs = Means.of(strategies, self._residuals, self.dependence).covariance
        of_the_further = Means.of(strategies, self._batch_means, Dependence(len(self.emulation.batches))).covariance
        covariance = None if of_the_further is None or of_the_runs is None else of_the_further + of_the_runs
        return Means(tuple(strategies), np.insert(self.means, 0, 0, axis=1), covariance)

    def _deviations(self, rows: int) -> tuple[Floats, Floats]:
        """Those behind the two parts of the means' error: of each batch of further draws, and of each row of runs."""
        of_batches = deviations_of(self._batch_means, Dependence(len(self.emulation.batches) - 1))
        return of_batches, deviations_of(_cycled(self._residuals, rows), self.dependence)

    def rows(self, parameters: Mapping[str, Floats], repeats: int | None = None) -> dict[str, Floats]:
        """The parameters of every row that needs summaries: the further draws, the runs, and their twins."""
        size = self.draws * (repeats or self._twin_sets)
        found = {}
        for name, values in parameters.items():
            parts = [self.emulation.further.parameters[name], _cycled(values, size)]
            if self._sets_of_rows == 2:
                parts.append(_cycled(self.emulation.twins.parameters[name], size))
            found[name] = np.concatenate(parts)
        return found

    def noise(self, rng: np.random.Generator, repeats: int) -> Noise:
        return _QuasiRandomNoise(rng, self.emulation.noise, self.draws, repeats, self._sets_of_rows)

    def _groups(self, rows: int) -> Groups:
        return self.dependence.groups(self.valued).repeated(self.draws, rows // self.draws)

    def _estimate(
        self,
        further: Floats,
        runs: Floats,
        twins: Floats,
        rule_error: Floats | None = None,
        improvement: Sequence[Gain] = (),
    ) -> ValueCurve:
        """From what would be expected at each kind of row."""
        emulation, rows = self.emulation, twins.shape[2]
        terms = DifferenceTerms(
            further=Gain(emulation.further.increments, further),
            batches=emulation.batches,
            runs=Gain(_cycled(self.increments, rows), _cycled(runs, rows)),
            twins=Gain(_cycled(emulation.twins.increments, rows), twins),
            improvement=improvement,
            groups=self._groups(rows),
            errors=self.increments - emulation.predicted,
            if_rounded=list(emulation.if_rounded.values()),
            rule_error=rule_error,
            deviations=self._deviations(rows) if self.is_of_a_study else None,
        )
        return difference_estimate(terms, self.means, self.wtp).within(np.inf, np.inf)

    def _of_knowing(self, in_the_runs: Floats) -> ValueCurve:
        return self._estimate(self.emulation.further.increments, in_the_runs, self.emulation.twins.increments)

    def perfect_with_covariance(self) -> ValueCurve:
        return self.of_a_study()._of_knowing(self.increments)

    def of_all_parameters(self) -> ValueCurve:
        """The value of acting on the emulator, which leaves out whatever the parameters do not explain."""
        return self._of_knowing(self.emulation.predicted).within(self.perfect.value, self.perfect.upper)

    def _rule(self, method: Method, names: Sequence[str], y: Floats) -> tuple[Fit, Floats]:
        """The fit on the further draws, and what it expects at every row."""
        further, rest = self.emulation.further.increments, y.shape[1] - self._further
        x, smoother = further.reshape(-1, self._further), replace(method, in_series=True).smoother(names)
        if method.predicts:
            fit = smoother(x, y[:, : self._further], self.emulation.copies)
            assert fit.at is not None
            return fit, np.hstack([fit.fitted, fit.at(y[:, self._further :])])
        # Other smoothers give only fitted values, so the other rows must join in, with emulated outcomes.
        size = rest // self._sets_of_rows
        others = [self.emulation.predicted, self.emulation.twins.increments][: self._sets_of_rows]
        fit = smoother(np.hstack([x, *(_cycled(own, size).reshape(len(x), size) for own in others)]), y, None)
        return fit, fit.fitted

    def _trend(self, residuals: Floats, y: Floats) -> Fit:
        """In the runs' residuals. If they are too small to matter, all of them count as a trend that was missed."""
        in_outcomes_units = self.whitening.forward @ residuals
        if in_outcomes_units.var(axis=1).sum() < _NEGLIGIBLE:
            return Fit(np.zeros_like(residuals), undetected=residuals.shape[1])
        return adaptive(residuals, y, self._groups(residuals.shape[1]).clusters)

    def _rule_error(self, fit: Fit, residuals: Floats, trend: Fit) -> Floats:
        """A stand-in for the error in the rule: its own noise, and what the runs are too few to show that it lacks."""
        x, fitted = self.emulation.further.increments.reshape(-1, self._further), fit.fitted[:, : self._further]
        own = (x - fitted) * np.sqrt((fit.degrees_of_freedom + fit.undetected) / self._further)
        lacking = (2 * trend.degrees_of_freedom + trend.undetected) / residuals.shape[1]
        shuffled = np.random.default_rng(0).permutation(np.lexsort(residuals[:, : self.draws]))
        return np.asarray(own + _cycled(residuals[:, shuffled], self._further) * np.sqrt(lacking))

    def value(self, method: Method, summaries: Mapping[str, Floats]) -> tuple[ValueCurve, Floats, Floats]:
        """The value of learning summaries that were made for `rows`; and those of the runs, with their fit."""
        y, shape = np.array(list(summaries.values())), (*self.increments.shape[:2], -1)
        size = (y.shape[1] - self._further) // self._sets_of_rows
        runs = slice(self._further, self._further + size)
        fit, expected = self._rule(method, list(summaries), y)
        offset = self._residuals.mean(axis=2, keepdims=True)  # the emulator's mean error
        expected = expected.reshape(shape) + offset
        in_further, in_runs, in_twins = expected[:, :, : runs.start], expected[:, :, runs], expected[:, :, -size:]

        # The real runs have the last word on the rule too: it is corrected by any trend in their residuals.
        if self.emulation.unsure.isdisjoint(self.valued):
            residuals = _cycled(self._residuals - offset, size)
        else:
            residuals = _cycled(self.increments, size) - in_runs
        centred = (residuals - residuals.mean(axis=2, keepdims=True)).reshape(-1, size)
        trend = self._trend(centred, y[:, runs])
        corrected = in_runs + trend.fitted.reshape(shape)
        # improvement = gain by the corrected rule - gain by the fitted rule, on the same outcomes
        by_corrected_rule = Gain(in_runs + residuals, corrected)
        by_fitted_rule = Gain(in_runs + residuals, in_runs)
        improvement = [by_corrected_rule, -by_fitted_rule] if trend.degrees_of_freedom else []

        rule_error = self._rule_error(fit, centred, trend).reshape(shape)
        curve = replace(
            self._estimate(in_further, in_runs, in_twins, rule_error, improvement), caveat=fit.caveat or trend.caveat
        )
        return curve.within(self.perfect.value, self.perfect.upper), y[:, runs], corrected


def _emulation_of(draws: Draws, declared: DeclaredPriors) -> Emulation:
    """It is slow to make, and then serves every measure, threshold and price."""
    if cut := draws.cut:
        return _emulation_of(cut.before, declared).after(cut, draws.parameter_values)
    if draws.emulation is None:
        draws.emulation = emulate(declared, draws.parameter_values, draws.increments(), draws.dependence.copies)
    emulation: Emulation = draws.emulation
    return emulation


def decision_of(draws: Draws, wtp: Floats | None) -> Decision:
    grid, increments = np.zeros(1) if wtp is None else np.sort(wtp), draws.increments()
    if draws.declared is None:
        return Decision.of(increments, grid, draws.dependence)
    return EmulatedDecision.emulating(increments, _emulation_of(draws, draws.declared), grid, draws.dependence)
