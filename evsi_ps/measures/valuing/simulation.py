"""The EVSI of studies that are simulated from the parameters, over designs and sizes."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ... import checks, limits, parallel
from ...arrays import Floats, Seed
from ...errors import InputError
from ...notes import Note
from ...options.declaring import by_design
from ...phrasing import argument
from ...psa.draws import Draws
from ...smoothing.methods import DEFAULT, Method, resolve
from ...studies.base import Simulator, SizeName, Study
from ...studies.custom import as_study
from ..estimator.decision import Decision
from ..estimator.interval import ValueCurve
from ..with_priors.decision import EmulatedDecision, decision_of
from . import diagnostics
from .data_sets import DataSets, checked_sizes, default_repeats
from .estimate import Estimate, by_threshold, check_rows, size_text
from .result import Valued, build, value_of

Studies: TypeAlias = Study | Simulator | Mapping[str, Study | Simulator]
Sizes: TypeAlias = float | Iterable[float] | Mapping[str, float | Iterable[float]]
Wtp: TypeAlias = float | Iterable[float] | None
DesignAndSize: TypeAlias = tuple[str, Any]  # a design's name, and a size
_Tasks: TypeAlias = dict[Any, partial[Valued]]  # by design, or by design and size
_Results: TypeAlias = dict[Any, Valued]

_ENDLESS = 10**7  # a size at which a study's sampling error no longer counts


def sizes_along(axis: SizeName, n: Any, follow_up: Any) -> Any:
    """Whichever of the two is the size of such a design. The other must not be given."""
    sizes, other = (n, follow_up) if axis == "n" else (follow_up, n)
    if other is not None:
        raise InputError(
            f"An OngoingTrial's size is its further {argument('follow_up')}, and it takes no {argument('n')}. Any "
            f"other design takes {argument('n')}, and has its follow-up among its own values."
        )
    return sizes


def sizes_of(name: str, cells: Iterable[DesignAndSize]) -> list[Any]:
    return [size for design, size in cells if design == name]


def named_designs(study: Studies) -> dict[str, Study]:
    """A lone design's name is empty."""
    if not isinstance(study, Mapping):
        return {"": as_study(study)}
    designs = {str(name): as_study(item) for name, item in study.items()}
    if not designs:
        raise InputError(f"{argument('study')} is empty. Name at least one design.")
    if len({design.axis for design in designs.values()}) > 1:
        raise InputError(
            f"An OngoingTrial's size is its {argument('follow_up')} and other designs' is {argument('n')}, so they "
            "cannot share a result. Value each on its own, and compare the best of each."
        )
    return designs


def _value_of_parameters(decision: Decision, data: DataSets) -> Valued:
    """It is a property of the parameters, so it comes from the best method whichever was asked for."""
    return value_of(decision, resolve(DEFAULT), data.perfect_summaries())


