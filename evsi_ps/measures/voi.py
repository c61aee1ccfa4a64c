"""EVPI, EVPPI and EVSI."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .. import checks, parallel
from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_SUMMARIES
from ..phrasing import argument, option
from ..psa.draws import PSA, as_psa
from ..psa.options import Columns
from ..psa.table import Column
from ..smoothing.fit import Smoother
from ..smoothing.methods import DEFAULT, Method, MethodLike, resolve
from . import diagnostics
from .decision import Decision
from .estimate import Estimate, check_rows, tidy
from .interval import Curve

Wtp: TypeAlias = float | Iterable[float] | None


def _result(
    measure: str,
    psa: PSA,
    decision: Decision,
    wtp: Floats | None,
    curves: Sequence[Curve],
    method: Method | None,
    key: Mapping[str, Sequence[object]],
    **more: Any,
) -> Estimate:
    labels = [f"n = {item:,}" if name == "n" else str(item) for name, items in key.items() for item in items] or [""]
    notes = diagnostics.verdict(
        diagnostics.of_curves(curves, labels, None if wtp is None else decision.wtp, len(psa), decision.perfect),
        list(diagnostics.of_draws(len(psa), decision.clusters, decision.autocorrelation)),
    )
    diagnostics.warn_of(notes)
    if method is not None and "ceilings" not in more:
        more["ceilings"] = tidy("evpi", [decision.perfect], wtp).iloc[:, :-3]
    return Estimate(
        table=tidy(measure, curves, wtp, **key),
        measure=measure,
        method=method.name if method else None,
        draws=len(psa),
        diagnostics=notes,
        strategies=tuple(psa.strategies),
        currency=psa.currency,
        **more,
    )


def _value_of(decision: Decision, smoother: Smoother, columns: Sequence[Floats]) -> Curve:
    return decision.value(smoother, np.array(columns))


def _task(decision: Decision, method: Method, columns: Sequence[Column]) -> partial[Curve]:
    if len(columns) > MAX_SUMMARIES:
        raise InputError(f"{len(columns):,} columns are too many to smooth on at once; the limit is {MAX_SUMMARIES}.")
    smoother = method.smoother([column.name for column in columns])
    return partial(_value_of, decision, smoother, [column.values for column in columns])


def evpi(psa: PSA | pd.DataFrame, *, wtp: Wtp = None) -> Estimate:
    """The expected value of perfect information, per person.

    `wtp` is one willingness to pay or several. It is needed with costs and effects, and refused with net benefit.
    """
    psa = as_psa(psa)
    grid = psa._wtp_grid(wtp)
    decision = Decision.of(psa, grid)
    return _result("evpi", psa, decision, grid, [decision.perfect], None, {})


def _groups(psa: PSA, parameters: Columns | Mapping[str, Columns] | None) -> list[tuple[str, list[Column]]]:
    if parameters is None:
        columns = psa._inputs([column.name for column in psa._parameters], "parameters")
        return [(column.name, [column]) for column in columns]
    if isinstance(parameters, Mapping):
        if not parameters:
            raise InputError(f"{argument('parameters')} is empty. Name at least one group.")
        return [(str(name), psa._inputs(group, "parameters")) for name, group in parameters.items()]
    items = checks.as_list(parameters)
    nested = any(isinstance(item, list | tuple) for item in items)
    groups = [psa._inputs(group, "parameters") for group in (items if nested else [items])]
    return [(", ".join(column.name for column in group), group) for group in groups]


def evppi(
    psa: PSA | pd.DataFrame,
    parameters: Columns | Mapping[str, Columns] | None = None,
    *,
    wtp: Wtp = None,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
) -> Estimate:
    """The expected value of partial perfect information, per person.

    `parameters` is one group of columns, or a dict that names several groups. Left out, it means every parameter
    alone, ranked by its largest value over `wtp`. The other options are those of `evsi`.
    """
    psa = as_psa(psa)
    grid, chosen, groups = psa._wtp_grid(wtp), resolve(method, gam_formula), _groups(psa, parameters)
    check_rows(len(groups), grid)
    decision = Decision.of(psa, grid)
    tasks = [_task(decision, chosen, columns) for _, columns in groups]
    curves = parallel.run(tasks, executor, threads=chosen.threads, progress=progress)
    order = list(range(len(groups)))
    if parameters is None:
        order.sort(key=lambda index: -curves[index].value.max())
    key = {"parameters": [groups[index][0] for index in order]}
    return _result("evppi", psa, decision, grid, [curves[index] for index in order], chosen, key)


def evsi(
    psa: PSA | pd.DataFrame,
    *,
    summaries: Columns | None = None,
    wtp: Wtp = None,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
) -> Estimate:
    """The expected value of sample information, per person."""
    psa = as_psa(psa)
    grid, chosen = psa._wtp_grid(wtp), resolve(method, gam_formula)
    if summaries is None:
        raise InputError(f"Say what the study would observe, as in {option('summaries', ['y1', 'y2'])}.")
    columns = psa._inputs(summaries, "summaries")
    decision = Decision.of(psa, grid)
    return _result("evsi", psa, decision, grid, parallel.run([_task(decision, chosen, columns)]), chosen, {})
