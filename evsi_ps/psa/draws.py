"""The PSA: validated draws of outcomes and parameters."""

from __future__ import annotations

import hashlib
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..errors import InputError, warn
from ..limits import MAX_WTP_VALUES
from ..phrasing import argument, counted, first_position, option, printable
from ..results import Plottable, table_text
from .assemble import assemble
from .frontier import summary_table
from .options import ColumnRef, Columns, Model, Options
from .table import Column, Log, SourceFile, find, from_frame, matching


class PSA(Plottable):
    """The draws of a probabilistic sensitivity analysis.

    Columns are given by header, or by position counting from 0. Whatever is not given is recognised from the
    headers, and printing the result shows what was decided. The frame is never changed.

    Parameters
    ----------
    frame
        One row for each draw, or one for each draw and strategy.
    costs, effects
        One column for each strategy, in the same order. In a long table, one column each.
    net_benefit
        Instead of costs and effects: columns, or a function of the parameters that returns one column a strategy.
    parameters
        The columns to keep as parameters and study summaries. By default, all that are not outputs or ids.
    strategies
        Names to use instead of those in the headers.
    ignore
        Columns to leave out.
    strategy_column, draw_column
        In a long table, the columns that give each row's strategy and draw.
    select
        Keep only the rows with these values, as in ``{"dr": 0.03}``.
    incremental
        Whether the outcomes are increments over a comparator that has no columns.
    higher_is_better
        False if effects are harms, such as DALYs incurred.
    drop_incomplete
        Leave out, and count, draws with a missing or non-numeric outcome or parameter.
    currency
        A symbol or code for plots and reports.
    """

    _parameters: list[Column]
    _earlier_account: list[tuple[str, str]] | None = None

    def __init__(
        self,
        frame: pd.DataFrame,
        *,
        costs: Columns | None = None,
        effects: Columns | None = None,
        net_benefit: Columns | Model | None = None,
        parameters: Columns | None = None,
        strategies: Iterable[str] | None = None,
        ignore: Columns | None = None,
        strategy_column: ColumnRef | None = None,
        draw_column: ColumnRef | None = None,
        select: Mapping[str, Any] | None = None,
        incremental: bool | None = None,
        higher_is_better: bool | None = None,
        drop_incomplete: bool = False,
        currency: str | None = None,
    ) -> None:
        given = {name: value for name, value in locals().items() if name in Options.__dataclass_fields__}
        columns = from_frame(_as_frame(frame))
        self._build([columns], Options(**given), Log())
        # The frame may be edited later; the draws must not change with it.
        self._parameters = [replace(column, values=column.values.copy()) for column in self._parameters]

    @classmethod
    def _from_tables(cls, tables: Sequence[list[Column]], options: Options, log: Log, *, quiet: bool = False) -> Self:
        psa = cls.__new__(cls)
        psa._build(tables, options, log, quiet)
        return psa

    def _build(self, tables: Sequence[list[Column]], options: Options, log: Log, quiet: bool = False) -> None:
        parts = assemble(tables, options, log)
        self._outcomes = parts.outcomes
        self._strategies = parts.strategies
        self._outcome_columns = parts.outcome_columns
        self._parameters = parts.parameters
        self._log = parts.log
        self._currency = None if options.currency is None else str(options.currency)
        for doubt in () if quiet else parts.log.doubts:
            warn(doubt)

    def __len__(self) -> int:
        return int(self._outcomes.shape[2])

    @property
    def strategies(self) -> list[str]:
        """The strategies' names."""
        return list(self._strategies)

    @property
    def parameters(self) -> pd.DataFrame:
        """The inputs, one row a draw: parameters, and any study summaries."""
        return pd.DataFrame({column.name: column.values for column in self._parameters}, index=range(len(self)))

    @property
    def costs(self) -> pd.DataFrame | None:
        """One column a strategy, or None if the PSA has only net benefit."""
        return self._by_strategy(self._outcomes[0]) if self._has_costs else None

    @property
    def effects(self) -> pd.DataFrame | None:
        """One column a strategy, signed so that more is better, or None if the PSA has only net benefit."""
        return self._by_strategy(self._outcomes[1]) if self._has_costs else None

    @property
    def currency(self) -> str | None:
        """The currency given, or the sign found in the file."""
        return self._currency

    @property
    def _files(self) -> list[SourceFile]:
        return list(dict.fromkeys(self._log.files))

    @property
    def _has_costs(self) -> bool:
        return len(self._outcomes) == 2

    def _by_strategy(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.T, columns=self._strategies, copy=True)

    def net_benefit(self, wtp: float | None = None) -> pd.DataFrame:
        """One column a strategy, at one willingness to pay."""
        threshold = self._one_wtp(wtp)
        return self._by_strategy(
            self._outcomes[0] if threshold is None else threshold * self._outcomes[1] - self._outcomes[0]
        )

    def summary(self, wtp: float | None = None) -> pd.DataFrame:
        """Each strategy's means, ICER and dominance; given a `wtp`, also its net benefit and chance of being best."""
        return summary_table(self.strategies, self._outcomes, None if wtp is None else self._one_wtp(wtp))

    def _wtp_grid(self, wtp: object) -> Floats | None:
        if not self._has_costs:
            if wtp is not None:
                raise InputError(
                    f"This PSA holds net benefit, which already includes a willingness to pay. Leave out "
                    f"{argument('wtp')}, or load costs and effects instead."
                )
            return None
        if wtp is None:
            raise InputError(
                f"This PSA holds costs and effects, so a willingness to pay (WTP) per unit of effect is needed, as in "
                f"{option('wtp', 20000)}."
            )
        return checks.grid(wtp, "wtp", MAX_WTP_VALUES, 1e15)

    def _one_wtp(self, wtp: object) -> float | None:
        grid = self._wtp_grid(wtp)
        if grid is not None and len(grid) > 1:
            raise InputError(f"{argument('wtp')} must be one value here, but {len(grid):,} were given.")
        return None if grid is None else float(grid[0])

    def _inputs(self, wanted: object, name: str) -> list[Column]:
        """The parameter columns given in the argument `name`, checked for bad cells."""
        outcomes = [column for columns in self._outcome_columns.values() for column in columns]
        for item in checks.as_list(wanted):
            if matching(self._parameters, item):
                continue
            if found := matching(outcomes, item):
                raise InputError(
                    f"{argument(name)}: column {found[0].title} is an outcome. Learning an outcome exactly is perfect "
                    "information (see evpi); give parameters, or summaries of a study's data."
                )
            for column, reason in self._log.left_out:
                if matching([column], item):
                    raise InputError(
                        f"{argument(name)}: column {column.title} was left out ({reason}). If it is an input, list it "
                        f"in {argument('parameter_columns')} when you load the PSA."
                    )
        if not self._parameters:
            raise InputError("This PSA has no parameters. Load their draws too, beside the outcomes.")
        columns = find(self._parameters, wanted, name)
        if not columns:
            raise InputError(f"{argument(name)} is empty. Name at least one column.")
        for column in columns:
            column.numbers()
        return columns

    def _checksum(self) -> str:
        """SHA-256 of the numbers analysed, whatever file format they came in."""
        digest = hashlib.sha256()
        for values in (self._outcomes, *(column.values for column in self._parameters)):
            digest.update(np.ascontiguousarray(values, dtype="<f8").data)
        return digest.hexdigest()

    def _account(self) -> list[tuple[str, str]]:
        """How the input was read, as labelled lines."""
        if self._earlier_account:
            return self._earlier_account

        def names(columns: Iterable[Column]) -> str:
            return ", ".join(
                dict.fromkeys(column.name or f"position {column.position + first_position()}" for column in columns)
            )

        used = [column for columns in self._outcome_columns.values() for column in columns]
        shape = "long" if any(column.strategy is not None for column in used) else "wide"
        kind = "costs and effects" if self._has_costs else "net benefit" if used else "net benefit from a function"
        lines = [("Layout", f"{shape}, with {kind}"), ("Strategies", ", ".join(self._strategies))]
        lines += [(role.replace("_", " ").capitalize(), names(found)) for role, found in self._outcome_columns.items()]
        lines.append(("Parameters", names(self._parameters) or "none"))
        by_reason = defaultdict(list)
        for column, reason in sorted(self._log.left_out, key=lambda item: item[0].position):
            by_reason[reason].append(column)
        lines += [("Left out", f"{names(columns)} ({reason})") for reason, columns in by_reason.items()]
        lines += [("Rows left out", rows) for rows in self._log.rows_left_out]
        lines += [("Note", note) for note in self._log.notes] + [("Warning", doubt) for doubt in self._log.doubts]
        return [(label, printable(text)) for label, text in lines]

    def _description(self) -> str:
        counts = [counted(len(self), "draw"), counted(len(self._strategies), "strategy", "strategies")]
        lines = [f"PSA with {', '.join(counts)} and {counted(len(self._parameters), 'parameter')}"]
        for label, text in self._account():
            start = f"  {label + ':':<15}"
            lines.append(
                textwrap.fill(
                    text, 110, initial_indent=start, subsequent_indent=" " * len(start), break_on_hyphens=False
                )
            )
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"{self._description()}\n\n{table_text(self.summary())}"


def _as_frame(frame: object) -> pd.DataFrame:
    if isinstance(frame, pd.DataFrame):
        return frame
    if isinstance(frame, Mapping):
        lengths = {name: len(checks.as_list(values)) for name, values in frame.items()}
        if len(set(lengths.values())) > 1:
            short, long = min(lengths, key=lengths.__getitem__), max(lengths, key=lengths.__getitem__)
            raise InputError(
                f"Column {short!r} has {counted(lengths[short], 'row')} but {long!r} has {lengths[long]:,}. Every "
                "column needs one row for each draw."
            )
        return pd.DataFrame({name: checks.as_list(values) for name, values in frame.items()})
    if isinstance(frame, np.ndarray) and frame.ndim == 2:
        return pd.DataFrame(frame)
    raise InputError(f"A PSA must be a data frame, but this is a {type(frame).__name__}. To load a file, use read_psa.")


def as_psa(psa: PSA | pd.DataFrame) -> PSA:
    return psa if isinstance(psa, PSA) else PSA(psa)
