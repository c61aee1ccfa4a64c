"""Reasons to doubt an ENBS."""

from collections.abc import Iterator, Mapping

import pandas as pd

from ..measures.valuing.estimate import axis_of, size_text
from ..measures.valuing.simulation import Cell
from ..notes import Note
from ..phrasing import argument, exact, option
from ..studies.base import Plan
from .costing import Costing
from .ledger import cells_of


def label(row: pd.Series, best: pd.DataFrame) -> str:
    """What tells one of the best rows from the others."""
    parts = [str(row["study"])] if "study" in row else []
    parts += [f"WTP {exact(row['wtp'])}"] if "wtp" in row and best["wtp"].nunique() > 1 else []
    return ", ".join(parts)


def of_edges(table: pd.DataFrame, best: pd.DataFrame) -> Iterator[Note]:
    """`table` has the sizes that are over the budget too, since a best size against the budget is at no edge."""
    if (axis := axis_of(table)) is None:
        return
    designs = table["study"] if "study" in table else table[axis] * 0
    sizes = table[table[axis] > 0].groupby(designs)[axis].agg(["min", "max"])
    ends = sizes.reindex(best["study"] if "study" in best else best[axis] * 0).to_numpy()
    several = ends[:, 0] < ends[:, 1]
    # A study that loses money loses least when smallest, and that is no reason to look below the grid.
    for at_edge, side, cure in (
        ((best[axis] == ends[:, 1]) & (several | (best["enbs"] > 0)), "largest", "larger"),
        ((best[axis] == ends[:, 0]) & several & (best["enbs"] > 0), "smallest", "smaller"),
    ):
        if at_edge.any():
            labels = [label(row, best) for _, row in best[at_edge][:3].iterrows()]
            where = f" ({'; '.join(labels)}{' and more' if at_edge.sum() > 3 else ''})" if labels[0] else ""
            text = f"The best size is at the edge of the grid{where}: it is the {side} tried. Try {cure} sizes too."
            yield Note(text, "edge", True)


def _of_timing(costing: Costing, plans: Mapping[float | None, Plan]) -> Iterator[Note]:
    horizon = costing.population.horizon
    late = {size: years for size, plan in plans.items() if (years := costing.years_to_results(plan)) >= horizon}
    if costing.population.uptake == 0 or costing.population.delay >= horizon:
        yield Note("Nobody benefits: the results arrive after the horizon, or have no uptake.", "nobody", True)
    elif late:
        size, years = min(late.items(), key=lambda item: item[1])
        where = f"From {size_text(costing.axis, size)}, the" if size else "The"
        sooner = f"a higher {argument('recruitment_rate')}" if costing.terms.recruitment_rate else "a shorter follow-up"
        text = (
            f"{where} results take {years:.3g} years or more, which outlasts the {argument('horizon')} of "
            f"{exact(horizon)}, so nobody benefits. Use a smaller study, or {sooner}."
        )
        yield Note(text, "nobody", len(late) == len(plans))
    takes_time = any(plan.follow_up for plan in plans.values())
    if takes_time and not costing.terms.time_unit and (costing.axis != "n" or not costing.population.delay):
        text = (
            "The time that the follow-up takes is not counted, so the study looks better than it is. Give the unit of "
            f"its times, as in {option('time_unit', 'months')}"
        )
        yield Note(text + (f", or include it in {argument('delay')}." if costing.axis == "n" else "."), "time", True)
    if (costing.terms.recruitment_rate or 0) > costing.population.population and not costing.population.prevalent:
        text = (
            f"{argument('recruitment_rate')} is more than the {argument('population')} who face the decision each year."
        )
        yield Note(text + " That needs participants from elsewhere.", "recruitment")


def of_terms(table: pd.DataFrame, costings: Mapping[str, Costing], plans: Mapping[Cell, Plan]) -> Iterator[Note]:
    cells = dict.fromkeys(cells_of(table))
    for name, own in costings.items():
        notes = list(
            _of_timing(own, {size: plans[design, size] for design, size in cells if design == name and size != 0})
        )
        if own.is_free:
            running_cost = "cost_per_participant" if own.axis == "n" else "cost_per_time"
            text = (
                "No costs were given, so this is the study's whole value and not what it would gain. Give "
                f"{argument('setup_cost')} and {argument(running_cost)}."
            )
            notes.append(Note(text, "free", True))
        yield from (note.about(name) for note in notes)
