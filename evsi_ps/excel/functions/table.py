"""The table of functions. One of numbers is a line of NumPy. Any other says what it takes by its annotations."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from typing import Any, Protocol, TypeAlias, TypeVar

from ..addresses import Area
from ..ranges import ExcelValue, Range
from ..scalars import calculate
from ..values import Scalar

Compute = TypeVar("Compute", bound=Callable[..., Any])
Later: TypeAlias = Callable[[], ExcelValue]


class CallingFormula(Protocol):
    """The formula that calls a function. As a first argument, it is none of Excel's."""

    @property
    def area(self) -> Area: ...

    def reference(self, text: str) -> ExcelValue: ...


class Takes(Enum):
    SCALAR = auto()  # one value. Given an array, the function is applied to each element
    VALUE = auto()  # one value or many, as SUM does
    TABLE = auto()  # rows and columns, worked out element by element even in an ordinary formula
    LATER = auto()  # a branch, which is worked out only if it is called


_BY_ANNOTATION = {Scalar: Takes.SCALAR, ExcelValue: Takes.VALUE, Range: Takes.TABLE, Range | None: Takes.TABLE}
_BY_ANNOTATION[Later] = Takes.LATER


def left_empty() -> None:
    """A branch with nothing between its commas."""


@dataclass(frozen=True)
class Function:
    compute: Callable[..., ExcelValue]
    kinds: tuple[Takes, ...]
    fewest: int
    repeated: tuple[Takes, ...] = ()  # for any further arguments, in turn
    needs_its_caller: bool = False

    def kinds_of(self, count: int) -> list[Takes] | None:
        """None if it cannot take so many."""
        kinds = [*self.kinds, *self.repeated * count][:count]
        return kinds if self.fewest <= count == len(kinds) else None


FUNCTIONS: dict[str, Function] = {}


def function(names: str, repeated: tuple[Takes, ...] = ()) -> Callable[[Compute], Compute]:
    def add(compute: Compute) -> Compute:
        every = inspect.signature(compute).parameters.values()
        own = [item for item in every if item.annotation is not CallingFormula]
        single = [item for item in own if item.kind is not item.VAR_POSITIONAL]
        entry = Function(
            compute,
            kinds=tuple(_BY_ANNOTATION[item.annotation] for item in single),
            fewest=sum(item.default is item.empty for item in single),
            repeated=repeated or tuple(_BY_ANNOTATION[item.annotation] for item in own[len(single) :]),
            needs_its_caller=len(own) < len(every),
        )
        FUNCTIONS.update(dict.fromkeys(names.split(), entry))
        return compute

    return add


def of_numbers(table: Mapping[str, Callable[..., Any]], logical: bool = False) -> None:
    """Each takes numbers or arrays alike, and gives NaN where Excel gives an error."""
    for names, compute in table.items():
        if hasattr(compute, "nin"):  # one of NumPy's own
            defaults = [False] * compute.nin
        else:
            defaults = [item.default is not item.empty for item in inspect.signature(compute).parameters.values()]
        kinds = (Takes.SCALAR,) * len(defaults)
        entry = Function(partial(calculate, compute, logical=logical), kinds, defaults.count(False))
        FUNCTIONS.update(dict.fromkeys(names.split(), entry))
