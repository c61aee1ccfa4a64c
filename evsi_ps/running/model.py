"""Running a function of the parameters on draws from their priors."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .. import checks, parallel
from ..arrays import Seed
from ..checks import as_list
from ..errors import InputError
from ..layout.words import BATCH
from ..options.declaring import describes, refuse_unknown
from ..options.reading import FrameOptions
from ..options.running import checked_runs
from ..phrasing import argument, counted
from ..priors.declared import DrawnFrom, priors_to_draw_from
from ..progress import progress_bar
from ..psa.psa import PSA
from .batches import check_room, even_draws, how_drawn

_PARTS = 32  # calls of the model: enough to show progress and to keep many cores busy
_FOR_ITS_OUTPUT = FrameOptions.pick(
    *("costs", "effects", "net_benefit", "strategies", "ignore", "keep", "incremental", "higher_is_better"),
    *("cohort_size", "drop_incomplete", "currency"),
)


def _outputs(model: Callable[[pd.DataFrame], Any], parameters: pd.DataFrame) -> pd.DataFrame:
    """Without any parameters that it hands back."""
    returned = model(parameters.copy())
    if not isinstance(returned, pd.DataFrame | Mapping):
        raise InputError(
            f"{argument('model')} must return a data frame, with columns such as cost_old, cost_new, qaly_old and "
            f"qaly_new; but it returned a {type(returned).__name__}."
        )
    if isinstance(returned, Mapping):
        returned = pd.DataFrame(returned, index=None if any(map(np.ndim, returned.values())) else [0])
    if len(returned) != len(parameters):
        raise InputError(
            f"{argument('model')} was given {counted(len(parameters), 'row')} of parameters, but returned "
            f"{len(returned):,}. It must return one row for each, in the same order."
        )
    return returned.drop(columns=list(parameters), errors="ignore").reset_index(drop=True)


@describes(*_FOR_ITS_OUTPUT)
def run_model(
    model: Callable[[pd.DataFrame], Any],
    priors: Any,
    *,
    runs: int = 1_024,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: parallel.Progress | None = None,
    **options: Any,
) -> PSA:
    """Run a model on draws from its priors, and give a PSA in which they are already declared.

    The draws are scrambled Sobol' points in independent batches, and each interval comes from their spread.

    Parameters
    ----------
    model
        A function of a data frame that has a column for each parameter. It returns a data frame with as many rows, and
        with a PSA's headers, such as `cost_old`, `cost_new`, `qaly_old` and `qaly_new`.
    priors
        Each parameter's distribution, in any form that `PSA` takes.
    runs
        How many draws. A power of two is best.
    rng
        A seed or a generator, to repeat a run.
    executor
        Where to run a slow model, such as a `ProcessPoolExecutor`. The result is the same.
    progress
        A function of the parts done and their number. Without it, a long run shows a bar.
    {options}

    Returns
    -------
    PSA

    Examples
    --------
    >>> import pandas as pd, evsi_ps as ev
    >>> def model(theta):
    ...     return pd.DataFrame({"nmb_old": 0.0, "nmb_new": 20_000 * theta["p"] - theta["price"] - 900})
    >>> psa = ev.run_model(model, {"p": "beta(15, 85)", "price": "gamma(shape=16, scale=125)"}, rng=1)
    >>> round(ev.evpi(psa).value)
    297
    """
    refuse_unknown("run_model", options, [option.name for option in _FOR_ITS_OUTPUT])
    if not callable(model):
        raise InputError(f"{argument('model')} must be a function of the parameters. For Excel, use run_workbook.")
    runs, seed, priors = checked_runs(runs, "runs"), checks.seed(rng), DrawnFrom.of(priors)
    each = priors_to_draw_from(priors)
    ends = np.cumsum([len(prior.names) for prior in each])
    check_room(runs, ends[-1])
    uniform, batches = even_draws(int(ends[-1]), runs, seed)
    drawn = (prior.draws(own) for prior, own in zip(each, np.split(uniform, ends[:-1]), strict=True))
    parameters = pd.DataFrame({name: values for own in drawn for name, values in own.items()})

    parts = [parameters.iloc[rows].reset_index(drop=True) for rows in np.array_split(np.arange(runs), _PARTS)]
    with progress_bar("Model") as bar:
        tasks = [partial(_outputs, model, part) for part in parts]
        outputs = pd.concat(parallel.run(tasks, executor, threads=False, progress=progress or bar), ignore_index=True)
    frame = pd.concat([parameters, outputs], axis=1).assign(**{BATCH: batches + 1})
    options["keep"] = [*as_list(options.get("keep") or []), *parameters]
    psa = PSA(frame, priors=priors, exact_priors=True, **options)
    psa.draws.account = replace(psa.draws.account, lines=[how_drawn(runs, seed), *psa.draws.account.lines])
    return psa
