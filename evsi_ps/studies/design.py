"""A study as those who value it use it. `Study` is its public face."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..arrays import Floats
from ..errors import InputError
from .base import LogLikelihood, Plan, SizeName, Study, Summaries
from .noise import Noise
from .values import TakesValues, Theta, check_range


@dataclass(frozen=True)
class Design:
    """`Study` documents each, under the same name with an underscore."""

    axis: SizeName
    step: int
    largest_size: float
    built_in: bool
    names_its_parameters: bool
    has_a_limit: bool
    plan: Callable[[Any], Plan]
    check: Callable[[Theta], None]
    essentials: Callable[[Theta], Summaries]
    doubts: Callable[[Theta, float], list[str]]
    as_effect_only: Callable[[], Study | None]
    simulate: Callable[[Theta, Any, Noise], Summaries]
    raw_data: Callable[[Theta, Any, Noise], Summaries]
    log_likelihood: Callable[[Theta, Any, Noise], LogLikelihood | None]


def design_of(study: Study) -> Design:
    return Design(
        axis=study._axis,
        step=study._step,
        largest_size=study._largest_size,
        built_in=study._built_in,
        names_its_parameters=study._names_its_parameters,
        has_a_limit=study._has_a_limit,
        plan=study._plan,
        check=study._check,
        essentials=study._essentials,
        doubts=study._doubts,
        as_effect_only=study._as_effect_only,
        simulate=study._simulate,
        raw_data=study._raw_data,
        log_likelihood=study._log_likelihood,
    )


def arguments_of(name: str) -> list[str]:
    """Those that the design of this name takes."""
    return TakesValues.known[name]._arguments()


def kinds_of(study: Study) -> dict[str, str]:
    """The kind of number that each of its values must be."""
    return {name: kind for name, (_, kind) in study._values.items()}


def fits(values: Floats, kind: str) -> bool:
    try:
        check_range(values, kind, "")
    except InputError:
        return False
    return True
