"""Plots against the reduction in a price."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...design.across import ScenariosENBS
from ...measures.valuing.estimate import Estimate
from ...scenarios.price import Price
from . import style
from .value_plots import Legend, at_wtp, curves, value_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Those with research are hatched, so that the four differ in grey too.
_CHOICES = {
    "Reject": ("#f4d9c8", ""),
    "Only in research": ("#f4d9c8", "//"),
    "Approve with research": ("#cfe9e0", "//"),
    "Approve": ("#cfe9e0", ""),
}


def _scale(price: Price) -> float:
    return 1 if price.mean_price is None else 100


def _finish(ax: Axes, price: Price, wtp: float | None, label: str, entries: Legend) -> Axes:
    break_even, tried = price.break_even[wtp or 0.0], list(price.reductions.values())
    if tried[0] <= break_even <= tried[-1]:
        line = ax.axvline(break_even * _scale(price), color=style.INK, linewidth=1, linestyle=(0, (1, 2)))
        entries = [*entries, (line, f"Breaks even at {price.text(break_even)}")]
    ax.margins(x=0)
    unit = (price.currency, "per person") if price.mean_price is None else (None, "%")
    return style.finish(ax, style.in_units(f"Reduction in the price of {price.strategy}", *unit), label, entries)


def of_a_measure(result: Estimate, ax: Axes, *, wtp: float | None = None) -> Axes:
    assert result.price is not None
    table, wtp = at_wtp(result.table, result.measure, wtp)
    reductions = table["scenario"].map(result.price.reductions) * _scale(result.price)
    entries = curves(ax, table.drop(columns="scenario").assign(reduction=reductions), "reduction", result.measure)
    ax.set_ylim(bottom=0)
    return _finish(ax, result.price, wtp, value_label(result, wtp=wtp), entries)


def of_a_study(result: ScenariosENBS, ax: Axes) -> Axes:
    """The EVPI and the best study's ENBS, over a background that shows the best of the four choices."""
    price, table = result.evsi.price, result.by_price
    assert price is not None
    x = table["reduction"].to_numpy() * _scale(price)
    entries: Legend = [(ax.plot(x, table["evpi"], **style.line(1))[0], "EVPI for everyone")]
    entries.append((ax.plot(x, table["enbs"], marker="o", markersize=3, **style.line(0))[0], "ENBS at the best size"))
    ax.fill_between(x, table["lower"], table["upper"], color=style.colour(0), alpha=0.18, linewidth=0)
    ax.axhline(0, color=style.INK, linewidth=0.9)
    edges, bands = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]]), {}
    for start, stop, choice in zip(edges[:-1], edges[1:], table["choice"], strict=True):
        colour, hatch = _CHOICES[choice]
        bands[choice] = ax.axvspan(start, stop, facecolor=colour, edgecolor="white", hatch=hatch, linewidth=0, zorder=0)
    entries += [(band, choice) for choice, band in bands.items()]
    wtp = result.top.get("wtp")
    return _finish(ax, price, wtp, value_label(result.evsi, "Value of research", wtp, ""), entries)
