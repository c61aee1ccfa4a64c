"""Plots of Monte Carlo results and of the convergence study."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ... import checks
from ...problems.convergence import PROBLEMS, Reproduction
from ...sampling.result import MonteCarlo
from . import style
from .value_plots import Legend, intervals

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_METHODS = {
    "ps": "Algorithm 1",
    "ps_reg": "Algorithm 2",
    "ps_auto": "Adaptive (ps_auto)",
    "gam": "GAM",
    "gam_absolute": "GAM, absolute net benefit",
    "nested": "Nested Monte Carlo",
    "multilevel": "Multilevel Monte Carlo",
}


def interval(result: MonteCarlo, ax: Axes) -> Axes:
    intervals(ax, result.table, result.measure, 1)
    return style.finish(ax, f"{result.heading()}, with its 95% interval", "", rows=True)


def convergence(result: Reproduction, ax: Axes, *, problem: int = 3) -> Axes:
    table = result.table[result.table["problem"] == checks.whole(problem, "problem", 1, len(PROBLEMS))]
    entries: Legend = []
    for index, (method, label) in enumerate(_METHODS.items()):
        if len(rows := table[table["method"] == method]):
            ours = ax.loglog(
                rows["samples"], rows["mse"], marker=style.marker(index), markersize=4, label=label, **style.line(index)
            )
            entries.append((ours[0], label))
            ax.plot(
                rows["samples"],
                rows["authors_mse"],
                style.marker(index),
                markersize=9,
                color=style.colour(index),
                fillstyle="none",
            )
    entries.append(
        (ax.plot([], [], "o", markersize=9, color=style.GREY, fillstyle="none")[0], "Open marks: the authors' values")
    )
    return style.finish(ax, "Samples", f"Mean squared error, Problem {problem}", entries)
