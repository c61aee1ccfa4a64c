"""`Scenarios`: named PSAs."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any, Self

import pandas as pd

from ..errors import InputError
from ..layout.sources import FilePath
from ..limits import MAX_SCENARIOS
from ..loading.files import read_psa
from ..options.declaring import refuse_unknown
from ..options.reading import ColumnRef
from ..options.running import WorkbookOptions
from ..phrasing import counted, listing, quoted
from ..psa.psa import PSA, as_psa
from ..results import table_text
from . import reading
from .each import in_each
from .mixing import mixture
from .price import Price, at_each_price


def _loaded(source: Any, **options: Any) -> PSA:
    if isinstance(source, str | PathLike) or (isinstance(source, list) and not isinstance(source[0], dict)):
        return read_psa(*(source if isinstance(source, list) else [source]), **options)
    if isinstance(source, PSA) and options:
        raise InputError(f"It is a PSA already, so {listing(options)} cannot apply. Give them when it is read.")
    return PSA(source, **options) if options else as_psa(source)


def _check_alike(psas: Mapping[str, PSA]) -> None:
    first, base = next(iter(psas.items()))
    for name, psa in psas.items():
        if set(psa.strategies) != set(base.strategies):
            raise InputError(
                f"The scenario {quoted(name)} has the strategies {listing(psa.strategies)}, but {quoted(first)} has "
                f"{listing(base.strategies)}. Every scenario needs the same ones, by the same names."
            )
        if psa.draws.has_costs != base.draws.has_costs:
            with_costs, without = (name, first) if psa.draws.has_costs else (first, name)
            raise InputError(
                f"The scenario {quoted(with_costs)} has costs and effects, but {quoted(without)} only net benefit. "
                "Load them alike."
            )


class Scenarios(Mapping[str, PSA]):
    """Named PSAs of one decision, such as with other survival curves, subgroups or prices.

    The measures take them in place of a PSA, and their tables then have a first column `scenario`. The scenarios
    share their random numbers. `population`, `horizon` and the like may each be a dict by scenario. In a report the
    first is the base case.

    Parameters
    ----------
    psas
        For each name a `PSA`, a data frame or a file. Or a list of files, which are known by their own names.
    **options
        How to read the frames or files, as in `read_psa`.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> cases = ev.Scenarios({"Base case": ev.example(500), "Rerun": ev.example(800, rng=2)})
    >>> ev.evpi(cases, wtp=75_000).table["scenario"].tolist()
    ['Base case', 'Rerun']
    """

    price: Price | None = None

    def __init__(self, psas: Mapping[str, PSA | pd.DataFrame | FilePath] | Sequence[FilePath], **options: Any) -> None:
        is_of_files = isinstance(psas, list | tuple) and all(isinstance(own, str | PathLike) for own in psas)
        if not (isinstance(psas, Mapping) or is_of_files) or not 0 < len(psas) <= MAX_SCENARIOS:
            raise InputError(f"Give from 1 to {MAX_SCENARIOS} scenarios, as a PSA or a file for each name.")
        self._psas = in_each(reading.named(psas, reading.file_label), lambda _, own: _loaded(own, **options))
        _check_alike(self._psas)

    @classmethod
    def of_sheets(cls, path: FilePath, sheets: Iterable[str] | Mapping[str, str], **options: Any) -> Self:
        """One for each of a workbook's `sheets`, which may be given other names. The options are `read_psa`'s."""
        return cls(reading.of_sheets(partial(read_psa, path, **options), sheets))

    @classmethod
    def of_column(cls, source: pd.DataFrame | FilePath, column: str | None = None, **options: Any) -> Self:
        """One for each value of the `column` that separates stacked analyses. Left out, it is looked for."""
        return cls(reading.of_a_column(partial(_loaded, source, **options), column, options.get("select") or {}))

    @classmethod
    def of_workbook(cls, path: FilePath, scenarios: Mapping[str, Mapping[str, Any]], **options: Any) -> Self:
        """An Excel model, run with each scenario's own overrides beside any that they share.

        The options are `run_workbook`'s. Each random cell has the same draws in every scenario, and only the first
        scenario is compared with a saved PSA.
        """
        refuse_unknown("of_workbook", options, WorkbookOptions.names())
        shared, each = WorkbookOptions(**options), dict[str, WorkbookOptions]()
        for name, own in scenarios.items() if isinstance(scenarios, Mapping) else ():
            if not isinstance(own, Mapping):
                raise InputError(f"The scenario {quoted(name)} must give a value for each of some cells, or for none.")
            overrides, is_first = {**(shared.overrides or {}), **own}, not each
            each[name] = replace(shared, overrides=overrides, ignore_saved_psa=shared.ignore_saved_psa or not is_first)
        from ..running.workbook import psas_of_workbook  # which is slow to load

        return cls(psas_of_workbook(path, each, in_each) if each else {})

    @classmethod
    def of_price(
        cls, psa: PSA | pd.DataFrame, strategy: str, *, reductions: Iterable[float], column: ColumnRef | None = None
    ) -> Self:
        """One for each reduction in a strategy's cost.

        Parameters
        ----------
        psa, strategy
            The PSA, and the strategy whose price may fall.
        reductions
            Amounts for each person; or with a `column`, shares of it.
        column
            A parameter that holds the drug's cost for each person, in each draw.

        Examples
        --------
        >>> import evsi_ps as ev
        >>> prices = ev.Scenarios.of_price(ev.example(), "Treatment B", reductions=[0, 5_000, 10_000])
        >>> round(ev.evpi(prices, wtp=75_000).break_even, -3)
        8000.0
        """
        psas, price = at_each_price(as_psa(psa), strategy, reductions, column)
        scenarios = cls(psas)
        scenarios.price = price
        return scenarios

    def mixed(self, weights: Mapping[str, float]) -> PSA:
        """One PSA in which each scenario holds with its weight, as a categorical parameter `scenario`.

        Its draws are the scenarios' own, in just those proportions, so some are left out. So is any parameter that a
        scenario lacks.

        Examples
        --------
        >>> import evsi_ps as ev
        >>> cases = ev.Scenarios({"A": ev.example(600), "B": ev.example(600, rng=2)})
        >>> cases.mixed({"A": 0.6, "B": 0.4}).parameters["scenario"].value_counts().tolist()
        [600, 400]
        """
        return mixture(self, weights)

    def __getitem__(self, name: str) -> PSA:
        return self._psas[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._psas)

    def __len__(self) -> int:
        return len(self._psas)

    def summary(self, wtp: float | None = None) -> pd.DataFrame:
        """Each scenario's `PSA.summary`."""
        return stacked_tables({name: psa.summary(wtp) for name, psa in self.items()})

    def __repr__(self) -> str:
        return f"{counted(len(self), 'scenario')}\n\n{table_text(self.summary())}"


def stacked_tables(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["scenario", None]).reset_index(0).reset_index(drop=True)
