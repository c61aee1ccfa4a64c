"""What priors are worth at 1,000 runs, and what they cost: python benchmarks/priors.py [--runs 40] [--only speed]

The timings need R with mgcv.
"""

import argparse
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
from prior_models import MODELS, Model, gamma
from scipy import stats
from timing import seconds, show

import evsi_ps as ev
from evsi_ps.arrays import Floats
from evsi_ps.smoothing.gam import Gam

RUNS, STUDIED, MEASURES = 1_000, 50, ("EVPI", "EVPPI", "EVSI")


def truths(model: Model) -> list[float]:
    """From the model itself: 400 quantiles of the valued parameter, each with fresh draws of the others."""
    rng, valued = np.random.default_rng(0), model.priors[model.valued].ppf((np.arange(400) + 0.5) / 400)
    means, perfect = [], []
    for value in valued:
        theta = model.parameters(50_000, rng)
        gain = model.gain({name: theta[name].to_numpy() for name in theta} | {model.valued: value})
        means.append(gain.mean())
        perfect.append(np.maximum(gain + rng.normal(0, model.noise, len(gain)), 0).mean())
    se, today = model.sd / np.sqrt(STUDIED), max(np.mean(means), 0)
    likelihood = stats.norm.pdf(np.linspace(valued[0] - 6 * se, valued[-1] + 6 * se, 4_000)[:, None], valued, se)
    sampled = np.maximum(likelihood @ means, 0).sum() / likelihood.sum()
    return [np.mean(perfect) - today, np.maximum(means, 0).mean() - today, sampled - today]


def answers(name: str, seed: int) -> Floats:
    """(what is given, measure, value and interval)"""
    warnings.simplefilter("ignore", ev.EvsiWarning)
    model, rng = MODELS[name], np.random.default_rng(seed + 1)
    frame, left_out = model.runs(RUNS, rng), [*model.undeclared, *model.hidden]
    priors = {key: prior for key, prior in model.priors.items() if key not in left_out}
    found = []
    for given in ({}, {"priors": priors}, {"more_draws": model.parameters(100_000, rng).drop(columns=left_out)}):
        psa = ev.PSA(frame, net_benefit=["nb_old", "nb_new"], **given)
        study = ev.studies.NormalMean(model.valued, model.sd)
        results = ev.evpi(psa), ev.evppi(psa, model.valued), ev.evsi(psa, study=study, n=STUDIED, rng=seed)
        found.append([result.table.iloc[0][[result.measure, "lower", "upper"]] for result in results])
    return np.array(found, float)


def accuracy(runs: int) -> None:
    rows = []
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        for name, known in zip(MODELS, pool.map(truths, MODELS.values()), strict=True):
            value, lower, upper = np.moveaxis(list(pool.map(partial(answers, name), range(runs))), -1, 0)
            error = np.sqrt(np.mean((value - known) ** 2, axis=0))
            covered = np.mean((lower <= known) & (known <= upper), axis=0)
            for at, measure in enumerate(MEASURES):
                ratios = error[1:, at] / error[0, at]
                rows.append((name, measure, error[0, at] / known[at], *ratios, *covered[1:, at]))
    columns = ["model", "measure", "alone", "priors", "more_draws", "priors cover", "more_draws cover"]
    table = pd.DataFrame(rows, columns=columns)
    print(table.to_string(index=False, float_format="%.3f"))
    print("Geometric means:", np.exp(np.log(table[columns[3:5]]).mean()).round(3).to_dict())
    print("Coverage:", table[columns[5:]].mean().round(3).to_dict())


def with_more_parameters(model: Model, count: int) -> Model:
    """Each is one more small cost, which the model's effect scales."""
    costs = {f"c_other_{k}": gamma(3_000 / (k + 1), 1_000 / (k + 1)) for k in range(count)}
    return Model(model.priors | costs, lambda t: model.gain(t) + sum(t[c] for c in costs) * (t["rr"] - 0.55), "rr", 0.7)


def speed() -> None:
    def first(model: Model, frame: pd.DataFrame) -> ev.PSA:
        psa = ev.PSA(frame, net_benefit=["nb_old", "nb_new"], priors=model.priors)
        ev.evppi(psa, "rr")
        return psa

    def peak(task: partial[ev.PSA]) -> int:
        tracemalloc.start()
        task()
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    rng, usual, wide = np.random.default_rng(0), MODELS["cohort"], with_more_parameters(MODELS["cohort"], 180)
    frame = usual.runs(RUNS, rng)
    tasks = [
        partial(first, usual, frame),
        partial(first, usual, usual.runs(10 * RUNS, rng)),
        partial(first, wide, wide.runs(RUNS, rng)),
    ]
    psa, x, y = tasks[0](), frame[["nb_new"]].to_numpy().T, frame[["rr", "c_drug"]].to_numpy().T
    later = partial(ev.evsi, psa, study=ev.studies.NormalMean("rr", 0.7), n=STUDIED, rng=1)
    one, two, base, long, broad, again = seconds(
        partial(Gam(), x, y[:1], None), partial(Gam(), x, y, None), *tasks, later
    )
    for label, fit in (("one parameter", one), ("two", two)):
        show(f"The emulator and a first EVPPI, in mgcv fits on {label}", base / fit, "<= 100", f"{base:.2f} s")
        show(f"A later EVSI, in mgcv fits on {label}", again / fit, "<= 25", f"{again:.3f} s, {fit:.4f} s")
    peaks = [peak(task) for task in tasks]
    for label, time, most in (("10,000 runs", long, peaks[1]), ("200 parameters", broad, peaks[2])):
        show(f"{label}: time over that of 1,000 runs of 20", time / base, "<= 15", f"{time:.1f} s")
        show(f"{label}: peak memory likewise", most / peaks[0], "<= 15", f"{most / 1e6:.0f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=40)
    parser.add_argument("--only", choices=["accuracy", "speed"])
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", ev.EvsiWarning)
    if arguments.only != "speed":
        accuracy(arguments.runs)
    if arguments.only != "accuracy":
        speed()
