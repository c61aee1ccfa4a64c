"""The value of information for estimation: by how much it would lower a quantity's variance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ... import checks, parallel
from ...arrays import Floats, Seed
from ...columns.column import from_frame
from ...dependence.groups import Groups
from ...errors import InputError
from ...limits import MIN_DRAWS
from ...notes import Note
from ...options.reading import Columns
from ...phrasing import argument, number
from ...psa.account import Account
from ...psa.draws import Draws
from ...smoothing.fit import Fit
from ...smoothing.methods import DEFAULT, Method, MethodLike, resolve
from ...studies.base import Simulator, Study
from ...studies.custom import as_study
from ..estimator.interval import ValueCurve
from ..valuing import diagnostics
from ..valuing.columns import as_summaries, parameter_groups
from ..valuing.data_sets import DataSets, checked_sizes, default_repeats
from ..valuing.estimate import Estimate, tidy
from ..valuing.result import label_of
from ..valuing.simulation import Sizes
from .nested import curve_of_a_mean


def _draws(quantity: ArrayLike, inputs: pd.DataFrame) -> Draws:
    """The quantity stands as the net benefit of a second strategy, so that the inputs are checked as a PSA's are."""
    if not isinstance(inputs, pd.DataFrame):
        raise InputError(f"{argument('inputs')} must be a data frame of the parameters' draws.")
    values = checks.matrix(quantity, argument("quantity"), len(inputs), 1)[:, 0]
    if len(values) < MIN_DRAWS:
        raise InputError(f"Too few draws: found {len(values)}, and at least {MIN_DRAWS} are needed.")
    return Draws(np.array([[np.zeros(len(values)), values]]), ["", "quantity"], from_frame(inputs), None, Account([]))


def _variance_reduction(
    draws: Draws, method: Method, valued: Sequence[str], summaries: Mapping[str, Floats]
) -> ValueCurve:
    """The variance of the quantity's expectation, given summaries of one or more data sets for each draw."""
    if not summaries:
        return ValueCurve.of_nothing(1)
    y, quantity = np.array(list(summaries.values())), draws.outcomes[0, 1]
    repeats = y.shape[1] // len(draws)
    centred = np.tile(quantity - quantity.mean(), repeats)
    groups = draws.dependence.groups(valued).repeated(len(draws), repeats)
    with parallel.one_blas_thread():
        fit = method.smoother(list(summaries))(centred[None], y, groups.clusters)
    curve = _variance_of_a_fit(fit, centred, groups)
    if fit.by_default is not None:
        curve = curve.beside(_variance_of_a_fit(fit.by_default, centred, groups))
    return curve.within(float(quantity.var()), np.inf)


def _variance_of_a_fit(fit: Fit, centred: Floats, groups: Groups) -> ValueCurve:
    expected = fit.fitted[0] if np.ptp(fit.fitted) else np.zeros(len(centred))
    noise = 0.0 if fit.error is None else float(np.mean(fit.error**2))
    curve = curve_of_a_mean(expected**2, 2 * expected * (centred - expected), noise, fit, groups)
    if fit.error is None:  # nothing was found, but so much could have been missed
        curve = replace(curve, upper=curve.upper + fit.undetected * centred.var() / len(centred))
    return curve


def _result(
    measure: str,
    draws: Draws,
    method: Method,
    key: str,
    rows: Sequence[tuple[Any, ValueCurve]],
    doubts: Sequence[Note] = (),
    **more: Any,
) -> Estimate:
    """Each of the `rows` is a value of the column `key`, with its curve."""
    keys, curves = zip(*rows, strict=True)
    notes = diagnostics.of_a_mean(curves, [label_of(key, own) for own in keys], draws.dependence, doubts)
    variance = float(draws.outcomes[0, 1].var(ddof=1))
    today = Note(f"Today the variance is {number(variance)}.", "variance")
    table, ceilings = tidy(measure, curves, None, **{key: keys}), pd.DataFrame({"variance": [variance]})
    return Estimate(
        table=table,
        measure=measure,
        method=method.name,
        draws=len(draws),
        diagnostics=(*notes, today),
        ceilings=ceilings,
        **more,
    )


def evppivar(
    quantity: ArrayLike,
    inputs: pd.DataFrame,
    parameters: Columns | Mapping[str, Columns] | None = None,
    *,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
) -> Estimate:
    """By how much a quantity's variance is expected to fall, were some parameters learnt exactly.

    This is the EVPPI when the aim is to estimate the quantity, and not to choose a strategy.

    Parameters
    ----------
    quantity
        Its value in each draw.
    inputs
        The parameters in the same draws.
    parameters, method, gam_formula
        As in `evppi`.

    Returns
    -------
    Estimate
        Its `ceilings` has today's `variance`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, evsi_ps as ev
    >>> inputs = pd.DataFrame(np.random.default_rng(1).normal(size=(20_000, 2)), columns=["a", "b"])
    >>> round(ev.evppivar(2 * inputs["a"] + inputs["b"], inputs, "a").value)
    4
    """
    draws, chosen = _draws(quantity, inputs), resolve(method, gam_formula)
    rows = [
        (label, _variance_reduction(draws, chosen, [column.name for column in columns], as_summaries(columns)))
        for label, columns in parameter_groups(draws, parameters)
    ]
    if parameters is None:
        rows.sort(key=lambda row: -row[1].value[0])
    return _result("evppivar", draws, chosen, "parameters", rows)


def evsivar(
    quantity: ArrayLike,
    inputs: pd.DataFrame,
    *,
    study: Study | Simulator,
    n: Sizes,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
    rng: Seed = None,
) -> Estimate:
    """By how much a study is expected to lower a quantity's variance.

    This is the EVSI when the aim is to estimate the quantity, and not to choose a strategy.

    Parameters
    ----------
    quantity
        Its value in each draw.
    inputs
        The parameters in the same draws.
    study, n, method, gam_formula, rng
        As in `evsi`, for one design.

    Returns
    -------
    Estimate
        Its `ceilings` has today's `variance`.

    Examples
    --------
    >>> import numpy as np, pandas as pd, evsi_ps as ev
    >>> inputs = pd.DataFrame({"risk": np.random.default_rng(1).beta(3, 9, 20_000)})
    >>> round(ev.evsivar(inputs["risk"], inputs, study=ev.studies.Binary("risk"), n=60, rng=1).value, 3)
    0.012
    """
    draws, design, seed = _draws(quantity, inputs), as_study(study), checks.seed(rng)
    chosen, axis = replace(resolve(method, gam_formula), in_series=True), design.axis
    data = DataSets.of(draws, design, seed, default_repeats(len(draws)) if chosen.name == DEFAULT else 1)
    reduction, sizes = partial(_variance_reduction, draws, chosen, list(data.theta)), checked_sizes(n, axis)
    curves, largest = {size: data.valued(reduction, size) for size in sizes}, max(sizes)
    doubts = data.doubts(largest)
    if effect_only := data.as_effect_only():
        doubts += diagnostics.of_readings(
            axis, {largest: (curves[largest], effect_only.valued(reduction, largest))}, None
        )
    about = {"studies": {"": design.description}, "assumptions": {"": design.assumptions}}
    return _result(
        "evsivar", draws, chosen, axis, list(curves.items()), doubts, seed=seed, repeats=data.repeats, **about
    )
