"""Which of a workbook's varying cells are its parameters.

Between RAND() and a parameter there is often scaffolding: a uniform number in a cell of its own, the standard normals
behind a Cholesky factor, the gammas behind a Dirichlet, the row of a posterior sample. The parameters are the first
cells beyond it.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np

from ..excel.addresses import Cell
from ..excel.functions.aggregates import add_up
from ..excel.program import Program
from ..excel.tracing import Trace
from ..excel.values import Number, OneOf, Varying, recipes_in
from .labels import Labels

_PAIRS = 256  # of draws u and 1 - u, by which scaffolding is known
_UNIFORM_SD = 12**-0.5
_MOST_SHARES = 200
_MANY_ROWS = 90  # as a posterior sample has; a whole number with fewer values may be an age or a duration


def _terms(total: Number) -> list[Number]:
    """Of a sum, however it is written, with the sums along the way."""
    found = [total]
    for own in found:
        if isinstance(own, Varying) and own.function in (np.add, add_up) and len(found) < _MOST_SHARES:
            found += own.inputs
    return found


def _by_their_draws(recipes: Sequence[Varying]) -> tuple[set[Varying], set[Varying]]:
    """Those that are uniform, or centred on zero as a sum of standard normals is; and those that pick a row."""
    program = Program(recipes)
    uniform = np.random.default_rng(0).random((len(program.sources), _PAIRS))
    draws = program.run(dict(zip(program.sources, np.hstack([uniform, 1 - uniform]), strict=True)), 2 * _PAIRS)
    sums, spreads, widths = draws[:, :_PAIRS] + draws[:, _PAIRS:], draws.std(axis=1), np.ptp(draws, axis=1)
    is_centred = np.abs(sums).max(axis=1) <= 1e-6 * spreads
    is_flat = np.abs(spreads - _UNIFORM_SD * widths) < 0.1 * spreads
    is_uniform = is_flat & (np.abs(sums - 1).max(axis=1) < 1e-6) & (widths > 0.9)
    is_a_row = is_flat & (widths > _MANY_ROWS) & (draws == np.round(draws)).all(axis=1)
    return set(compress(recipes, is_centred | is_uniform)), set(compress(recipes, is_a_row))


@dataclass
class _Graph:
    """Of the recipes that are some cell's value. Cells that only copy one another share theirs."""

    trace: Trace
    program: Program

    @cached_property
    def cells(self) -> dict[Varying, list[Cell]]:
        needed, found = set(self.program.recipes), defaultdict(list)
        for cell in self.trace.path:
            value = self.trace.values[cell]
            for recipe in needed.intersection(recipes_in(value)[:1] if isinstance(value, Varying | OneOf) else ()):
                found[recipe].append(cell)
        return dict(found)

    @cached_property
    def inputs(self) -> dict[Varying, set[Varying]]:
        """The cells' recipes that each uses, and any RAND() of its own."""
        found: dict[Varying, set[Varying]] = {}
        for recipe in self.cells:
            waiting, seen = [recipe], set[Varying]()
            while waiting:
                new = {own for own in waiting.pop().inputs if isinstance(own, Varying)} - seen
                seen |= new
                waiting += [own for own in new if own not in self.cells]
            found[recipe] = {own for own in seen if own in self.cells or own.function is None}
        return found

    @cached_property
    def users(self) -> dict[Varying, set[Varying]]:
        found = defaultdict(set)
        for recipe, inputs in self.inputs.items():
            for own in inputs:
                found[own].add(recipe)
        return found

    def users_of(self, recipes: Iterable[Varying]) -> set[Varying]:
        return {user for own in recipes for user in self.users[own]}

    def normalised(self) -> set[Varying]:
        """The terms of any sum by which one of them is divided, and that sum."""
        found: set[Varying] = set()
        for recipe in self.program.recipes:
            terms = _terms(recipe.inputs[1]) if recipe.function is np.divide else []
            varying = [own for own in terms if isinstance(own, Varying)]
            if terms and len(varying) == len(terms) and recipe.inputs[0] in varying[1:]:
                found.update(varying)
        return found


def _beyond_the_scaffolding(graph: _Graph) -> set[Varying]:
    sources, normalised = set(graph.program.sources), graph.normalised()
    scaffolding, beyond, newest = set(sources), set[Varying](), sources
    rows: set[Varying] = set()
    while newest:
        ready = [own for own in graph.users_of(newest) - scaffolding - beyond if graph.inputs[own] <= scaffolding]
        symmetric, new_rows = _by_their_draws(ready)
        newest, rows = symmetric | new_rows | normalised.intersection(ready), rows | new_rows
        scaffolding |= newest
        beyond |= set(ready) - newest
    # Where the model itself uses scaffolding, beside its parameters, that is a parameter after all.
    for user in graph.users_of(scaffolding) - scaffolding - beyond:
        used = graph.inputs[user] & scaffolding
        beyond |= {own if own in graph.cells else user for own in used}
    beyond |= {own for own in scaffolding if own in graph.cells and not graph.users[own]}
    # So it is if it feeds more cells than any joint distribution would, as when each cycle of a trace uses it.
    crowded = {own for own in scaffolding - rows if len(graph.users[own] & beyond) > 2 * len(sources) + 2}
    return (beyond - graph.users_of(crowded)) | (crowded & graph.cells.keys())


def parameter_cells(trace: Trace, program: Program, labels: Labels) -> list[Cell]:
    """In the workbook's order. Of several cells with one value, it is the one that has a name, or else a label."""
    graph = _Graph(trace, program)

    def is_named(recipe: Varying) -> bool:
        return any(map(labels.defined, graph.cells[recipe]))

    def as_the_model_takes_it(recipe: Varying) -> Varying:
        """A draw with no name may serve only to make one that has, as a log hazard ratio does."""
        (user, *others) = graph.users[recipe] or [recipe]
        is_only_a_step = not others and graph.inputs[user] == {recipe} and not is_named(recipe)
        return user if is_only_a_step and is_named(user) else recipe

    recipes = set(map(as_the_model_takes_it, _beyond_the_scaffolding(graph)))
    cells = [max(graph.cells[own], key=lambda c: (bool(labels.defined(c)), bool(labels.of_row(c)))) for own in recipes]
    return sorted(cells, key=lambda cell: (trace.book.sheet_names.index(cell.sheet), cell.row, cell.column))
