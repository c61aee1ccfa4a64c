"""The last stage: judging a `Layout` by its values, whatever rule or option produced it.

A check mends what is certain. Otherwise it adds a doubt or refuses, naming the columns or rows and the option that
settles the matter.
"""

from collections.abc import Callable

import numpy as np

from ...options.reading import Options
from ..layout import Layout
from .cells import bad_cells, wild_values
from .evidence import Evidence
from .invented import combinations_as_strategies, facets_as_strategies, inputs_as_strategies, swapped_roles
from .left_behind import strategy_left_behind
from .outputs import functions_of_the_outcomes, means_of_the_outcomes, sides_of_the_increments
from .per_strategy import outputs_for_each_strategy
from .rows import series_as_draws, summaries_as_draws
from .stacked import blocks_of_analyses, repeated_ids

Check = Callable[[Layout, Evidence], Layout]

# Strategies are settled first, since outputs are known by them. A lost strategy is sought among what then remains.
OUTCOME_CHECKS: tuple[Check, ...] = (
    combinations_as_strategies,
    inputs_as_strategies,
    facets_as_strategies,
    swapped_roles,
    means_of_the_outcomes,
    sides_of_the_increments,
    functions_of_the_outcomes,
    outputs_for_each_strategy,
    strategy_left_behind,
    series_as_draws,
    blocks_of_analyses,
)
# These need no outcome columns, and so apply with a function for net benefit too.
TABLE_CHECKS: tuple[Check, ...] = (repeated_ids, summaries_as_draws, bad_cells, wild_values)


def audited(layout: Layout, options: Options) -> Layout:
    with np.errstate(all="ignore"):
        evidence = Evidence(layout, options)
        for check in (OUTCOME_CHECKS if evidence.has_outcomes else ()) + TABLE_CHECKS:
            before, layout = layout, check(layout, evidence)
            if layout.strategies != before.strategies:
                evidence = Evidence(layout, options)
    return layout
