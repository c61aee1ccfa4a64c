"""Array types, and the chunking that keeps large problems in cache."""

import inspect
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[np.object_]
Seed: TypeAlias = int | np.integer[Any] | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None

OfArrays = TypeVar("OfArrays")

CHUNK = 1 << 16
SOBOL_BITS = 30
Z = 1.959963984540054  # standard deviations from the middle of a normal 95% interval to its ends


def chunks(size: int, step: int = CHUNK) -> Iterator[slice]:
    """Consecutive slices that cover `size` items."""
    return (slice(start, min(start + step, size)) for start in range(0, size, step))


def sorting_order(values: Floats) -> Ints:
    """`argsort`, about three times as fast on thousands of values: a radix sort of coarse bins does most of it."""
    low, high = values.min(), values.max()
    rough = np.argsort(((values - low) / ((high - low) or 1) * 65_535).astype(np.uint16), kind="stable")
    return rough[np.argsort(values[rough], kind="stable")]


def run_starts(ordered: NDArray[Any]) -> Bools:
    """True at the first of each run of equal values."""
    starts = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def fieldwise(combine: Callable[[list[Floats]], Floats], parts: Sequence[OfArrays]) -> OfArrays:
    """One dataclass of arrays from several, with each field combined over them. A field that is None stays so."""
    if len(parts) == 1:
        return parts[0]
    names = [name for name, value in vars(parts[0]).items() if value is not None]
    return type(parts[0])(**{name: combine([getattr(part, name) for part in parts]) for name in names})


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Zero where the bottom is not positive."""
    return np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0)


def sobol_points(size: int, dimensions: int, rng: np.random.Generator) -> Floats:
    """(dimension, point): a newly scrambled Sobol' sequence, moved half a step so that none is 0."""
    from scipy.stats import qmc

    keyword = "rng" if "rng" in inspect.signature(qmc.Sobol).parameters else "seed"  # which it was before SciPy 1.15
    seeding: dict[str, Any] = {keyword: rng}
    points = qmc.Sobol(dimensions, bits=SOBOL_BITS, **seeding).random_base2(math.ceil(math.log2(size)))
    return np.asarray(points[:size].T + 0.5 / 2**SOBOL_BITS)
