"""A PSA's emulated counterpart: many further draws, and a twin of each real run. docs/priors.md explains it."""

import zlib
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...arrays import Floats, Ints
from ...emulation.emulator import CrossFit
from ...emulation.terms import Runs
from ...errors import InputError
from ...parallel import one_blas_thread
from ...priors.declared import DeclaredPriors
from ...psa.draws import PriceCut
from .further import MOVED_DRAWS, Further, further_draws
from .imputation import Imputation

_DRAWS, _MOST_VALUES = 2**16, 2**23  # further draws; fewer, if their outcomes would be more numbers than this
_FOLDS, _FEWER_FOLDS = 8, 4
_MUCH_TO_LEARN = 8_000  # runs times responses, beyond which fewer folds save time and cost little
_MOST_CHANGES, _REDRAWN_RUNS = 30, 500  # the largest few changes are kept, each from so many runs
_TWINS, _TWIN_ROWS = 8, 16_000  # for each run, if some parameters have no prior; fewer, if the runs are many


@dataclass(frozen=True)
class Rows:
    parameters: dict[str, Floats]
    increments: Floats  # (role, strategy, row), as emulated

    def only(self, names: Iterable[str]) -> Self:
        return replace(self, parameters={name: self.parameters[name] for name in names if name in self.parameters})


@dataclass(frozen=True)
class Emulation:
    further: Rows
    batches: list[slice]
    noise: Ints
    copies: Ints | None
    # A twin has a real run's declared parameters, and the rest drawn anew just as the further draws' are. There are
    # several sets of twins, one after another, unless every parameter is declared.
    twins: Rows
    predicted: Floats  # the real runs' increments, by emulators that never saw them
    redrawn: frozenset[str]  # the parameters that differ between a run and its twins
    unsure: frozenset[str]  # those of them that are not simply functions of declared ones
    # Changes in the emulated increments: of the first further draws, with each number that may be rounded; and of the
    # first runs, with each parameter that has no prior drawn anew.
    if_rounded: dict[str, Floats]
    if_redrawn: dict[str, Floats]

    def after(self, cut: PriceCut, of_the_runs: Mapping[str, Floats]) -> Self:
        """A lower price needs no emulator, since what it saves in each row is known exactly."""

        def lowered(increments: Floats, parameters: Mapping[str, Floats]) -> Floats:
            found, change = increments.copy(), cut.saving(parameters) * (-1 if len(increments) == 2 else 1)
            if cut.strategy:
                found[0, cut.strategy - 1] += change
            else:  # every increment is over this strategy
                found[0] -= change
            return found

        further, twins = (
            Rows(own.parameters, lowered(own.increments, own.parameters)) for own in (self.further, self.twins)
        )
        return replace(self, further=further, twins=twins, predicted=lowered(self.predicted, of_the_runs))

    def only(self, names: Sequence[str]) -> Self:
        """Without the other parameters, which a task for another process need not carry."""
        return replace(self, further=self.further.only(names), twins=self.twins.only(names))


def _generator(parameters: Iterable[Floats]) -> np.random.Generator:
    """Its seed depends on the draws, but not on their order or their last digits. So results repeat, and yet different
    PSAs have independent errors."""
    with np.errstate(over="ignore"):
        return np.random.default_rng(sum(zlib.crc32(np.sort(own).astype("<f4").tobytes()) for own in parameters))


def _shuffled(keys: Floats, copies: Ints | None, rng: np.random.Generator) -> Ints:
    """A random order of the runs that their order in the file cannot affect. Copies stay together."""
    order = np.lexsort(keys)
    if copies is None:
        return rng.permutation(order)
    return order[np.argsort(rng.permutation(copies.max() + 1)[copies[order]], kind="stable")]


def varying(parameters: Mapping[str, Floats]) -> list[str]:
    return [name for name, own in parameters.items() if np.isfinite(own).all() and min(own.std(), np.ptp(own)) > 0]


def _ranked(model: CrossFit, names: Sequence[str]) -> list[str]:
    """Roughly, the most influential first."""
    scores: Counter[str] = Counter()
    for by_fold in model.emulators:
        for place, at in enumerate(by_fold[0].parameters, 1):
            scores[names[at]] += len(names) // place
    return [name for name, _ in scores.most_common()]


