"""What R can call. Each takes and returns plain data."""

from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ..checks import as_list
from ..design.best_size import best_size
from ..design.population import population_value
from ..io.write import write_whole
from ..loading.files import read_psa, read_psa_files
from ..measures.beyond_decisions.information import eig
from ..measures.beyond_decisions.nested import nested_expectation
from ..measures.beyond_decisions.prior_size import prior_sample_size
from ..measures.beyond_decisions.variance import evppivar, evsivar
from ..measures.comparison import compare
from ..measures.cross_checks.two_level import evppi_mc
from ..measures.health import net_health_benefit
from ..measures.loss import expected_loss
from ..measures.valuing.simulation import named_designs
from ..measures.voi import evpi, evppi, evsi
from ..measures.with_priors.template import priors_template
from ..options.terms import Terms
from ..presentation.sheets import book_of, checked_xlsx
from ..problems.medical import example
from ..psa.psa import PSA
from ..reporting.report import report
from ..results import Tabular
from ..running.model import run_model
from ..running.workbook import run_workbook
from ..scenarios.scenarios import Scenarios
from ..smoothing.bound import mse_bound
from .appraising import enbs_of
from .functions import method_of, sampler, study_of
from .objects import Spec, psa_of, psa_spec, psas_of, recognised_psa, scenarios_spec, with_priors
from .outputs import effect_order, is_only_outputs
from .regression import regression
from .results import estimate_of, result_spec


def _with_objects(options: Spec) -> Spec:
    makers: dict[str, Callable[[Any], Any]] = {"study": study_of, "method": method_of}
    makers["methods"] = lambda methods: [method_of(method) for method in as_list(methods)]
    return {name: makers[name](value) if name in makers else value for name, value in options.items()}


def _on_psa(function: Callable[..., Any], psa: Spec, usual_n: int | None = None, **given: Any) -> Any:
    """`usual_n` is the size of a design that has an `n`, where none was given."""
    options = _with_objects(given)
    designs = named_designs(options["study"]).values() if "study" in options else []
    if usual_n and designs and all(design.axis == "n" for design in designs):
        options.setdefault("n", usual_n)
    needs_inputs = function not in (evpi, expected_loss)
    result = function(psas_of(psa | {"needs_inputs": needs_inputs} if "table" in psa else psa), **options)
    return result_spec(result) if isinstance(result, Tabular) else result


def _report(usual_n: int, can_search: bool, **given: Any) -> Any:
    """The sizes are chosen if something counts against a larger study, and a planned one replaces the usual one."""
    against = [given[option.name] for option in Terms.options() if option.limits == "n" and option.name in given]
    by_design = [own for value in against for own in (value.values() if isinstance(value, dict) else [value])]
    is_limited = "planned_size" in given or any(number for own in by_design for number in as_list(own))
    return str(_on_psa(report, usual_n=None if can_search and is_limited else usual_n, **given))


def _on_draws(function: Callable[..., Any], **options: Any) -> Spec:
    return result_spec(function(**_with_objects(options)))


def _evppi_mc(par_fn: Callable[..., Any], conditions: Any = (), **options: Any) -> Spec:
    return result_spec(evppi_mc(par_fn=sampler(par_fn, as_list(conditions)), **options))


def _run(function: Callable[..., PSA], **options: Any) -> Spec:
    """R shows its own progress, or none."""
    return psa_spec(function(**{"progress": lambda done, total: None} | options))


def _to_excel(output: str, tables: Spec, lines: pd.DataFrame) -> str:
    return str(write_whole(checked_xlsx(output), book_of(tables, lines.itertuples(index=False, name=None))))


def _population_value(table: pd.DataFrame, about: Spec, **options: Any) -> Spec:
    return result_spec(population_value(estimate_of(table, about), **options))


CALLS: dict[str, Callable[..., Any]] = {
    **{
        function.__name__: partial(_on_psa, function)
        for function in (evpi, evppi, evsi, expected_loss, compare, best_size, prior_sample_size, regression)
    },
    **{function.__name__: partial(_on_draws, function) for function in (evppivar, evsivar, nested_expectation)},
    "effect_order": lambda costs, effects: effect_order(as_list(costs), as_list(effects)),
    "is_only_outputs": is_only_outputs,
    "report": _report,
    "to_excel": _to_excel,
    "evppi_mc": _evppi_mc,
    "net_health_benefit": lambda table, about, **options: result_spec(
        net_health_benefit(estimate_of(table, about), **options)
    ),
    "enbs": enbs_of,
    "population_value": _population_value,
    "people": population_value,
    "eig": lambda **options: result_spec(eig(**options)),
    "mse_bound": mse_bound,
    "read_psa": lambda paths, **options: psa_spec(read_psa(*as_list(paths), **options)),
    "read_psa_files": lambda **options: psa_spec(read_psa_files(**options)),
    "run_workbook": partial(_run, run_workbook),
    "run_model": partial(_run, run_model),
    "to_frame": lambda psa: psa_of(psa).to_frame(),
    "scenarios": lambda psa: scenarios_spec(Scenarios(psas_of(psa))),  # type: ignore[arg-type]
    "scenarios_of": lambda how, arguments, **options: scenarios_spec(getattr(Scenarios, how)(*arguments, **options)),
    "mixed": lambda psa, weights: psa_spec(Scenarios(psas_of(psa)).mixed(weights)),  # type: ignore[arg-type]
    "recognise": lambda frames, **options: psa_spec(recognised_psa(frames, options)),
    "validate": lambda psa, keep=None, **declared: psa_spec(psa_of(with_priors(psa, declared), keep=keep)),
    "summary": lambda psa, wtp=None: psas_of(psa).summary(wtp),
    "priors_template": lambda psa, wtp=None: priors_template(psa_of(psa), wtp=wtp),
    "example": lambda **options: psa_spec(example(**options)),
}
