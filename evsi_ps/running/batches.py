"""Scrambled Sobol' points in independent batches. Each is evener than chance, and their spread gives the error."""

import math

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..limits import MAX_CELLS
from ..phrasing import argument

BATCHES = 8  # fewer would be more even, but too few to measure their spread
_BITS = 30


def check_room(runs: int, columns: int) -> None:
    if runs * columns > MAX_CELLS:
        raise InputError(
            f"{runs:,} runs of {columns:,} random numbers and results are more than the limit of {MAX_CELLS:,} values. "
            f"Make {argument('runs')} at most {MAX_CELLS // columns:,}."
        )


def even_draws(dimensions: int, runs: int, seed: int) -> tuple[Floats, Ints]:
    """Uniform numbers, (dimension, run); and each run's batch."""
    from scipy.stats import qmc

    sizes = [len(own) for own in np.array_split(np.arange(runs), BATCHES)]
    batches = [
        qmc.Sobol(dimensions, bits=_BITS, seed=rng).random_base2(math.ceil(math.log2(size)))[:size].T
        for size, rng in zip(sizes, np.random.default_rng(seed).spawn(BATCHES), strict=True)
    ]
    uniform = np.ascontiguousarray(np.hstack(batches))
    uniform += 0.5 / 2**_BITS  # so that none is 0
    return uniform, np.repeat(np.arange(BATCHES), sizes)


def how_drawn(runs: int, seed: int) -> tuple[str, str]:
    return "Runs", f"{runs:,} scrambled Sobol' points in {BATCHES} independent batches, with seed {seed}"
