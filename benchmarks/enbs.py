"""How often the ENBS's 95% interval holds the truth, when something is forgone: python benchmarks/enbs.py [--runs 400]

Incremental net benefit is normal with a standard deviation of 1,000, of which a study can learn about two thirds of the
variance. Each PSA has 1,000 draws.
"""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from timing import show

import evsi_ps as ev

DRAWS, LEARNABLE_SD, OTHER_SD, PRIOR_N, N = 1_000, 800.0, 600.0, 25, 100
PEOPLE, HORIZON, DELAY = 200, 10, 3
# The terms; how many then have the old strategy and the new one until the results; and the share who follow those.
TERMS: dict[str, tuple[dict[str, Any], float, float, float]] = {
    "meanwhile old": ({"meanwhile": "Old"}, 600, 0, 1),
    "meanwhile new": ({"meanwhile": "New"}, 0, 600, 1),
    "meanwhile old, half uptake": ({"meanwhile": "Old", "uptake": 0.5}, 600 + 700, 0, 0.5),
    "arms": ({"arms": ["Old", "New"]}, N, N, 1),
    "market_shares": ({"market_shares": {"Old": 0.6, "New": 0.4}}, 360, 240, 1),
}
CASES = [(mean, False) for mean in (300, -300, 40)] + [(300, True)]


def truth(mean: float, old: float, new: float, uptake: float) -> float:
    sd = LEARNABLE_SD * np.sqrt(N / (N + PRIOR_N))
    evsi = sd * stats.norm.pdf(mean / sd) - abs(mean) * stats.norm.sf(abs(mean) / sd)
    return float(uptake * PEOPLE * (HORIZON - DELAY) * evsi - abs(mean) * (old if mean > 0 else new))


def covered(mean: float, with_priors: bool, run: int) -> list[bool]:
    warnings.simplefilter("ignore")
    rng = np.random.default_rng([run, abs(int(mean))])
    frame = pd.DataFrame({"d": rng.normal(mean, LEARNABLE_SD, DRAWS), "Old": 0.0})
    frame["New"] = frame["d"] + rng.normal(0, OTHER_SD, DRAWS)
    psa = ev.PSA(
        frame, net_benefit=["Old", "New"], priors={"d": stats.norm(mean, LEARNABLE_SD)} if with_priors else None
    )
    value = ev.evsi(psa, study=ev.studies.EffectiveSize("d", prior_n=PRIOR_N, arms=2), n=N, rng=run)
    found = []
    for terms, *people in TERMS.values():
        row = ev.enbs(value, population=PEOPLE, horizon=HORIZON, discount=0, delay=DELAY, **terms).table.iloc[0]
        found.append(row["lower"] <= truth(mean, *people) <= row["upper"])
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=400)
    runs = parser.parse_args().runs
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        for mean, with_priors in CASES:
            shares = np.mean(list(pool.map(covered, [mean] * runs, [with_priors] * runs, range(runs))), axis=0)
            for name, share in zip(TERMS, shares, strict=True):
                show(f"Coverage, %: mean {mean}{', priors' if with_priors else ''}, {name}", 100 * share, "93")


if __name__ == "__main__":
    main()
