"""Running recipes on arrays of draws.

In an array an error is a NaN whose spare bits say which it is and where it began, much as R marks its NA.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Bools, Floats, Ints, chunks
from ..parallel import Progress, one_blas_thread
from .values import DIV, ERRORS, NUM, Error, Number, Varying

_MOST_HELD = 2**25  # numbers in memory at once, which is 256 MiB. Draws are run in as many parts as that needs
_NAN = int(np.array(np.nan).view(np.int64))
_SPARE_BITS = 2**48 - 1
_PILOT_DRAWS, _RARE = 2_048, 1e-9


def _marks(values: Floats) -> Ints:
    return np.asarray(values).view(np.int64) & _SPARE_BITS


def is_the_error(error: Error, values: Floats) -> Bools:
    return np.asarray(np.isnan(values) & (_marks(values) % len(ERRORS) == ERRORS.index(error)))


def needed_for(results: Iterable[object]) -> list[Varying]:
    """The recipes behind some results, each after its inputs."""
    waiting = [own for own in results if isinstance(own, Varying)]
    found = set(waiting)
    while waiting:
        for own in waiting.pop().inputs:
            if isinstance(own, Varying) and own not in found:
                found.add(own)
                waiting.append(own)
    return sorted(found, key=lambda own: own.order)


@dataclass(slots=True)
class _Step:
    recipe: Varying
    function: Callable[..., Any]
    inputs: list[int]  # these and the next two are places in a list of values
    result: int
    last_uses: list[int] = field(default_factory=list)


class Program:
    """The steps from the random numbers, which are its `sources`, to some results."""

    def __init__(self, results: Sequence[Number]) -> None:
        self.recipes = needed_for(results)
        self.sources = [own for own in self.recipes if own.function is None]
        self._places = {recipe: at for at, recipe in enumerate(self.recipes)}
        self._start: list[Any] = [None] * len(self.recipes)  # the fixed inputs follow
        self._errors: list[Error] = []
        self._fixed_errors: set[int] = set()
        self._steps = [
            _Step(recipe, recipe.function, [self._place(own, recipe) for own in recipe.inputs], self._places[recipe])
            for recipe in self.recipes
            if recipe.function
        ]
        self._results = [self._place(own, None) for own in results]
        self._most_arrays = self._plan_freeing()

    def _marked(self, error: Error, recipe: Varying | None) -> float:
        self._errors.append(Error(error.code, error.cell or (recipe.cell if recipe else None)))
        kind = ERRORS.index(error) if error in ERRORS else 0
        return float(np.array(_NAN + (len(self._errors) - 1) * len(ERRORS) + kind).view(float))

    def error_in(self, value: float) -> Error:
        """The one that a NaN among the results stands for."""
        return self._errors[int(_marks(np.array(value))) // len(ERRORS)]

    def _place(self, value: Number, user: Varying | None) -> int:
        if isinstance(value, Varying):
            return self._places[value]
        if isinstance(value, Error):
            self._fixed_errors.add(len(self._start))
        self._start.append(np.float64(self._marked(value, user) if isinstance(value, Error) else value))
        return len(self._start) - 1

    def _plan_freeing(self) -> int:
        """Each array is freed after its last use. It returns the most that are held at once."""
        last_user = {at: step for step in self._steps for at in step.inputs if at < len(self.recipes)}
        for at in last_user.keys() - self._results:
            last_user[at].last_uses.append(at)
        return int(np.cumsum([1, *(1 - len(step.last_uses) for step in self._steps)]).max())

    def _with_errors(self, step: _Step, inputs: Sequence[Any], result: Floats) -> Floats:
        """Any input's error is handed on, the first before the rest. Otherwise one that is not finite begins here."""
        if step.recipe.sees_errors:
            return result
        own_error = self._marked(DIV if step.function is np.divide else NUM, step.recipe)
        result = np.where(np.isfinite(result), result, own_error)
        for own in reversed(inputs):
            result = np.where(np.isnan(own), own, result)
        return result

    def _run_part(self, given: Mapping[Varying, Floats], part: slice) -> list[Any]:
        values, with_errors = self._start.copy(), self._fixed_errors.copy()
        for source in self.sources:
            values[self._places[source]] = given[source][part]
        for step in self._steps:
            inputs = [values[at] for at in step.inputs]
            result = np.asarray(step.function(*inputs), float)
            # The sum of squares is the quickest way to see that all are finite.
            if not (math.isfinite(result.dot(result)) and with_errors.isdisjoint(step.inputs)):
                result = self._with_errors(step, inputs, result)
                if np.isnan(result).any():
                    with_errors.add(step.result)
            values[step.result] = result
            for at in step.last_uses:
                values[at] = None
        return [values[at] for at in self._results]

    def run(self, given: Mapping[Varying, Floats], draws: int, progress: Progress | None = None) -> Floats:
        """(result, draw), `given` each source's draws."""
        results = np.empty((len(self._results), draws))
        parts = list(chunks(draws, max(_MOST_HELD // self._most_arrays, 1)))
        with np.errstate(all="ignore"), one_blas_thread():
            for done, part in enumerate(parts, 1):
                for row, values in zip(results, self._run_part(given, part), strict=True):
                    row[part] = values
                if progress:
                    progress(done, len(parts))
        return results


def pilot(results: Sequence[Number]) -> Floats:
    """(result, draw), to see what values they can take. Half of the draws are from the far tails."""
    program, rng = Program(results), np.random.default_rng(0)
    uniform = rng.random((len(program.sources), _PILOT_DRAWS))
    uniform[:, ::2] = np.where(uniform[:, ::2] < 0.5, _RARE, 1 - _RARE)
    return program.run(dict(zip(program.sources, uniform, strict=True)), _PILOT_DRAWS)
