"""One regression behind a result, fitted again for R's `check_regression`."""

from typing import Any

import numpy as np

from ..measures.valuing.columns import as_summaries
from ..measures.valuing.data_sets import DataSets
from ..measures.valuing.simulation import named_designs
from ..parallel import one_blas_thread
from ..psa.psa import PSA, draws_of
from ..smoothing.methods import DEFAULT, resolve
from .objects import Spec


def regression(psa: PSA, columns: Any = None, study: Any = None, size: Any = None, **options: Any) -> Spec:
    """On these columns, or on one data set for each draw. The outcomes are (draw, role and strategy in turn)."""
    draws, method = draws_of(psa), resolve(options.get("method", DEFAULT), options.get("gam_formula"))
    if study is None:
        summaries = as_summaries(draws.inputs(columns, "parameters"))
    else:
        design = named_designs(study)[options.get("design", "")]
        summaries = DataSets.of(draws, design, options["rng"]).summaries(size)
    x, y = draws.increments().reshape(-1, len(draws)), np.array(list(summaries.values()))
    with one_blas_thread():
        fit = method.smoother(list(summaries))(x, y, draws.dependence.copies)
    return {"observed": x.T, "fitted": np.array(fit.fitted.T), "freedom": fit.degrees_of_freedom + fit.corrected}
