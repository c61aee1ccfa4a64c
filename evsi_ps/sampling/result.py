"""The result of sampling a model."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ..errors import warn
from ..phrasing import number
from ..results import Tabular


@dataclass(frozen=True, eq=False, repr=False)
class MonteCarlo(Tabular):
    """An estimate from a model.

    Attributes
    ----------
    value, se, bias
        The estimate, its standard error, and the estimated size of its remaining bias.
    samples
        How many times the model's net benefit or integrand was evaluated.
    levels
        For each term of the estimate: its `inner` and `outer` draws, `mean` and `variance`.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ev.nested_monte_carlo(ev.problems.problem_2, outer=1_000, inner=100, rng=1).samples
    100000
    """

    measure: str
    method: str
    value: float
    se: float
    bias: float
    samples: int
    seed: int
    levels: pd.DataFrame
    diagnostics: tuple[str, ...]

    def __post_init__(self) -> None:
        for doubt in self.diagnostics:
            warn(doubt)

    @property
    def table(self) -> pd.DataFrame:  # type: ignore[override]
        """The value, `se`, a 95% interval that allows for the bias, and `samples`."""
        margin = 1.96 * self.se + self.bias
        row = {self.measure: self.value, "se": self.se, "lower": self.value - margin, "upper": self.value + margin}
        return pd.DataFrame([row | {"samples": self.samples}])

    def heading(self) -> str:
        title = "EVSI per person" if self.measure == "evsi" else "Nested expectation"
        return f"{title} by {self.method}, seed {self.seed}"

    def verdict(self) -> Sequence[str]:
        return self.diagnostics or [
            f"No problems found. The interval allows for a bias of about {number(self.bias, 2)}."
        ]
