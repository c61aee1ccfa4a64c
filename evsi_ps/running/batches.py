"""Scrambled Sobol' points in independent batches. Each is evener than chance, and their spread gives the error."""

import numpy as np

from ..arrays import Floats, Ints, sobol_points
from ..errors import InputError
from ..limits import MAX_CELLS
from ..phrasing import argument

BATCHES = 8  # fewer would be more even, but too few to measure their spread


def check_room(runs: int, columns: int) -> None:
    if runs * columns > MAX_CELLS:
        raise InputError(
            f"{runs:,} runs of {columns:,} random numbers and results are more than the limit of {MAX_CELLS:,} values. "
            f"Make {argument('runs')} at most {MAX_CELLS // columns:,}."
        )


def even_draws(dimensions: int, runs: int, seed: int) -> tuple[Floats, Ints]:
    """Uniform numbers, (dimension, run); and each run's batch."""
    sizes = [len(own) for own in np.array_split(np.arange(runs), BATCHES)]
    generators = np.random.default_rng(seed).spawn(BATCHES)
    batches = [sobol_points(size, dimensions, rng) for size, rng in zip(sizes, generators, strict=True)]
    uniform = np.ascontiguousarray(np.hstack(batches))
    return uniform, np.repeat(np.arange(BATCHES), sizes)


def how_drawn(runs: int, seed: int) -> tuple[str, str]:
    return "Runs", f"{runs:,} scrambled Sobol' points in {BATCHES} independent batches, with seed {seed}"
