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
from ...phrasing import argument, listing, option
from ...psa.draws import Draws
from ...smoothing.methods import DEFAULT, Method, resolve
from ...studies.base import Simulator, SizeName, Study
from ...studies.custom import as_study
from ...studies.design import design_of
from ..estimator.interval import ValueCurve
from ..with_priors.decision import EmulatedDecision
from . import diagnostics
from .columns import check_width
from .decisions import AnyDecision, decision_of
from .estimate import Estimate, by_threshold, check_rows, size_text
from .result import Valued, build, value_of

Studies: TypeAlias = Study | Simulator | Mapping[str, Study | Simulator]
Sizes: TypeAlias = float | Iterable[float] | Mapping[str, float | Iterable[float]]
Wtp: TypeAlias = float | Iterable[float] | None
Cell: TypeAlias = tuple[str, Any]  # a design's name, and a size

# Data sets for each draw, until there are about this many in all. More would cost time and gain little, since the
# error that remains is that of the PSA's own draws.
_DATA_SETS, _MOST_REPEATS = 20_000, 16
_ENDLESS = 10**7  # a size at which a study's sampling error no longer counts


def by_design(value: Any, names: Iterable[str], name: str) -> dict[str, Any]:
    """An argument that is the same for every design, or a dict with an entry for each."""
    designs = list(names)
    if not isinstance(value, Mapping):
        return dict.fromkeys(designs, value)
    if set(map(str, value)) != set(designs):
        raise InputError(f"{argument(name)} has entries for {listing(value)}, but the designs are {listing(designs)}.")
    return {str(design): item for design, item in value.items()}


def checked_sizes(sizes: Any, axis: SizeName = "n") -> list[Any]:
    if sizes is None and axis == "n":
        raise InputError(f"Give the study's size, or several to compare, as in {option('n', [50, 100, 200])}.")
    if sizes is None:
        raise InputError(f"Say how much longer the trial would be followed, as in {option('follow_up', [12, 24])}.")
    grid = checks.grid(sizes, axis, limits.MAX_SAMPLE_SIZES, limits.MAX_SAMPLE_SIZE)
    return [checks.whole(size, "n") if axis == "n" else float(size) for size in grid]


def checked_inputs(draws: Draws, study: Study) -> dict[str, Floats]:
    theta = {} if design_of(study).built_in else {column.name: column.values for column in draws.parameters}
    columns = check_width([draws.inputs(name, "study")[0] for name in study.parameters], "study")
    for name, column in zip(study.parameters, columns, strict=True):
        if column.categories and design_of(study).built_in:
            raise InputError(
                f"{argument('study')}: column {column.title} holds categories ({listing(column.categories)}), where "
                "the design needs a number."
            )
        theta[name] = column.values
    if not theta:
        raise InputError(f"The study ({study.description}) depends on no parameter. Name a PSA column in it, as text.")
    design_of(study).check(theta)
    return theta


def named_designs(study: Studies) -> dict[str, Study]:
    """A lone design's name is empty."""
    if not isinstance(study, Mapping):
        return {"": as_study(study)}
    designs = {str(name): as_study(item) for name, item in study.items()}
    if not designs:
        raise InputError(f"{argument('study')} is empty. Name at least one design.")
    if len({design_of(design).axis for design in designs.values()}) > 1:
        raise InputError(
            f"An OngoingTrial's size is its {argument('follow_up')} and other designs' is {argument('n')}, so they "
            "cannot share a result. Value each on its own, and compare the best of each."
        )
    return designs


def default_repeats(draws: int) -> int:
    return max(1, min(_MOST_REPEATS, 2 * round(_DATA_SETS / draws / 2)))


def shared_generator(seed: int) -> np.random.Generator:
    """Every size and design starts from the same seed, so their errors are alike and cancel in comparisons."""
    return np.random.default_rng([seed, 0x57D])


def _rows(decision: AnyDecision, study: Study, theta: Mapping[str, Floats], repeats: int | None) -> dict[str, Floats]:
    rows = decision.rows(theta, repeats)
    if isinstance(decision, EmulatedDecision):
        try:
            design_of(study).check(rows)
        except InputError:  # a prior's far tail is impossible, as a normal one's is for a probability
            return {name: values.clip(theta[name].min(), theta[name].max()) for name, values in rows.items()}
    return rows


