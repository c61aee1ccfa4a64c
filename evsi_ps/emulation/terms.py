"""A sum of terms, each the product of shapes of a few parameters. Most decision models are nearly that."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Floats, Ints
from .shapes import Break, Polynomials

Parameters: TypeAlias = Sequence[Floats] | Floats  # one row for each parameter


class Factor(NamedTuple):
    parameter: int
    shape: int  # its place among the parameter's curves, from 0; breaks are numbered down from -1


Term: TypeAlias = tuple[Factor, ...]  # in order, and with each parameter once


@dataclass(frozen=True)
class Runs:
    """The parameters of some model runs, with every smooth shape of each."""

    parameters: Floats
    curves: list[Polynomials]
    factors: list[Factor]
    shapes: Floats  # (factor, run)

    @classmethod
    def of(cls, parameters: Floats) -> Runs:
        """None of the parameters may be constant."""
        curves = [Polynomials.of(values) for values in parameters]
        factors = [Factor(at, shape) for at, own in enumerate(curves) for shape in range(len(own.coefficients))]
        shapes = np.vstack([own(values) for own, values in zip(curves, parameters, strict=True)])
        return cls(parameters, curves, factors, shapes)

    def __len__(self) -> int:
        return int(self.parameters.shape[1])

    def take(self, rows: Ints) -> Runs:
        return Runs(self.parameters.take(rows, axis=1), self.curves, self.factors, self.shapes.take(rows, axis=1))


@dataclass(frozen=True)
class SumOfTerms:
    curves: list[Polynomials]
    breaks: Mapping[Factor, Break]
    constant: float
    terms: list[Term]  # the strongest first
    coefficients: Floats

    @property
    def parameters(self) -> list[int]:
        """Those that it uses, the most important first."""
        return list(dict.fromkeys(factor.parameter for term in self.terms for factor in term))

    def _factors(self, parameters: Parameters) -> dict[Factor, Floats]:
        found, counts = {}, defaultdict[int, int](int)
        for factor in {factor for term in self.terms for factor in term}:
            if factor in self.breaks:
                found[factor] = self.breaks[factor](parameters[factor.parameter])
            else:
                counts[factor.parameter] = max(counts[factor.parameter], factor.shape + 1)
        for at, count in counts.items():
            found |= {Factor(at, shape): row for shape, row in enumerate(self.curves[at](parameters[at], count))}
        return found

    def __call__(self, parameters: Parameters) -> Floats:
        factors, total = self._factors(parameters), np.full(len(parameters[0]), self.constant)
        for term, coefficient in zip(self.terms, self.coefficients, strict=True):
            total += reduce(np.multiply, [factors[factor] for factor in term], coefficient)
        return total
