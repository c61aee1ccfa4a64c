"""From a PSA, a design and its costs to the best size, with no grid to guess."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .. import parallel
from ..arrays import Seed
from ..measures.valuing.across import of_each, with_break_even
from ..measures.valuing.data_sets import checked_sizes
from ..measures.valuing.estimate import Estimate
from ..measures.valuing.simulation import DesignAndSize, Simulation, Sizes, Studies, named_designs
from ..measures.voi import evsi
from ..options.declaring import by_design, refuse_unknown
from ..options.settings import Settings
from ..options.terms import ENBS_OPTIONS
from ..psa.draws import Draws
from ..psa.psa import PSA, draws_of
from ..scenarios.scenarios import Scenarios
from ..smoothing.methods import DEFAULT, MethodLike, resolve
from .accounts import cells_of
from .across import ScenariosENBS
from .choices import old_and_new
from .costing import Costing, costings_of
from .result import ENBS
from .sampling_benefit import weigh
from .search import MOST_SIZES, SizeSearch
from .timeline import on_its_timeline


def _search(simulation: Simulation, searches: Mapping[str, SizeSearch], progress: parallel.Progress | None) -> None:
    """Every design takes its next step at the same time, so that the fits can share the cores."""

    def value(cells: list[DesignAndSize]) -> None:
        for (name, size), curve in zip(cells, simulation.curves(cells), strict=True):
            searches[name].values[size] = float(curve.value[0]), float(curve.se[0])
        if progress:
            done = sum(len(search.values) for search in searches.values())
            progress(done, max(MOST_SIZES * len(searches), done + 1))

    largest = {name: search.largest(simulation.decision.perfect.value[0]) for name, search in searches.items()}
    cells = [(name, size) for name, search in searches.items() for size in search.first_sizes(largest[name])]
    while cells:
        value(cells)
        cells = [(name, size) for name, search in searches.items() for size in search.next_sizes(largest[name])]
    # Approving with research and allowing only in research each have a best size of their own.
    for name, search in searches.items():
        pair = old_and_new(search.costing, search.means, search.wtp)
        for costing in [search.costing.choosing(strategy, pair[0]) for strategy in pair] if pair else []:
            if search.is_new(peak := replace(search, costing=costing).peak()):
                value([(name, peak)])
        if (planned := search.costing.planned_size) and planned not in search.values:
            value([(name, planned)])


def sizes_to_try(costings: Mapping[str, Costing], n: Sizes | None, follow_up: Sizes | None) -> dict[str, Any]:
    """As keywords of `evsi`: those given, with any planned size. It is empty if they are to be searched for."""
    given = {axis: sizes for axis, sizes in (("n", n), ("follow_up", follow_up)) if sizes is not None}
    planned, axis = {name: own.planned_size for name, own in costings.items()}, next(iter(costings.values())).axis
    is_searched = not given and all(own.terms.limits_the_size for own in costings.values())
    if is_searched or not any(planned.values()):
        return given
    each = by_design(given.get(axis), costings, axis)
    for name, size in planned.items():
        others = [] if each[name] is None else checked_sizes(each[name], axis)
        each[name] = sorted({*others, size}) if size else each[name]
    return given | {axis: each.get("", each)}


def _on_their_curves(result: Estimate, searches: Mapping[str, SizeSearch]) -> Estimate:
    """Each EVSI moves to the curve from which the size is chosen, and its interval with it."""
    table = result.table
    smooth = np.concatenate([search.evsi(sorted(search.values)) for search in searches.values()])
    lower, upper = (table[end] + smooth - table["evsi"] for end in ("lower", "upper"))
    return replace(result, table=table.assign(evsi=smooth, lower=lower.clip(0), upper=upper))


def _with_near_optimal_sizes(found: ENBS, searches: Mapping[str, SizeSearch], axis: str) -> ENBS:
    """From the whole curve, since the sizes tried are too few to show where it falls away."""
    ends = [searches[name].near(size, found.tolerance) for name, size in cells_of(found.best)]
    low, high = np.array(ends).astype(found.best[axis].dtype).T  # type: ignore[arg-type]
    return replace(found, best=found.best.assign(**{f"{axis}_low": low, f"{axis}_high": high}))


def at_the_best_size(
    draws: Draws,
    study: Studies,
    costings: dict[str, Costing],
    settings: Settings,
    executor: Executor | None,
    progress: parallel.Progress | None,
) -> ENBS:
    threshold, method = draws.one_wtp(settings.wtp), resolve(settings.method or DEFAULT, settings.gam_formula)
    grid = None if threshold is None else np.array([threshold])
    simulation = Simulation(draws, study, grid, method, settings.rng, settings.repeats, executor)
    searches = {}
    for name, design in simulation.designs.items():
        search = searches[name] = SizeSearch(design, costings[name], simulation.means, simulation.decision.wtp)
        search.costing.terms.check_strategies(draws.strategies)
        search.costing.check_against(design.plan(search.rounded(1)), f"{name}: " if name else "")
    _search(simulation, searches, progress)
    tried = [(name, size) for name, search in searches.items() for size in sorted(search.values)]
    result = simulation.result(tried, chosen=[(name, search.best_tried()) for name, search in searches.items()])
    if progress:
        progress(len(result.table), len(result.table))
    found = weigh(_on_their_curves(result, searches), costings, settings, searched=True)
    return _with_near_optimal_sizes(found, searches, simulation.axis)


def best_size(
    psa: PSA | pd.DataFrame | Scenarios,
    *,
    study: Studies,
    wtp: float | None = None,
    population: float | None = None,
    horizon: float | None = None,
    n: Sizes | None = None,
    follow_up: Sizes | None = None,
    tolerance: float = Settings.tolerance,
    method: MethodLike = DEFAULT,
    gam_formula: str | None = None,
    rng: Seed = None,
    repeats: int | None = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
    **terms: Any,
) -> ENBS:
    """The size of a study, or the further follow-up of an ongoing trial, whose net benefit is highest.

    It tries about nine sizes, from well below the best to the largest that perfect information could pay for. Each is
    simulated with the accrual that its `recruitment_rate` gives.

    Parameters
    ----------
    psa, study, method, gam_formula, rng, repeats, executor, progress
        As in `evsi`. With a dict of designs, each has its own best size.
    wtp
        One willingness to pay. It is needed with costs and effects, and refused with net benefit.
    n, follow_up
        The sizes to choose among, if they are not to be searched for.
    population, horizon, tolerance, **terms
        As in `enbs`: the costs, `recruitment_rate`, `delay`, `arms`, `meanwhile`, `budget` and the rest. Something
        must count against a larger study. A `planned_size` is valued beside the others.

    Returns
    -------
    ENBS
        Its table has the sizes tried, after a search with EVSIs from one smooth curve through them.
        `best_n`, or `best_follow_up`, is 0 if no study pays.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> found = ev.best_size(
    ...     ev.example(2_000), study=ev.studies.Binary("p_side_effect_b"), wtp=75_000, population=500, horizon=10,
    ...     cost_per_participant=2_000, recruitment_rate=200, budget=100_000, rng=1,
    ... )
    >>> found.best_n
    50
    """
    keywords = locals() | terms
    refuse_unknown("best_size", terms, [option.name for option in ENBS_OPTIONS])
    if isinstance(psa, Scenarios):
        del keywords["terms"]
        return ScenariosENBS.of(of_each(best_size, psa, keywords), with_break_even(psa, wtp))
    settings, designs = Settings(**Settings.among(keywords)), named_designs(study)
    costings = costings_of(keywords, designs, next(iter(designs.values())).axis)
    designs = {name: on_its_timeline(design, costings[name].terms) for name, design in designs.items()}
    study = designs if isinstance(study, Mapping) else designs[""]
    if not (sizes := sizes_to_try(costings, n, follow_up)):
        return at_the_best_size(draws_of(psa), study, costings, settings, executor, progress)
    fitting = {
        name: keywords[name] for name in ("wtp", "method", "gam_formula", "rng", "repeats", "executor", "progress")
    }
    return weigh(evsi(psa, study=study, **sizes, **fitting), costings, settings)