class _Emulating:
    """The steps. Here the runs are in their shuffled order, and a fold is a stretch of them."""

    def __init__(self, declared: DeclaredPriors, parameters: dict[str, Floats], responses: Floats) -> None:
        self.inputs, size = varying(parameters), responses.shape[1]
        self.predictors = [name for name in self.inputs if name in set(declared.names)]
        if not self.predictors:
            raise InputError("None of the parameters that have a prior varies in this PSA. Leave the priors out.")
        self.fold_count = _FOLDS if responses.size <= _MUCH_TO_LEARN else _FEWER_FOLDS
        self.folds = np.arange(size) * self.fold_count // size
        self.model = CrossFit.of(Runs.of(np.array([parameters[name] for name in self.inputs])), responses, self.folds)
        rest = [name for name in parameters if name not in set(declared.names)]
        runs = Runs.of(np.array([parameters[name] for name in self.predictors])) if rest else None
        self.imputations = {name: Imputation.of(parameters[name], runs) for name in rest}

    def completed(self, declared: Mapping[str, Floats], donors: Ints) -> dict[str, Floats]:
        predictors = [declared[name] for name in self.predictors]
        return {**declared, **{name: own.draws(predictors, donors) for name, own in self.imputations.items()}}

    def at(self, parameters: Mapping[str, Floats], rows: Ints | slice, fold: int) -> Floats:
        return self.model([parameters[name][rows] for name in self.inputs], fold % self.fold_count)

    def changes(self, parameters: Mapping[str, Floats], moved: Mapping[str, Mapping[str, Floats]]) -> dict[str, Floats]:
        """In the responses, for each set of `moved` parameters. Only the largest are kept."""
        before = self.at(parameters, slice(None), 0)
        found = {label: self.at({**parameters, **own}, slice(None), 0) - before for label, own in moved.items()}
        scale = before.std(axis=1, keepdims=True).clip(1e-300)
        largest = sorted(found, key=lambda label: -np.mean((found[label] / scale) ** 2))[:_MOST_CHANGES]
        return {label: found[label] for label in largest}

    def out_of_sample(self, parameters: Mapping[str, Floats], folds: Ints) -> Floats:
        found = np.empty((len(self.model.means), len(folds)))
        for fold in range(self.fold_count):
            found[:, folds == fold] = self.at(parameters, np.flatnonzero(folds == fold), fold)
        return found


def _if_rounded(steps: _Emulating, further: Further, runs: int) -> dict[str, Floats]:
    rows = slice(min(further.batches[0].stop, MOVED_DRAWS))
    declared, donors = (
        {name: own[rows] for name, own in further.values.items()},
        (further.spare[rows] * runs).astype(np.intp),
    )
    moved = {
        label: steps.completed(declared | {name: declared[name] + own for name, own in moves.items()}, donors)
        for label, moves in further.if_rounded.items()
    }
    return steps.changes(steps.completed(declared, donors), moved) if moved else {}


def emulate(
    declared: DeclaredPriors, parameters: Mapping[str, Floats], increments: Floats, copies: Ints | None
) -> Emulation:
    """`increments` is (role, strategy, run)."""
    size, shape = increments.shape[2], (*increments.shape[:2], -1)
    own, responses = {name: parameters[name] for name in declared.names}, increments.reshape(-1, size)
    rng = _generator(own.values())
    order = _shuffled(np.array([responses[0], *(own[name] for name in sorted(own))]), copies, rng)
    with one_blas_thread():
        steps = _Emulating(declared, {name: values[order] for name, values in parameters.items()}, responses[:, order])
        folds = steps.folds[np.argsort(order)]

        # Runs that were drawn here leave so little error that that of the further draws would be the larger.
        wanted = min(_DRAWS * (2 if declared.were_drawn_from else 1), 2 ** int(np.log2(_MOST_VALUES / len(responses))))
        further = further_draws(declared, own, _ranked(steps.model, steps.inputs), wanted, rng)
        draws = steps.completed(further.values, (further.spare * size).astype(np.intp))
        outcomes = np.hstack([steps.at(draws, rows, batch) for batch, rows in enumerate(further.batches)])

        sets = int(np.clip(_TWIN_ROWS // size, 2, _TWINS)) if steps.imputations else 1
        donors = np.concatenate([rng.permutation(size)[np.argsort(order)] for _ in range(sets)])
        twins = steps.completed({name: np.tile(values, sets) for name, values in own.items()}, donors)
        unsure = [name for name, imputation in steps.imputations.items() if not imputation.is_derived]
        first_runs = order[:_REDRAWN_RUNS]
        if_redrawn = steps.changes(
            {name: values[first_runs] for name, values in parameters.items()},
            {name: {name: twins[name][first_runs]} for name in unsure if name in steps.inputs},
        )
        return Emulation(
            further=Rows(draws, outcomes.reshape(shape)),
            batches=further.batches,
            noise=further.noise,
            copies=further.copies,
            twins=Rows(twins, steps.out_of_sample(twins, np.tile(folds, sets)).reshape(shape)),
            predicted=steps.out_of_sample(parameters, folds).reshape(shape),
            redrawn=frozenset(steps.imputations),
            unsure=frozenset(unsure),
            if_rounded={label: own.reshape(shape) for label, own in _if_rounded(steps, further, size).items()},
            if_redrawn={name: own.reshape(shape) for name, own in if_redrawn.items()},
        )
