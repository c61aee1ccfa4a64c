"""Functions of the summaries that are learnt on some draws and can be replayed on others."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray


class Feature:
    """`rule` applied to other features. Its `values` on the draws being searched are computed when first needed."""

    def __init__(self, rule: Callable[..., NDArray[Any]], *inputs: Feature, values: NDArray[Any] | None = None) -> None:
        self._rule, self._inputs, self._values = rule, inputs, values

    @property
    def values(self) -> NDArray[Any]:
        if self._values is None:
            self._values = self._rule(*(feature.values for feature in self._inputs))
        return self._values

    def at(self, known: dict[Feature, NDArray[Any]]) -> NDArray[Any]:
        """Its values on other draws, given at least the summaries' there. `known` gains all that is computed."""
        if self not in known:
            known[self] = self._rule(*(feature.at(known) for feature in self._inputs))
        return known[self]
