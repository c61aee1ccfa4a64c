"""What every study design is."""

from __future__ import annotations

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats, Ints, Seed
from ..columns.column import from_frame
from ..columns.lookup import find
from ..limits import MAX_SAMPLE_SIZE
from ..phrasing import exact, labelled
from .noise import Noise
from .values import TakesValues, Theta

Summaries: TypeAlias = dict[str, Floats]
Simulator: TypeAlias = Callable[[pd.DataFrame, int, np.random.Generator], Any]
# From some data sets, one for each draw, and some draws, to the log likelihood of each in each, up to a constant.
LogLikelihood: TypeAlias = Callable[[slice, Ints | slice], Floats]
SizeName: TypeAlias = Literal["n", "follow_up"]  # what a design's size is

LONGEST = 1e9  # time, in any unit
_MANY = 10**6  # a size at which rounding the arms to whole people does not show
_USUAL = {"allocation": 1, "dropout": 0, "dropout_rate": 0, "accrual": 0, "icc": 0}  # which go without saying


@dataclass(frozen=True)
class Plan:
    """What running a study of one size takes."""

    arms: tuple[int, ...]  # participants, with the controls first
    clusters: int = 0
    follow_up: float = 0.0  # after the last participant enters, in the model's unit of time
    accrual: float = 0.0  # in the same unit
    states_follow_up: bool = False  # or else it was left out, and counts as 0
    is_staggered: bool = (
        False  # whether the data depend on the accrual, since those who enter first are followed longest
    )
    paid_for: int | None = None  # what the cost per participant multiplies, if not the participants; in voi it is n

    @property
    def participants(self) -> int:
        return sum(self.arms)


