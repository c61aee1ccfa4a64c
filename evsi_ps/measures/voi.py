"""EVPI, EVPPI and EVSI."""

from collections.abc import Mapping
from concurrent.futures import Executor

import pandas as pd

from .. import parallel
from ..arrays import Seed
from ..errors import InputError
from ..options.reading import Columns
from ..phrasing import argument, option
from ..psa.psa import PSA, draws_of
from ..scenarios.scenarios import Scenarios
from ..smoothing.methods import DEFAULT, MethodLike, resolve
from .cross_checks.checked import CheckedSimulation, CrossCheck, cross_check_of
from .valuing.across import across
from .valuing.columns import check_width, parameter_groups, valuing_task
from .valuing.estimate import Estimate, check_rows
from .valuing.result import Valued, build
from .valuing.simulation import Simulation, Sizes, Studies, Wtp
from .with_priors.decision import decision_of


def evpi(psa: PSA | pd.DataFrame | Scenarios, *, wtp: Wtp = None) -> Estimate:
    """The expected value of perfect information, per person: the most that any research could be worth.

    Parameters
    ----------
    psa
        A `PSA`, a data frame whose headers give each column's role, or `Scenarios`.
    wtp
        One willingness to pay or several. It is needed with costs and effects, and refused with net benefit.

    Returns
    -------
    Estimate
        A row for each willingness to pay.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> round(ev.evpi(ev.example(), wtp=75_000).value, -3)
    4000.0
    """
    if isinstance(psa, Scenarios):
        return across(evpi, psa, locals())
    draws = draws_of(psa)
    grid = draws.wtp_grid(wtp)
    decision = decision_of(draws, grid)
    return build("evpi", draws, decision, grid, [Valued(decision.perfect)], None, {})


def evppi(
    psa: PSA | pd.DataFrame | Scenarios,
    parameters: Columns | Mapping[str, Columns] | None = None,
    *,
    wtp: Wtp = None,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
) -> Estimate:
    """The expected value of partial perfect information, per person: that of learning some parameters exactly.

    Parameters
    ----------
    psa, wtp
        As in `evpi`.
    parameters
        One group of columns, valued together, or a dict that names several groups. Left out, it means every parameter
        alone, ranked by its largest value over `wtp`.
    method, gam_formula, executor, progress
        As in `evsi`.

    Returns
    -------
    Estimate
        A row for each group and willingness to pay.

    References
    ----------
    Strong, Oakley and Brennan (2014). Estimating multiparameter partial expected value of perfect information from a
    probabilistic sensitivity analysis sample: a nonparametric regression approach. Medical Decision Making 34(3).

    Examples
    --------
    >>> import evsi_ps as ev
    >>> ranking = ev.evppi(ev.example(2_000), wtp=75_000)
    >>> ranking.table["parameters"][0]
    'p_side_effect_b'
    """
    if isinstance(psa, Scenarios):
        return across(evppi, psa, locals())
    draws = draws_of(psa)
    grid, chosen, groups = draws.wtp_grid(wtp), resolve(method, gam_formula), parameter_groups(draws, parameters)
    check_rows(len(groups), grid)
    decision = decision_of(draws, grid)
    tasks = [valuing_task(decision, chosen, columns) for _, columns in groups]
    are_large = parallel.worth_threads(len(draws) * max(len(columns) for _, columns in groups))
    threads = chosen.threads and (are_large or draws.declared is not None)
    valued = parallel.run(tasks, executor, threads=threads, progress=progress)
    order = list(range(len(groups)))
    if parameters is None:
        order.sort(key=lambda index: -valued[index].curve.value.max())
    key = {"parameters": [groups[index][0] for index in order]}
    doubts = draws.doubts_about([column.name for _, columns in groups for column in columns])
    return build("evppi", draws, decision, grid, [valued[index] for index in order], chosen, key, doubts=doubts)


