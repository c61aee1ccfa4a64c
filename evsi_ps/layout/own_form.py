"""The form in which this package writes a PSA. Every column's role is then known, and nothing is guessed.

The parameters come first, then a column such as "cost: Usual care" for each outcome, and last each run's batch.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..columns.column import Column
from ..options.reading import Options, Role
from .advice import Advice
from .layout import Layout, Use
from .words import BATCH

_MARKS: dict[Role, str] = {"costs": "cost: ", "effects": "effect: ", "net_benefit": "net benefit: "}
_BESIDE_THE_POINT = {"strategies", "currency", "keep", "priors", "exact_priors", "more_draws"}
_BESIDE_THE_POINT |= {"sheet", "encoding", "separator", "decimal"}  # the other options say how to read the columns


def in_own_form(
    parameters: pd.DataFrame, outcomes: Floats, strategies: Sequence[str], batches: Ints | None
) -> pd.DataFrame:
    roles: tuple[Role, ...] = ("costs", "effects") if len(outcomes) == 2 else ("net_benefit",)
    headers = [_MARKS[role] + name for role in roles for name in strategies]
    parameters = parameters.rename(columns=_as_a_parameter)
    frame = pd.concat([parameters, pd.DataFrame(np.concatenate(outcomes).T, columns=headers)], axis=1)
    return frame if batches is None else frame.assign(**{BATCH: batches + 1})


def own_layout(columns: Sequence[Column], options: Options) -> Layout | None:
    """None if the table is not in that form, or was edited since."""
    if columns[-1].name != BATCH or options.given().keys() - _BESIDE_THE_POINT or any(c.bad.any() for c in columns):
        return None
    uses = [Use(columns[-1], "id", "draw id")]
    for column in columns[:-1]:
        role = next((role for role, mark in _MARKS.items() if column.name.startswith(mark)), None)
        if role:
            uses.append(Use(column, role, "as they were run", column.name.removeprefix(_MARKS[role])))
        else:  # R writes its row names first, with no header
            uses.append(Use(column, "parameters", "as they were run") if column.name else Use(column, "id", "draw id"))
    layout = Layout(tuple(uses), Advice(columns))
    each = {tuple(use.strategy for use in uses if use.role == role) for role in layout.outcomes}
    return layout if len(each) == 1 and list(layout.outcomes) in (["costs", "effects"], ["net_benefit"]) else None


def batches_in(layout: Layout) -> Ints | None:
    column = next((own for own in layout.columns("id") if own.name == BATCH), None)
    return None if column is None else np.unique(column.values, return_inverse=True)[1]


def _as_a_parameter(name: str) -> str:
    """Changed, if it would be taken for an outcome or a batch."""
    is_taken = name == BATCH or name.startswith(tuple(_MARKS.values()))
    return name.replace(": ", ", ", 1).replace(BATCH, "sobol batch") if is_taken else name
