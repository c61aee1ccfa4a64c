"""How many people today's knowledge is worth."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats, Ints, Seed
from ...errors import InputError, warn
from ...options.reading import Columns
from ...phrasing import argument, exact, quoted
from ...psa.psa import PSA, draws_of
from ...smoothing.adaptive import adaptive
from ...studies.base import Simulator, Study
from ...studies.custom import as_study
from ...studies.design import design_of
from ...studies.noise import Noise
from ..valuing.simulation import checked_inputs, checked_sizes, default_repeats, shared_generator

# Where a study explains less of a parameter's variance than this, or leaves less, the ratio of the two is unreliable.
_RELIABLE_SHARE = 0.02


def _share_explained(values: Floats, summaries: Floats, draw_of: Ints | None) -> float:
    """Var E[parameter | data] / Var parameter, less what the fit would explain by chance."""
    fit = adaptive(values[None], summaries, draw_of, degree=3)
    residual = float((values - fit.fitted[0]).var() / values.var())
    return 1 - residual / max(1 - fit.degrees_of_freedom / len(values), 1e-9)


def prior_sample_size(
    psa: PSA | pd.DataFrame,
    *,
    study: Study | Simulator,
    n: int | Iterable[int] = 100,
    parameters: Columns | None = None,
    rng: Seed = None,
) -> pd.DataFrame:
    """The size of a study of this design that would tell as much about each parameter as is known today.

    It is n (Var θ / Var E[θ | data] - 1), and is what `studies.EffectiveSize` takes as `prior_n`.

    Parameters
    ----------
    psa, study, rng
        As in `evsi`.
    n
        The size to simulate, or several. The answer is most precise where it is near `n`.
    parameters
        By default, those of the design.

    Returns
    -------
    pandas.DataFrame
        `parameter`, `n`, `prior_n` in the same units as `n`, and the share of the variance that is `explained`.

    Examples
    --------
    The example's risk of the event is Beta(15, 85), which is worth 100 people.

    >>> import evsi_ps as ev
    >>> found = ev.prior_sample_size(ev.example(), study=ev.studies.Binary("p_event"), rng=1)
    >>> round(float(found["prior_n"][0]), -1)
    100.0
    """
    draws, design = draws_of(psa), as_study(study)
    if design_of(design).axis != "n":
        raise InputError(f"An OngoingTrial has no {argument('n')} to compare with. Use TimeToEvent.")
    if parameters is None and not design.parameters:
        raise InputError(f"Say which parameters the study's function informs, with {argument('parameters')}.")
    theta, seed, repeats = checked_inputs(draws, design), checks.seed(rng), default_repeats(len(draws))
    columns = draws.inputs(design.parameters if parameters is None else parameters, "parameters")
    draw_of = np.tile(np.arange(len(draws)), repeats) if repeats > 1 else None
    rows = []
    for size in checked_sizes(n):
        summaries = design_of(design).simulate(
            theta, checks.whole(size, "n", 1), Noise(shared_generator(seed), len(draws), repeats)
        )
        for column in columns:
            varies = np.ptp(column.values) > 0 and summaries
            values = np.tile(column.values, repeats)
            share = max(_share_explained(values, np.array(list(summaries.values())), draw_of), 0) if varies else 0
            if not _RELIABLE_SHARE < share < 1 - _RELIABLE_SHARE:
                warn(
                    f"A study of {exact(size)} explains {share:.1%} of the variance of {quoted(column.name)}, so its "
                    f"prior sample size is rough. Try a {'larger' if share < 0.5 else 'smaller'} {argument('n')}."
                )
            rows.append((column.name, size, size * (1 / share - 1) if share else np.inf, share))
    return pd.DataFrame(rows, columns=["parameter", "n", "prior_n", "explained"])
