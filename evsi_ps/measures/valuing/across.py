"""A measure for each of some scenarios, as one result."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats
from ...errors import InputError
from ...notes import Note, Trait
from ...options.population import Population
from ...phrasing import argument, listing, nearest, quoted
from ...scenarios.each import in_each, said_once
from ...scenarios.price import Price
from ...scenarios.scenarios import Scenarios, stacked_tables
from ..with_priors.decision import decision_of
from .estimate import Estimate

T = TypeVar("T")
_MAY_DIFFER = [option.name for option in Population.options() if not option.by_design]
_MOST_REASSURED = 3  # scenarios that each get their own line when all is well


def own_keywords(keywords: Mapping[str, Any], names: Collection[str]) -> dict[str, dict[str, Any]]:
    """Each scenario's. They share one seed, and what is said of the population may be a dict by scenario."""
    shared: dict[str, Any] = dict(keywords)
    shared |= {"rng": checks.seed(keywords["rng"])} if "rng" in keywords else {}
    differing = {key: shared[key] for key in _MAY_DIFFER if isinstance(shared.get(key), Mapping)}
    for key, values in differing.items():
        if strange := [name for name in values if name not in names]:
            raise InputError(
                f"{argument(key)}: there is no scenario {quoted(strange[0])}. {nearest(strange[0], list(names))}"
            )
        if lacking := [name for name in names if name not in values]:
            raise InputError(f"{argument(key)} lacks the scenario {listing(lacking)}. Give a value for each.")
    return {name: shared | {key: values[name] for key, values in differing.items()} for name in names}


def of_each(measure: Callable[..., T], each: Mapping[str, Any], keywords: Mapping[str, Any]) -> dict[str, T]:
    """`keywords` are the measure's arguments. Its `psa` or `result` gives way to each scenario's."""
    own = own_keywords({name: value for name, value in keywords.items() if name not in ("psa", "result")}, each)
    return in_each(each, lambda name, first: measure(first, **own[name]))


def stacked_notes(notes: Mapping[str, Collection[Note]]) -> tuple[Note, ...]:
    found = [note.about(names) for names, note in said_once(notes)]
    if len(notes) <= _MOST_REASSURED:
        return tuple(found)
    return tuple(note for note in found if not note.has(Trait.REASSURING)) or (Note("No problems found.", "ok"),)


def stacked_parts(parts: Mapping[str, Any], name: str) -> pd.DataFrame | None:
    tables = {scenario: table for scenario, part in parts.items() if (table := getattr(part, name)) is not None}
    return stacked_tables(tables) if tables else None


def stacked(parts: Mapping[str, Estimate], price: Price | None = None) -> Estimate:
    first = next(iter(parts.values()))

    def if_shared(name: str) -> Any:
        return (
            getattr(first, name) if all(getattr(own, name) == getattr(first, name) for own in parts.values()) else None
        )

    changed: dict[str, Any] = dict.fromkeys(("basis", "explained", "equivalent_runs", "fit", "means", "covariances"))
    changed |= {name: stacked_parts(parts, name) for name in ("table", "ceilings", "decisions")}
    changed |= {name: if_shared(name) for name in ("currency", "people", "repeats")}
    changed["diagnostics"] = stacked_notes({name: own.diagnostics for name, own in parts.items()})
    return replace(first, **changed, draws=min(own.draws for own in parts.values()), scenarios=dict(parts), price=price)


def with_break_even(scenarios: Scenarios, wtp: Any) -> Price | None:
    """Their price, if that is how they differ, with the reduction at which the strategy breaks even at each WTP."""
    if (price := scenarios.price) is None:
        return None
    names = list(price.reductions)
    given = scenarios[names[0]].draws.wtp_grid(wtp)
    grid = np.zeros(1) if given is None else given

    def shortfall(name: str) -> Floats:
        draws = scenarios[name].draws
        net_benefit = decision_of(draws, grid[:1]).strategy_means(draws.strategies).net_benefit(grid)
        at = draws.strategies.index(price.strategy)
        return np.asarray(np.delete(net_benefit, at, axis=1).max(axis=1) - net_benefit[:, at])

    # It falls in a straight line. Two prices give the slope as closely as any priors allow.
    lowest, highest, at_lowest = price.reductions[names[0]], price.reductions[names[-1]], shortfall(names[0])
    slope = (at_lowest - shortfall(names[-1])) / (highest - lowest) if highest > lowest else price.mean_price or 1
    return replace(price, break_even=dict(zip(grid.tolist(), lowest + at_lowest / slope, strict=True)))


def across(measure: Callable[..., Estimate], scenarios: Scenarios, keywords: Mapping[str, Any]) -> Estimate:
    return stacked(of_each(measure, scenarios, keywords), with_break_even(scenarios, keywords["wtp"]))
