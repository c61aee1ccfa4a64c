"""R's designs, methods and functions as the core calls them. A function gets a seed, for R's own generator."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..measures.cross_checks.importance import ImportanceSampling
from ..measures.cross_checks.moments import MomentMatching
from ..smoothing.methods import DEFAULT
from ..studies.custom import Custom
from ..studies.notation import make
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


def _value(value: Any) -> Any:
    """A design's value may be a curve, or another design."""
    return study_of(value) if isinstance(value, dict) and isinstance(value.get("design"), str) else value


def study_of(spec: Spec) -> Any:
    if "designs" in spec:
        return {name: study_of(item) for name, item in spec["designs"].items()}
    options = {name: _value(value) for name, value in (spec.get("options") or {}).items() if value is not None}
    if spec["design"] == "Custom":
        return Custom(simulator(options.pop("simulate"), options.pop("rows")), **options)
    return make(spec["design"], [_value(value) for value in spec.get("values") or ()], options)
