"""The PSA: validated draws of outcomes and parameters."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..errors import InputError, warn
from ..io.table import Table
from ..layout.apply import apply, parameter_frame
from ..layout.layout import Layout
from ..layout.own_form import batches_in, in_own_form
from ..layout.rows.tables import Input
from ..layout.trial import layout_of
from ..options.declaring import describes
from ..options.reading import FrameOptions, Options
from ..phrasing import counted
from ..priors.declared import declaration_of, vouching
from ..results import Plottable, table_text
from .account import Account
from .draws import Draws
from .frontier import summary_table


@describes(*FrameOptions.options())
class PSA(Plottable):
    """The draws of a probabilistic sensitivity analysis.

    Columns are given by header, or by position counting from 0. Whatever is not given is recognised from the
    headers and checked against the values. Printing the result shows what was decided, and a doubt about it is a
    warning here and a diagnostic of every result. The frame is never changed.

    Parameters
    ----------
    frame
        One row for each draw, or one for each draw and strategy. Or a list with a dict for each draw.
    {options}

    Notes
    -----
    `net_benefit` may also be a function of the parameters that returns one column for each strategy.

    Examples
    --------
    >>> import numpy as np, pandas as pd, evsi_ps as ev
    >>> rng = np.random.default_rng(1)
    >>> frame = pd.DataFrame({"risk": rng.beta(15, 85, 1_000), "price": rng.gamma(16, 125, 1_000)})
    >>> frame["old"], frame["new"] = 0.0, 20_000 * frame["risk"] - frame["price"] - 900
    >>> psa = ev.PSA(frame, net_benefit=["old", "new"])
    >>> psa.strategies, list(psa.parameters)
    (['old', 'new'], ['risk', 'price'])
    """

    def __init__(self, frame: pd.DataFrame, **options: Any) -> None:
        chosen = Options.given_to("PSA", options, files=False)
        self._fill(layout_of([Input(Table(_as_frame(frame)))], vouching(chosen)), chosen)
        # The frame may be edited later; the draws must not change with it.
        self.draws.parameters = [replace(column, values=column.values.copy()) for column in self.draws.parameters]

    def _fill(self, layout: Layout, options: Options) -> None:
        found = apply(layout, options.strategies)
        currency = layout.currency if options.currency is None else str(options.currency)
        account = Account.of(layout, found.strategies)
        self.draws = Draws(
            found.outcomes, list(found.strategies), found.parameters, currency, account, batches_in(layout)
        )
        if options.priors is not None or options.more_draws is not None:
            declared, lines, read = declaration_of(options, found.parameters, self.draws.dependence)
            self.draws.declared = declared
            self.draws.account = replace(account, lines=account.lines + lines).with_files(read)
        for doubt in self.draws.account.doubts:
            warn(doubt)

    def __len__(self) -> int:
        return len(self.draws)

    @property
    def strategies(self) -> list[str]:
        """The strategies' names."""
        return list(self.draws.strategies)

    @property
    def parameters(self) -> pd.DataFrame:
        """The inputs, one row a draw: parameters, and any study summaries."""
        return parameter_frame(self.draws.parameters, len(self))

    @property
    def costs(self) -> pd.DataFrame | None:
        """One column a strategy, or None if the PSA has only net benefit."""
        return self._by_strategy(self.draws.outcomes[0]) if self.draws.has_costs else None

    @property
    def effects(self) -> pd.DataFrame | None:
        """One column a strategy, signed so that more is better, or None if the PSA has only net benefit."""
        return self._by_strategy(self.draws.outcomes[1]) if self.draws.has_costs else None

    @property
    def currency(self) -> str | None:
        """The currency given, or the sign found in the file."""
        return self.draws.currency

    def _by_strategy(self, values: Floats) -> pd.DataFrame:
        return pd.DataFrame(values.T, columns=self.draws.strategies, copy=True)

    def net_benefit(self, wtp: float | None = None) -> pd.DataFrame:
        """One column a strategy, at one willingness to pay."""
        threshold, outcomes = self.draws.one_wtp(wtp), self.draws.outcomes
        return self._by_strategy(outcomes[0] if threshold is None else threshold * outcomes[1] - outcomes[0])

    def to_frame(self) -> pd.DataFrame:
        """All the draws in one table, to save and read again. Runs that were made here keep their batches.

        Examples
        --------
        >>> import evsi_ps as ev
        >>> psa = ev.example(100)
        >>> ev.PSA(psa.to_frame()).strategies == psa.strategies
        True
        """
        return in_own_form(self.parameters, self.draws.outcomes, self.strategies, self.draws.batches)

    def summary(self, wtp: float | None = None) -> pd.DataFrame:
        """Each strategy's means, ICER and dominance; given a `wtp`, also its net benefit and chance of being best."""
        return summary_table(self.strategies, self.draws.outcomes, None if wtp is None else self.draws.one_wtp(wtp))

    def __repr__(self) -> str:
        return f"{self.draws.description()}\n\n{table_text(self.summary())}"


def _as_frame(frame: object) -> pd.DataFrame:
    if isinstance(frame, pd.DataFrame):
        return frame
    if isinstance(frame, Mapping) and any(isinstance(own, PSA) for own in frame.values()):
        raise InputError("This takes one PSA. Choose one scenario by its name, or mix them.")
    if isinstance(frame, Mapping):
        lengths = {name: len(checks.as_list(values)) for name, values in frame.items()}
        if len(set(lengths.values())) > 1:
            short, long = min(lengths, key=lengths.__getitem__), max(lengths, key=lengths.__getitem__)
            raise InputError(
                f"Column {short!r} has {counted(lengths[short], 'row')} but {long!r} has {lengths[long]:,}. Every "
                "column needs one row for each draw."
            )
        return pd.DataFrame({name: checks.as_list(values) for name, values in frame.items()})
    if isinstance(frame, list) and frame and all(isinstance(draw, dict) for draw in frame):
        return pd.json_normalize(frame, sep=" ")
    if isinstance(frame, np.ndarray) and frame.ndim == 2:
        return pd.DataFrame(frame)
    raise InputError(f"A PSA must be a data frame, but this is a {type(frame).__name__}. To load a file, use read_psa.")


def as_psa(psa: PSA | pd.DataFrame) -> PSA:
    return psa if isinstance(psa, PSA) else PSA(psa)


def psa_from(layout: Layout, options: Options) -> PSA:
    psa = PSA.__new__(PSA)
    psa._fill(layout, options)
    return psa


def psa_with(draws: Draws) -> PSA:
    psa = PSA.__new__(PSA)
    psa.draws = draws
    return psa


def draws_of(psa: PSA | pd.DataFrame) -> Draws:
    return as_psa(psa).draws


def default_grid(psa: PSA) -> Floats:
    """Thresholds from zero to well past the first few changes of decision."""
    ratios = psa.summary()["icer"].dropna()
    costs, effects = np.ptp(psa.draws.outcomes, axis=1).mean(axis=1)
    top = 2.5 * (ratios.median() if len(ratios) else costs / effects if costs and effects else 20_000)
    return np.linspace(0, float(f"{top:.2g}"), 101)
