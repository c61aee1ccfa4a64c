"""Everything that a report computes, and the answer in plain words."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..arrays import Floats
from ..design.best_size import best_size
from ..design.population import Population
from ..design.sampling_benefit import ENBS, appraisal_of, enbs
from ..design.terms import Terms
from ..errors import EvsiWarning, InputError
from ..measures.valuing.decisions import decision_of
from ..measures.valuing.estimate import Estimate, axis_of, size_text
from ..measures.voi import evpi, evppi, evsi
from ..phrasing import argument, chance, money
from ..presentation.plots.decision_plots import default_grid
from ..psa.draws import Draws
from ..psa.psa import PSA

_MORE_DIGITS = 5  # for an interval whose ends would look the same
_MATTERS = 0.01  # of the EVPI


@dataclass(frozen=True)
class Findings:
    psa: PSA
    wtp: float | None
    strategies: pd.DataFrame
    perfect: Estimate
    ranking: Estimate | None = None
    groups: Estimate | None = None
    study: Estimate | None = None
    net: ENBS | None = None
    people: Population | None = None
    # The same over a range of thresholds.
    perfect_curve: Estimate | None = None
    leading_curves: Estimate | None = None
    study_curves: Estimate | None = None

    @classmethod
    def of(
        cls,
        psa: PSA,
        wtp: float | None,
        groups: Mapping[str, Any] | None,
        research: dict[str, Any],
        people: dict[str, Any] | None,
        terms: dict[str, Any],
        common: dict[str, Any],
    ) -> Findings:
        """The dicts hold keywords: `research` of `evsi`, `people` and `terms` of `enbs`, `common` of every fit."""
        draws = psa.draws
        threshold, population = draws.one_wtp(wtp), Population(**people) if people else None
        if terms and not (research and people):
            raise InputError(
                f"A study's costs can be weighed only with a {argument('study')}, a {argument('population')} and a "
                f"{argument('horizon')}. So can its timing and its arms."
            )
        grid = None if threshold is None else thresholds_around(threshold) if threshold else default_grid(psa)
        if "study" in research:
            research = research | {"rng": checks.seed(research.get("rng"))}
        study, net = valued(psa, threshold, research | common, people or {}, terms) if research else (None, None)
        usable = usable_parameters(draws, research.get("summaries"))
        ranking = evppi(psa, usable, wtp=threshold, **common) if usable != {} else None
        perfect = evpi(psa, wtp=threshold)
        leading = [] if ranking is None else list(_mattering(ranking, perfect.value)["parameters"][:5])
        grouped = evppi(psa, groups, wtp=threshold, **common) if groups else None
        curves: list[Estimate | None] = [None] * 3
        if grid is not None:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", EvsiWarning)  # the doubts that count are those at the chosen threshold
                curves[0] = evpi(psa, wtp=grid)
                curves[1] = evppi(psa, {name: name for name in leading}, wtp=grid, **common) if leading else None
                if study:
                    curves[2] = evsi(psa, wtp=grid, **research | _one_size_each(study, net), **common)
        return cls(psa, threshold, psa.summary(threshold), perfect, ranking, grouped, study, net, population, *curves)

    def money(self, value: float) -> str:
        return money(value, self.psa.currency)

    def _worth(self, row: pd.Series[Any], measure: str) -> str:
        value, lower, upper = map(self.money, row[[measure, "lower", "upper"]])
        if lower == upper and row["lower"] < row["upper"]:
            lower, upper = (money(row[end], self.psa.currency, _MORE_DIGITS) for end in ("lower", "upper"))
        text = f"{value} per person (95% interval {lower} to {upper})"
        if self.people:
            text += f", or {self.money(row[measure] * self.people.people)} for everyone who could benefit"
        return text

    def _sharpest_means(self) -> pd.DataFrame:
        """With priors, net benefit is over the first strategy's, and known more closely than the runs' means show."""
        draws, grid = self.psa.draws, np.array([self.wtp or 0.0])
        if draws.declared is None:
            return self.strategies
        gains = decision_of(draws, grid).strategy_means(draws.strategies).net_benefit(grid)[0]
        by_name = dict(zip(draws.strategies, gains, strict=True))
        return self.strategies.assign(net_benefit=self.strategies["strategy"].map(by_name))

    def _ranked(self) -> pd.DataFrame:
        return self._sharpest_means().sort_values("net_benefit", ascending=False, kind="stable")

    def best_today(self) -> str:
        best, second = self._ranked().iloc[0], self._ranked().iloc[1]
        threshold = (
            "" if self.wtp is None else f"At a willingness to pay of {money(self.wtp, self.psa.currency, None)}, "
        )
        lead = f"{self.money(best['net_benefit'] - second['net_benefit'])} per person more than {second['strategy']}"
        return f"{threshold}{best['strategy']} has the highest expected net benefit: {lead}."

    def chance_of_being_best(self) -> str:
        share = chance(self._ranked().iloc[0]["probability_best"])
        return f"It is the best strategy in {share} of the {len(self.psa):,} draws."

    def certainty(self) -> str:
        if self.perfect.value == 0:
            return "No other strategy is better in any draw, so research has no value for this decision."
        worth = self._worth(self.perfect.table.iloc[0], "evpi")
        return f"Removing all uncertainty would be worth {worth}. No study can be worth more."

    def answers(self) -> Iterator[tuple[str, str]]:
        """Questions, and their answers."""
        yield "What is best today?", self.best_today()
        yield "How sure is that?", f"{self.chance_of_being_best()} {self.certainty()}"
        if self.perfect.value > 0:
            yield "Which parameters matter?", self.what_matters()
        if self.study:
            yield (
                "Is the study worth running?" if self.has_costs else "What would the study be worth?",
                self.about_the_study(),
            )
        if self.net and self.net.choices is not None:
            yield "Approve now, or wait for the study?", " ".join(appraisal_of(self.net).choice())

    @property
    def has_costs(self) -> bool:
        if self.net is None:
            return False
        appraisal = appraisal_of(self.net)
        return not appraisal.terms[appraisal.top.get("study", "")].is_free

    def assumptions(self) -> dict[str, list[str]]:
        """By design. Those that all the designs share come first, under no name."""
        by_design = self.net.assumptions if self.net else dict(self.study.assumptions or {} if self.study else {})
        if self.people and not self.net:
            of_people = [Terms.checked(self.people, "n", None).timing] if self.study else []
            of_people += self.people.assumptions
            by_design = {name: [*own, *of_people] for name, own in (by_design or {"": []}).items()}
        if self.study and not self.study.studies:
            of_summaries = (
                "The summaries are all that the study would observe, and were simulated from each draw's parameters."
            )
            by_design = {"": [of_summaries, *by_design.get("", ())]}
        if declared := self.psa.draws.declared:
            of_priors = declared.assumptions(len(self.psa.draws.parameters))
            by_design = {name: [*own, *of_priors] for name, own in (by_design or {"": []}).items()}
        lists = list(by_design.values())
        shared = [text for text in lists[0] if all(text in own for own in lists)] if lists else []
        apart = {name: [text for text in own if text not in shared] for name, own in by_design.items() if name}
        return {name: own for name, own in ({"": shared} | apart).items() if own}

    def what_matters(self) -> str:
        if self.ranking is None:
            return "The PSA came without usable draws of its parameters, so they could not be ranked."
        rows = _mattering(self.ranking, self.perfect.value)
        named = [f"{row['parameters']} ({self.money(row['evppi'])} per person)" for _, row in rows[:3].iterrows()]
        if not named:
            text = "Learning any one parameter alone would seldom change the decision. Only several together might."
        else:
            text = f"The most valuable to learn exactly {'is' if len(named) == 1 else 'are'} {_and(named)}."
            text += (
                " No other has a clear value alone."
                if len(rows) <= 3
                else f" The table below shows {len(rows) - 3} more with some value."
            )
        if self.groups:
            top = self.groups.table.iloc[int(self.groups.table["evppi"].argmax())]
            text += f" Of the groups, {top['parameters']} is worth most: {self.money(top['evppi'])} per person."
        return text

    def about_the_study(self) -> str:
        assert self.study is not None
        if self.net:
            appraisal = appraisal_of(self.net)
            row = appraisal.top
            design = f"The best design is {row['study']}. " if len(self.net.best) > 1 else ""
            verdict = "Yes. " if row["enbs"] > 0 else "No. "
            if row["enbs"] <= 0 and self.net.choices is not None and self.net.choices["net_benefit"].max() > 0:
                verdict = "Only if people have the better strategy while it runs. "
            advice = " ".join([appraisal.advice(row), *appraisal.caveat()])
            return f"{verdict if self.has_costs else ''}{design}{advice}"
        row = self.study.table.iloc[int(self.study.table["evsi"].argmax())]
        which = row.get("study")
        axis = axis_of(self.study.table)
        size = f" with {size_text(axis, row[axis])}" if axis else ""
        text = f"{which or 'The study'}{size} would be worth {self._worth(row, 'evsi')}"
        return text + ". Whether it pays depends on its costs, which were not given."

    def checks(self) -> Iterator[tuple[str, str, bool]]:
        """Each diagnostic once: what it is about, its text, and whether it is serious."""
        seen = set(self.psa.draws.account.doubts)
        for doubt in self.psa.draws.account.doubts:
            yield "Input", doubt, True
        for label, result in (
            ("EVPI", self.perfect),
            ("Parameters", self.ranking),
            ("Groups", self.groups),
            ("Study", self.study),
            ("Size", self.net),
        ):
            for note in result.diagnostics if result else ():
                if note not in seen:
                    seen.add(note)
                    yield label, note, note.serious


def thresholds_around(wtp: float) -> Floats:
    return np.linspace(0, 2 * wtp, 101)


def usable_parameters(draws: Draws, summaries: Any) -> dict[str, str] | None:
    """Those to rank, each as a group of its own; or None for all of them."""
    observed = [] if summaries is None else draws.inputs(summaries, "summaries")
    usable = {own.name: own.name for own in draws.parameters if own not in observed and not own.bad.any()}
    return None if usable and len(usable) == len(draws.parameters) else usable


def valued(
    psa: PSA, wtp: float | None, research: dict[str, Any], people: dict[str, Any], terms: dict[str, Any]
) -> tuple[Estimate, ENBS | None]:
    """The study's EVSI and, given its `terms`, its ENBS: at the sizes given, or else at those that a search tries."""
    if terms and "study" in research and not research.keys() & {"n", "follow_up", "summaries"}:
        net = best_size(psa, wtp=wtp, **research, **people | terms)
        return net.evsi, net
    study = evsi(psa, wtp=wtp, **research)
    return study, enbs(study, **people | terms) if terms else None


def _and(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def _mattering(ranking: Estimate, perfect: float) -> pd.DataFrame:
    table = ranking.table.sort_values("evppi", ascending=False, kind="stable")
    return table[(table["lower"] > 0) & (table["evppi"] >= _MATTERS * perfect)]


def _one_size_each(study: Estimate, net: ENBS | None) -> dict[str, Any]:
    """For each design its best size, or without costs its largest."""
    if (axis := axis_of(study.table)) is None:
        return {}
    rows = net.best if net else study.table.sort_values(axis)
    return {axis: dict(zip(rows["study"], rows[axis], strict=True)) if "study" in rows else rows[axis].iloc[-1]}
