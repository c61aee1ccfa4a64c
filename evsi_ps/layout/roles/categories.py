"""Text columns that are parameters, such as the model structure that each draw used."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...columns.column import Column
from ...io.cells import MISSING
from ..words import names_strategy, names_structure, names_subset, sounds_like_an_output, strategy_key, word_list, words

_MOST_CATEGORIES = 30
_DRAWS_A_CATEGORY = 5  # on average; with fewer, the words are labels or notes
_VERDICT = re.compile(r"yes|no|y|n|true|false|ne|nw|se|sw|i|ii|iii|iv|.*\b(domina\w+|effective|saving|quadrant)\b.*")


def _is_a_verdict(column: Column, labels: Sequence[str], strategies: Sequence[str]) -> bool:
    """Such as the best strategy in each draw, or whether it is cost-effective."""
    if sounds_like_an_output(column.name):
        return True
    if names_structure(column.name):
        return False
    holds_strategies = {strategy_key(label) for label in labels} <= {strategy_key(name) for name in strategies}
    about_strategies = any(map(names_strategy, word_list(column.name))) and not names_subset(column.name)
    return holds_strategies or about_strategies or any(_VERDICT.fullmatch(words(label)) for label in labels)


def as_categorical(column: Column, strategies: Sequence[str]) -> Column | None:
    """The column with a number for each of its words, if those are a few categories that are no verdict on the draw."""
    codes, labels = column.folded_levels
    # Sorted, so that the numbers do not depend on the order of the rows.
    known = sorted(label for label in labels if label and not MISSING.fullmatch(label))
    if not 2 <= len(known) <= _MOST_CATEGORIES:
        return None
    values = np.array([known.index(label) if label in known else np.nan for label in labels], float)[codes]
    fills_the_draws = np.isfinite(values).mean() > 0.9 and len(values) >= _DRAWS_A_CATEGORY * len(known)
    asked_for = column.kept or (column.role == "parameters")
    if not asked_for and (not fills_the_draws or _is_a_verdict(column, known, strategies)):
        return None
    return replace(column, values=values, categories=tuple(known))
