"""Nested expectations of any function."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ... import checks, parallel
from ...arrays import Floats, Ints
from ...dependence.groups import Dependence, Groups
from ...errors import InputError
from ...limits import MAX_SUMMARIES, MIN_DRAWS
from ...phrasing import argument, counted, first_position
from ...smoothing.fit import Fit
from ...smoothing.methods import DEFAULT, MethodLike, resolve
from ...smoothing.paper import stratum_means
from ..estimator.interval import Sums, ValueCurve, summarise
from ..valuing import diagnostics
from ..valuing.estimate import Estimate, tidy

_STEP = 1e-5  # of the residual, for the derivative of f along it


def paired(x: ArrayLike, y: ArrayLike, x_name: str = "x") -> tuple[Floats, Floats]:
    """Joint draws, checked, with one row a draw."""
    inner, outer = checks.matrix(x, argument(x_name)), checks.matrix(y, argument("y"))
    if len(inner) != len(outer):
        raise InputError(
            f"{argument(x_name)} has {len(inner):,} rows but {argument('y')} has {len(outer):,}. Each needs one row "
            "for every joint draw."
        )
    if len(inner) < MIN_DRAWS:
        raise InputError(f"Too few draws: found {len(inner)}, and at least {MIN_DRAWS} are needed.")
    if outer.shape[1] > MAX_SUMMARIES:
        raise InputError(f"{argument('y')} has {outer.shape[1]:,} columns; the limit is {MAX_SUMMARIES}.")
    return inner, outer


def _apply(f: Callable[[Floats], ArrayLike], points: Floats) -> Floats:
    with np.errstate(all="ignore"):
        values = np.asarray(f(points.T.copy()), dtype=float)
    if values.shape not in ((points.shape[1],), (points.shape[1], 1)):
        raise InputError(
            f"{argument('f')} must return one value for each of the {points.shape[1]:,} rows that it is given, but "
            f"returned shape {values.shape}. Apply it across each row."
        )
    return values.reshape(-1)


def curve_of_a_mean(values: Floats, influence: Floats, noise: float, fit: Fit, groups: Groups) -> ValueCurve:
    """The mean of `values`, where each draw's residual moves that mean by `influence`."""
    size = len(values)

    def powers(of: Floats, highest: int, labels: Ints | None) -> Floats:
        totals = of if labels is None else np.bincount(labels, of)
        return np.array([[np.sum(totals**k)] for k in range(1, highest + 1)])

    # The interval's formulas are for a convex f, whose noise adds; a concave one is their mirror image.
    sign, centre = (-1.0 if noise < 0 else 1.0), float(values.mean())
    realised, total_noise = sign * (values - centre + influence), np.array([abs(noise) * size])
    sums = Sums(
        fitted=np.zeros(1),
        realised=powers(realised, 4, groups.clusters),
        residual=powers(sign * influence, 2, groups.clusters),
        noise=total_noise,
        undetected=fit.value_undetected(total_noise),
        changed=np.array([float(size)]),
        regrouped=np.array([powers(realised, 2, labels)[1] for labels in groups.others]),
    )
    return summarise(sums, size, groups, fit).moved(sign, centre)


def _curve_of_a_fit(
    fit: Fit, f: Callable[[Floats], ArrayLike], inner: Floats, outer: Floats, groups: Groups
) -> ValueCurve:
    fitted = fit.fitted
    low, high = inner.min(axis=1, keepdims=True), inner.max(axis=1, keepdims=True)
    values = _apply(f, fitted)
    # A regression can leave the range of x, and with it the domain of f. A stratum's mean cannot.
    undefined = ~np.isfinite(values)
    strayed = undefined | ((fitted < low) | (fitted > high)).any(axis=0) if fit.corrected else undefined
    if strayed.any():
        fitted = np.where(strayed, stratum_means(inner, outer, None).fitted, fitted)
        values = _apply(f, fitted)
    if undefined.any():
        places = counted(int(undefined.sum()), "fitted value")
        fit = replace(fit, caveat=f"f is undefined at {places}, where a stratum's mean stands in")
    if not np.isfinite(values).all():
        row = int(np.argmin(np.isfinite(values)))
        raise InputError(
            f"{argument('f')} is {values[row]} at the fitted mean {fitted[:, row].tolist()} of row "
            f"{row + first_position()}. That is an average of x, so the domain of f must hold it."
        )

    def change(step: Floats) -> Floats:
        moved = _apply(f, fitted + step) - values
        return np.where(np.isfinite(moved), moved, 0)

    influence = change(_STEP * (inner - fitted)) / _STEP
    noise = 0.0
    if fit.error is not None:
        room = np.maximum(np.minimum(fitted - low, high - fitted), 0)
        error = np.clip(fit.error, -0.9 * room, 0.9 * room)
        noise = float(np.mean(change(error) + change(-error))) / 2
    return curve_of_a_mean(values, influence, noise, fit, groups)


def nested_expectation(
    x: ArrayLike,
    y: ArrayLike,
    f: Callable[[Floats], ArrayLike],
    *,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
) -> Estimate:
    """E f(E[X | Y]), from joint draws of X and Y.

    Parameters
    ----------
    x, y
        The draws, with one row each.
    f
        From an (M, J) array of conditional means to M values. The standard error assumes that it is continuous.
    method, gam_formula
        As in `evsi`. A formula calls the columns of an array y1, y2 and so on.

    Returns
    -------
    Estimate

    References
    ----------
    Hironaka and Goda (2021). An efficient estimation of nested expectations without conditional sampling.
    arXiv:2111.12278.

    Examples
    --------
    If E[X | Y] is a standard normal Y, the mean of its square is 1.

    >>> import numpy as np, evsi_ps as ev
    >>> rng = np.random.default_rng(1)
    >>> y = rng.normal(size=50_000)
    >>> round(ev.nested_expectation(rng.normal(y), y, lambda mean: mean[:, 0] ** 2).value, 1)
    1.0
    """
    if not callable(f):
        raise InputError(f"{argument('f')} must be a function of an array with one row for each draw.")
    chosen = resolve(method, gam_formula)
    inner, outer = (np.ascontiguousarray(values.T) for values in paired(x, y))
    names = [str(name) for name in getattr(y, "columns", [f"y{k + 1}" for k in range(len(outer))])]
    columns = {f"x{number}": values for number, values in enumerate(inner, 1)} | dict(zip(names, outer, strict=True))
    dependence = Dependence.of(np.vstack([inner, outer]), inner, columns)
    groups = dependence.groups(names)
    with parallel.one_blas_thread():
        fit = chosen.smoother(names)(inner, outer, groups.clusters)
    curve, measure = _curve_of_a_fit(fit, f, inner, outer, groups), "nested_expectation"
    if fit.by_default is not None:
        curve = curve.beside(_curve_of_a_fit(fit.by_default, f, inner, outer, groups))
    notes = diagnostics.of_a_mean([curve], [""], dependence)
    return Estimate(
        table=tidy(measure, [curve], None), measure=measure, method=chosen.name, draws=inner.shape[1], diagnostics=notes
    )