def _value_of_size(
    decision: AnyDecision, method: Method, study: Study, theta: Mapping[str, Floats], size: Any, seed: int, repeats: int
) -> Valued:
    noise = decision.noise(shared_generator(seed), repeats)
    summaries = design_of(study).simulate(_rows(decision, study, theta, repeats), size, noise) if size else {}
    if not summaries:
        return Valued(ValueCurve.of_nothing(len(decision.wtp)))
    return value_of(decision, replace(method, in_series=True), summaries)


def _value_of_parameters(decision: AnyDecision, study: Study, theta: Mapping[str, Floats]) -> Valued:
    """It is a property of the parameters, so it comes from the best method whichever was asked for."""
    return value_of(decision, resolve(DEFAULT), design_of(study).essentials(_rows(decision, study, theta, None)))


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
        self.axis = design_of(next(iter(self.designs.values()))).axis
        self._named, self._method, self._executor = isinstance(study, Mapping), method, executor
        if repeats is None:
            repeats = default_repeats(len(draws)) if method.name == DEFAULT or draws.declared else 1
        self._repeats = checks.whole(repeats, "repeats", 1, max(1, limits.MAX_SIMULATED_ROWS // len(draws)))
        self.inputs = {name: checked_inputs(draws, design) for name, design in self.designs.items()}
        self.seed, self.decision = checks.seed(rng), decision_of(draws, wtp)
        self.means = self.decision.strategy_means(draws.strategies)
        self._valued: dict[Cell, Valued] = {}

    def cells(self, n: Sizes | None, follow_up: Sizes | None) -> list[Cell]:
        given = {"n": n, "follow_up": follow_up}
        if given["follow_up" if self.axis == "n" else "n"] is not None:
            raise InputError(
                f"An OngoingTrial's size is its further {argument('follow_up')}, and it takes no {argument('n')}. Any "
                f"other design takes {argument('n')}, and has its follow-up among its own values."
            )
        sizes = by_design(given[self.axis], self.designs, self.axis)
        return [(name, size) for name in self.designs for size in checked_sizes(sizes[name], self.axis)]

    def _task(self, name: str, size: Any, design: Study | None = None) -> partial[Valued]:
        own = design or self.designs[name], self.inputs[name], size
        return partial(
            _value_of_size, self.decision.about(self.inputs[name]), self._method, *own, self.seed, self._repeats
        )

    def _run(self, tasks: Sequence[partial[Valued]], progress: parallel.Progress | None = None) -> list[Valued]:
        threads = self._method.threads and all(design_of(design).built_in for design in self.designs.values())
        threads &= parallel.worth_threads(len(self.draws) * self._repeats) or self.draws.declared is not None
        return parallel.run(tasks, self._executor, threads=threads, progress=progress)

    def curves(self, cells: Sequence[Cell]) -> list[ValueCurve]:
        new = [cell for cell in dict.fromkeys(cells) if cell not in self._valued]
        self._valued |= zip(new, self._run([self._task(*cell) for cell in new]), strict=True)
        return [self._valued[cell].curve for cell in cells]

    def _ceiling_tasks(self) -> dict[Cell, partial[Valued]]:
        """By design and name: the EVPPI of its parameters, and its value as n grows."""
        tasks = {}
        for name, design in self.designs.items():
            if design_of(design).names_its_parameters:
                theta = {parameter: self.inputs[name][parameter] for parameter in design.parameters}
                tasks[name, "evppi"] = partial(_value_of_parameters, self.decision.about(theta), design, theta)
            if design_of(design).has_a_limit and self.axis == "n":
                tasks[name, "limit"] = self._task(name, _ENDLESS)
        return tasks

    def _ceiling_key(self, name: str) -> Hashable:
        """All that a design's EVPPI depends on, besides the draws."""
        design = self.designs[name]
        return (
            "evppi",
            design_of(design).names_its_parameters,
            *design_of(design).essentials(self.inputs[name]),
            self.decision.wtp.tobytes(),
        )

    def _effect_only_tasks(self, cells: Sequence[Cell]) -> dict[Cell, partial[Valued]]:
        """The other reading of each trial whose reading was left open, at its smallest, middle and largest size."""
        tasks = {}
        for name, design in self.designs.items():
            sizes = sorted(size for own, size in cells if own == name and size)
            if sizes and (other := design_of(design).as_effect_only()):
                for size in (sizes[0], sizes[len(sizes) // 2], sizes[-1]):
                    tasks[name, size] = self._task(name, size, other)
        return tasks

    def _ceilings(self, valued: Mapping[Cell, Valued]) -> pd.DataFrame:
        unknown = np.full(len(self.decision.wtp), np.nan)
        columns = {
            kind: [valued[name, kind].curve.value if (name, kind) in valued else unknown for name in self.designs]
            for kind in ("limit", "evppi")
            if any((name, kind) in valued for name in self.designs)
        }
        columns["evpi"] = [self.decision.perfect.value] * len(self.designs)
        return by_threshold(columns, self.wtp, **({"study": list(self.designs)} if self._named else {}))

    def _as_assumed(self, cell: Cell) -> ValueCurve:
        """To set beside the other reading of a trial."""
        return self._valued[cell].curve

    def _doubts(self, cells: Sequence[Cell], effect_only: Mapping[Cell, Valued]) -> Iterator[Note]:
        grid = None if self.wtp is None else self.decision.wtp
        for name, design in self.designs.items():
            label = f"{name}: " if name else ""
            largest = max(size for own, size in cells if own == name)
            for doubt in design_of(design).doubts(self.inputs[name], largest):
                yield Note(label + doubt, "design", True)
            both = {
                cell[1]: (self._as_assumed(cell), other.curve) for cell, other in effect_only.items() if cell[0] == name
            }
            yield from diagnostics.of_readings(label, self.axis, both, grid)

    def _above_the_ceiling(self, cells: Sequence[Cell], ceilings: Mapping[Cell, Valued]) -> Iterator[Note]:
        for (name, kind), ceiling in ceilings.items():
            if kind == "evppi":
                curves = {
                    size_text(self.axis, size): self._valued[own, size].curve for own, size in cells if own == name
                }
                yield from diagnostics.of_ceiling(f"{name}: " if name else "", curves, ceiling.curve)

    def result(
        self, cells: Sequence[Cell], progress: parallel.Progress | None = None, *, chosen: Sequence[Cell] = ()
    ) -> Estimate:
        """If some of the sizes were `chosen` from the rest, what a trial informs is in doubt only at those."""
        check_rows(len(cells), self.wtp)
        new = {cell: self._task(*cell) for cell in cells if cell not in self._valued}
        known = {
            (name, "evppi"): found for name in self.designs if (found := self.draws.recall(self._ceiling_key(name)))
        }
        unknown = {cell: task for cell, task in self._ceiling_tasks().items() if cell not in known}
        groups = unknown, new, self._effect_only_tasks(chosen or cells)
        valued = iter(self._run([task for tasks in groups for task in tasks.values()], progress))
        ceilings, own, effect_only = ({cell: next(valued) for cell in tasks} for tasks in groups)
        self._valued |= own
        for name in self.designs:
            if (name, "evppi") in ceilings:
                self.draws.remember(self._ceiling_key(name), Valued(ceilings[name, "evppi"].curve))
        ceilings |= known

        key: dict[str, list[Any]] = {"study": [name for name, _ in cells]} if self._named else {}
        plans = {(name, size): design_of(self.designs[name]).plan(size) for name, size in cells}
        return build(
            "evsi",
            self.draws,
            self.decision,
            self.wtp,
            [self._valued[cell] for cell in cells],
            self._method,
            key | {self.axis: [size for _, size in cells]},
            self._ceilings(ceilings),
            doubts=[
                *diagnostics.of_parameters(self.draws.doubts_about(c for theta in self.inputs.values() for c in theta)),
                *self._doubts(cells, effect_only),
                *self._above_the_ceiling(cells, ceilings),
            ],
            seed=self.seed,
            repeats=self._repeats,
            studies={name: design.description for name, design in self.designs.items()},
            assumptions={name: design.assumptions for name, design in self.designs.items()},
            participants={cell: plan.participants for cell, plan in plans.items()},
            plans=plans,
            means=self.means,
        )
