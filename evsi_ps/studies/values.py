"""What designs and survival curves share: each takes values, which are PSA columns or known numbers."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from typing import Any, ClassVar, TypeAlias

import numpy as np

from .. import checks
from ..arrays import Floats
from ..errors import InputError
from ..phrasing import argument, exact, first_position, labelled, quoted

Value: TypeAlias = str | float
Theta: TypeAlias = Mapping[str, Floats]

_RANGES = {
    "probability": (0.0, 1.0, "between 0 and 1"),
    "non-negative": (0.0, 1e50, "zero or more"),
    "positive": (1e-300, 1e50, "above zero"),
    "number": (-1e50, 1e50, "a finite number"),
    "logarithm": (-100.0, 100.0, "between -100 and 100, as a logarithm is"),
}
_NATURAL_SCALE = "on its natural scale and not a logarithm or a percentage"


def is_in_range(values: Floats, kind: str) -> bool:
    low, high, _ = _RANGES[kind]
    return bool(low <= values.min() <= values.max() <= high)


def check_range(values: Floats, kind: str, subject: str, scale: str = _NATURAL_SCALE) -> None:
    low, high, wanted = _RANGES[kind]
    if not is_in_range(values, kind):
        bad = np.flatnonzero(~((values >= low) & (values <= high)))
        where = f" in draw {bad[0] + first_position()} ({len(bad):,} such draws)" if len(values) > 1 else ""
        raise InputError(
            f"{subject} must be {wanted}, but is {exact(values[bad[0]])}{where}. Check that it is the right column, "
            f"{scale}."
        )


def spelled(value: Value) -> str:
    return labelled(value) if isinstance(value, str) else exact(value)


class TakesValues:
    """Its constructor is its whole declaration: the command line, analysis files and R find it by its class's name."""

    known: ClassVar[dict[str, type[TakesValues]]] = {}

    def __init_subclass__(cls, *, listed: bool = True, **options: Any) -> None:
        super().__init_subclass__(**options)
        if listed and cls.__module__.startswith(f"{__package__}."):
            TakesValues.known[cls.__name__] = cls

    def __init__(self) -> None:
        self._values: dict[str, tuple[Value, str]] = {}

    @classmethod
    def arguments(cls) -> list[str]:
        """The names that the constructor takes."""
        return [name for name, item in inspect.signature(cls).parameters.items() if item.kind is not item.VAR_KEYWORD]

    def _takes(self, name: str, value: Value | None, kind: str) -> None:
        """Record one of the values, and the kind of number that it must be."""
        if value is None:
            return
        if not isinstance(value, str):
            check_range(np.array([checks.real(value, name)]), kind, argument(name), self._scale_of(name))
        self._values[name] = value, kind

    def _given(self, name: str | None) -> Value | None:
        """The column or number that was given under this name, if any."""
        return self._values[name][0] if name in self._values else None

    def _scale_of(self, name: str) -> str:
        """How a value should be given, for when it is out of range."""
        return _NATURAL_SCALE

    @property
    def parameters(self) -> list[str]:
        """The columns that it depends on."""
        return list(dict.fromkeys(value for value, _ in self._values.values() if isinstance(value, str)))

    def as_entered(self) -> dict[str, Any]:
        """What it was given, by the arguments' names."""
        return {name: value for name, (value, _) in self._values.items()}

    def sufficient_parameters(self, theta: Theta) -> dict[str, Floats]:
        """The parameters, or fewer numbers that say the same. Learning them exactly is the most that a study can do."""
        return {name: theta[name] for name in self.parameters}

    def check(self, theta: Theta) -> None:
        """Refuse impossible parameters, before any work is done."""
        for name, (value, kind) in self._values.items():
            if isinstance(value, str):
                subject = f"Parameter {quoted(value)}, the {name} of {type(self).__name__},"
                check_range(theta[value], kind, subject, self._scale_of(name))

    def _resolved(self, theta: Theta, repeats: int = 1) -> dict[str, Floats]:
        return {
            name: np.tile(theta[value], repeats) if isinstance(value, str) else np.array([float(value)])
            for name, (value, _) in self._values.items()
        }
