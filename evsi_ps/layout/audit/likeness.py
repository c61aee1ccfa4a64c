"""Whether a column is like one role's outcomes, in its header and in its values."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile

import numpy as np

from ...arrays import Floats
from ...columns.column import Column
from ...options.reading import Role
from ..headers import Reading
from ..words import sounds_like_an_input, word_list
from .evidence import Evidence, clear_correlation, correlations, mutual_correlations

_ALIKE_IN_SIZE = 3  # as a factor, for the mean size of the values
_ALIKE_IN_SPREAD = 6  # and for their standard deviation
_LEEWAY = 0.25  # how far a strategy's correlation with the others may lie outside theirs with one another
_MOVE_TOGETHER = 0.7  # correlation
_FAR_FROM_ZERO = 5  # standard deviations; an unrelated column seldom has the same level as such values
_MOST_COMPARED = 30  # strategies


def letters(header: str) -> str:
    return "".join(word_list(header))


def _common_start(texts: Sequence[str]) -> str:
    agreeing = takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    return "".join(letters[0] for letters in agreeing)


def one_slip_apart(typed: str, meant: str) -> bool:
    """The same but for a letter missed, added, changed, or swapped with the next."""
    shared = len(_common_start([typed, meant]))
    typed, meant = typed[shared:], meant[shared:]
    added_or_changed, missed = typed[1:] in (meant, meant[1:]), typed == meant[1:]
    swapped = typed[:2] == meant[1::-1] and typed[2:] == meant[2:]
    return added_or_changed or missed or swapped


@dataclass(frozen=True)
class RoleOutcomes:
    role: Role
    columns: list[Column]
    parameters: list[Column]
    readings: dict[Column, list[Reading]]
    evidence: Evidence

    @cached_property
    def values(self) -> Floats:
        return self.evidence.of(self.columns[:_MOST_COMPARED])

    @cached_property
    def _mutual(self) -> Floats:
        return mutual_correlations(self.values)

    @cached_property
    def _drivers(self) -> list[tuple[Column, float]]:
        """The parameters that every strategy's outcome clearly moves with, and the least that any does."""
        varying = self.values[np.ptp(self.values, axis=1) > 0]
        least = np.abs(correlations(self.evidence.of(self.parameters), varying)).min(axis=1, initial=1)
        clearly = clear_correlation(len(self.evidence.rows), 1)
        return [(self.parameters[at], float(least[at])) for at in np.argsort(-least)[:3] if least[at] > clearly]

    def _own(self, column: Column) -> Floats:
        values = self.evidence.of([column])[0]
        return np.asarray(values[np.isfinite(values)])

    def marks(self, column: Column) -> list[Reading]:
        """The header's readings that give this role, as the outcomes' own headers do."""
        ours = [reading for reading in self.readings.get(self.columns[0], []) if reading.role == self.role]
        incremental = bool(ours) and ours[0].incremental
        any_word_will_do = self.role == "net_benefit"  # whereas life years beside QALYs are another outcome
        return [
            reading
            for reading in self.readings.get(column, [])
            if reading.role == self.role and reading.incremental == incremental and not reading.blocks_used
            if any_word_will_do or reading.word in {own.word for own in ours}
        ]

    @cached_property
    def _shared_ends(self) -> dict[int, str]:
        """The letters that all the headers start with, and, read backwards, those that they end with."""
        headers = [letters(outcome.name) for outcome in self.columns]
        if len(headers) == 1:
            headers.append(letters(self.columns[0].name.replace(self.evidence.strategies[-1], "")))
        return {direction: _common_start([header[::direction] for header in headers]) for direction in (1, -1)}

    def misspelt_in(self, column: Column) -> bool:
        """Whether the header starts or ends nearly as all the outcomes' do."""
        for direction, meant in self._shared_ends.items():
            typed, lengths = letters(column.name)[::direction], range(max(len(meant) - 1, 2), len(meant) + 2)
            if len(meant) >= 2 and any(one_slip_apart(typed[:length], meant) for length in lengths):
                # n_visits is one slip from nb_visits, so two letters count only with the values to match.
                return len(meant) > 2 or not sounds_like_an_input(column.name) or self.looks_like_them(column)
        return False

    def is_about_their_size(self, column: Column) -> bool:
        own, sizes = self._own(column), np.abs(self.values).mean(axis=1)
        if len(own) < len(self.evidence.rows) / 2:
            return False
        if not own.any():  # a comparator of zeros
            return self.role != "effects" or bool(self.values.min() <= 0 <= self.values.max())
        least = sizes[sizes > 0].min(initial=sizes.max())
        return bool(least / _ALIKE_IN_SIZE <= np.abs(own).mean() <= sizes.max() * _ALIKE_IN_SIZE)

    def _moves_as_they_do(self, column: Column) -> bool:
        """With them, as much as they move with one another; and with what drives them all, as an input would not."""
        own, leeway = self.evidence.of([column]), _LEEWAY + 2 / np.sqrt(len(self.evidence.rows))
        closest = correlations(own, self.values).max()
        if len(self._mutual) and not self._mutual.min() - leeway <= closest <= self._mutual.max() + leeway:
            return False
        drivers = [(driver, least) for driver, least in self._drivers if driver is not column]
        found = np.abs(correlations(own, self.evidence.of([driver for driver, _ in drivers])))[0]
        return all(own_size >= least / 2 for own_size, (_, least) in zip(found[:1], drivers, strict=False))

    def looks_like_them(self, column: Column) -> bool:
        if not self.is_about_their_size(column):
            return False
        own = self._own(column)
        if np.ptp(own) == 0:
            return bool(own[0] == 0 or self.values.min() <= own[0] <= self.values.max())
        spreads = self.values[np.ptp(self.values, axis=1) > 0].std(axis=1)
        if len(spreads) and not spreads.min() / _ALIKE_IN_SPREAD <= own.std() <= spreads.max() * _ALIKE_IN_SPREAD:
            return False
        return self._moves_as_they_do(column)

    def _is_at_their_level(self, own: Floats) -> bool:
        means, spread = self.values.mean(axis=1), self.values.std(axis=1).max()
        return bool(np.abs(means - own.mean()).min() <= max(2 * spread, np.ptp(means)))

    def shares_a_telling_level(self, column: Column) -> bool:
        """One far from zero, at which an unrelated column would seldom be found."""
        own, spread = self._own(column), self.values.std(axis=1).max()
        far_from_zero = abs(own.mean()) > max(_FAR_FROM_ZERO * spread, 1)
        return bool(far_from_zero and self._is_at_their_level(own) and own.std() <= _ALIKE_IN_SPREAD * spread)

    def moves_closely_with_them(self, column: Column) -> bool:
        """Values of size one or less are left aside, since a simple model's inputs and net benefit are then alike."""
        own = self._own(column)
        together = len(self._mutual) > 0 and self._mutual.min() >= _MOVE_TOGETHER and np.ptp(own) > 0
        return bool(
            together and np.abs(own).mean() > 1 and self._is_at_their_level(own) and self.looks_like_them(column)
        )
