"""The public names, which the package hands on."""

from . import problems, studies
from .design.best_size import best_size
from .design.population import population_value
from .design.result import ENBS
from .design.sampling_benefit import enbs
from .errors import EvsiWarning, InputError
from .loading.files import read_psa, read_psa_files
from .measures.beyond_decisions.information import eig
from .measures.beyond_decisions.nested import nested_expectation
from .measures.beyond_decisions.prior_size import prior_sample_size
from .measures.beyond_decisions.variance import evppivar, evsivar
from .measures.comparison import compare
from .measures.cross_checks.importance import ImportanceSampling
from .measures.cross_checks.moments import MomentMatching
from .measures.cross_checks.two_level import evppi_mc
from .measures.health import net_health_benefit
from .measures.loss import expected_loss
from .measures.valuing.estimate import Estimate
from .measures.voi import evpi, evppi, evsi
from .measures.with_priors.template import priors_template
from .options.declaring import show_without_types
from .presentation.sheets import to_excel
from .problems.medical import example
from .psa.psa import PSA
from .reporting.report import report
from .running.model import run_model
from .running.workbook import run_workbook
from .sampling.model import Model
from .sampling.multilevel import multilevel_monte_carlo
from .sampling.nested import nested_monte_carlo
from .sampling.result import MonteCarlo
from .scenarios.scenarios import Scenarios
from .smoothing.bound import mse_bound
from .version import __version__

__all__ = [
    "ENBS",
    "PSA",
    "Estimate",
    "EvsiWarning",
    "ImportanceSampling",
    "InputError",
    "Model",
    "MomentMatching",
    "MonteCarlo",
    "Scenarios",
    "__version__",
    "best_size",
    "compare",
    "eig",
    "enbs",
    "evpi",
    "evppi",
    "evppi_mc",
    "evppivar",
    "evsi",
    "evsivar",
    "example",
    "expected_loss",
    "mse_bound",
    "multilevel_monte_carlo",
    "nested_expectation",
    "nested_monte_carlo",
    "net_health_benefit",
    "population_value",
    "prior_sample_size",
    "priors_template",
    "problems",
    "read_psa",
    "read_psa_files",
    "report",
    "run_model",
    "run_workbook",
    "studies",
    "to_excel",
]

show_without_types(globals())