class Simulation:
    """Designs on one PSA, valued at whichever sizes are asked for. A size's value does not depend on the others."""

    def __init__(
        self,
        draws: Draws,
        study: Studies,
        wtp: Floats | None,
        method: Method,
        rng: Seed,
        repeats: int | None,
        executor: Executor | None,
    ) -> None:
        self.draws, self.wtp, self.designs = draws, wtp, named_designs(study)
        self.axis = next(iter(self.designs.values())).axis
        self._named, self._method, self._executor = isinstance(study, Mapping), method, executor
        if repeats is None:
            repeats = default_repeats(len(draws)) if method.name == DEFAULT or draws.declared else 1
        self._repeats = checks.whole(repeats, "repeats", 1, max(1, limits.MAX_SIMULATED_ROWS // len(draws)))
        self.seed = checks.seed(rng)
        self.data = {name: DataSets.of(draws, own, self.seed, self._repeats) for name, own in self.designs.items()}
        self.decision = decision_of(draws, wtp).of_a_study()
        if isinstance(self.decision, EmulatedDecision):
            self.data = {name: replace(own, emulated=self.decision.about(own.theta)) for name, own in self.data.items()}
        self.means = self.decision.strategy_means(draws.strategies)
        self._valued: dict[DesignAndSize, Valued] = {}
        self._evppis: _Results = {
            name: found for name in self.designs if (found := draws.recall(self._evppi_key(name)))
        }

    def cells(self, n: Sizes | None, follow_up: Sizes | None) -> list[DesignAndSize]:
        sizes = by_design(sizes_along(self.axis, n, follow_up), self.designs, self.axis)
        return [(name, size) for name in self.designs for size in checked_sizes(sizes[name], self.axis)]

    def _task(self, data: DataSets, size: Any) -> partial[Valued]:
        value = partial(value_of, self.decision.about(data.theta), replace(self._method, in_series=True))
        return partial(data.valued, value, size)

    def _run(self, *groups: _Tasks, progress: parallel.Progress | None = None) -> list[_Results]:
        """Each group's results. They all run together, to share the cores."""
        threads = self._method.threads and all(design.built_in for design in self.designs.values())
        threads &= parallel.worth_threads(len(self.draws) * self._repeats) or self.draws.declared is not None
        tasks = [task for group in groups for task in group.values()]
        valued = iter(parallel.run(tasks, self._executor, threads=threads, progress=progress))
        return [{key: next(valued) for key in group} for group in groups]

    def _new_tasks(self, cells: Sequence[DesignAndSize]) -> _Tasks:
        return {
            (name, size): self._task(self.data[name], size) for name, size in cells if (name, size) not in self._valued
        }

    def _evppi_key(self, name: str) -> Hashable:
        """All that a design's EVPPI depends on, besides the draws."""
        design = self.designs[name]
        parameters = design.sufficient_parameters(self.data[name].theta)
        return "evppi", design.names_its_parameters, *parameters, self.decision.wtp.tobytes()

    def _evppi_tasks(self) -> _Tasks:
        """Of each design's parameters, unless it is known."""
        tasks = {}
        for name, data in self.data.items():
            if data.design.names_its_parameters and name not in self._evppis:
                decision = self.decision.about(data.design.parameters)
                own = replace(data, emulated=decision) if isinstance(decision, EmulatedDecision) else data
                tasks[name] = partial(_value_of_parameters, decision, own)
        return tasks

    def _keep(self, cells: _Results, evppis: _Results) -> None:
        self._valued |= cells
        for name, found in evppis.items():
            self._evppis[name] = self.draws.remember(self._evppi_key(name), Valued(found.curve))

    def curves(self, cells: Sequence[DesignAndSize]) -> list[ValueCurve]:
        tasks = self._new_tasks(cells)
        leaves_a_core_idle = len(tasks) == 1
        self._keep(*self._run(tasks, self._evppi_tasks() if leaves_a_core_idle else {}))
        return [self._valued[cell].curve for cell in cells]

    def _limit_tasks(self, cells: Sequence[DesignAndSize]) -> _Tasks:
        """Each design's value as n grows, where that falls short of its EVPPI."""
        tasks = {}
        for name, data in self.data.items():
            if data.design.has_a_limit and self.axis == "n":
                in_finite_time = data.design.at(max(1, *sizes_of(name, cells)))
                tasks[name] = self._task(replace(data, design=in_finite_time), _ENDLESS)
        return tasks

    def _effect_only_tasks(self, cells: Sequence[DesignAndSize]) -> _Tasks:
        """The other reading of each trial whose reading was left open, at its smallest, middle and largest size."""
        tasks = {}
        for name, data in self.data.items():
            sizes = sorted(size for size in sizes_of(name, cells) if size)
            if sizes and (other := data.as_effect_only()):
                for size in (sizes[0], sizes[len(sizes) // 2], sizes[-1]):
                    tasks[name, size] = self._task(other, size)
        return tasks

    def _ceilings(self, in_the_limit: _Results) -> pd.DataFrame:
        unknown = np.full(len(self.decision.wtp), np.nan)
        columns = {
            kind: [found[name].curve.value if name in found else unknown for name in self.designs]
            for kind, found in (("limit", in_the_limit), ("evppi", self._evppis))
            if found
        }
        columns["evpi"] = [self.decision.perfect.value] * len(self.designs)
        return by_threshold(columns, self.wtp, **({"study": list(self.designs)} if self._named else {}))

    def _as_assumed(self, cell: DesignAndSize) -> ValueCurve:
        """To set beside the other reading of a trial."""
        return self._valued[cell].curve

    def _doubts(self, cells: Sequence[DesignAndSize], effect_only: Mapping[DesignAndSize, Valued]) -> Iterator[Note]:
        grid = None if self.wtp is None else self.decision.wtp
        for name, data in self.data.items():
            readings = {
                size: (self._as_assumed((name, size)), effect_only[name, size].curve)
                for size in sizes_of(name, effect_only)
            }
            notes = [*data.doubts(max(sizes_of(name, cells))), *diagnostics.of_readings(self.axis, readings, grid)]
            yield from (note.about(name) for note in notes)

    def _above_the_ceiling(self, cells: Sequence[DesignAndSize]) -> Iterator[Note]:
        for name in self.designs:
            if name in self._evppis:
                curves = {size_text(self.axis, size): self._valued[name, size].curve for size in sizes_of(name, cells)}
                yield from (note.about(name) for note in diagnostics.of_ceiling(curves, self._evppis[name].curve))

    def result(
        self,
        cells: Sequence[DesignAndSize],
        progress: parallel.Progress | None = None,
        *,
        chosen: Sequence[DesignAndSize] = (),
    ) -> Estimate:
        """If some of the sizes were `chosen` from the rest, what a trial informs is in doubt only at those."""
        check_rows(len(cells), self.wtp)
        evppis, in_the_limit, new, effect_only = self._run(
            self._evppi_tasks(),
            self._limit_tasks(cells),
            self._new_tasks(cells),
            self._effect_only_tasks(chosen or cells),
            progress=progress,
        )
        self._keep(new, evppis)
        key: dict[str, list[Any]] = {"study": [name for name, _ in cells]} if self._named else {}
        plans = {(name, size): self.designs[name].at(size).plan(size) for name, size in cells}
        parameters = [name for data in self.data.values() for name in data.theta]
        return build(
            "evsi",
            self.draws,
            self.decision,
            self.wtp,
            [self._valued[cell] for cell in cells],
            self._method,
            key | {self.axis: [size for _, size in cells]},
            self._ceilings(in_the_limit),
            doubts=[
                *self.draws.doubts_about(parameters),
                *self._doubts(cells, effect_only),
                *self._above_the_ceiling(cells),
            ],
            seed=self.seed,
            repeats=self._repeats,
            studies={name: design.description for name, design in self.designs.items()},
            assumptions={name: design.assumptions for name, design in self.designs.items()},
            participants={cell: plan.participants for cell, plan in plans.items()},
            plans=plans,
            means=self.means,
        )
