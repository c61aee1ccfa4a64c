"""What every study design is, and the two that are made from other things."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats, Seed
from ..errors import InputError
from ..layout.columns import from_frame
from ..layout.lookup import find
from ..limits import MAX_SAMPLE_SIZE
from ..phrasing import argument, exact, first_position, quoted
from .noise import Noise

Value: TypeAlias = str | float
Summaries: TypeAlias = dict[str, Floats]
Simulator: TypeAlias = Callable[[pd.DataFrame, int, np.random.Generator], Any]

_RANGES = {
    "probability": (0.0, 1.0, "between 0 and 1"),
    "non-negative": (0.0, 1e50, "zero or more"),
    "number": (-1e50, 1e50, "a finite number"),
}


def check_range(values: Floats, kind: str, subject: str) -> None:
    low, high, wanted = _RANGES[kind]
    if not low <= values.min() <= values.max() <= high:
        bad = np.flatnonzero(~((values >= low) & (values <= high)))
        where = f" in draw {bad[0] + first_position()} ({len(bad):,} such draws)" if len(values) > 1 else ""
        raise InputError(
            f"{subject} must be {wanted}, but is {exact(values[bad[0]])}{where}. Check that it is the right column, on "
            "its natural scale and not a logarithm or a percentage."
        )


class Study(ABC):
    """A study design. Calling it, `study(parameters, n, rng)`, simulates one data set for each row of parameters."""

    def __init__(self, dropout: float = 0.0, allocation: float | None = None) -> None:
        self.dropout = checks.real(dropout, "dropout", 0, 0.999)
        self.allocation = None if allocation is None else checks.real(allocation, "allocation", 0, 1_000, above=True)
        self._values: dict[str, tuple[Value, str]] = {}

    def _takes(self, name: str, value: Value | None, kind: str) -> None:
        """Record one of the design's values, and the kind of number that it must be."""
        if value is None:
            return
        if not isinstance(value, str):
            check_range(np.array([checks.real(value, name)]), kind, argument(name))
        self._values[name] = value, kind

    @property
    def parameters(self) -> list[str]:
        """The columns that the study's data depend on."""
        return list(dict.fromkeys(value for value, _ in self._values.values() if isinstance(value, str)))

    def _recruited(self, n: int) -> list[int]:
        return [n] if self.allocation is None else [n, math.floor(n * self.allocation + 0.5)]

    def _analysed(self, n: int) -> list[int]:
        return [math.floor(arm * (1 - self.dropout) + 0.5) for arm in self._recruited(n)]

    def participants(self, n: int) -> int:
        """How many people a study of size `n` recruits."""
        return sum(self._recruited(checks.whole(n, "n", 0, MAX_SAMPLE_SIZE)))

    @abstractmethod
    def _subject(self) -> str:
        """What is observed, in a few words."""

    def _size(self) -> str:
        if self.allocation is None:
            return "n participants"
        if self.allocation == 1:
            return "n in each arm, 2n participants"
        return f"n controls and {exact(self.allocation)}n treated, {exact(1 + self.allocation)}n participants"

    @property
    def description(self) -> str:
        """What the study observes, and what `n` means."""
        informs = f" on {', '.join(self.parameters)}" if self.parameters else ""
        lost = f", of whom {100 * self.dropout:.3g}% drop out" if self.dropout else ""
        return f"{self._subject()}{informs}; {self._size()}{lost}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.description}"

    def __add__(self, other: Study | Simulator) -> Combined:
        return Combined(self, other)

    @property
    def _built_in(self) -> bool:
        """Whether it runs only this package's code, which needs only `parameters` and is safe on threads."""
        return True

    @property
    def _names_its_parameters(self) -> bool:
        return self._built_in or bool(self.parameters)

    def _check(self, theta: Mapping[str, Floats]) -> None:
        """Refuse impossible parameters, before any work is done."""
        for name, (value, kind) in self._values.items():
            if isinstance(value, str):
                check_range(theta[value], kind, f"Parameter {quoted(value)}, the {name} of {type(self).__name__},")

    def _resolved(self, theta: Mapping[str, Floats], repeats: int = 1) -> dict[str, Floats]:
        return {
            name: np.tile(theta[value], repeats) if isinstance(value, str) else np.array([float(value)])
            for name, (value, _) in self._values.items()
        }

    @abstractmethod
    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        """Sufficient statistics. The calls on `noise` must not depend on `n`, so that every size shares them."""

    def __call__(self, parameters: pd.DataFrame, n: int, rng: Seed = None) -> pd.DataFrame:
        columns = from_frame(parameters)
        theta = {} if self._built_in else {column.name: column.values for column in columns}
        theta |= {name: find(columns, name, "study")[0].numbers() for name in self.parameters}
        self._check(theta)
        noise = Noise(np.random.default_rng(rng), len(parameters), 1)
        return pd.DataFrame(
            self._simulate(theta, checks.whole(n, "n", 0, MAX_SAMPLE_SIZE), noise), index=parameters.index
        )


