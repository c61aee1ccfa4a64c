"""Plots of an `Estimate`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ... import checks
from ...errors import InputError
from ...measures.valuing.estimate import IN_MONEY, Estimate, axis_of, scope_of, title_of
from ...phrasing import argument, effect_unit, exact, labelled, number
from . import style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_CURVES = 8
SIZE_LABELS = {"n": "Sample size, n", "follow_up": "Further follow-up"}
Legend = list[tuple[Any, str]]


def wtp_label(currency: str | None) -> str:
    return style.in_units("Willingness to pay", currency, f"per {effect_unit()}")


def at_wtp(table: pd.DataFrame, measure: str, wtp: float | None) -> tuple[pd.DataFrame, float | None]:
    """The rows at one threshold: by default the one where the value peaks."""
    if "wtp" not in table:
        return table, None
    known = table["wtp"].to_numpy()
    chosen = (
        known[int(table[measure].argmax())] if wtp is None else known[np.abs(known - checks.real(wtp, "wtp")).argmin()]
    )
    if wtp is not None and not np.isclose(chosen, wtp):
        raise InputError(f"{argument('wtp')}: the result has no value at {exact(wtp)}. The nearest is {exact(chosen)}.")
    return table[known == chosen], float(chosen)


def value_label(result: Estimate, name: str | None = None, wtp: float | None = None, unit: str | None = None) -> str:
    if result.measure not in IN_MONEY:
        return title_of(result)
    label = style.in_units(
        name or IN_MONEY[result.measure], result.currency, scope_of(result) if unit is None else unit
    )
    return label if wtp is None else f"{label} at a WTP of {exact(wtp)}"


def size_name(axis: str, size: Any) -> str:
    return f"n = {exact(size)}" if axis == "n" else f"follow-up {exact(size)}"


def series(table: pd.DataFrame, along: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    """The table's curves, each with a name made of whatever tells it from the others."""
    keys = [
        key
        for key in ("scenario", "method", "parameters", "strategy", "study", *SIZE_LABELS)
        if key in table and key != along
    ]
    keys = [key for key in keys if table[key].nunique() > 1] or keys[-1:] * (along is None)
    for values, rows in table.groupby(keys, sort=False) if keys else [((), table)]:
        words = [
            size_name(key, value) if key in SIZE_LABELS else labelled(value)
            for key, value in zip(keys, values, strict=True)
        ]
        yield ", ".join(words), rows.sort_values(along) if along else rows


def curves(ax: Axes, table: pd.DataFrame, along: str, measure: str, most: int = _MOST_CURVES) -> Legend:
    """Each curve with its 95% band. Of too many, an even spread of sizes is kept, or else the largest."""
    found = list(series(table, along))
    if len(found) > most:
        by_size = np.argsort([-rows[measure].max() for _, rows in found], kind="stable")
        spread = np.linspace(0, len(found) - 1, most).round().astype(int)
        found = [found[at] for at in sorted(by_size[spread] if axis_of(table) not in (None, along) else by_size[:most])]
    entries: Legend = []
    for index, (name, rows) in enumerate(found):
        dots: dict[str, Any] = {"marker": style.marker(index), "markersize": 4} if len(rows) <= 15 else {}
        of_what = f" of {labelled(rows['parameters'].iloc[0])}" if "parameters" in rows else ""
        label = name or f"{measure.upper()}{of_what}, with its 95% interval"
        entries.append((ax.plot(rows[along], rows[measure], label=label, **style.line(index), **dots)[0], label))
        shade = 0.18 if len(found) <= 3 else 0.08
        ax.fill_between(rows[along], rows["lower"], rows["upper"], color=style.colour(index), alpha=shade, linewidth=0)
    return entries


def _ceilings(result: Estimate) -> Iterator[tuple[str, pd.DataFrame, str, dict[str, Any]]]:
    if result.ceilings is None or result.scenarios:  # a set for each scenario would hide the curves
        return
    designs = list(series(result.ceilings, "wtp" if "wtp" in result.ceilings else "evpi"))
    for index, (name, rows) in enumerate(designs):
        look = {"color": style.colour(index) if name else style.GREY, "linewidth": 1}
        if "limit" in rows and rows["limit"].notna().all():
            label = f"Limit as n grows, {name}" if name else "Limit as n grows"
            yield label, rows, "limit", look | {"linestyle": (0, (1, 2 + index))}
        if "evppi" in rows and rows["evppi"].notna().all():
            label = f"EVPPI, {name}" if name else "EVPPI of the study's parameters"
            yield label, rows, "evppi", look | {"linestyle": (0, (9, 3, *[1, 3] * index))}
    yield "EVPI", designs[0][1], "evpi", {"color": style.GREY, "linestyle": "solid", "linewidth": 1}


