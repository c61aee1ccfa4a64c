"""What every result shares: a printed table, and a `plot` method that the reporting layer fills in."""

from __future__ import annotations

import html
import importlib
from collections.abc import Sequence
from functools import singledispatch
from typing import TYPE_CHECKING, Any

import pandas as pd

from .phrasing import exact, number, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GIVEN = frozenset({"wtp", "participants", "best_n", "draws", "samples", "problem", "runs"}) | {
    f"{axis}{end}" for axis in ("n", "follow_up") for end in ("", "_low", "_high")
}
_MOST_ROWS = 120


@singledispatch
def draw(result: object, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    """Draw a result. `presentation.plots.kinds` registers each class, so that results need not import it."""
    raise TypeError(f"A {type(result).__name__} has no plot.")


class Plottable:
    def plot(self, ax: Axes | None = None, *, kind: str | None = None, **options: Any) -> Axes:
        """Draw on `ax`, or on a new figure, and return the axes. The manual's "Plots and reports" lists each `kind`."""
        importlib.import_module(".presentation.plots.kinds", __package__)
        return draw(self, ax, kind, **options)


def formatted(table: pd.DataFrame) -> pd.DataFrame:
    """A table as text: given values exactly, estimates to four figures, probabilities as percentages."""

    def cell(name: str, value: Any) -> str:
        if isinstance(value, str):
            return printable(value)
        if pd.isna(value):
            return ""
        return exact(value) if name in _GIVEN else f"{value:.1%}" if name.startswith("probability") else number(value)

    return pd.DataFrame({name: [cell(str(name), value) for value in cells] for name, cells in table.items()})


def _abridged(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    if len(table) <= _MOST_ROWS:
        return table, []
    step = -(-len(table) // 20)
    return table.iloc[::step], [f"(one row in {step:,} of {len(table):,}; the table has them all)"]


def table_text(table: pd.DataFrame, *, whole: bool = False) -> str:
    """Aligned columns: words to the left, numbers to the right."""
    shown, notes = (table, []) if whole else _abridged(table)
    columns = []
    for name, cells in formatted(shown).items():
        texts = [str(name), *cells]
        pad = str.rjust if pd.api.types.is_numeric_dtype(table[name]) else str.ljust
        width = max(map(len, texts))
        columns.append([pad(text, width) for text in texts])
    return "\n".join(["  ".join(row).rstrip() for row in zip(*columns, strict=True)] + notes)


class Tabular(Plottable):
    """A result that prints what it is, then its table, then its verdict."""

    table: pd.DataFrame

    def heading(self) -> str:
        raise NotImplementedError

    def verdict(self) -> Sequence[str]:
        return []

    def _shown(self) -> pd.DataFrame:
        return self.table

    def context(self) -> Sequence[str]:
        return []

    def __repr__(self) -> str:
        return text_of(self)

    def _repr_html_(self) -> str:
        shown, notes = _abridged(self._shown())
        above, below = (
            "".join(f"<p>{html.escape(line)}</p>" for line in lines)
            for lines in (self.context(), [*notes, *self.verdict()])
        )
        table = formatted(shown).to_html(index=False, border=0)
        return f"<p><b>{html.escape(self.heading())}</b></p>{above}{table}{below}"


def text_of(result: Tabular, *, whole: bool = False) -> str:
    above = "\n".join(map(printable, [result.heading(), *result.context()]))
    below = "\n".join(map(printable, result.verdict()))
    return "\n\n".join(filter(None, [above, table_text(result._shown(), whole=whole), below]))