class Study(TakesValues, ABC, listed=False):
    """What every design is. It is not for extending: to simulate a design of your own, use `Custom`.

    Calling one, as `study(parameters, n, rng)`, simulates a data set for each row of a data frame of parameters.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> study = ev.studies.Binary("p_event")
    >>> isinstance(study, ev.studies.Study), study(ev.example(50).parameters, 100, 1).shape
    (True, (50, 1))
    """

    axis: SizeName = "n"
    step = 1  # sizes that are multiples of this waste nothing
    largest_size: float = MAX_SAMPLE_SIZE  # that can be simulated
    longest_accrual = math.inf  # likewise
    entry_rate: float | None = None  # see `recruiting`
    built_in = True  # it runs only this package's code, which needs only `parameters` and is safe on threads
    names_its_parameters = True
    has_a_limit = False  # it is worth less than its parameters, however large it is
    has_a_conjugate_prior = False
    observes = "its own outcomes"  # to follow "it would measure"
    _outcome: str  # what is observed, in a few words
    _only_waits = True  # its follow-up takes time, but does not enter its data
    _family = ""  # equal for designs that observe the same kind of outcome, with however many arms
    sum_of: ClassVar[Callable[..., Study]]  # `Combined`, which is itself a study, and so is defined later

    def __init__(self, dropout: float = 0.0, allocation: float | None = None, follow_up: float | None = None) -> None:
        super().__init__()
        self.dropout = checks.real(dropout, "dropout", 0, 0.999)
        self.allocation = None if allocation is None else checks.real(allocation, "allocation", 0, 1_000, above=True)
        self.follow_up = None if follow_up is None else checks.real(follow_up, "follow_up", 0, LONGEST)

    # How large it is.

    def _checked_size(self, size: object) -> Any:
        if self.axis == "n":
            return checks.whole(size, "n", 0, MAX_SAMPLE_SIZE)
        return checks.real(size, "follow_up", 0, MAX_SAMPLE_SIZE)

    def _recruited(self, n: int) -> list[int]:
        return [n] if self.allocation is None else [n, math.floor(n * self.allocation + 0.5)]

    def _analysed(self, n: int) -> list[int]:
        return [math.floor(arm * (1 - self.dropout) + 0.5) for arm in self._recruited(n)]

    def plan(self, n: Any) -> Plan:
        return Plan(tuple(self._recruited(n)), 0, self.follow_up or 0.0, 0.0, self.follow_up is not None)

    def with_accrual(self, accrual: float) -> Study:
        """The same design, if people enter over this time."""
        return self

    def recruiting(self, entry_rate: float) -> Study:
        """The same design, but with an accrual that follows from each size, at so many people a unit of its time."""
        paced = copy.copy(self.with_accrual(0))
        paced.entry_rate = entry_rate
        if self.longest_accrual < math.inf:
            for_each_n = self.participants(_MANY) / _MANY
            paced.largest_size = max(math.floor(self.longest_accrual * entry_rate / for_each_n) - 1, 1)
        return paced

    def at(self, size: Any) -> Study:
        """The design that is run at this size."""
        if self.entry_rate is None:
            return self
        fixed = copy.copy(self.with_accrual(self.participants(size) / self.entry_rate))
        fixed.entry_rate = None
        return fixed

    def participants(self, n: int) -> int:
        """How many people a study of size `n` recruits."""
        return self.plan(self._checked_size(n)).participants

    # What it says of itself.

    def _subject(self) -> str:
        return self._outcome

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
        followed = f", each followed for {exact(self.follow_up)}" if self.follow_up and self._only_waits else ""
        return f"{self._subject()}{informs}; {self._size()}{followed}{lost}"

    @property
    def assumptions(self) -> list[str]:
        """What valuing the study takes for granted, in plain words."""
        about = ", ".join(map(labelled, self.parameters)) or "the parameters that its function uses"
        found = [f"The study informs {about}. It informs other parameters only as far as the PSA ties them to these."]
        if self.dropout:
            found.append("Dropping out is unrelated to the outcome. Those who drop out are paid for and give no data.")
        return found

    @property
    def outcomes(self) -> list[Study]:
        """The simple designs that it is made of."""
        return [self]

    def as_entered(self) -> dict[str, Any]:
        kept = {name: vars(self).get(name) for name in self.arguments()}
        return super().as_entered() | {name: own for name, own in kept.items() if own not in (None, _USUAL.get(name))}

    def survival_by_arm(self, theta: Theta, times: Floats) -> list[Floats]:
        """For a design that has survival curves: each arm's, as (time, draw)."""
        return []

    def __repr__(self) -> str:
        return f"{type(self).__name__}: {self.description}"

    def __add__(self, other: Study | Simulator) -> Any:
        return Study.sum_of(self, other)

    # What those who value it need to know.

    @property
    def _observed(self) -> dict[Hashable, str]:
        """What each arm observes: a key that is equal for the same thing in another design, and its name."""
        return {(self._family, name): name for name in self.parameters if self._family}

    def as_effect_only(self) -> Study | None:
        """The other reading of a trial, if the user did not say whether its baseline is the model's."""
        return None

    def as_reported(self) -> Study:
        """With the plain summaries that users see and write likelihoods for, where it is valued by better ones."""
        return self

    def doubts(self, theta: Theta, size: float) -> list[str]:
        """Reasons to think that the design, at its largest `size`, is not what was meant."""
        return []

    def log_likelihood(self, theta: Theta, n: int, noise: Noise) -> LogLikelihood | None:
        """For the data sets that `simulate` would give, if the design has a likelihood in closed form."""
        return None

    @abstractmethod
    def simulate(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        """Sufficient statistics. The calls on `noise` must not depend on `n`, so that every size shares them."""

    def raw_data(self, theta: Theta, n: int, noise: Noise) -> Summaries:
        """For the user's own likelihood or analysis, which can take missing cells, as a regression cannot."""
        return self.as_reported().simulate(theta, n, noise)

    def __call__(self, parameters: pd.DataFrame, n: int, rng: Seed = None) -> pd.DataFrame:
        columns = from_frame(parameters)
        theta = {} if self.built_in else {column.name: column.values for column in columns}
        theta |= {name: find(columns, name, "study")[0].numbers() for name in self.parameters}
        self.check(theta)
        noise = Noise(np.random.default_rng(rng), len(parameters), 1)
        return pd.DataFrame(self.as_reported().simulate(theta, self._checked_size(n), noise), index=parameters.index)
