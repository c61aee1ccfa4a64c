"""Coverage on three published models, near the ICER and far from it: python benchmarks/published.py [--psas 100]

It needs the models in ../shared/accuracy, which are kept beside the repository. An ordinary PSA has 1,000
runs. Runs in batches are those of `run_model`, with 1,024, and as many as a workbook has, with no priors.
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
from scipy import special
from timing import show

import evsi_ps as ev
from evsi_ps.arrays import Z
from evsi_ps.options.running import WorkbookOptions
from evsi_ps.running.batches import even_draws

sys.path.insert(0, str(Path(__file__).parents[2] / "shared/accuracy"))
from published_models import MODELS

RUNS = 1_000
ORDINARY, IN_BATCHES = ("runs alone", "priors"), ("run_model", "as a workbook")


def psa_of(name: str, kind: str, seed: int) -> ev.PSA:
    model = MODELS[name]
    if kind == "as a workbook":
        uniform, batches = even_draws(len(model.names), WorkbookOptions.runs, seed)
        return ev.PSA(model.run(special.ndtri(uniform)).assign(sobol_batch=batches))

    def outcomes(parameters: pd.DataFrame) -> dict[str, np.ndarray]:
        both = model.outcomes({name: own.to_numpy() for name, own in parameters.items()})
        headers = [f"{role}_{strategy}" for role in ("cost", "qaly") for strategy in model.strategies]
        return dict(zip(headers, np.concatenate(both), strict=True))

    if kind == "run_model":
        return ev.run_model(outcomes, model.priors, rng=seed, progress=lambda done, total: None)
    runs = model.draw(RUNS, np.random.default_rng([seed, len(name)]))
    return ev.PSA(runs, priors=model.priors if kind == "priors" else None)


def estimates(name: str, kind: str, seed: int) -> pd.DataFrame:
    warnings.simplefilter("ignore")
    model, psa = MODELS[name], psa_of(name, kind, seed)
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
    parser.add_argument("--kinds", nargs="+", default=ORDINARY + IN_BATCHES)
    given = parser.parse_args()
    tasks = product(given.models, given.kinds, range(given.first_seed, given.first_seed + given.psas))
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        found = pd.concat(pool.map(estimates, *zip(*tasks, strict=True)))
    found["covered, %"] = 100 * found["truth"].between(found["lower"], found["upper"])
    found["too low, %"] = 100 * (found["upper"] < found["truth"])
    found["error"] = (found["value"] / found["truth"] - 1) ** 2
    found["width"] = (found["upper"] - found["lower"]) / found["truth"]
    cells = found.groupby(["kind", "model", "wtp", "measure"])[["covered, %", "too low, %", "error", "width"]].mean()
    cells["error"] = np.sqrt(cells["error"])
    cells["width"] /= 2 * Z * cells["error"]  # over what a 95% interval needs
    print(cells.round(3).to_string())
    for kind in given.kinds:
        own, is_ordinary = cells.loc[kind], kind in ORDINARY
        show(f"{kind}: coverage in the worst cell, %", own["covered, %"].min(), ">= 90" if is_ordinary else "none")
        show(f"{kind}: coverage overall, %", own["covered, %"].mean(), ">= 94" if is_ordinary else ">= 93")
        show(
            f"{kind}: the widest interval, over what it need be", own["width"].max(), "none" if is_ordinary else "<= 2"
        )
        if kind != "runs alone" and "runs alone" in given.kinds:
            ratios = own["error"] / cells.loc["runs alone", "error"]
            is_near = [wtp == MODELS[name].wtp[0] for name, wtp, _ in ratios.index]
            for where, part in (("near the ICER", ratios[is_near]), ("far from it", ratios[~np.array(is_near)])):
                target = "<= 0.05" if (kind, where) == ("run_model", "near the ICER") else "none"
                detail = f"{part.min():.3f} to {part.max():.3f}"
                show(f"{kind}: error over the runs' alone, {where}", np.exp(np.log(part).mean()), target, detail)


if __name__ == "__main__":
    main()
