"""The answer to an analysis. Each part is worked out when it is first wanted, so a face pays only for what it shows."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .. import checks, parallel
from ..arrays import Floats
from ..design.best_size import at_the_best_size, sizes_to_try
from ..design.population import people_who_benefit
from ..design.result import ENBS
from ..design.sampling_benefit import weigh
from ..errors import InputError, holding_warnings
from ..measures.loss import expected_loss
from ..measures.valuing.estimate import Estimate
from ..measures.voi import evpi, evppi, evsi
from ..measures.with_priors.decision import decision_of
from ..options.population import Population
from ..phrasing import argument
from ..psa.draws import Draws
from ..psa.psa import PSA, default_grid
from .analysis import Analysis

_MATTERS = 0.01  # of the EVPI
_MOST_CURVES = 5  # of parameters, over thresholds; more could not be told apart in a plot


def answer(
    analysis: Analysis, *, executor: Executor | None = None, progress: parallel.Progress | None = None
) -> Answer:
    analysis = analysis.checked()
    if analysis.has_terms and not (analysis.has_a_study and analysis.population):
        raise InputError(
            f"A study's costs can be weighed only with a {argument('study')}, a {argument('population')} and a "
            f"{argument('horizon')}. So can its timing and its arms."
        )
    settings = replace(analysis.settings, rng=checks.seed(analysis.settings.rng))  # one seed for all the parts
    return Answer(replace(analysis, settings=settings), analysis.psa, executor, progress)


@dataclass(frozen=True)
class Answer:
    analysis: Analysis
    psa: PSA
    _executor: Executor | None
    _progress: parallel.Progress | None

    def _keywords(self, *settings: str) -> dict[str, Any]:
        """For a fit: the method, and whichever of these settings were given."""
        given = self.analysis.settings.given()
        own = {name: given[name] for name in ("method", *settings) if name in given}
        return own | {"executor": self._executor, "progress": self._progress}

    def at_wtp(self, wtp: float | None) -> Answer:
        return replace(self, analysis=replace(self.analysis, settings=replace(self.analysis.settings, wtp=wtp)))

    def _by_design(self, name: str) -> Any:
        values = {proposal.name: getattr(proposal, name) for proposal in self.analysis.proposals}
        if all(value is None for value in values.values()):
            return None
        return values.get("", values)

    # Today's decision, and what matters to it.

    @cached_property
    def wtp(self) -> float | None:
        return self.psa.draws.one_wtp(self.analysis.settings.wtp)

    @cached_property
    def strategies(self) -> pd.DataFrame:
        return self.psa.summary(self.wtp)

    @cached_property
    def ranked_strategies(self) -> pd.DataFrame:
        """The best first. With priors, net benefit is over the first strategy's, and sharper than the runs' mean."""
        table, draws, grid = self.strategies, self.psa.draws, np.array([self.wtp or 0.0])
        if draws.declared:
            table = table.assign(
                net_benefit=decision_of(draws, grid).strategy_means(draws.strategies).net_benefit(grid)[0]
            )
        return table.sort_values("net_benefit", ascending=False, kind="stable")

    @cached_property
    def population(self) -> Population | None:
        """For the EVPI and EVPPI, which bound every study: so with no wait, if the studies differ in theirs."""
        differing = [name for proposal in self.analysis.proposals for name in proposal.own_population]
        defaults = {option.name: option.default for option in Population.pick(*differing)}
        return replace(self.analysis.population, **defaults) if self.analysis.population else None

    @property
    def people(self) -> float | None:
        return people_who_benefit(self.population) if self.population else None

    @cached_property
    def perfect(self) -> Estimate:
        return evpi(self.psa, wtp=self.wtp)

    @cached_property
    def losses(self) -> Estimate:
        with holding_warnings():  # they are the EVPI's
            return expected_loss(self.psa, wtp=self.wtp)

    @cached_property
    def ranking(self) -> Estimate | None:
        usable = usable_parameters(self.psa.draws, self.analysis.settings.summaries)
        return None if usable == {} else evppi(self.psa, usable, wtp=self.wtp, **self._keywords())

    @cached_property
    def mattering(self) -> pd.DataFrame:
        """The rows of the ranking that clearly have some value, the highest first."""
        if self.ranking is None:
            return pd.DataFrame(columns=["parameters"])
        table = self.ranking.table.sort_values("evppi", ascending=False, kind="stable")
        return table[(table["lower"] > 0) & (table["evppi"] >= _MATTERS * self.perfect.value)]

    @cached_property
    def groups(self) -> Estimate | None:
        groups = self.analysis.settings.groups
        return evppi(self.psa, groups, wtp=self.wtp, **self._keywords()) if groups else None

    # The study.

    def evsi_with(self, **changes: Any) -> Estimate:
        keywords = {
            "study": self._by_design("design"),
            "n": self._by_design("n"),
            "follow_up": self._by_design("follow_up"),
        }
        keywords |= self._keywords("wtp", "summaries", "gam_formula", "rng", "repeats")
        return evsi(self.psa, **keywords | changes)

    @cached_property
    def evsi(self) -> Estimate:
        """At the sizes given, or else at those that the search for the best one tries."""
        return self.enbs.evsi if self.analysis.has_terms else self.evsi_with()

    @cached_property
    def enbs(self) -> ENBS:
        proposals, settings = self.analysis.proposals, self.analysis.settings
        costings = {own.name: own.costing(self.analysis.population or Population()) for own in proposals}
        if settings.summaries is not None or not all(own.study for own in proposals):
            return weigh(self.evsi_with(), costings, settings)
        if sizes := sizes_to_try(costings, self._by_design("n"), self._by_design("follow_up")):
            return weigh(self.evsi_with(**sizes), costings, settings)
        return at_the_best_size(
            self.psa.draws, self._by_design("design"), costings, settings, self._executor, self._progress
        )

    @property
    def study(self) -> Estimate | None:
        """The EVSI, if it was asked for."""
        return self.evsi if self.analysis.has_a_study else None

    @property
    def net(self) -> ENBS | None:
        """The ENBS, if it was asked for."""
        return self.enbs if self.analysis.has_terms else None

    # The same over a range of thresholds. The doubts that count are those at the chosen one.

    @cached_property
    def thresholds(self) -> Floats | None:
        if self.wtp is None:
            return None
        return np.linspace(0, 2 * self.wtp, 101) if self.wtp else default_grid(self.psa)

    @cached_property
    def perfect_curve(self) -> Estimate | None:
        with holding_warnings():
            return None if self.thresholds is None else evpi(self.psa, wtp=self.thresholds)

    @cached_property
    def leading_curves(self) -> Estimate | None:
        leading = {name: name for name in self.mattering["parameters"][:_MOST_CURVES]}
        if self.thresholds is None or not leading:
            return None
        with holding_warnings():
            return evppi(self.psa, leading, wtp=self.thresholds, **self._keywords())


def usable_parameters(draws: Draws, summaries: Any) -> dict[str, str] | None:
    """Those to rank, each as a group of its own; or None for all of them."""
    observed = [] if summaries is None else draws.inputs(summaries, "summaries")
    usable = {own.name: own.name for own in draws.parameters if own not in observed and not own.bad.any()}
    return None if usable and len(usable) == len(draws.parameters) else usable
