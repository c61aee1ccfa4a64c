"""Designs from the plain data that R keeps."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ..studies.custom import Custom
from ..studies.notation import make
from .objects import Spec


def _simulator(callback: Callable[..., Any]) -> Callable[..., Any]:
    def datagen_fn(parameters: pd.DataFrame, n: int, rng: np.random.Generator) -> Any:
        return callback(n, int(rng.integers(2**31 - 1)))  # R has the inputs already, and needs only a seed

    return datagen_fn


def _value(value: Any) -> Any:
    """A design's value may be a curve, or another design."""
    return study_of(value) if isinstance(value, dict) and isinstance(value.get("design"), str) else value


def study_of(spec: Spec) -> Any:
    if "designs" in spec:
        return {name: study_of(item) for name, item in spec["designs"].items()}
    options = {name: _value(value) for name, value in (spec.get("options") or {}).items() if value is not None}
    if spec["design"] == "Custom":
        return Custom(_simulator(options.pop("simulate")), **options)
    return make(spec["design"], [_value(value) for value in spec.get("values") or ()], options)
