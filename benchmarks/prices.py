"""Twenty prices against one, with priors: python benchmarks/prices.py"""

import warnings
from functools import partial

import numpy as np
from prior_models import MODELS
from timing import seconds, show

import evsi_ps as ev

warnings.simplefilter("ignore")
model = MODELS["cohort"]
frame, study = model.runs(1_000, np.random.default_rng(0)), ev.studies.NormalMean(model.valued, model.sd)


def at_prices(count: int, measure: partial[ev.Estimate]) -> None:
    psa = ev.PSA(frame, net_benefit=["nb_old", "nb_new"], strategies=["old", "new"], priors=model.priors)
    measure(ev.Scenarios.of_price(psa, "new", reductions=100 * np.arange(count)))


for name, measure in (("EVPI", partial(ev.evpi)), ("EVSI", partial(ev.evsi, study=study, n=50, rng=1))):
    one, twenty = seconds(partial(at_prices, 1, measure), partial(at_prices, 20, measure), runs=3)
    show(f"The {name} at 20 prices, over one, from the runs", twenty / one, "<= 4", f"{twenty:.1f} s")
