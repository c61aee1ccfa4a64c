"""Emulators, each fitted with some of the runs held out. docs/priors.md says why."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from .network import MOST_INPUTS, RUNS_PER_WEIGHT, Network, network, weights_for
from .search import sum_of_terms
from .terms import Parameters, Runs, SumOfTerms

_MOST_RUNS = 5_000  # learnt from; more would take longer, and so many already correct an emulator closely
WORTH_A_NETWORK = 0.002  # the share of the variance that the terms must leave, before a network is tried
MOST_RESPONSES = 16  # of more, so many principal components are learnt


def _prediction_limits(response: Floats) -> tuple[float, float]:
    """A prediction further beyond the runs than their whole range is more likely wild than right.

    On the short side of a skewed response, the range is taken to be what that side and its mirror image would span.
    """
    lowest, middle, highest = (float(value) for value in np.quantile(response, [0, 0.5, 1]))
    below, above = (min(highest - lowest, 2 * side) for side in (middle - lowest, highest - middle))
    return lowest - below, highest + above


@dataclass(frozen=True)
class Emulator:
    """Of one response."""

    centre: float
    spread: float
    limits: tuple[float, float]
    terms: SumOfTerms
    network: Network | None = None  # if there is one, the terms are fitted to what it leaves

    @classmethod
    def of(cls, runs: Runs, response: Floats, network_on: Sequence[int] = ()) -> Self:
        centre, spread = float(response.mean()), float(response.std()) or 1.0
        standard = (response - centre) / spread
        first = network(runs, standard, network_on) if network_on else None
        terms = sum_of_terms(runs, standard - first(runs.parameters) if first else standard)
        return cls(centre, spread, _prediction_limits(response), terms, first)

    @property
    def parameters(self) -> list[int]:
        """Those that it uses, the most important first."""
        return list(dict.fromkeys([*(self.network.scales if self.network else ()), *self.terms.parameters]))

    def __call__(self, parameters: Parameters) -> Floats:
        standard = self.terms(parameters) + (self.network(parameters) if self.network else 0)
        return (self.centre + self.spread * standard).clip(*self.limits)


def _first_and_its_kind(runs: Runs, response: Floats, learnt: Ints, held_out: Ints) -> tuple[Emulator, list[int]]:
    """The better kind of emulator for one fold, and the inputs of its network, if it has one."""

    def error(emulator: Emulator) -> float:
        return float(np.mean((response[held_out] - emulator(runs.parameters[:, held_out])) ** 2))

    plain = Emulator.of(runs.take(learnt), response[learnt])
    inputs = plain.terms.parameters[:MOST_INPUTS]
    is_affordable = len(inputs) > 1 and len(learnt) >= RUNS_PER_WEIGHT * weights_for(len(inputs))
    if not is_affordable or error(plain) < WORTH_A_NETWORK * plain.spread**2:
        return plain, []
    other = Emulator.of(runs.take(learnt), response[learnt], inputs)
    return (other, inputs) if error(other) < error(plain) else (plain, [])


def _one_for_each_fold(runs: Runs, response: Floats, folds: Ints) -> list[Emulator]:
    learnt = [np.flatnonzero(folds != fold)[:_MOST_RUNS] for fold in range(folds.max() + 1)]
    first, inputs = _first_and_its_kind(runs, response, learnt[0], np.flatnonzero(folds == 0))
    return [first, *(Emulator.of(runs.take(rows), response[rows], inputs) for rows in learnt[1:])]


@dataclass(frozen=True)
class CrossFit:
    """For each fold of the runs, emulators of all the responses that have never seen that fold."""

    emulators: list[list[Emulator]]  # by component, then fold
    means: Floats
    loadings: Floats  # (response, component)

    @classmethod
    def of(cls, runs: Runs, responses: Floats, folds: Ints) -> Self:
        """The runs are in random order."""
        means = responses.mean(axis=1, keepdims=True)
        components, loadings = responses - means, np.eye(len(responses))
        if len(responses) > MOST_RESPONSES:
            spreads = components.std(axis=1, keepdims=True)
            standard = components / np.where(spreads > 0, spreads, 1)
            directions = np.linalg.eigh(standard @ standard.T)[1][:, -MOST_RESPONSES:]
            components, loadings = directions.T @ standard, spreads * directions
        return cls([_one_for_each_fold(runs, values, folds) for values in components], means, loadings)

    def __call__(self, parameters: Parameters, fold: int) -> Floats:
        """(response, draw)"""
        return np.asarray(self.means + self.loadings @ np.array([own[fold](parameters) for own in self.emulators]))
