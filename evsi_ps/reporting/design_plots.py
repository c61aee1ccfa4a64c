"""Plots of an `ENBS`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import checks
from ..design.sampling_benefit import ENBS, probability_pays
from ..errors import InputError
from ..phrasing import exact
from . import style
from .value_plots import at_wtp, curves, intervals, size_axis, value_label, wtp_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def against_n(result: ENBS, ax: Axes, *, wtp: float | None = None) -> Axes:
    table, wtp = at_wtp(result.table, "enbs", wtp)
    label = value_label(result.evsi, "ENBS", wtp, "")
    if "n" not in table:
        intervals(ax, table, "enbs", 1)
        ax.axvline(0, color=style.INK, linewidth=0.9)
        return style.finish(ax, f"{label}, with its 95% interval", "", rows=True)
    entries = curves(ax, table, "n", "enbs")
    ax.axhline(0, color=style.INK, linewidth=0.9)
    best = at_wtp(result.best, "enbs", wtp)[0]
    row = best.iloc[int(best["enbs"].argmax())]
    if row["enbs"] > 0:
        star = ax.plot(
            row["n"], row["enbs"], "*", markersize=14, color=style.INK, markeredgecolor="white", label="Best"
        )
        entries.append((star[0], f"Best: n = {exact(row['n'])}"))
        if row["n_low"] < row["n_high"]:
            band = ax.axvspan(row["n_low"], row["n_high"], color=style.GREY, alpha=0.13, linewidth=0)
            entries.append((band, f"Within {100 * result._tolerance:g}% of the best"))
    size_axis(ax, table["n"])
    return style.finish(ax, "Sample size, n", label, entries)


def against_wtp(result: ENBS, ax: Axes) -> Axes:
    entries = curves(ax, result.table, "wtp", "enbs")
    ax.axhline(0, color=style.INK, linewidth=0.9)
    return style.finish(ax, wtp_label(result.evsi.currency), value_label(result.evsi, "ENBS", unit=""), entries)


def probability(
    result: ENBS,
    ax: Axes,
    *,
    wtp: float | None = None,
    n: int | None = None,
    study: str | None = None,
    population: Any = None,
    horizon: Any = None,
) -> Axes:
    """The chance that one study, by default the best, pays under other populations and horizons."""
    table = at_wtp(result.table, "enbs", wtp)[0]
    for key, wanted in (("study", study), ("n", n)):
        if wanted is not None and (key not in table or not len(table := table[table[key] == wanted])):
            raise InputError(f"The result has no {key} {wanted!r}. Choose one from its table.")
    run = table[table["n"] > 0] if "n" in table and table["n"].any() else table
    at = int(run.index[int(run["enbs"].argmax())])
    row, assumed = result.table.iloc[at], result._population
    value, se = result.evsi.table[["evsi", "se"]].iloc[at]

    def axis(given: Any, name: str, top: float) -> Any:
        values = np.linspace(top / 80, top, 80) if given is None else np.sort(checks.grid(given, name, 2_000))
        if len(values) < 2 or values[0] == 0:
            raise InputError(f"The plot needs at least two values of {name}, all above zero.")
        return values

    # Reach past the population at which the study breaks even, so that the change from no to yes is in view.
    break_even = assumed.population * row["cost"] / row["population_evsi"] if row["population_evsi"] > 0 else 0
    people = axis(
        population, "population", float(np.clip(3 * break_even, 1.3 * assumed.population, 30 * assumed.population))
    )
    years = axis(horizon, "horizon", 2 * assumed.horizon)
    total = np.outer([replace(assumed, population=1, horizon=span).people for span in years], people)
    chance = probability_pays(total * value - row["cost"], np.hypot(total * se, result._cost_sd[at]))
    mesh = ax.pcolormesh(people, years, chance, cmap="cividis", vmin=0, vmax=1, shading="gouraud", rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.03)
    bar.set_label("Probability that the study pays", fontsize=9.5)
    bar.ax.tick_params(labelsize=9)
    ax.set(xlim=people[[0, -1]], ylim=years[[0, -1]])
    size = f"n = {exact(row['n'])}" if "n" in row else "this study"
    star = ax.plot(assumed.population, assumed.horizon, "*", markersize=14, color=style.INK, markeredgecolor="white")
    style.finish(ax, "People affected each year", "Time horizon (years)", [(star[0], f"As assumed, with {size}")])
    ax.grid(False)
    return ax
