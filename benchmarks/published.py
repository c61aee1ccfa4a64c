"""Coverage on three published models, near the ICER and far from it: python benchmarks/published.py [--psas 100]

It needs the models in ../shared/accuracy, which are kept beside the repository. Each PSA has 1,000 runs.
"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from timing import show

import evsi_ps as ev

sys.path.insert(0, str(Path(__file__).parents[2] / "shared/accuracy"))
from published_models import MODELS

RUNS = 1_000
KINDS = ("runs alone", "priors")


def estimates(name: str, kind: str, seed: int) -> pd.DataFrame:
    warnings.simplefilter("ignore")
    model = MODELS[name]
    runs = model.draw(RUNS, np.random.default_rng([seed, len(name)]))
    psa = ev.PSA(runs, priors=model.priors if kind == "priors" else None)
    results = [ev.evpi(psa, wtp=model.wtp), ev.evppi(psa, model.valued, wtp=model.wtp)]
    results.append(ev.evsi(psa, study=model.study, n=model.n, wtp=model.wtp, rng=seed))
    tables = [
        own.table.assign(measure=own.measure, value=own.table[own.measure], truth=model.truth[own.measure])
        for own in results
    ]
    return pd.concat(tables)[["measure", "wtp", "value", "lower", "upper", "truth"]].assign(model=name, kind=kind)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--psas", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--models", nargs="+", default=list(MODELS))
    parser.add_argument("--kinds", nargs="+", default=KINDS)
    given = parser.parse_args()
    tasks = product(given.models, given.kinds, range(given.first_seed, given.first_seed + given.psas))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        found = pd.concat(pool.map(estimates, *zip(*tasks, strict=True)))
    found["covered, %"] = 100 * found["truth"].between(found["lower"], found["upper"])
    found["too low, %"] = 100 * (found["upper"] < found["truth"])
    found["error"] = (found["value"] / found["truth"] - 1) ** 2
    found["width"] = (found["upper"] - found["lower"]) / found["truth"]
    cells = found.groupby(["model", "kind", "wtp", "measure"])[["covered, %", "too low, %", "error", "width"]].mean()
    print(cells.assign(error=np.sqrt(cells["error"])).round(3).to_string())
    show("Coverage in the worst cell, %", cells["covered, %"].min(), ">= 90")
    show("Coverage overall, %", found["covered, %"].mean(), ">= 94")


if __name__ == "__main__":
    main()
