"""The expected net benefit of sampling (ENBS)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from .. import checks
from ..errors import InputError
from ..measures.valuing.across import of_each
from ..measures.valuing.estimate import CHANGED, HEALTH, Estimate, axis_of
from ..measures.valuing.simulation import DesignAndSize
from ..notes import warn_of
from ..options.declaring import LEFT_OUT, describes
from ..options.population import Population
from ..options.settings import Settings
from ..options.terms import ENBS_OPTIONS, ByDesign, Cost
from ..phrasing import argument, exact
from ..studies.base import Plan
from . import doubts
from .accounts import accounts, best_rows, is_affordable, on_the_curve
from .across import ScenariosENBS
from .choices import choices
from .costing import Costing, costings_of
from .population import check_per_person
from .result import ENBS
from .rising import where_it_falls
from .tables import estimate_from


def _plans(result: Estimate, costings: Mapping[str, Costing], participants: int | None) -> dict[DesignAndSize, Plan]:
    if result.participants is not None and participants is not None:
        raise InputError(f"{argument('participants')} is only for an EVSI from summaries. A study counts its own.")
    if result.plans is not None:
        return result.plans
    terms = costings[""].terms
    if participants is None and (costings[""].pays("cost_per_participant") or terms.recruitment_rate or terms.arms):
        raise InputError(
            f"This EVSI came from summaries, so say how many people that study has with {argument('participants')}."
        )
    arms = len(terms.arms) if terms.arms else 1
    each, left_over = divmod(checks.whole(participants or 0, "participants"), arms)
    return {("", None): Plan(tuple(each + (arm < left_over) for arm in range(arms)))}


def _within_the_budget(table: pd.DataFrame, costings: Mapping[str, Costing]) -> pd.DataFrame:
    affordable = table[is_affordable(table, costings)]
    axis = axis_of(table)
    studies = table[table[axis] > 0] if axis else table  # a size of 0 is no study
    if len(studies) and not studies.index.isin(affordable.index).any():
        raise InputError(
            f"No size tried is within the {argument('budget')}: the cheapest costs {exact(studies['cost'].min())}. Try "
            "smaller sizes, or raise it."
        )
    return affordable


def _check_planned(costing: Costing, name: str, plans: Mapping[DesignAndSize, Plan]) -> None:
    size, subject = costing.terms.planned_size, f"{name}: " * bool(name) + argument("planned_size")
    if size is None:
        return
    if (name, size) not in plans:
        raise InputError(
            f"{subject} is {exact(size)}, but no EVSI was computed at that size. Add it to the sizes, or use "
            "best_size, which does.",
            option="planned_size",
        )
    if (cost := costing.cost(plans[name, size])[0]) > costing.budget:
        raise InputError(
            f"{subject} costs {exact(cost)}, which is over the {argument('budget')}. Change one of the two.",
            option="planned_size",
        )


def _unused_columns(costings: Collection[Costing]) -> list[str]:
    given = {name for own in costings for name in own.terms.given()}
    wait_varies = given & {"recruitment_rate", "time_unit"} or len({own.population.delay for own in costings}) > 1
    is_used = {
        "years_to_results": wait_varies,
        "people": wait_varies or "reversal" in given,
        "forgone": given & {"arms", "meanwhile", "market_shares"},
        "full_adoption": "market_shares" in given,
    }
    return [column for column, used in is_used.items() if not used]


def weigh(result: Estimate, costings: dict[str, Costing], settings: Settings, *, searched: bool = False) -> ENBS:
    """The ENBS at each size in `result`. If the sizes were `searched` for, their ends are no grid's edges."""
    for costing in costings.values():
        costing.terms.check_strategies(result.means.strategies if result.means else ())
    plans = _plans(result, costings, settings.participants)
    for (name, _), plan in plans.items():
        costings[name].check_against(plan, f"{name}: " if name else "")
    for name, costing in costings.items():
        _check_planned(costing, name, plans)
    planned = replace(result, plans=plans)
    table = accounts(planned, costings)
    is_for_voi = any(plan.paid_for is not None for plan in plans.values())  # whose best size is simply the highest row
    smooth = table["evsi"].to_numpy() if is_for_voi else where_it_falls(table, result.table["se"].to_numpy())
    best = best_rows(_within_the_budget(table, costings), on_the_curve(table, smooth), settings.tolerance)
    notes = [*(() if searched else doubts.of_edges(table, best)), *doubts.of_terms(table, costings, plans)]
    notes += doubts.of_a_fall(table, smooth)
    warn_of(notes)
    notes += [note for note in result.diagnostics if note.serious or note.code == "assumed"]
    table, best = (own.drop(columns=_unused_columns(costings.values())) for own in (table, best))
    return ENBS(
        table, best, tuple(notes), result, choices(planned, costings, smooth), costings, plans, settings.tolerance
    )


