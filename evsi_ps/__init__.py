"""Value of information from a probabilistic sensitivity analysis, by post-stratification."""

from . import studies
from .design.population import population_value
from .design.sampling_benefit import ENBS, enbs
from .errors import EvsiWarning, InputError
from .io.read import read_psa, read_psa_files
from .measures.comparison import compare
from .measures.estimate import Estimate
from .measures.nested import nested_expectation
from .measures.voi import evpi, evppi, evsi
from .problems.medical import example
from .psa.draws import PSA
from .reporting.report import report
from .version import __version__

__all__ = [
    "ENBS",
    "PSA",
    "Estimate",
    "EvsiWarning",
    "InputError",
    "__version__",
    "compare",
    "enbs",
    "evpi",
    "evppi",
    "evsi",
    "example",
    "nested_expectation",
    "population_value",
    "read_psa",
    "read_psa_files",
    "report",
    "studies",
]
