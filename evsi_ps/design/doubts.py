"""Reasons to doubt an ENBS."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ..arrays import Floats
from ..measures.valuing.estimate import axis_of, size_text
from ..measures.valuing.simulation import DesignAndSize
from ..notes import Note
from ..phrasing import argument, exact, option
from ..studies.base import Plan
from .accounts import cells_of
from .assumptions import is_on_its_timeline
from .costing import Costing


def label(row: pd.Series, best: pd.DataFrame) -> str:
    """What tells one of the best rows from the others."""
    parts = [str(row["study"])] if "study" in row else []
    parts += [f"WTP {exact(row['wtp'])}"] if "wtp" in row and best["wtp"].nunique() > 1 else []
    return ", ".join(parts)


def of_edges(table: pd.DataFrame, best: pd.DataFrame) -> Iterator[Note]:
    """`table` has the sizes that are over the budget too, since a best size against the budget is at no edge."""
    if (axis := axis_of(table)) is None:
        return
    sizes: dict[str, set[float]] = defaultdict(set)
    for name, size in cells_of(table[table[axis] > 0]):
        sizes[name].add(size)
    chosen = [(size, sizes[name]) for name, size in cells_of(best)]
    is_largest = np.array([len(tried) > 1 and size == max(tried) for size, tried in chosen])
    is_smallest = np.array([len(tried) > 1 and size == min(tried) for size, tried in chosen])
    # A study that loses money loses least when smallest, and that is no reason to look below the grid.
    for at_edge, side, cure in (
        (is_largest, "largest", "larger"),
        (is_smallest & (best["enbs"] > 0), "smallest", "smaller"),
    ):
        if at_edge.any():
            labels = [label(row, best) for _, row in best[at_edge][:3].iterrows()]
            where = f" ({'; '.join(labels)}{' and more' if at_edge.sum() > 3 else ''})" if labels[0] else ""
            text = f"The best size is at the edge of the grid{where}: it is the {side} tried. Try {cure} sizes too."
            yield Note(text, "edge", True)


def of_a_fall(table: pd.DataFrame, smooth: Floats) -> Iterator[Note]:
    if (smooth != table["evsi"]).any():
        text = "By chance the estimated EVSI falls as the study grows, which the true one cannot."
        yield Note(f"{text} The best size and its range come from a smooth curve that never falls.", "smoothed")


def _of_accrual(costing: Costing, plans: Mapping[float | None, Plan]) -> Iterator[Note]:
    """Whether the data were simulated on the timeline that the recruitment rate gives."""
    rate, unit = argument("recruitment_rate"), costing.terms.time_unit
    staggered = {size: plan for size, plan in plans.items() if plan.is_staggered and costing.terms.recruitment_rate}
    if staggered and not unit:
        text = f"The study's data depend on its accrual, which {rate} gives only with the curve's unit of time."
        yield Note(f"{text} Give that, as in {option('time_unit', 'months')}.", "accrual", True)
    elif astray := [size for size, plan in staggered.items() if not is_on_its_timeline(costing, plan)]:
        size = max(filter(None, astray))
        simulated, needed = plans[size].accrual, costing.timeline(plans[size]).accrual
        text = (
            f"At n = {exact(size)} the data were simulated with an accrual of {simulated:.3g} {unit}, but {rate} takes "
            f"{needed:.3g}, so the EVSI is too {'low' if simulated < needed else 'high'}. Give the sizes to "
            f"best_size as {argument('n')}, which simulates each with its own; or for this size, give the design "
            f"{option('accrual', float(f'{needed:.4g}'))}."
        )
        yield Note(text, "accrual", True)


def _of_timing(costing: Costing, plans: Mapping[float | None, Plan]) -> Iterator[Note]:
    horizon = costing.population.years
    late = {
        size: years for size, plan in plans.items() if (years := costing.timeline(plan).years_to_results) >= horizon
    }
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
    yield from _of_accrual(costing, plans)
    takes_time = any(plan.follow_up for plan in plans.values())
    if takes_time and not costing.terms.time_unit and (costing.axis != "n" or not costing.population.delay):
        text = (
            "The time that the follow-up takes is not counted, so the study looks better than it is. Give the unit of "
            f"its times, as in {option('time_unit', 'months')}"
        )
        yield Note(text + (f", or include it in {argument('delay')}." if costing.axis == "n" else "."), "time", True)
    if (costing.terms.recruitment_rate or 0) > costing.population.most_in_a_year and not costing.population.prevalent:
        text = (
            f"{argument('recruitment_rate')} is more than the {argument('population')} who face the decision each year."
        )
        yield Note(text + " That needs participants from elsewhere.", "recruitment")


def of_terms(
    table: pd.DataFrame, costings: Mapping[str, Costing], plans: Mapping[DesignAndSize, Plan]
) -> Iterator[Note]:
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
