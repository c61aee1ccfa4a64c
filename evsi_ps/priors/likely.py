"""What a parameter's draws suggest about its prior. It is a help to filling in the table, and never a prior itself."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from ..arrays import Floats
from .families import parameterisations
from .settling import log_likelihood

_BY_MOMENTS = ("beta", "gamma", "normal", "log-normal", "logit-normal")
_UNUSUAL = 3.0  # in log likelihood, what a family must gain on the usual one, since several often fit alike
_LARGEST_RATIO = 10.0  # a positive parameter with a greater mean is taken for a cost, and not a risk ratio
_WHOLE = 0.002  # how nearly rounded shares add up to 1
_MOST_SHARES = 30
_FALSE_RELATION = 0.01


def _usual_family(values: Floats) -> str:
    if values.min() < 0:
        return "normal"
    if values.max() <= 1:
        return "beta"
    return "log-normal" if values.mean() < _LARGEST_RATIO else "gamma"


def likely_family(values: Floats) -> str:
    lowest, highest, mean = float(values.min()), float(values.max()), float(values.mean())
    margin = (highest - lowest) / np.sqrt(len(values))  # about how far a triangle's ends lie beyond its draws
    mode = float(np.clip(3 * mean - lowest - highest, lowest, highest))
    rows = {family: {"mean": mean, "se": float(values.std())} for family in _BY_MOMENTS}
    rows["uniform"] = {"min": lowest, "max": highest}
    rows["triangular"] = {"min": lowest - margin, "mode": mode, "max": highest + margin}
    usual = _usual_family(values)
    fitted = {family: parameterisations(family, row) for family, row in rows.items()}
    scores = {family: log_likelihood(found[0], values) for family, found in fitted.items() if found}
    scores[usual] = scores.get(usual, -np.inf) + _UNUSUAL
    return max(scores, key=scores.__getitem__)


def shares_of_a_whole(parameters: Mapping[str, Floats]) -> Iterator[list[str]]:
    """Runs of neighbouring columns that add up to 1 in every draw."""
    names, start = list(parameters), 0
    while start < len(names):
        members = names[start : start + _MOST_SHARES]
        values = np.array([parameters[name] for name in members])
        are_shares = np.cumprod(values.min(axis=1) >= 0).astype(bool)
        is_whole = are_shares & (np.abs(values.cumsum(axis=0) - 1).max(axis=1) < _WHOLE)
        count = int(is_whole.argmax()) + 1
        if count > 1:
            yield members[:count]
        start += count


def closest_relatives(parameters: Mapping[str, Floats]) -> dict[str, str]:
    """For each parameter that is clearly correlated with another, the one with which it is most."""
    names = list(parameters)
    if len(names) < 2:
        return {}
    ranks = np.array([np.sort(values).searchsorted(values) for values in parameters.values()])
    correlations = np.abs(np.corrcoef(ranks) - np.eye(len(names)))
    clear = -special.ndtri(_FALSE_RELATION / len(names) ** 2) / np.sqrt(ranks.shape[1])
    return {name: names[row.argmax()] for name, row in zip(names, correlations, strict=True) if row.max() > clear}
