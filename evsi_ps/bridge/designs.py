"""Designs from the plain data that R keeps."""

from typing import Any

from ..studies.custom import Custom
from ..studies.notation import make
from .functions import simulator
from .objects import Spec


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
