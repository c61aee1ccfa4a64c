"""Valuing a study by importance sampling or moment matching, which share little with the default method."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeAlias

from ... import parallel
from ...arrays import Floats, Seed
from ...errors import InputError
from ...notes import Note
from ...phrasing import argument
from ...psa.draws import Draws
from ...smoothing.methods import DEFAULT, resolve
from ..estimator.interval import ValueCurve
from ..valuing.estimate import Estimate
from ..valuing.result import Valued
from ..valuing.simulation import DesignAndSize, Simulation, Studies, sizes_of
from .importance import ImportanceSampling, by_importance
from .moments import MomentMatching, by_moments
from .partial_fit import PartialFit

CrossCheck: TypeAlias = ImportanceSampling | MomentMatching


def cross_check_of(method: object) -> CrossCheck | None:
    if isinstance(method, str):
        by_name: dict[str, CrossCheck] = {"is": ImportanceSampling(), "mm": MomentMatching()}
        return by_name.get(method)
    return method if isinstance(method, CrossCheck) else None


class CheckedSimulation(Simulation):
    """It works from the runs alone, so as to share nothing with the emulator either."""

    def __init__(
        self, draws: Draws, study: Studies, wtp: Floats | None, check: CrossCheck, formula: str | None, rng: Seed
    ) -> None:
        self._check, self._regression = check, resolve(check.regression, formula)
        self._notes = [Note("This method does not use the priors.", "no priors")] if draws.declared else []
        alone = replace(draws, declared=None, emulation=None, _memory={}) if draws.declared else draws
        super().__init__(alone, study, wtp, resolve(DEFAULT), rng, 1, None)

    def _as_assumed(self, cell: DesignAndSize) -> ValueCurve:
        """By the same method as the other reading, or a difference between methods would pass for one of readings."""
        (found,) = self._run({cell: self._task(self.data[cell[0]], cell[1])})
        return found[cell].curve

    def _doubts(self, cells: Sequence[DesignAndSize], effect_only: Mapping[DesignAndSize, Valued]) -> Iterator[Note]:
        yield from (*self._notes, *super()._doubts(cells, effect_only))

    def _partial_fit(self, name: str) -> PartialFit:
        design, named = self.designs[name], self._check.parameters
        if named is None and not design.parameters:
            raise InputError(f"This method needs to know which {argument('parameters')} the study informs. Name them.")
        columns = self.draws.inputs(design.parameters if named is None else named, "parameters")
        return PartialFit(self.decision, self.data[name], columns, self._regression)

    def checked(self, cells: Sequence[DesignAndSize], progress: parallel.Progress | None) -> Estimate:
        check = self._check
        for name in self.designs:
            if not (sizes := [size for size in sizes_of(name, cells) if size]):
                continue
            partial_fit = self._partial_fit(name)
            if isinstance(check, MomentMatching):
                curves = by_moments(partial_fit, check, sizes, progress)
            else:
                tasks = [partial(by_importance, partial_fit, check, size) for size in sizes]
                curves = parallel.run(tasks, threads=False, progress=progress)
            self._valued |= {(name, size): Valued(curve) for size, curve in zip(sizes, curves, strict=True)}
            self._notes += partial_fit.doubts.values()
        return replace(self.result(cells), method="mm" if isinstance(check, MomentMatching) else "is")
