"""A study's data sets, simulated from the parameters. Every measure of a study gets its data here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from ... import checks, limits
from ...arrays import Floats
from ...errors import InputError
from ...notes import Note
from ...phrasing import argument, listing, option
from ...psa.draws import Draws
from ...studies.base import SizeName, Study, Summaries
from ...studies.noise import Noise
from ..with_priors.decision import EmulatedDecision
from .columns import check_width

T = TypeVar("T")

# Data sets for each draw, until there are about this many in all. More would cost time and gain little, since the
# error that remains is that of the PSA's own draws.
_DATA_SETS, _MOST_REPEATS = 20_000, 16
_STREAM = 0x57D  # keeps these random numbers apart from any others that come from the same seed


def default_repeats(draws: int) -> int:
    """An even number if it is more than one, since data sets come in mirrored pairs."""
    pairs = round(_DATA_SETS / draws / 2)
    return int(np.clip(2 * pairs, 1, _MOST_REPEATS))


def checked_sizes(sizes: Any, axis: SizeName = "n") -> list[Any]:
    if sizes is None and axis == "n":
        raise InputError(f"Give the study's size, or several to compare, as in {option('n', [50, 100, 200])}.")
    if sizes is None:
        raise InputError(f"Say how much longer the trial would be followed, as in {option('follow_up', [12, 24])}.")
    grid = checks.grid(sizes, axis, limits.MAX_SAMPLE_SIZES, limits.MAX_SAMPLE_SIZE)
    return [checks.whole(size, "n") if axis == "n" else float(size) for size in grid]


def checked_inputs(draws: Draws, study: Study) -> dict[str, Floats]:
    theta = {} if study.built_in else {column.name: column.values for column in draws.parameters}
    columns = check_width([draws.inputs(name, "study")[0] for name in study.parameters], "study")
    for name, column in zip(study.parameters, columns, strict=True):
        if column.categories and study.built_in:
            raise InputError(
                f"{argument('study')}: column {column.title} holds categories ({listing(column.categories)}), where "
                "the design needs a number."
            )
        theta[name] = column.values
    if not theta:
        raise InputError(f"The study ({study.description}) depends on no parameter. Name a PSA column in it, as text.")
    study.check(theta)
    return theta


@dataclass(frozen=True)
class DataSets:
    """Every size and design starts from the same seed, so their errors are alike and cancel in comparisons."""

    design: Study
    theta: dict[str, Floats]  # the parameters that it uses
    draws: int
    seed: int
    repeats: int  # data sets for each draw
    emulated: EmulatedDecision | None = None  # with priors, its further draws and twins get data too

    @classmethod
    def of(cls, draws: Draws, design: Study, seed: int, repeats: int = 1) -> DataSets:
        return cls(design, checked_inputs(draws, design), len(draws), seed, repeats)

    def _new_noise(self) -> Noise:
        rng = np.random.default_rng([self.seed, _STREAM])
        return self.emulated.noise(rng, self.repeats) if self.emulated else Noise(rng, self.draws, self.repeats)

    @cached_property
    def _common_noise(self) -> Noise:
        return self._new_noise()

    def noise(self) -> Noise:
        """A user's function takes its numbers from the generator itself, so they cannot be kept."""
        return self._common_noise.again() if self.design.built_in else self._new_noise()

    def _rows(self, theta: dict[str, Floats], repeats: int | None) -> dict[str, Floats]:
        if self.emulated is None:
            return theta
        rows = self.emulated.rows(theta, repeats)
        try:
            self.design.check(rows)
        except InputError:  # a prior's far tail is impossible, as a normal one's is for a probability
            return {name: values.clip(theta[name].min(), theta[name].max()) for name, values in rows.items()}
        return rows

    def summaries(self, size: Any) -> Summaries:
        """A study of size 0 has none."""
        return self.design.at(size).simulate(self._rows(self.theta, self.repeats), size, self.noise()) if size else {}

    def perfect_summaries(self) -> Summaries:
        """What a study would show that learnt its parameters exactly."""
        return self.design.sufficient_parameters(
            self._rows({own: self.theta[own] for own in self.design.parameters}, None)
        )

    def valued(self, value: Callable[[Summaries], T], size: Any) -> T:
        return value(self.summaries(size))

    def as_effect_only(self) -> DataSets | None:
        """Those of a trial's other reading, if the user did not say whether its baseline is the model's."""
        other = self.design.as_effect_only()
        return replace(self, design=other) if other else None

    def doubts(self, largest_size: float) -> list[Note]:
        return [Note(doubt, "design", True) for doubt in self.design.at(largest_size).doubts(self.theta, largest_size)]
