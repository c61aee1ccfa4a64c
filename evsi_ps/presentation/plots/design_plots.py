"""Plots of an `ENBS`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import checks
from ...design.accounts import accounts, is_affordable
from ...design.result import ENBS
from ...errors import InputError
from ...measures.valuing.estimate import axis_of
from . import style
from .value_plots import SIZE_LABELS, at_wtp, curves, intervals, size_axis, size_name, value_label, wtp_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes
_LONG = 100.0  # years shown, if the horizon is endless


def against_size(result: ENBS, ax: Axes, *, wtp: float | None = None) -> Axes:
    table, wtp = at_wtp(result.table, "enbs", wtp)
    label = value_label(result.evsi, "ENBS", wtp, "")
    if (axis := axis_of(table)) is None:
        intervals(ax, table, "enbs", len(table))
        ax.axvline(0, color=style.INK, linewidth=0.9)
        return style.finish(ax, f"{label}, with its 95% interval", "", rows=True)
    entries = curves(ax, table, axis, "enbs")
    ax.axhline(0, color=style.INK, linewidth=0.9)
    best = at_wtp(result.best, "enbs", wtp)[0]
    row = best.iloc[int(best["enbs"].argmax())]
    if "scenario" in table:
        paying = best[best["enbs"] > 0]
        stars = ax.plot(paying[axis], paying["enbs"], "*", markersize=12, color=style.INK, markeredgecolor="white")
        entries += [(stars[0], "Each one's best size")] * (len(paying) > 0)
    elif row["enbs"] > 0 and len(table) > 1:
        star = ax.plot(
            row[axis], row["enbs"], "*", markersize=14, color=style.INK, markeredgecolor="white", label="Best"
        )
        entries.append((star[0], f"Best: {size_name(axis, row[axis])}"))
        low, high = row[f"{axis}_low"], row[f"{axis}_high"]
        if low < high:
            band = ax.axvspan(low, high, color=style.GREY, alpha=0.13, linewidth=0)
            entries.append((band, f"Within {100 * result.tolerance:g}% of the best"))
    planned = [own for _, of_a_design in best.iterrows() if (own := result.planned(of_a_design)) is not None]
    if planned:
        sizes, look = [own[axis] for own in planned], {"color": style.INK, "markerfacecolor": "none"}
        rings = ax.plot(sizes, [own["enbs"] for own in planned], "o", markersize=12, **look)  # type: ignore[arg-type]
        entries.append((rings[0], f"Planned: {size_name(axis, sizes[0])}" if len(set(sizes)) == 1 else "Planned"))
    size_axis(ax, table[axis])
    return style.finish(ax, SIZE_LABELS[axis], label, entries)


def against_wtp(result: ENBS, ax: Axes) -> Axes:
    entries = curves(ax, result.table, "wtp", "enbs")
    ax.axhline(0, color=style.INK, linewidth=0.9)
    return style.finish(ax, wtp_label(result.evsi.currency), value_label(result.evsi, "ENBS", unit=""), entries)


def best_size(result: ENBS, ax: Axes) -> Axes:
    """The best of the sizes tried at each WTP, with those that are nearly as good. It is 0 where no study pays."""
    axis, best = axis_of(result.table) or "n", result.best
    pays = best["enbs"] > 0
    sizes = {"best": best[axis] * pays, "lower": best[f"{axis}_low"] * pays, "upper": best[f"{axis}_high"] * pays}
    entries = curves(ax, best.drop(columns=axis).assign(**sizes), "wtp", "best")
    ax.set_ylim(bottom=0)
    shading = f"shaded: within {100 * result.tolerance:g}% of its ENBS"
    if len(entries) == 1:
        entries = [(entries[0][0], f"The best size; {shading}")]
    return style.finish(ax, wtp_label(result.evsi.currency), f"Best {SIZE_LABELS[axis].lower()}", entries)


def probability(
    result: ENBS,
    ax: Axes,
    *,
    wtp: float | None = None,
    n: int | None = None,
    follow_up: float | None = None,
    study: str | None = None,
    population: Any = None,
    horizon: Any = None,
) -> Axes:
    """The chance that one study, by default the best, has an ENBS above zero under other populations and horizons."""
    table = at_wtp(result.table, "enbs", wtp)[0]
    for key, wanted in (("study", study), ("n", n), ("follow_up", follow_up)):
        if wanted is not None and (key not in table or not len(table := table[table[key] == wanted])):
            raise InputError(f"The result has no {key} {wanted!r}. Choose one from its table.")
    size = axis_of(table)
    run = table[table[size] > 0] if size and table[size].any() else table
    if n is None and follow_up is None and (affordable := is_affordable(run, result.costings)).any():
        run = run[affordable]
    at = int(run.index[int(run["enbs"].argmax())])
    row, planned = result.table.iloc[at], replace(result.evsi, plans=result.plans)
    costing = result.study_of(row)[0]
    assumed = costing.population

    def axis(given: Any, name: str, top: float) -> Any:
        values = np.linspace(top / 80, top, 80) if given is None else np.sort(checks.grid(given, name, 2_000))
        if len(values) < 2 or values[0] == 0:
            raise InputError(f"The plot needs at least two values of {name}, all above zero.")
        return values

    # Reach past the population at which the study breaks even, so that the change from no to yes is in view.
    break_even = assumed.population * row["cost"] / row["population_evsi"] if row["population_evsi"] > 0 else 0
    usual = assumed.population or assumed.prevalent
    people = axis(population, "population", float(np.clip(3 * break_even, 1.3 * usual, 30 * usual)))
    years = axis(horizon, "horizon", 2 * assumed.horizon if np.isfinite(assumed.horizon) else _LONG)
    rows, chance = result.evsi.table.iloc[[at] * len(people)], []
    for span in years:
        costings = {row.get("study", ""): costing.for_one_a_year(span, assumed.discount)}
        chance.append(accounts(planned, costings, rows, people)["probability_pays"])
    mesh = ax.pcolormesh(people, years, chance, cmap="cividis", vmin=0, vmax=1, shading="gouraud", rasterized=True)
    bar = ax.figure.colorbar(mesh, ax=ax, pad=0.03)
    bar.set_label("Chance that the ENBS is above zero", fontsize=9.5)
    bar.ax.tick_params(labelsize=9)
    ax.set(xlim=people[[0, -1]], ylim=years[[0, -1]])
    which = size_name(size, row[size]) if size else "this study"
    star = ax.plot(assumed.population, assumed.horizon, "*", markersize=14, color=style.INK, markeredgecolor="white")
    style.finish(ax, "People affected each year", "Time horizon (years)", [(star[0], f"As assumed, with {which}")])
    ax.grid(False)
    return ax