@describes(*ENBS_OPTIONS, *Settings.pick("participants", "tolerance"))
def enbs(
    result: Estimate | pd.DataFrame,
    *,
    population: float | None = None,
    horizon: float | None = None,
    population_by_year: Sequence[float] | None = None,
    setup_cost: ByDesign[Cost] = LEFT_OUT,
    cost_per_participant: ByDesign[Cost] = LEFT_OUT,
    cost_per_cluster: ByDesign[Cost] = LEFT_OUT,
    cost_per_time: ByDesign[Cost] = LEFT_OUT,
    discount: float = Population.discount,
    discounting: str = Population.discounting,
    delay: ByDesign[float] = Population.delay,
    recruitment_rate: ByDesign[float | None] = None,
    time_unit: ByDesign[str | None] = None,
    uptake: float = Population.uptake,
    prevalent: float = Population.prevalent,
    arms: ByDesign[Sequence[str] | None] = None,
    meanwhile: ByDesign[str | None] = None,
    market_shares: Mapping[str, float] | None = None,
    reversal: ByDesign[float | None] = None,
    budget: ByDesign[float | None] = None,
    planned_size: ByDesign[float | None] = None,
    participants: int | None = None,
    tolerance: float = Settings.tolerance,
) -> ENBS:
    """The population EVSI less the study's cost, at each size in `result`, and the best of those sizes.

    A cost is in the PSA's currency, at today's value: an amount, or a 95% range (low, high) or (low, mean, high). The
    costs, the timing, `arms`, `meanwhile`, `reversal`, `budget` and `planned_size` may each be a dict by design. To
    have the sizes chosen for you, or simulated with the accrual that a `recruitment_rate` gives, see `best_size`.

    The results arrive after participants / `recruitment_rate` years, then the design's follow-up in its `time_unit`,
    then `delay` years. Every figure is over giving everyone today's best strategy, with no study.

    Parameters
    ----------
    result
        What `evsi` returned. Or any table with `n` and `evsi`, and where they apply `wtp`, `study`, `se` and
        `participants`, which is otherwise taken to be `n`.
    {options}

    Returns
    -------
    ENBS

    Examples
    --------
    >>> import evsi_ps as ev
    >>> registry = ev.studies.Binary("p_side_effect_b")
    >>> result = ev.evsi(ev.example(2_000), study=registry, n=[10, 100, 1_000], wtp=75_000, rng=1)
    >>> ev.enbs(result, population=500, horizon=10, cost_per_participant=2_000, recruitment_rate=200).best_n
    100
    """
    keywords = dict(locals())
    if isinstance(result, Estimate) and result.scenarios:
        return ScenariosENBS.of(of_each(enbs, result.scenarios, keywords), result.price)
    settings = Settings(**Settings.among(keywords))
    if isinstance(result, pd.DataFrame):
        result = estimate_from(result)
    if not isinstance(result, Estimate) or result.measure != "evsi" or "method" in result.table:
        raise InputError(
            f"{argument('result')} must be what evsi returned. For an EVPI or EVPPI, use population_value."
        )
    check_per_person(result)
    if result.was_changed:
        raise InputError(CHANGED)
    if result.currency == HEALTH:
        raise InputError("A study's costs are in money, so give its EVSI in money too, and not as net health benefit.")
    return weigh(result, costings_of(keywords, result.studies or [""], axis_of(result.table) or "n"), settings)
