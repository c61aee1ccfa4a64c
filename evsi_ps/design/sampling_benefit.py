"""The expected net benefit of sampling (ENBS)."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias, TypeVar

import pandas as pd

from .. import checks
from ..errors import InputError
from ..measures.estimator.means import Means
from ..measures.valuing.estimate import HEALTH, Estimate, axis_of
from ..measures.valuing.simulation import Cell, by_design
from ..notes import Note, warn_of
from ..phrasing import argument, exact, language
from ..results import Tabular, table_text
from ..studies.base import Plan, SizeName
from . import doubts
from .appraisal import Appraisal
from .choices import choices
from .ledger import Ledger, best_rows
from .population import Population, check_per_person
from .tables import estimate_from
from .terms import Cost, Terms

T = TypeVar("T")
ByDesign: TypeAlias = T | Mapping[str, T]

_MOST_ADVICE = 12  # lines, one for each design and threshold
_BEST_COLUMNS = ("study", "wtp", "n", "follow_up", "participants", "enbs", "probability_pays")


@dataclass(frozen=True, eq=False, repr=False)
class ENBS(Tabular):
    """What a study is worth to the population, less its cost.

    Attributes
    ----------
    table
        For each `study`, size and `wtp`: `participants`, `evsi` per person, `population_evsi`, `cost`, `enbs` with its
        `se`, `lower` and `upper`, and `probability_pays`. The last four allow for uncertain costs and the PSA's
        sampling error. Where they apply, also `years_to_results` with the `people` who then benefit, and `forgone`.
    best
        For each `study` and `wtp`, the row with the highest ENBS within the budget, and the near-optimal sizes `n_low`
        to `n_high` (for an ongoing trial, `follow_up_low` to `follow_up_high`).
    evsi
        The result that it was computed from.
    choices
        With `arms` or `meanwhile`, at one threshold: the net benefit of approving, approving with research, allowing
        only in research, and rejecting, each over that of deciding on today's evidence.
    diagnostics
        Doubts about the terms, and the serious ones about the EVSI.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> result = ev.evsi(ev.example(2_000), study=ev.studies.Binary("p_side_effect_b"), n=100, wtp=75_000, rng=1)
    >>> net = ev.enbs(result, population=500, horizon=10, setup_cost=300_000, cost_per_participant=2_000)
    >>> net.table["cost"].tolist()
    [500000.0]
    """

    table: pd.DataFrame
    best: pd.DataFrame
    diagnostics: tuple[Note, ...]
    evsi: Estimate
    choices: pd.DataFrame | None
    _terms: dict[str, Terms]
    _plans: dict[Cell, Plan]
    _tolerance: float

    @property
    def people(self) -> float:
        """The discounted number of people who benefit. Where that depends on the study, from the best one."""
        return appraisal_of(self).population.people

    def _best_size(self, axis: SizeName) -> float:
        if axis not in self.best or ("wtp" in self.best and self.best["wtp"].nunique() > 1):
            kind = "a simulated study" if axis == "n" else "an ongoing trial"
            raise InputError(f"There is one best {axis} only for {kind} at one WTP. See .best for the rest.")
        top = appraisal_of(self).top
        return float(top[axis]) if top["enbs"] > 0 else 0

    @property
    def best_n(self) -> int:
        """The best size of the best design, or 0 if no study pays."""
        return int(self._best_size("n"))

    @property
    def best_follow_up(self) -> float:
        """For an ongoing trial, the best further follow-up, or 0 if none pays."""
        return self._best_size("follow_up")

    @property
    def assumptions(self) -> dict[str, list[str]]:
        """For each design, in plain words: what it informs, whose baseline, the delay, and who benefits."""
        of_the_study = self.evsi.assumptions or {}
        return {
            name: [*of_the_study.get(name, ()), *own.assumptions(self.evsi.currency)]
            for name, own in self._terms.items()
        }

    def heading(self) -> str:
        title = "Expected net benefit of sampling" + (f" ({self.evsi.currency})" if self.evsi.currency else "")
        population = appraisal_of(self).population
        if "people" in self.table:
            return f"{title}: {replace(population, delay=0)}"
        return f"{title} for {self.people:,.0f} people: {population}"

    def context(self) -> Sequence[str]:
        timing = [f"{name or 'Timing'}: {own.timing}" for name, own in self._terms.items()]
        return [*self.evsi.context(), *(timing if "people" in self.table else ())]

    def _many_best_sizes(self) -> list[str]:
        """Too many for a sentence each. A program can look them up; anywhere else they are a table."""
        where = {"python": ".best", "r": "its summary()"}.get(language())
        if where:
            return [f"The best size at each WTP is in {where}."]
        columns = [name for name in _BEST_COLUMNS if name in self.best]
        return ["The best size at each WTP:", *table_text(self.best[columns], whole=True).splitlines()]

    def verdict(self) -> Sequence[str]:
        if len(self.best) > _MOST_ADVICE:
            return [*self._many_best_sizes(), *self.diagnostics]
        labels = [doubts.label(row, self.best) for _, row in self.best.iterrows()]
        appraisal = appraisal_of(self)
        advice = [appraisal.advice(row) for _, row in self.best.iterrows()]
        lines = [f"{label}: {text}" if label else text for label, text in zip(labels, advice, strict=True)]
        return [*lines, *appraisal.caveat(), *appraisal.choice(), *self.diagnostics]


def appraisal_of(net: ENBS) -> Appraisal:
    return Appraisal(net.best, net.evsi, net.choices, net._terms, net._plans, net._tolerance)


def terms_by_design(names: Iterable[str], axis: SizeName, means: Means | None, **given: Any) -> dict[str, Terms]:
    """From the keywords of `enbs`, some of which may be dicts by design."""
    names = list(names)
    shared = {name: given.pop(name) for name in Population.__dataclass_fields__ if name != "delay" and name in given}
    each = {name: by_design(value, names, name) for name, value in ({"delay": 0.0} | given).items()}
    terms = {}
    for design in names:
        own = {name: values[design] for name, values in each.items()}
        terms[design] = Terms.checked(Population(**shared, delay=own.pop("delay")), axis, means, **own)
    return terms


def _plans(result: Estimate, terms: Mapping[str, Terms], participants: int | None) -> dict[Cell, Plan]:
    if result.participants is not None and participants is not None:
        raise InputError(f"{argument('participants')} is only for an EVSI from summaries. A study counts its own.")
    if result.participants is not None:
        return result.workings.plans or {cell: Plan((heads,)) for cell, heads in result.participants.items()}
    own = terms[""]
    if participants is None and (own.costs["cost_per_participant"][0] or own.recruitment_rate or own.arms):
        raise InputError(
            f"This EVSI came from summaries, so say how many people that study has with {argument('participants')}."
        )
    each, left_over = divmod(checks.whole(participants or 0, "participants"), max(len(own.arms), 1))
    return {("", None): Plan(tuple(each + (arm < left_over) for arm in range(max(len(own.arms), 1))))}


def _within_the_budget(table: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    affordable = table[ledger.columns["cost"] <= ledger.columns["budget"]]
    axis = axis_of(table)
    studies = table[table[axis] > 0] if axis else table  # a size of 0 is no study
    if len(studies) and not studies.index.isin(affordable.index).any():
        raise InputError(
            f"No size tried is within the {argument('budget')}: the cheapest costs {exact(studies['cost'].min())}. Try "
            "smaller sizes, or raise it."
        )
    return affordable


def weigh(
    result: Estimate, terms: dict[str, Terms], plans: dict[Cell, Plan], tolerance: float, *, searched: bool
) -> ENBS:
    """The ENBS at each size in `result`. If the sizes were `searched` for, their ends are no grid's edges."""
    for (name, _), plan in plans.items():
        terms[name].check_against(plan, f"{name}: " if name else "")
    ledger = Ledger.of(result, terms, plans)
    delays = {own.population.delay for own in terms.values()}
    table = ledger.table(
        with_timing=len(delays) > 1 or any(own.recruitment_rate or own.time_unit for own in terms.values()),
        with_forgone=any(own.arms or own.meanwhile for own in terms.values()),
    )
    best = best_rows(_within_the_budget(table, ledger), tolerance)
    notes = [*(() if searched else doubts.of_edges(table, best)), *doubts.of_terms(table, terms, plans)]
    warn_of(notes)
    notes += [note for note in result.diagnostics if note.serious or note.code == "assumed"]
    return ENBS(table, best, tuple(notes), result, choices(result, terms, plans), terms, plans, tolerance)


