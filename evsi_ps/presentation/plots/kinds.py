"""Which plots each result has, and which it draws by default."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from ... import checks
from ...design.across import ScenariosENBS
from ...design.result import ENBS
from ...errors import InputError
from ...measures.valuing.estimate import Estimate, axis_of
from ...phrasing import argument, nearest
from ...problems.convergence import Reproduction
from ...psa.psa import PSA
from ...results import draw
from ...sampling.result import MonteCarlo
from . import decision_plots, design_plots, price_plots, sampling_plots, style, value_plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _count(table: pd.DataFrame, key: str) -> int:
    return table[key].nunique() if key in table else 0


def _draw(
    kinds: Mapping[str, Callable[..., Axes]], result: object, ax: Axes | None, kind: str | None, options: dict[str, Any]
) -> Axes:
    """The first of `kinds` is the default."""
    plot = kinds[next(iter(kinds)) if kind is None else checks.choice(kind, "kind", kinds)]
    known = list(inspect.signature(plot).parameters)[2:]
    for name in options.keys() - set(known):
        raise InputError(f"This plot has no option {argument(name)}. {nearest(name, known)}")
    return plot(result, ax or style.new_axes(), **options)


@draw.register(Estimate)
def _estimate(result: Estimate, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    axis = axis_of(result.table) or "n"
    sizes, thresholds = _count(result.table, axis), _count(result.table, "wtp")
    kinds: dict[str, Callable[..., Axes]] = {}
    if result.price:
        kinds["price"] = price_plots.of_a_measure
    if thresholds > max(sizes, 1) and "wtp" not in options:
        kinds["wtp"] = value_plots.against_wtp
    if sizes > 1:
        kinds[axis] = value_plots.against_size
    kinds["ranking"] = value_plots.ranking
    kinds |= {"wtp": value_plots.against_wtp} if thresholds else {}
    kinds |= dict.fromkeys((axis, "n"), value_plots.against_size) if sizes else {}
    kinds |= {"fit": value_plots.fit} if result.fit else {}
    return _draw(kinds, result, ax, kind, options)


@draw.register(PSA)
def _psa(psa: PSA, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    kinds: dict[str, Callable[..., Axes]] = {}
    if psa.draws.has_costs:
        kinds = {"plane": decision_plots.plane, "acceptability": decision_plots.acceptability}
    return _draw(kinds | {"chances": decision_plots.chances, "loss": decision_plots.losses}, psa, ax, kind, options)


@draw.register(ENBS)
def _enbs(result: ENBS, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    kinds: dict[str, Callable[..., Axes]] = {}
    if isinstance(result, ScenariosENBS) and result.has_one_price_curve:
        kinds["price"] = price_plots.of_a_study
    kinds |= dict.fromkeys((axis_of(result.table) or "n", "n"), design_plots.against_size)
    # Scenarios, and a population by year, have no one number or horizon to vary.
    if not (isinstance(result, ScenariosENBS) or result.study_of(result.top)[0].population.population_by_year):
        kinds["probability"] = design_plots.probability
    if _count(result.table, "wtp") > 1:
        kinds["wtp"] = design_plots.against_wtp
        kinds |= {"best_size": design_plots.best_size} if axis_of(result.table) else {}
    return _draw(kinds, result, ax, kind, options)


@draw.register(MonteCarlo)
def _monte_carlo(result: MonteCarlo, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    return _draw({"interval": sampling_plots.interval}, result, ax, kind, options)


@draw.register(Reproduction)
def _reproduction(result: Reproduction, ax: Axes | None, kind: str | None, **options: Any) -> Axes:
    return _draw({"convergence": sampling_plots.convergence}, result, ax, kind, options)
