"""What the user may say about a table's layout."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict

import pandas as pd

ColumnRef: TypeAlias = str | int
Columns: TypeAlias = ColumnRef | Iterable[ColumnRef]
Model: TypeAlias = Callable[[pd.DataFrame], Any]


class LayoutOptions(TypedDict, total=False):
    """The keywords of `PSA` that do not name a role's columns."""

    strategies: Iterable[str] | None
    ignore: Columns | None
    strategy_column: ColumnRef | None
    draw_column: ColumnRef | None
    select: Mapping[str, Any] | None
    incremental: bool | None
    higher_is_better: bool | None
    drop_incomplete: bool
    currency: str | None


@dataclass(frozen=True)
class Options:
    """See `PSA`, whose keywords these are."""

    costs: Columns | None = None
    effects: Columns | None = None
    net_benefit: Columns | Model | None = None
    parameters: Columns | None = None
    strategies: Iterable[str] | None = None
    ignore: Columns | None = None
    strategy_column: ColumnRef | None = None
    draw_column: ColumnRef | None = None
    select: Mapping[str, Any] | None = None
    incremental: bool | None = None
    higher_is_better: bool | None = None
    drop_incomplete: bool = False
    currency: str | None = None
