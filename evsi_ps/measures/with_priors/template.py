"""The table of priors for the analyst to fill in."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...arrays import Floats
from ...emulation.emulator import MOST_RESPONSES, Emulator
from ...emulation.terms import Runs
from ...errors import InputError
from ...phrasing import NO_PARAMETERS
from ...priors.likely import closest_relatives, likely_family, shares_of_a_whole
from ...psa.psa import PSA, draws_of
from .twins import varying

_TO_FILL_IN = ("alpha", "beta", "mean", "se", "lower", "upper")
_MOST_RUNS = 5_000  # are enough to rank by


def _influence(parameters: Mapping[str, Floats], responses: Floats) -> Floats:
    """Each parameter's total effect: the share of the variance that goes with it, interactions included."""
    runs = Runs.of(np.array(list(parameters.values())))
    other_run, effects = np.random.default_rng(0).permutation(len(runs)), np.zeros(len(parameters))
    responses = responses[np.argsort(-responses.var(axis=1))[:MOST_RESPONSES]]
    for response in responses:
        emulator = Emulator.of(runs, response)
        fitted = emulator(runs.parameters)
        for at in emulator.parameters:
            changed = list(runs.parameters)
            changed[at] = changed[at][other_run]
            effects[at] += np.mean((emulator(changed) - fitted) ** 2) / 2
    return (effects / (responses.var(axis=1).sum() or 1)).clip(0, 1)


def _gains_that_matter(increments: Floats) -> Floats:
    """Each rival's net benefit over that of today's best, with its variance weighted by how often it is best."""
    net_benefit = np.vstack([np.zeros(increments.shape[1]), increments])
    today = net_benefit.mean(axis=1).argmax()
    wins = np.bincount(net_benefit.argmax(axis=0), minlength=len(net_benefit)) + 1  # so that none weighs nothing
    gains: Floats = (net_benefit - net_benefit[today]) * np.sqrt(wins)[:, None]
    return np.delete(gains, today, axis=0)


def priors_template(psa: PSA | pd.DataFrame, *, wtp: float | None = None) -> pd.DataFrame:
    """A table of priors to fill in, with the most influential parameter first.

    The numbers are left empty on purpose. They must be those that the model drew from: priors fitted to the PSA's own
    draws would add nothing, and make the intervals too narrow.

    Parameters
    ----------
    psa
        The PSA.
    wtp
        The willingness to pay at which to judge influence. Without it, costs and effects count equally.

    Returns
    -------
    pandas.DataFrame
        For each parameter that varies: its `name` and likely `distribution`; empty columns for `alpha` and `beta`, or
        a `mean` with an `se` or with `lower` and `upper`; the `group` of a Dirichlet share; and, to check against, its
        `influence` as a share of the variance, `draws_mean`, `draws_sd` and any `note`.

    Examples
    --------
    >>> import evsi_ps as ev
    >>> table = ev.priors_template(ev.example(2_000), wtp=75_000)
    >>> table.loc[0, ["name", "distribution"]].tolist()
    ['p_side_effect_b', 'beta']
    """
    draws = draws_of(psa)
    numeric = {column.name: column.values[:_MOST_RUNS] for column in draws.parameters if not column.categories}
    parameters = {name: numeric[name] for name in varying(numeric)}
    if not parameters:
        raise InputError("This PSA has no numeric parameters that vary." if draws.parameters else NO_PARAMETERS)
    increments, threshold = draws.increments()[:, :, :_MOST_RUNS], None if wtp is None else draws.one_wtp(wtp)
    if not draws.has_costs:
        responses = _gains_that_matter(increments[0])
    elif threshold is None:
        responses = np.vstack([role / (role.std(axis=1).max() or 1) for role in increments])
    else:
        responses = _gains_that_matter(threshold * increments[1] - increments[0])

    groups = {name: members[0] for members in shares_of_a_whole(parameters) for name in members}
    notes = {
        name: f"Related to {other}. Leave out whichever is computed from others, or give more draws of both."
        for name, other in closest_relatives(parameters).items()
        if name not in groups or groups[name] != groups.get(other)
    }
    table = pd.DataFrame({"name": list(parameters)})
    table["distribution"] = ["Dirichlet" if name in groups else likely_family(own) for name, own in parameters.items()]
    table[list(_TO_FILL_IN)] = np.nan
    table["group"] = [groups.get(name, "") for name in parameters]
    table["influence"] = _influence(parameters, responses).round(4)
    table["draws_mean"] = [float(f"{values.mean():.3g}") for values in parameters.values()]
    table["draws_sd"] = [float(f"{values.std():.2g}") for values in parameters.values()]
    table["note"] = [notes.get(name, "") for name in parameters]
    return table.sort_values("influence", ascending=False, kind="stable", ignore_index=True)
