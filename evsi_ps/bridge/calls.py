"""What R can call. Each takes and returns plain data."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from ..checks import as_list
from ..design.best_size import best_size
from ..design.population import population_value
from ..design.sampling_benefit import enbs
from ..errors import InputError
from ..loading.files import read_psa, read_psa_files
from ..measures.comparison import compare
from ..measures.estimate import with_workings, workings_of
from ..measures.information import eig
from ..measures.nested import nested_expectation
from ..measures.prior_size import prior_sample_size
from ..measures.simulated import named_designs
from ..measures.template import priors_template
from ..measures.voi import evpi, evppi, evsi
from ..phrasing import argument
from ..problems.medical import example
from ..reporting.report import report
from ..smoothing.bound import mse_bound
from ..studies.base import Plan
from ..studies.design import design_of
from .designs import study_of
from .objects import Spec, psa_of, psa_spec, recognised_psa, with_priors
from .results import estimate_of, result_spec


def _on_psa(function: Callable[..., Any], psa: Spec, usual_n: int | None = None, **options: Any) -> Any:
    """`usual_n` is the size of a design that has an `n`, where none was given."""
    if "study" in options:
        options["study"] = study_of(options["study"])
        if usual_n and all(design_of(design).axis == "n" for design in named_designs(options["study"]).values()):
            options.setdefault("n", usual_n)
    result = function(psa_of(psa), **options)
    if function is prior_sample_size:
        return result
    return str(result) if function is report else result_spec(result)


def _enbs(table: pd.DataFrame, about: Spec, per_n: bool, **options: Any) -> Spec:
    """With `per_n`, the cost per participant is for each unit of n, as in voi."""
    result = estimate_of(table, about)
    if per_n and "follow_up" in table:
        raise InputError(f"voi's arguments need an n. Use {argument('cost_per_time')}, `population` and `horizon`.")
    if per_n and result.participants:
        plans = workings_of(result).plans or {cell: Plan((heads,)) for cell, heads in result.participants.items()}
        result = with_workings(result, plans={cell: replace(plan, paid_for=cell[1]) for cell, plan in plans.items()})
    return result_spec(enbs(result, **options))


def _population_value(table: pd.DataFrame, about: Spec, **options: Any) -> Spec:
    return result_spec(population_value(estimate_of(table, about), **options))


CALLS: dict[str, Callable[..., Any]] = {
    **{
        function.__name__: partial(_on_psa, function)
        for function in (evpi, evppi, evsi, compare, best_size, prior_sample_size, report)
    },
    "enbs": _enbs,
    "population_value": _population_value,
    "people": population_value,
    "nested_expectation": lambda **options: result_spec(nested_expectation(**options)),
    "eig": lambda **options: result_spec(eig(**options)),
    "mse_bound": mse_bound,
    "read_psa": lambda paths, **options: psa_spec(read_psa(*as_list(paths), **options)),
    "read_psa_files": lambda **options: psa_spec(read_psa_files(**options)),
    "recognise": lambda frames, **options: psa_spec(recognised_psa(frames, options)),
    "validate": lambda psa, keep=None, **declared: psa_spec(psa_of(with_priors(psa, declared), keep=keep)),
    "summary": lambda psa, wtp=None: psa_of(psa).summary(wtp),
    "priors_template": lambda psa, wtp=None: priors_template(psa_of(psa), wtp=wtp),
    "example": lambda **options: psa_spec(example(**options)),
}
