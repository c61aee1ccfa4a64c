"""Running the user's own decision model, for the methods that cannot work from a PSA alone."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import checks
from ...arrays import Floats
from ...errors import InputError
from ...phrasing import argument, listing

ModelFunction: TypeAlias = Callable[[pd.DataFrame], Any]
Sampler: TypeAlias = Callable[..., pd.DataFrame]

_FALSE_RELATION = 0.001
_SLIGHT = 0.05  # a rank correlation that is too weak to matter, however clear


def check_functions(**functions: object) -> None:
    for name, function in functions.items():
        if not callable(function):
            raise InputError(f"{argument(name)} must be a function, but is a {type(function).__name__}.")


def sampled(
    par_fn: Sampler, size: int, rng: np.random.Generator, needed: Iterable[str], **given: float
) -> pd.DataFrame:
    found = par_fn(size, rng, **given)
    found = pd.DataFrame(found) if isinstance(found, Mapping) else found
    if not isinstance(found, pd.DataFrame) or len(found) != size:
        raise InputError(f"{argument('par_fn')} must return a data frame with n rows and a column for each parameter.")
    if missing := [name for name in needed if name not in found]:
        raise InputError(f"{argument('par_fn')} returns no {listing(missing)}. Its columns are {listing(found)}.")
    return found.reset_index(drop=True)


def modelled(model_fn: ModelFunction, parameters: pd.DataFrame) -> Floats:
    """(role, strategy, draw), over the first strategy."""
    found, subject = model_fn(parameters.copy()), f"What {argument('model_fn')} returns"
    has_costs = isinstance(found, Mapping) and set(found) == {"costs", "effects"}
    roles = (
        [found["costs"], found["effects"]]
        if has_costs
        else [pd.DataFrame(found) if isinstance(found, Mapping) else found]
    )
    first = checks.matrix(roles[0], subject, len(parameters))
    if first.shape[1] < 2:
        raise InputError(f"{subject} has only one strategy, and a decision needs at least two.")
    outcomes = np.array([checks.matrix(role, subject, *first.shape).T for role in roles])
    return np.asarray(outcomes[:, 1:] - outcomes[:, :1])


def related_to(parameters: pd.DataFrame, valued: Iterable[str]) -> list[str]:
    """The other columns that are clearly correlated with any of these."""
    ranks = parameters.select_dtypes("number").rank()
    ranks = ranks.loc[:, ranks.std() > 0]
    own = [name for name in valued if name in ranks]
    others = ranks.drop(columns=own)
    clear = -ndtri(_FALSE_RELATION / 2 / max(len(own) * others.shape[1], 1)) / np.sqrt(len(ranks))
    return [str(name) for name in others if (ranks[own].corrwith(others[name]).abs() > max(clear, _SLIGHT)).any()]