class Custom(Study):
    """A design of your own.

    `simulate(parameters, n, rng)` gets a data frame of draws, a size and a NumPy generator, and returns the study's
    summaries with one row for each draw. Naming the `parameters` that it uses adds their EVPPI as a ceiling, and `arms`
    is the number of participants for each unit of `n`. The bare function may also be given as a study.
    """

    def __init__(self, simulate: Simulator, *, parameters: Iterable[str] = (), arms: float = 1) -> None:
        super().__init__()
        if not callable(simulate):
            raise InputError(
                f"{argument('study')} must be a design, such as studies.Binary('p'), or a function of parameters, n "
                "and "
                f"rng, but is {quoted(simulate)}."
            )
        self._function, self._arms = simulate, checks.real(arms, "arms", 0, above=True)
        self._name = getattr(simulate, "__name__", type(simulate).__name__).replace("<lambda>", "simulate")
        for name in checks.as_list(parameters):
            self._takes(str(name), str(name), "number")

    def _recruited(self, n: int) -> list[int]:
        return [math.floor(n * self._arms + 0.5)]

    def _subject(self) -> str:
        return f"data from the function {self._name}"

    def _size(self) -> str:
        return f"{exact(self._arms) if self._arms != 1 else ''}n participants"

    @property
    def _built_in(self) -> bool:
        return False

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        # A generator of its own, so that however many numbers the function takes, other outcomes keep theirs.
        rng = np.random.default_rng(noise.rng.integers(2**63))
        sets: list[Floats] = []
        for _ in range(noise.repeats):
            data = self._function(pd.DataFrame(theta, index=range(noise.draws), copy=True), n, rng)
            subject = f"What the {argument('study')} function {quoted(self._name)} returns for n = {n:,}"
            if isinstance(data, Mapping) and len({np.shape(values) for values in data.values()}) == 1:
                data = pd.DataFrame({name: np.atleast_1d(values) for name, values in data.items()})
            sets.append(checks.matrix(data, subject, noise.draws, sets[0].shape[1] if sets else None))
        names = [str(name) for name in getattr(data, "columns", ())]
        if len(set(names)) != sets[0].shape[1]:
            names = [f"y{k + 1}" for k in range(sets[0].shape[1])]
        return dict(zip(names, np.concatenate(sets).T, strict=True))


def as_study(study: Study | Simulator) -> Study:
    return study if isinstance(study, Study) else Custom(study)


class Combined(Study):
    """Several outcomes in the same participants, independent given the parameters. The largest sets the head count."""

    def __init__(self, *studies: Study | Simulator) -> None:
        super().__init__()
        if not studies:
            raise InputError("Combined needs at least one study.")
        self._parts: list[Study] = []
        for study in map(as_study, studies):
            self._parts += study._parts if isinstance(study, Combined) else [study]

    @property
    def parameters(self) -> list[str]:
        return list(dict.fromkeys(name for part in self._parts for name in part.parameters))

    def _recruited(self, n: int) -> list[int]:
        return [max(part.participants(n) for part in self._parts)]

    def _subject(self) -> str:
        return " + ".join(f"({part.description})" for part in self._parts)

    @property
    def description(self) -> str:
        return f"{self._subject()}, in the same participants"

    @property
    def _built_in(self) -> bool:
        return all(part._built_in for part in self._parts)

    @property
    def _names_its_parameters(self) -> bool:
        return all(part._names_its_parameters for part in self._parts)

    def _check(self, theta: Mapping[str, Floats]) -> None:
        for part in self._parts:
            part._check(theta)

    def _simulate(self, theta: Mapping[str, Floats], n: int, noise: Noise) -> Summaries:
        return {
            f"{name}_{number}": values
            for number, part in enumerate(self._parts, 1)
            for name, values in part._simulate(theta, n, noise).items()
        }