def enbs(
    result: Estimate | pd.DataFrame,
    *,
    population: float,
    horizon: float,
    setup_cost: ByDesign[Cost] = 0.0,
    cost_per_participant: ByDesign[Cost] = 0.0,
    cost_per_cluster: ByDesign[Cost] = 0.0,
    cost_per_time: ByDesign[Cost] = 0.0,
    discount: float = 0.035,
    discounting: str = "yearly",
    delay: ByDesign[float] = 0.0,
    recruitment_rate: ByDesign[float | None] = None,
    time_unit: ByDesign[str | None] = None,
    uptake: float = 1.0,
    prevalent: float = 0.0,
    arms: ByDesign[Sequence[str] | None] = None,
    meanwhile: ByDesign[str | None] = None,
    budget: ByDesign[float | None] = None,
    participants: int | None = None,
    tolerance: float = 0.05,
) -> ENBS:
    """The population EVSI less the study's cost, at each size in `result`, and the best of those sizes.

    The costs, the timing, `arms`, `meanwhile` and `budget` may each be a dict by design. To have the sizes chosen for
    you, see `best_size`.

    Parameters
    ----------
    result
        What `evsi` returned. Or any table with `n` and `evsi`, and where they apply `wtp`, `study`, `se` and
        `participants`, which is otherwise taken to be `n`.
    population, horizon, discount, discounting, uptake, prevalent
        As in `population_value`.
    setup_cost, cost_per_participant, cost_per_cluster, cost_per_time
        In the PSA's currency, at today's value: an amount, or a 95% range (low, high) or (low, mean, high). The last
        is for each unit of the design's own time, over its accrual and follow-up.
    recruitment_rate, time_unit, delay
        The results arrive after participants / `recruitment_rate` years, then the design's follow-up if `time_unit`
        says whether that is in "days", "weeks", "months" or "years", then `delay` years.
    arms
        The strategy that each arm has, with the controls first. A participant forgoes the best mean net benefit less
        that of their arm.
    meanwhile
        The strategy that everyone else has until the results. By default it is the best today.
    budget
        The most that the study may cost, on average. Dearer sizes stay in the table, but cannot be the best.
    participants
        The head count, needed only if the EVSI came from `summaries`. A simulated study knows its own.
    tolerance
        Sizes whose ENBS is within this share of the best count as near-optimal.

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
    if isinstance(result, pd.DataFrame):
        result = estimate_from(result)
    if not isinstance(result, Estimate) or result.measure != "evsi" or "method" in result.table:
        raise InputError(
            f"{argument('result')} must be what evsi returned. For an EVPI or EVPPI, use population_value."
        )
    check_per_person(result)
    if result.currency == HEALTH:
        raise InputError("A study's costs are in money, so give its EVSI in money too, and not as net health benefit.")
    terms = terms_by_design(
        result.studies or [""],
        axis_of(result.table) or "n",
        result.workings.means,
        population=population,
        horizon=horizon,
        setup_cost=setup_cost,
        cost_per_participant=cost_per_participant,
        cost_per_cluster=cost_per_cluster,
        cost_per_time=cost_per_time,
        discount=discount,
        discounting=discounting,
        delay=delay,
        recruitment_rate=recruitment_rate,
        time_unit=time_unit,
        uptake=uptake,
        prevalent=prevalent,
        arms=arms,
        meanwhile=meanwhile,
        budget=budget,
    )
    tolerance = checks.real(tolerance, "tolerance", 0, 1)
    return weigh(result, terms, _plans(result, terms, participants), tolerance, searched=False)


ENBS_OPTIONS = tuple(inspect.signature(enbs).parameters)[1:]
