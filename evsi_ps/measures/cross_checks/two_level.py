"""The EVPPI by two-level Monte Carlo: a slow check that needs no regression."""

import inspect
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from ... import checks, parallel
from ...arrays import Floats, Seed
from ...dependence.groups import Dependence
from ...errors import InputError
from ...limits import MAX_SIMULATED_ROWS, MAX_WTP_VALUES
from ...notes import Note, warn_of
from ...phrasing import argument, listing, number, option
from ..estimator.decision import Decision
from ..estimator.interval import ValueCurve
from ..valuing.diagnostics import FEW_DRAWS
from ..valuing.estimate import Estimate, tidy
from ..valuing.simulation import Wtp
from .model_runs import ModelFunction, Sampler, check_functions, modelled, related_to, sampled

_LOOKED_AT = 2_000  # draws, to see whether the parameters are independent
_COMPARED, _BY_CHANCE = 30, 1e-6  # sets of inner draws that are compared, and the chance that they agree by luck
# Halving the inner draws doubles a small bias, but multiplies the value of pure noise by only the root of 2.
_BIAS_AT_MOST = 1 / (np.sqrt(2) - 1)


def _grid(wtp: Wtp, has_costs: bool) -> Floats | None:
    if has_costs and wtp is None:
        raise InputError(f"The model gives costs and effects, so it needs a WTP, as in {option('wtp', 20000)}.")
    return checks.grid(wtp, "wtp", MAX_WTP_VALUES, 1e15) if has_costs else None


def _curve(halves: Floats, grid: Floats | None) -> ValueCurve:
    """`halves` is (half, role, strategy, outer draw): the means over each half of the inner draws."""

    def value(means: Floats) -> ValueCurve:
        return Decision.of(means, np.zeros(1) if grid is None else np.sort(grid), Dependence(means.shape[2])).perfect

    whole = value(halves.mean(axis=0))
    bias = ((value(halves[0]).value + value(halves[1]).value) / 2 - whole.value).clip(0)
    return replace(whole, lower=(whole.lower - _BIAS_AT_MOST * bias).clip(0), noise=bias)


def _repeated(inner_draws: list[pd.DataFrame]) -> list[str]:
    """The parameters whose inner draws are in the same order every time, as they are if drawn from one seed."""
    ranks = [draws.select_dtypes("number").rank() for draws in inner_draws]
    log_chance = -(len(ranks) - 1) * math.lgamma(len(ranks[0]) + 1)
    if log_chance > math.log(_BY_CHANCE):
        return []
    varying = ranks[0].columns[ranks[0].nunique() > 1]
    return [str(name) for name in varying if all(own[name].equals(ranks[0][name]) for own in ranks)]


def _notes(curve: ValueCurve, related: list[str], repeated: list[str], outer: int) -> tuple[Note, ...]:
    at, notes = int(curve.value.argmax()), []
    if repeated:
        text = (
            f"{argument('par_fn')} gives the same draws of {listing(repeated)} every time, as it would if it set a "
            "seed. Their error then never averages out, so the value and its interval are wrong. Take that out, and "
            f"give {argument('rng')} here instead."
        )
        notes.append(Note(text, "reseeded", True))
    if curve.changed[at] < FEW_DRAWS:
        text = (
            f"The decision changes in only {curve.changed[at]:,.0f} of {outer:,} outer draws, which is too few to "
            f"trust the value or its interval. Make {argument('outer')} larger."
        )
        notes.append(Note(text, "dominated", True))
    if related:
        text = (
            f"The parameters valued are correlated with {listing(related)}, but those were drawn as if they were not, "
            f"so the value is wrong. Give {argument('par_fn')} an argument for each parameter valued, and draw the "
            "others given it; or value them together."
        )
        notes.append(Note(text, "dependent", True))
    bias = number(curve.noise[at], 2)
    text = f"With so few inner draws the estimate is about {bias} too high, which its interval allows for."
    notes.append(Note(text, "inner", bool(curve.noise[at] > curve.se[at])))
    warn_of(notes)
    return tuple(notes)


def evppi_mc(
    model_fn: ModelFunction,
    par_fn: Sampler,
    parameters: str | Iterable[str],
    *,
    outer: int,
    inner: int,
    wtp: Wtp = None,
    rng: Seed = None,
    progress: parallel.Progress | None = None,
) -> Estimate:
    """The EVPPI by two-level Monte Carlo, which runs the model `outer` times `inner` times.

    Parameters
    ----------
    model_fn
        From a data frame of parameters to net benefit, with a row for each draw and a column for each strategy; or to
        a dict of "costs" and "effects" in that shape.
    par_fn
        `par_fn(n, rng)` returns a data frame of n draws. If other parameters depend on one that is valued, it must also
        have an argument of that name, and draw them given its value.
    parameters
        Those to value together.
    outer, inner
        Draws of those parameters, and of the others for each. Few inner draws bias the estimate upwards.
    wtp, rng, progress
        As in `evsi`. `wtp` is used only with costs and effects.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> import pandas as pd, evsi_ps as ev
    >>> def par_fn(n, rng):
    ...     return pd.DataFrame({"a": rng.normal(size=n), "b": rng.normal(size=n)})
    >>> def model_fn(theta):
    ...     return {"old": 0 * theta["a"], "new": theta["a"] + theta["b"]}
    >>> round(ev.evppi_mc(model_fn, par_fn, "a", outer=1_000, inner=200, rng=1).value, 1)
    0.4
    """
    check_functions(model_fn=model_fn, par_fn=par_fn)
    names, seed = [str(name) for name in checks.as_list(parameters)], checks.seed(rng)
    outer = checks.whole(outer, "outer", 2, MAX_SIMULATED_ROWS)
    inner, generator = checks.whole(inner, "inner", 2, MAX_SIMULATED_ROWS), np.random.default_rng(seed)
    takes = getattr(par_fn, "conditions", None) or inspect.signature(par_fn).parameters  # R's function says its own
    conditions = [name for name in names if name in takes]
    draws = sampled(par_fn, max(outer, _LOOKED_AT), generator, names)
    grid = _grid(wtp, has_costs=len(modelled(model_fn, draws[:2])) == 2)

    halves, first_draws = [], []
    for done, known in enumerate(draws[names][:outer].to_dict("records"), 1):
        fixed = {name: known[name] for name in names}
        given = {name: known[name] for name in conditions}
        others = sampled(par_fn, inner, generator, (), **given).assign(**fixed)
        first_draws += [others] if done <= _COMPARED else []
        increments = modelled(model_fn, others)
        halves.append([half.mean(axis=2) for half in np.array_split(increments, 2, axis=2)])
        if progress:
            progress(done, outer)
    curve = _curve(np.stack(halves, axis=-1), grid)
    related = related_to(draws.drop(columns=conditions), set(names) - set(conditions))
    table = tidy("evppi", [curve], grid, parameters=[", ".join(names)])
    notes = _notes(curve, related, _repeated(first_draws), outer)
    basis = f"the {increments.shape[1] + 1} strategies that {argument('model_fn')} returns"
    return Estimate(
        table=table, measure="evppi", method="mc", draws=outer * inner, diagnostics=notes, seed=seed, basis=basis
    )
