"""Plots of a `PSA`: today's decision."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ... import checks
from ...arrays import Floats
from ...errors import holding_warnings
from ...measures.loss import expected_loss
from ...phrasing import effect_unit, exact, labelled
from ...psa.frontier import chance_of_being_best
from ...psa.psa import PSA, default_grid
from . import style
from .value_plots import Legend, wtp_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 3_000


def plane(psa: PSA, ax: Axes, *, wtp: float | None = None, reference: str | None = None) -> Axes:
    """Each draw's costs and effects over the reference strategy's, by default the first."""
    names = psa.strategies
    base = 0 if reference is None else names.index(checks.choice(reference, "reference", names))
    outcomes = psa.draws.outcomes
    costs, effects = outcomes - outcomes[:, base : base + 1]
    rows = slice(None, None, -(-len(psa) * (len(names) - 1) // _POINTS))
    entries: Legend = []
    for index, name in enumerate(map(labelled, names)):
        look: dict[str, Any] = {"color": style.colour(index), "marker": style.marker(index), "linestyle": "none"}
        if index != base:
            ax.plot(
                effects[index, rows],
                costs[index, rows],
                markersize=2.5,
                alpha=0.3,
                markeredgewidth=0,
                rasterized=True,
                **look,
            )
        mean = ax.plot(
            effects[index].mean(),
            costs[index].mean(),
            markersize=8,
            markeredgecolor="white",
            zorder=3,
            label=name,
            **look,
        )
        entries.append((mean[0], name + " (reference)" * (index == base)))
    ax.axhline(0, color=style.GREY, linewidth=0.7)
    ax.axvline(0, color=style.GREY, linewidth=0.7)
    if wtp is not None:
        threshold = ax.axline(
            (0, 0), slope=checks.real(wtp, "wtp", 0), color=style.INK, linestyle=(0, (5, 2)), linewidth=1
        )
        entries.append((threshold, f"WTP of {exact(wtp)}"))
    effect = style.in_units("Incremental effect", effect_unit(""), "per person")
    return style.finish(ax, effect, style.in_units("Incremental cost", psa.currency, "per person"), entries)


def _thresholds(psa: PSA, wtp: Any) -> Floats:
    given = default_grid(psa) if wtp is None else psa.draws.wtp_grid(wtp)
    assert given is not None
    return np.sort(given) if len(given) > 1 else np.linspace(0, 2 * given[0], 101)


def losses(psa: PSA, ax: Axes, *, wtp: Any = None) -> Axes:
    """Each strategy's expected loss. The lowest curve is the best strategy's, and is the EVPI."""
    with holding_warnings():
        return expected_loss(psa, wtp=_thresholds(psa, wtp) if psa.draws.has_costs else wtp).plot(ax)


def acceptability(psa: PSA, ax: Axes, *, wtp: Any = None) -> Axes:
    """Each strategy's chance of being best, with the frontier: that of the strategy that is best on average."""
    grid = _thresholds(psa, wtp)
    costs, effects = psa.draws.outcomes
    chances = np.array([chance_of_being_best(threshold * effects - costs) for threshold in grid])
    chosen = (grid[:, None] * effects.mean(axis=1) - costs.mean(axis=1)).argmax(axis=1)
    entries: Legend = [
        (ax.plot(grid, chances[:, index], label=name, **style.line(index))[0], name)
        for index, name in enumerate(map(labelled, psa.strategies))
    ]
    look: dict[str, Any] = {
        "linestyle": "none",
        "marker": "o",
        "markersize": 6,
        "markerfacecolor": "none",
        "color": style.INK,
    }
    frontier = ax.plot(
        grid, chances[np.arange(len(grid)), chosen], markevery=max(1, len(grid) // 33), label="Frontier", **look
    )
    ax.set_ylim(-0.02, 1.03)
    ax.margins(x=0.015)
    return style.finish(
        ax, wtp_label(psa.currency), "Probability of being best", [*entries, (frontier[0], "Frontier: best on average")]
    )


def chances(psa: PSA, ax: Axes, *, wtp: float | None = None) -> Axes:
    """Each strategy's chance of being best at one threshold."""
    shares = chance_of_being_best(psa.net_benefit(wtp).to_numpy().T)
    ax.barh(range(len(shares)), shares, height=0.6, color=style.colour(0))
    style.name_rows(ax, list(map(labelled, psa.strategies)))
    ax.set_xlim(0, 1)
    return style.finish(ax, "Probability of being best", "", rows=True)
