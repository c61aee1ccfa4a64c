"""How many people today's knowledge is worth."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ... import checks
from ...arrays import Floats, Seed
from ...dependence.groups import Groups
from ...errors import InputError, warn
from ...options.reading import Columns
from ...phrasing import argument, exact, quoted
from ...psa.psa import PSA, draws_of
from ...smoothing.adaptive import adaptive
from ...studies.base import Simulator, Study, Summaries
from ...studies.custom import as_study
from ..valuing.data_sets import DataSets, checked_sizes, default_repeats

# Where a study explains less of a parameter's variance than this, or leaves less, the ratio of the two is unreliable.
_RELIABLE_SHARE = 0.02


def _share_explained(data: DataSets, values: Floats, summaries: Summaries) -> float:
    """Var E[parameter | data] / Var parameter, less what the fit would explain by chance."""
    if not summaries or np.ptp(values) == 0:
        return 0.0
    values, same_draw = np.tile(values, data.repeats), Groups().repeated(data.draws, data.repeats).clusters
    fit = adaptive(values[None], np.array(list(summaries.values())), same_draw, degree=3)
    residual_share = float((values - fit.fitted[0]).var() / values.var())
    adjusted = residual_share / max(1 - fit.degrees_of_freedom / len(values), 1e-9)  # as in the adjusted R²
    return max(1 - adjusted, 0.0)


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
    if design.axis != "n":
        raise InputError(f"An OngoingTrial has no {argument('n')} to compare with. Use TimeToEvent.")
    if parameters is None and not design.parameters:
        raise InputError(f"Say which parameters the study's function informs, with {argument('parameters')}.")
    data = DataSets.of(draws, design, checks.seed(rng), default_repeats(len(draws)))
    columns = draws.inputs(design.parameters if parameters is None else parameters, "parameters")
    rows = []
    for size in checked_sizes(n):
        summaries = data.summaries(checks.whole(size, "n", 1))
        for column in columns:
            share = _share_explained(data, column.values, summaries)
            if not _RELIABLE_SHARE < share < 1 - _RELIABLE_SHARE:
                warn(
                    f"A study of {exact(size)} explains {share:.1%} of the variance of {quoted(column.name)}, so its "
                    f"prior sample size is rough. Try a {'larger' if share < 0.5 else 'smaller'} {argument('n')}."
                )
            rows.append((column.name, size, size * (1 / share - 1) if share else np.inf, share))
    return pd.DataFrame(rows, columns=["parameter", "n", "prior_n", "explained"])
