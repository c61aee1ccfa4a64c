"""What importance sampling and moment matching both start from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...columns.column import Column
from ...errors import InputError
from ...notes import Note
from ...phrasing import argument
from ...smoothing.methods import Method
from ...studies.base import LogLikelihood
from ..estimator.decision import Decision
from ..valuing.columns import as_summaries
from ..valuing.data_sets import DataSets

FEWEST_EFFECTIVE = 10  # draws, below which a data set's importance weights have collapsed


class PartialFit:
    """One design, with the incremental outcomes regressed on the parameters that it informs."""

    def __init__(self, decision: Decision, data: DataSets, columns: Sequence[Column], regression: Method) -> None:
        self.data = data  # the same as the default method's, with one data set for each draw
        self.names = [column.name for column in columns]
        self.parameters = pd.DataFrame({column.name: column.values for column in columns})
        self.decision, summaries = decision.about(self.names), as_summaries(columns)
        x, y = decision.increments.reshape(-1, decision.draws), np.array(list(summaries.values()))
        self.fit = regression.smoother(list(summaries))(x, y, decision.dependence.groups(self.names).clusters)
        self.doubts: dict[str, Note] = {}

    def doubt(self, text: str, code: str, *, serious: bool = True) -> None:
        self.doubts.setdefault(text, Note(text, code, serious))

    def collapsed(self) -> None:
        self.doubt(
            f"The importance weights collapse: the study is so informative that they rest on under {FEWEST_EFFECTIVE} "
            "draws. That pushes the estimate towards the EVPPI. Use more draws, or the default method.",
            "collapsed",
        )

    def own_likelihood(self, size: Any, instead: str) -> LogLikelihood:
        if (found := self.data.design.log_likelihood(self.data.theta, size, self.data.noise())) is None:
            raise InputError(
                f"This design ({self.data.design.description}) has no likelihood of its own. Give {argument(instead)}, "
                "or use the default method."
            )
        return found