def against_wtp(result: Estimate, ax: Axes, *, top: int = _MOST_CURVES) -> Axes:
    entries = curves(ax, result.table, "wtp", result.measure, checks.whole(top, "top", 1))
    for label, rows, column, look in _ceilings(result):
        entries.append((ax.plot(rows["wtp"], rows[column], label=label, **look)[0], label))
    ax.set_ylim(bottom=0)
    ax.margins(x=0.01)
    return style.finish(ax, wtp_label(result.currency), value_label(result), entries)


def size_axis(ax: Axes, sizes: pd.Series[Any]) -> None:
    """A logarithmic axis where the sizes span too much for a linear one."""
    if sizes.min() > 0 and sizes.max() > 200 * sizes.min():
        ax.set_xscale("log")
    else:
        ax.set_xlim(left=0)


def against_size(result: Estimate, ax: Axes, *, wtp: float | None = None) -> Axes:
    table, wtp = at_wtp(result.table, result.measure, wtp)
    axis = axis_of(table) or "n"
    entries = curves(ax, table, axis, result.measure)
    for label, rows, column, look in _ceilings(result):
        entries.append((ax.axhline(at_wtp(rows, column, wtp)[0][column].iloc[0], label=label, **look), label))
    ax.set_ylim(0, 1.05 * max(table["upper"].max(), *(np.max(handle.get_ydata()) for handle, _ in entries)) or None)
    size_axis(ax, table[axis])
    return style.finish(ax, SIZE_LABELS[axis], value_label(result, wtp=wtp), entries)


def intervals(ax: Axes, table: pd.DataFrame, measure: str, top: int) -> str:
    """One row for each value, with its interval. Returns a note on any that were left out."""
    found = list(series(table, None))
    total = len(found)
    if "parameters" in table and "method" not in table:  # a parameter's scenarios stay together
        highest = table.groupby("parameters")[measure].max()
        found.sort(
            key=lambda item: (
                -highest[item[1]["parameters"].iloc[0]],
                item[1]["parameters"].iloc[0] * ("scenario" in table),
            )
        )
    found = found[:top]
    value, lower, upper = np.array([rows[[measure, "lower", "upper"]].iloc[0] for _, rows in found], float).T
    places = np.arange(len(found))
    ax.hlines(places, lower, upper, color=style.colour(0), linewidth=2, alpha=0.55)
    ax.plot(value, places, "o", color=style.colour(0), markersize=5.5, clip_on=False, label=measure)
    style.name_rows(ax, [name for name, _ in found])
    return f"; the first {len(found)} of {total:,}" if total > len(found) else ""


def ranking(result: Estimate, ax: Axes, *, wtp: float | None = None, top: int = 20) -> Axes:
    table, wtp = at_wtp(result.table, result.measure, wtp)
    cut = intervals(ax, table, result.measure, checks.whole(top, "top", 1))
    entries: Legend = []
    if result.ceilings is not None and not result.scenarios:
        evpi = at_wtp(result.ceilings, "evpi", wtp)[0]["evpi"].iloc[0]
        entries = [(ax.axvline(evpi, color=style.GREY, linewidth=1, label="EVPI"), f"EVPI, {number(evpi, 3)}")]
    if table["lower"].min() >= 0:
        ax.set_xlim(left=0)
    return style.finish(ax, f"{value_label(result, wtp=wtp)}, with 95% intervals{cut}", "", entries, rows=True)


def fit(result: Estimate, ax: Axes, *, summary: str | None = None, wtp: float | None = None) -> Axes:
    """The fitted gain from the best other strategy, against one summary. Above zero the decision changes."""
    sample = result.fit
    assert sample is not None
    name = next(iter(sample.summaries)) if summary is None else checks.choice(summary, "summary", sample.summaries)
    wtp = at_wtp(result.table, result.measure, wtp)[1]

    def net(values: Any) -> Any:
        return np.insert(values[0] if wtp is None else wtp * values[1] - values[0], 0, 0, axis=0)

    today, fitted = int(net(sample.means).argmax()), net(sample.fitted)
    gains = fitted - fitted[today]
    gains[today] = -np.inf
    gain, winner = gains.max(axis=0), np.where(gains.max(axis=0) > 0, gains.argmax(axis=0), today)
    entries: Legend = []
    for strategy in sorted(set(winner.tolist()), key=lambda strategy: strategy != today):
        stays, rows = strategy == today, winner == strategy
        look: dict[str, Any] = {
            "color": "#a5a5a5" if stays else style.colour(strategy),
            "marker": "." if stays else style.marker(strategy),
        }
        label = f"{'Stay with' if stays else 'Switch to'} {labelled(result.strategies[strategy])}"
        dots = ax.plot(
            sample.summaries[name][rows],
            gain[rows],
            linestyle="none",
            markersize=3.5,
            rasterized=True,
            label=label,
            **look,
        )
        entries.append((dots[0], label))
    ax.axhline(0, color=style.INK, linewidth=0.9)
    about = f" ({sample.label})" if sample.label not in ("", name) else ""
    return style.finish(ax, name + about, value_label(result, "Gain from switching", wtp, "per person"), entries)
