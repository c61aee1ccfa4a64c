"""A small neural network, for thresholds that lie along a combination of parameters, as an epidemic's does."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats
from .shapes import Scale
from .terms import Parameters, Runs

MOST_INPUTS = 12
_UNITS, _STEPS = 12, 40  # more of either costs time in proportion, and gains little
RUNS_PER_WEIGHT = 2
_DECAY = 2.0  # times the residual variance: a normal prior on each weight, with variance one half
_FIRST_DAMPING, _EASING, _TIGHTENING, _MOST_TRIES = 10.0, 3.0, 4.0, 8  # of the Levenberg-Marquardt steps


@dataclass(frozen=True)
class _Weights:
    inner: Floats  # (unit, input)
    outer: Floats  # of each unit
    direct: Floats  # of each input

    @property
    def flat(self) -> Floats:
        return np.concatenate([self.inner.ravel(), self.outer, self.direct])

    def moved(self, step: Floats) -> _Weights:
        inner, outer, direct = np.split(step, [self.inner.size, self.inner.size + len(self.outer)])
        return _Weights(self.inner + inner.reshape(self.inner.shape), self.outer + outer, self.direct + direct)

    def units(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Their values and slopes. Each is a smoothed max(z, 0), so the network goes on as a line in the tails."""
        z = self.inner @ inputs
        root = np.sqrt(1 + z**2)
        return (z + root) / 2, (1 + z / root) / 2

    def output(self, inputs: Floats) -> Floats:
        return self.outer @ self.units(inputs)[0] + self.direct @ inputs

    def gradient(self, inputs: Floats) -> Floats:
        """(weight, run), in single precision, which is enough for a direction."""
        values, slopes = self.units(inputs)
        inner = (self.outer[:, None] * slopes).astype(np.float32)[:, None] * inputs.astype(np.float32)
        return np.vstack([inner.reshape(-1, inputs.shape[1]), values, inputs], dtype=np.float32)


@dataclass(frozen=True)
class Network:
    scales: dict[int, Scale]  # by the parameter's place
    weights: _Weights

    def inputs(self, parameters: Parameters) -> Floats:
        return np.array([np.ones(len(parameters[0])), *(scale(parameters[at]) for at, scale in self.scales.items())])

    def __call__(self, parameters: Parameters) -> Floats:
        return self.weights.output(self.inputs(parameters))


def weights_for(inputs: int) -> int:
    return (_UNITS + 1) * (inputs + 1) + _UNITS


def _improved(weights: _Weights, inputs: Floats, response: Floats, damping: float) -> tuple[_Weights, float]:
    """One step of Levenberg and Marquardt's method, and the damping for the next."""
    residuals, flat = response - weights.output(inputs), weights.flat
    decay = _DECAY * float(np.mean(residuals**2))
    gradient = weights.gradient(inputs)
    curvature, downhill = gradient @ gradient.T, gradient @ residuals.astype(np.float32) - decay * flat
    for _ in range(_MOST_TRIES):
        moved = weights.moved(np.linalg.solve(curvature + (damping + decay) * np.eye(len(flat)), downhill))
        errors = response - moved.output(inputs)
        if errors @ errors + decay * moved.flat @ moved.flat < residuals @ residuals + decay * flat @ flat:
            return moved, damping / _EASING
        damping *= _TIGHTENING
    return weights, damping


def network(runs: Runs, response: Floats, used: Sequence[int]) -> Network:
    """On the parameters `used`, for a response in units of its standard deviation."""
    rng, width = np.random.default_rng(0), len(used) + 1
    # Small random weights to start with, so that the units differ and each is still nearly a line.
    weights = _Weights(rng.normal(0, 0.7 / width**0.5, (_UNITS, width)), rng.normal(0, 0.1, _UNITS), np.zeros(width))
    untrained = Network({at: runs.curves[at].scale for at in used}, weights)
    inputs, damping = untrained.inputs(runs.parameters), _FIRST_DAMPING
    for _ in range(_STEPS):
        weights, damping = _improved(weights, inputs, response, damping)
    return replace(untrained, weights=weights)
