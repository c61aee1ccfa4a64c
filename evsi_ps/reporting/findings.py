"""Everything that a report computes, and the answer in plain words."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import checks
from ..design.population import Population
from ..design.sampling_benefit import ENBS, enbs
from ..errors import EvsiWarning, InputError
from ..measures.estimate import Estimate
from ..measures.voi import evpi, evppi, evsi
from ..phrasing import argument, chance, exact, money
from ..psa.draws import PSA
from .decision_plots import default_grid

_MATTERS = 0.01  # of the EVPI


@dataclass(frozen=True)
class Findings:
    psa: PSA
    wtp: float | None
    strategies: pd.DataFrame
    perfect: Estimate
    ranking: Estimate | None
    groups: Estimate | None
    study: Estimate | None
    net: ENBS | None
    people: Population | None
    # The same over a range of thresholds.
    perfect_curve: Estimate | None
    leading_curves: Estimate | None
    study_curves: Estimate | None

    @classmethod
    def of(
        cls,
        psa: PSA,
        wtp: float | None,
        groups: Mapping[str, Any] | None,
        research: dict[str, Any],
        people: dict[str, Any] | None,
        costs: dict[str, Any],
        common: dict[str, Any],
    ) -> Findings:
        """The dicts hold keywords: `research` of `evsi`, `people` and `costs` of `enbs`, `common` of every fit."""
        threshold, population = psa._one_wtp(wtp), Population(**people) if people else None
        if costs and not (research and people):
            raise InputError(
                f"A study's costs can be weighed only with a {argument('study')}, a {argument('population')} and a "
                f"{argument('horizon')}."
            )
        grid = None if threshold is None else np.linspace(0, 2 * threshold, 101) if threshold else default_grid(psa)
        if "study" in research:
            research = research | {"rng": checks.seed(research.get("rng"))}
        study = evsi(psa, wtp=threshold, **research, **common) if research else None
        observed = psa._inputs(research["summaries"], "summaries") if "summaries" in research else []
        usable = {c.name: c.name for c in psa._parameters if c not in observed and not c.bad.any()}
        ranking = (
            evppi(psa, None if len(usable) == len(psa._parameters) else usable, wtp=threshold, **common)
            if usable
            else None
        )
        perfect = evpi(psa, wtp=threshold)
        leading = [] if ranking is None else list(_mattering(ranking, perfect.value)["parameters"][:5])
        grouped = evppi(psa, groups, wtp=threshold, **common) if groups else None
        net = enbs(study, **people, **costs) if study and people and costs else None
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
        text = f"{value} per person (95% interval {lower} to {upper})"
        if self.people:
            text += f", or {self.money(row[measure] * self.people.people)} for everyone who could benefit"
        return text

    def answers(self) -> Iterator[tuple[str, str]]:
        """Questions, and their answers."""
        ranked = self.strategies.sort_values("net_benefit", ascending=False, kind="stable")
        best, second = ranked.iloc[0], ranked.iloc[1]
        threshold = (
            "" if self.wtp is None else f"At a willingness to pay of {money(self.wtp, self.psa.currency, None)}, "
        )
        lead = f"{self.money(best['net_benefit'] - second['net_benefit'])} per person more than {second['strategy']}"
        yield "What is best today?", f"{threshold}{best['strategy']} has the highest expected net benefit: {lead}."

        text = f"It is the best strategy in {chance(best['probability_best'])} of the {len(self.psa):,} draws. "
        if self.perfect.value == 0:
            yield "How sure is that?", text + "No other is better in any, so research has no value for this decision."
        else:
            text += f"Removing all uncertainty would be worth {self._worth(self.perfect.table.iloc[0], 'evpi')}"
            yield "How sure is that?", text + ". No study can be worth more."
            yield "Which parameters matter?", self._parameters()
        if self.study:
            yield "Is the study worth running?" if self.net else "What would the study be worth?", self._study()

    def _parameters(self) -> str:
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

    def _study(self) -> str:
        assert self.study is not None
        if self.net:
            row = self.net.best.iloc[int(self.net.best["enbs"].argmax())]
            design = f"The best design is {row['study']}. " if len(self.net.best) > 1 else ""
            return f"{'Yes' if row['enbs'] > 0 else 'No'}. {design}{self.net._advice(row)}"
        row = self.study.table.iloc[int(self.study.table["evsi"].argmax())]
        which = row.get("study")
        size = f" with n = {exact(row['n'])}" if "n" in row else ""
        text = f"{which or 'The study'}{size} would be worth {self._worth(row, 'evsi')}"
        return text + ". Whether it pays depends on its costs, which were not given."

    def checks(self) -> Iterator[tuple[str, str, bool]]:
        """Each diagnostic once: what it is about, its text, and whether it is serious."""
        seen = set(self.psa._account.doubts)
        for doubt in self.psa._account.doubts:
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


def _and(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def _mattering(ranking: Estimate, perfect: float) -> pd.DataFrame:
    table = ranking.table.sort_values("evppi", ascending=False, kind="stable")
    return table[(table["lower"] > 0) & (table["evppi"] >= _MATTERS * perfect)]


def _one_size_each(study: Estimate, net: ENBS | None) -> dict[str, Any]:
    """For each design its best size, or without costs its largest."""
    if "n" not in study.table:
        return {}
    rows = net.best if net else study.table.sort_values("n")
    return {"n": dict(zip(rows["study"], rows["n"], strict=True)) if "study" in rows else rows["n"].iloc[-1]}
