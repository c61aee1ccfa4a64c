"""R's functions as the core calls them. R keeps its own inputs and random numbers, so a function gets a seed."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..measures.cross_checks.importance import ImportanceSampling
from ..measures.cross_checks.moments import MomentMatching
from ..smoothing.methods import DEFAULT
from .objects import Spec

Callback = Callable[..., Any]


def _seed(rng: np.random.Generator) -> int:
    return int(rng.integers(2**31 - 1))


def simulator(callback: Callback, rows: int) -> Callback:
    """R has the PSA's own inputs, which are so many `rows`. Any others are sent."""

    def datagen_fn(parameters: pd.DataFrame, n: int, rng: np.random.Generator) -> Any:
        return callback(n, _seed(rng), *([] if len(parameters) == rows else [parameters]))

    return datagen_fn


def sampler(callback: Callback, conditions: Sequence[str] = ()) -> Callback:
    """It has an argument for each parameter on which R's `par_fn` can condition."""

    def par_fn(size: int, rng: np.random.Generator, /, **given: float) -> Any:
        return callback(size, _seed(rng), pd.DataFrame([given]))

    par_fn.conditions = list(conditions)  # type: ignore[attr-defined]
    return par_fn


def _named(callback: Callback, name: str) -> Callback:
    def smoother(x: Any, y: Any) -> Any:
        return callback(x, y)

    smoother.__name__ = name
    return smoother


def method_of(spec: Any) -> Any:
    """A method's name, a function, or a list that describes one that has options."""
    if not isinstance(spec, dict):
        return spec
    if "smoother" in spec:
        return _named(spec["smoother"], spec["name"])
    shared: Spec = {"parameters": spec.get("parameters"), "regression": method_of(spec.get("regression", DEFAULT))}
    if spec["name"] == "is":
        own = spec.get("likelihood")
        return ImportanceSampling(own and (lambda data, _, n: own(data, n)), **shared)
    analyse = spec.get("analysis_fn")
    return MomentMatching(
        model_fn=spec.get("model_fn"),
        par_fn=spec.get("par_fn") and sampler(spec["par_fn"]),
        analysis_fn=analyse and (lambda data, args, _: analyse(data, args["n"])),
        analysis_args=spec.get("analysis_args") or None,
        quantiles=spec["quantiles"],
        **shared,
    )
