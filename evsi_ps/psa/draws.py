"""The PSA: validated draws of outcomes and parameters."""

from __future__ import annotations

import hashlib
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..errors import InputError, warn
from ..io.provenance import SourceFile
from ..io.table import Table
from ..layout.apply import apply, parameter_frame
from ..layout.audit.linkage import unrelated_parameters
from ..layout.columns import Column
from ..layout.find import find_layout
from ..layout.layout import Layout
from ..layout.lookup import find, matching
from ..layout.rows.tables import Input
from ..limits import MAX_WTP_VALUES
from ..options import Options, shows_options
from ..phrasing import argument, counted, option
from ..results import Plottable, table_text
from .account import Account
from .frontier import summary_table


class PSA(Plottable):
    """The draws of a probabilistic sensitivity analysis.

    Columns are given by header, or by position counting from 0. Whatever is not given is recognised from the
    headers and checked against the values. Printing the result shows what was decided, and a doubt about it is a
    warning here and a diagnostic of every result. The frame is never changed.
    """

    _parameters: list[Column]

    @shows_options(files=False)
    def __init__(self, frame: pd.DataFrame, **options: Any) -> None:
        """Read a data frame.

        Parameters
        ----------
        frame
            One row for each draw, or one for each draw and strategy.
        {options}

        Notes
        -----
        `net_benefit` may also be a function of the parameters that returns one column for each strategy.
        """
        chosen = Options.given_to("PSA", options, files=False)
        self._fill(find_layout([Input(Table(_as_frame(frame)))], chosen), chosen, ())
        # The frame may be edited later; the draws must not change with it.
        self._parameters = [replace(column, values=column.values.copy()) for column in self._parameters]

    @classmethod
    def _of(cls, layout: Layout, options: Options, files: Iterable[SourceFile] = ()) -> Self:
        psa = cls.__new__(cls)
        psa._fill(layout, options, files)
        return psa

    def _fill(self, layout: Layout, options: Options, files: Iterable[SourceFile]) -> None:
        draws = apply(layout, options.strategies)
        self._outcomes, self._strategies = draws.outcomes, draws.strategies
        self._parameters = draws.parameters
        self._account = Account.of(layout, draws.strategies, files)
        self._currency = None if options.currency is None else str(options.currency)
        for doubt in self._account.doubts:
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
        return parameter_frame(self._parameters, len(self))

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

    @cached_property
    def _unrelated(self) -> dict[str, list[Column]]:
        """Doubts that parameters belong with these outcomes, each with the parameters that it is about."""
        return unrelated_parameters(self._parameters, self._outcomes)

    def _doubts_about(self, names: Iterable[str], *, are_summaries: bool = False) -> list[str]:
        """Those that bear on valuing these parameters. Summaries alone may just be from a useless study."""
        if not self._unrelated:
            return []
        used = {column.name for name in names for column in matching(self._parameters, name)}
        return [
            doubt
            for doubt, columns in self._unrelated.items()
            if (suspect := {column.name for column in columns}) & used and not (are_summaries and suspect <= used)
        ]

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

    def _refuse_if_not_an_input(self, item: object, name: str) -> None:
        if matching(self._parameters, item):
            return
        if found := matching(self._account.outcomes, item):
            raise InputError(
                f"{argument(name)}: column {found[0].title} is an outcome. Learning an outcome exactly is perfect "
                "information (see evpi); give parameters, or summaries of a study's data."
            )
        for column, reason in self._account.left_out:
            if matching([column], item):
                cure = f"without it in {argument('ignore')}" if column.ignored else f"with {option('keep', [item])}"
                raise InputError(
                    f"{argument(name)}: column {column.title} was left out ({reason}). If it is an input, load the "
                    f"PSA {cure}."
                )

    def _inputs(self, wanted: object, name: str) -> list[Column]:
        """The parameter columns given in the argument `name`, checked for bad cells."""
        for item in checks.as_list(wanted):
            self._refuse_if_not_an_input(item, name)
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

    def _description(self) -> str:
        counts = [counted(len(self), "draw"), counted(len(self._strategies), "strategy", "strategies")]
        lines = [f"PSA with {', '.join(counts)} and {counted(len(self._parameters), 'parameter')}"]
        for label, text in self._account.lines:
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