def evsi(
    psa: PSA | pd.DataFrame | Scenarios,
    *,
    summaries: Columns | None = None,
    study: Studies | None = None,
    n: Sizes | None = None,
    follow_up: Sizes | None = None,
    wtp: Wtp = None,
    method: MethodLike | CrossCheck = DEFAULT,
    gam_formula: str | None = None,
    rng: Seed = None,
    repeats: int | None = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
) -> Estimate:
    """The expected value of sample information, per person: what a study of a given size is worth.

    Parameters
    ----------
    psa, wtp
        As in `evpi`.
    study, n
        A design from `evsi_ps.studies` or a function `simulate(parameters, n, rng)`, and one or more sizes. A dict
        names competing designs, and `n` may then be a dict too.
    follow_up
        For an `OngoingTrial`, in place of `n`: one or more lengths of further follow-up.
    summaries
        In place of `study`, if the model itself simulated the study: the columns that hold what it would report in each
        draw, such as a count of events or an estimated odds ratio.
    method
        "ps_auto", "ps", "ps_reg", "gam", or a function `smoother(x, y)` that returns E[x | y] in the shape of `x`.
        Both have one row a draw, and `x` holds each strategy's increments over the first. For a `study`, also
        "is" or "mm", as independent checks: see `ImportanceSampling` and `MomentMatching`.
    gam_formula
        With "gam", the terms to fit, such as "s(a) + te(b, c)".
    rng
        A seed or NumPy generator. The result's `seed` repeats the run.
    repeats
        Data sets to simulate for each draw. By default, with "ps_auto", enough for about 20,000 in all.
    executor
        A `concurrent.futures` executor over which to spread the designs and sizes. The results do not depend on it.
    progress
        Called with the number of fits done and their total.

    Returns
    -------
    Estimate
        A row for each design, size and willingness to pay. `enbs` weighs it against the study's cost.

    References
    ----------
    Hironaka and Goda (2021). An efficient estimation of nested expectations without conditional sampling.
    arXiv:2111.12278.

    Examples
    --------
    A registry would count side effects among people on Treatment B.

    >>> import evsi_ps as ev
    >>> registry = ev.studies.Binary("p_side_effect_b")
    >>> result = ev.evsi(ev.example(), study=registry, n=[20, 200], wtp=75_000, rng=1)
    >>> result.table["evsi"].round(-2).tolist()
    [400.0, 1100.0]
    """
    if isinstance(psa, Scenarios):
        return across(evsi, psa, locals())
    draws = draws_of(psa)
    grid, check = draws.wtp_grid(wtp), cross_check_of(method)
    if check and study is not None and summaries is None:
        checking = CheckedSimulation(draws, study, grid, check, gam_formula, rng)
        return checking.checked(checking.cells(n, follow_up), progress)
    chosen = resolve(method, gam_formula)
    if (summaries is None) == (study is None):
        raise InputError(
            f"Say what the study would observe: either columns, as in {option('summaries', ['y1', 'y2'])}, or a design "
            f"to simulate, with {argument('study')} and {argument('n')}."
        )
    if study is not None:
        simulation = Simulation(draws, study, grid, chosen, rng, repeats, executor)
        return simulation.result(simulation.cells(n, follow_up), progress)
    if n is not None or follow_up is not None or repeats is not None:
        raise InputError(
            f"{argument('n')}, {argument('follow_up')} and {argument('repeats')} apply to a simulated "
            f"{argument('study')}. The columns in {argument('summaries')} already come from a study of one size."
        )
    columns = check_width(draws.inputs(summaries, "summaries"), "summaries")
    decision = decision_of(draws, grid).of_a_study()
    valued = parallel.run([valuing_task(decision, chosen, columns)], executor, progress=progress)
    doubts = draws.doubts_about([column.name for column in columns], are_summaries=True)
    means = decision.strategy_means(draws.strategies)
    return build("evsi", draws, decision, grid, valued, chosen, {}, doubts=doubts, means=means)
