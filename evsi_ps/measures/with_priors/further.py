"""Many further draws of the declared parameters, in batches that are independent of each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import SOBOL_BITS, Floats, Ints, sobol_points
from ...columns.precision import rounding_unit
from ...priors.declared import DeclaredPriors
from ...priors.distributions import Prior
from ...priors.more_draws import MoreDraws

# Quasi-random points gain most in long batches, but their error shows only between batches. Plain draws lose nothing
# by being cut finer.
_QUASI_BATCHES, _PLAIN_BATCHES = 8, 32
_NOISES = 4  # coordinates kept for a study's own sampling error; a design that needs more gets plain random numbers
MOVED_DRAWS = 4_096  # enough to see how far a rounded number moves an answer
# In standard errors of the runs' mean: a smaller move does not matter, and the tests of the priors refuse a larger.
_UNNOTICEABLE, _WOULD_BE_REFUSED = 0.003, 5.0
_COARSE = 0.05  # standard deviations; if the PSA's draws were rounded to a coarser step, so are the further ones


@dataclass(frozen=True)
class Further:
    values: dict[str, Floats]
    batches: list[slice]
    noise: Ints  # (coordinate, draw): uniform numbers, times 2^SOBOL_BITS
    spare: Floats  # one more uniform number for each draw
    copies: Ints | None  # equal where a row of `more_draws` was used again
    if_rounded: dict[str, dict[str, Floats]]  # for each number that may be: how it would move the first batch


def _rows_by_batch(more: MoreDraws, wanted: int, rng: np.random.Generator) -> list[Ints]:
    """If the rows are few, each batch's are used again, beside other draws of all that they leave open."""
    times = -(-wanted // len(more))
    return [np.tile(rows, times) for rows in np.array_split(more.order(rng), _PLAIN_BATCHES)]


def _uniform(sizes: Sequence[int], width: int, rng: np.random.Generator) -> Floats:
    """(coordinate, draw): a newly scrambled Sobol' sequence for each batch."""
    return np.ascontiguousarray(np.hstack([sobol_points(size, width, rng) for size in sizes]))


def _as_written(values: Floats, runs: Floats) -> Floats:
    step = rounding_unit(runs)
    is_coarse = step > _COARSE * runs.std() and np.allclose(runs / step, np.round(runs / step), rtol=0, atol=1e-6)
    return np.round(values / step) * step if is_coarse else values


def _moves(prior: Prior, uniform: Floats, runs: Mapping[str, Floats]) -> dict[str, dict[str, Floats]]:
    """How the draws would move with each rounded number, but no further than the runs allow."""
    found, draws = {}, prior.draws(uniform) if prior.if_rounded else {}
    for label, other in prior.if_rounded:
        moves = {name: np.nan_to_num(own - draws[name]) for name, own in other.draws(uniform).items()}
        errors = max(np.sqrt(len(runs[name]) * np.mean(own**2) / draws[name].var()) for name, own in moves.items())
        if errors > _UNNOTICEABLE:
            found[label] = {name: own * min(_WOULD_BE_REFUSED / errors, 1) for name, own in moves.items()}
    return found


def further_draws(
    declared: DeclaredPriors, runs: Mapping[str, Floats], ranked: Sequence[str], wanted: int, rng: np.random.Generator
) -> Further:
    """At least `wanted` draws. The parameters `ranked` first get the first coordinates, which are the most even."""

    def rank(prior: Prior) -> int:
        return min(ranked.index(name) if name in ranked else len(ranked) for name in prior.present)

    rows = _rows_by_batch(declared.more, wanted, rng) if declared.more else []
    sizes = [len(batch) for batch in rows] or [wanted // _QUASI_BATCHES] * _QUASI_BATCHES
    uniform = _uniform(sizes, _NOISES + sum(len(prior.names) for prior in declared.priors) + 1, rng)
    values: dict[str, Floats] = {}
    if_rounded: dict[str, dict[str, Floats]] = {}
    start = _NOISES
    for prior in sorted(declared.priors, key=rank):
        values |= prior.draws(uniform[start : start + len(prior.names)])
        if_rounded |= _moves(prior, uniform[start : start + len(prior.names), : min(sizes[0], MOVED_DRAWS)], runs)
        start += len(prior.names)
    copies = None
    if declared.more:
        taken = np.concatenate(rows)
        values |= {name: own[taken] for name, own in declared.more.values.items()}
        copies = taken if len(taken) > len(declared.more) else None
    values = {name: _as_written(own, runs[name]) for name, own in values.items()}
    batches = [slice(int(start), int(stop)) for start, stop in pairwise(np.cumsum([0, *sizes]))]
    return Further(
        values, batches, (uniform[:_NOISES] * 2**SOBOL_BITS).astype(np.int32), uniform[-1].copy(), copies, if_rounded
    )
