"""What R can call. Each takes and returns plain data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ..checks import as_list
from ..design.population import population_value
from ..design.sampling_benefit import enbs
from ..loading.files import read_psa, read_psa_files
from ..measures.comparison import compare
from ..measures.information import eig
from ..measures.nested import nested_expectation
from ..measures.voi import evpi, evppi, evsi
from ..problems.medical import example
from ..reporting.report import report
from ..smoothing.bound import mse_bound
from .objects import Spec, estimate_of, psa_of, psa_spec, recognised_psa, result_spec, study_of


def _on_psa(function: Callable[..., Any], psa: Spec, **options: Any) -> Any:
    if "study" in options:
        options["study"] = study_of(options["study"])
    result = function(psa_of(psa), **options)
    return str(result) if function is report else result_spec(result)


def _enbs(table: pd.DataFrame, about: Spec, per_n: bool, **options: Any) -> Spec:
    """With `per_n`, costs are for each unit of n rather than each participant, as in voi."""
    result = estimate_of(table, about)
    if per_n and (heads := result.participants):

        def recounted(table: pd.DataFrame) -> pd.DataFrame:
            return table.assign(participants=[heads[row.get("study", ""), row["n"]] for _, row in table.iterrows()])

        found = enbs(replace(result, participants={(name, n): n for name, n in heads}), **options)
        found = replace(found, table=recounted(found.table), best=recounted(found.best))
    else:
        found = enbs(result, **options)
    return result_spec(found, measure="enbs", best=found.best, people=found.people, currency=result.currency)


def _population_value(table: pd.DataFrame, about: Spec, **options: Any) -> Spec:
    return result_spec(population_value(estimate_of(table, about), **options))


CALLS: dict[str, Callable[..., Any]] = {
    **{function.__name__: partial(_on_psa, function) for function in (evpi, evppi, evsi, compare, report)},
    "enbs": _enbs,
    "population_value": _population_value,
    "people": population_value,
    "nested_expectation": lambda **options: result_spec(nested_expectation(**options)),
    "eig": lambda **options: result_spec(eig(**options)),
    "mse_bound": mse_bound,
    "read_psa": lambda paths, **options: psa_spec(read_psa(*as_list(paths), **options)),
    "read_psa_files": lambda **options: psa_spec(read_psa_files(**options)),
    "recognise": lambda frames, **options: psa_spec(recognised_psa(frames, options)),
    "validate": lambda psa, keep=None: psa_spec(psa_of(psa, keep=keep)),
    "summary": lambda psa, wtp=None: psa_of(psa).summary(wtp),
    "example": lambda **options: psa_spec(example(**options)),
}
