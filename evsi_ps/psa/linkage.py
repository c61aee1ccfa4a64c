"""Whether the parameters and the outcomes are from the same draws. It is asked when parameters are first used."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import betainc

from ..arrays import Floats, Ints
from ..columns.column import Column
from ..layout.audit.evidence import standardised
from ..phrasing import listing
from ..smoothing.adaptive import adaptive

_ROWS = 4_000  # enough to see parameters that explain 1% of the variance
_MOST_FITTED = 200  # parameters; with more, a fit is slow
_FLATTERY = 10  # a term chosen from many explains up to this many times the share of one chosen blindly
_QUICK_ROWS = 400
_SPARE_DRAWS = 30  # beyond one for each parameter; with fewer, even parameters that explain most may not show it
_BY_CHANCE = 0.002  # how often unrelated parameters may pass for related ones
_NEXT_TO_NONE = 0.01  # of the variance


def _is_clear(explained: Floats, terms: int, draws: int, tries: int) -> bool:
    """Whether any share of variance explained by so many `terms` is beyond chance, and more than next to none."""
    chances = betainc((draws - terms - 1) / 2, terms / 2, np.maximum(1 - explained, 0))  # the F test
    beyond_overfitting = (explained * (draws - 1) - terms) / (draws - terms - 1)
    return bool(((chances < _BY_CHANCE / tries) & (beyond_overfitting >= _NEXT_TO_NONE)).any())


def _scores(values: Floats) -> Floats:
    """Ranks, so that no wild value decides; then their distances from the middle, which show a U or a product."""
    ranks = standardised(pd.DataFrame(values).rank(axis=1).to_numpy())
    return np.array([ranks, standardised(np.abs(ranks))])


def _explain_something(parameters: Floats, outcomes: Floats) -> bool:
    """One by one or all together. Both arrays are (variable, draw)."""
    draws = outcomes.shape[1]
    ours, theirs = _scores(parameters), _scores(outcomes).reshape(-1, draws)
    alone = np.square(ours.reshape(-1, draws) @ theirs.T)
    if _is_clear(alone, 1, draws, 2 * alone.size):
        return True
    for terms in (ours[0], ours.reshape(-1, draws)):
        basis, strengths, _ = np.linalg.svd(terms.T, full_matrices=False)
        basis = basis[:, strengths > 1e-8]
        fits = basis.shape[1] + 2 < draws
        if fits and _is_clear(np.square(theirs @ basis).sum(axis=1), basis.shape[1], draws, 4 * len(theirs)):
            return True
    return False


def _a_fit_finds_something(parameters: Floats, outcomes: Floats) -> bool:
    """Waves, folds and other shapes that the simple tests miss. The search flatters a fit, so more is asked of it."""
    if len(parameters) > _MOST_FITTED:
        return False
    fit = adaptive(outcomes, parameters, None)
    explained = 1 - (outcomes - fit.fitted).var(axis=1) / outcomes.var(axis=1)
    return bool(explained.max() > _NEXT_TO_NONE + _FLATTERY * (1 + fit.degrees_of_freedom) / outcomes.shape[1])


def _varying(columns: Sequence[Column], outcomes: Floats, rows: Ints) -> tuple[Floats, Floats]:
    """The parameters, and the outcomes with their increments, that vary in these rows."""
    own = outcomes[:, :10, rows]
    targets = np.concatenate([own, own[:, 1:] - own[:, :1]], axis=1).reshape(-1, len(rows))
    values = np.array([column.values[rows] for column in columns])
    return values[standardised(values).any(axis=1)], targets[standardised(targets).any(axis=1)]


def _unrelated(columns: Sequence[Column], outcomes: Floats) -> bool:
    size = outcomes.shape[2]
    rows = np.random.default_rng(0).choice(size, min(size, _ROWS), replace=False)
    if len(rows) > _QUICK_ROWS:
        values, targets = _varying(columns[:100], outcomes, rows[:_QUICK_ROWS])
        if len(values) and len(targets) and _explain_something(values, targets):
            return False
    values, targets = _varying(columns, outcomes, rows)
    if not len(values) or not len(targets) or len(rows) < len(values) + _SPARE_DRAWS:
        return False
    if _explain_something(values, targets):
        return False
    complete = (np.abs(values) < 1e50).all(axis=1)
    return not (complete.any() and _a_fit_finds_something(values[complete], targets))


def unrelated_parameters(parameters: Sequence[Column], outcomes: Floats) -> dict[str, list[Column]]:
    """For each file whose parameters explain next to none of the outcomes: a doubt, and those parameters."""
    by_source = defaultdict(list)
    for column in parameters:
        by_source[column.origin.source].append(column)
    found = {}
    for source, columns in by_source.items():
        with np.errstate(all="ignore"):
            if not _unrelated(columns, outcomes):
                continue
        subject = f"The parameters in {source}" if source else "The parameters"
        doubt = (
            f"{subject} ({listing((column.name for column in columns), 4)}) explain next to none of the outcomes, so "
            "their value comes out near zero whatever it really is. They may be from another run of the model, or in "
            "another order of rows: export the parameters and the outcomes from one run. Otherwise the parameters "
            "that matter were not exported."
        )
        found[doubt] = columns
    return found
