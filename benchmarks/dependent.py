"""Coverage when the draws are not independent: python benchmarks/dependent.py [--runs 200]

The gain is 0.3 + a + b + e, with each term standard normal. The parameters a and b come from a posterior sample or a
chain, and e is always fresh. Each measure then has a closed form.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import lfilter

import evsi_ps as ev
from evsi_ps.arrays import Floats

Rng = np.random.Generator


def recycled(distinct: int, rows: int, rng: Rng) -> Floats:
    return rng.normal(size=(2, distinct))[:, rng.integers(distinct, size=rows)]


def tiled_and_rounded(distinct: int, rows: int, rng: Rng) -> Floats:
    return np.tile(rng.normal(size=(2, distinct)).round(4), rows // distinct)


def two_posteriors(distinct: int, rows: int, rng: Rng) -> Floats:
    return np.array([recycled(distinct, rows, rng)[0], recycled(distinct, rows, rng)[0]])


def chain(correlation: float, rows: int, rng: Rng) -> Floats:
    warm_up = 500
    steps = rng.normal(size=(2, warm_up + rows))
    return lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], steps)[:, warm_up:]


def interleaved(correlation: float, rows: int, rng: Rng) -> Floats:
    return np.stack([chain(correlation, rows // 4, rng) for _ in range(4)], axis=2).reshape(2, rows)


SOURCES: dict[str, Callable[[Rng], Floats]] = {
    "300 values in 6,000 rows": partial(recycled, 300, 6_000),
    "200 values in 10,000 rows": partial(recycled, 200, 10_000),
    "100 rounded values, repeated in 2,000 rows": partial(tiled_and_rounded, 100, 2_000),
    "two posteriors of 150, in 3,000 rows": partial(two_posteriors, 150, 3_000),
    "a chain of 1,000, autocorrelation 0.7": partial(chain, 0.7, 1_000),
    "a chain of 1,000, autocorrelation 0.96": partial(chain, 0.96, 1_000),
    "a chain of 10,000, autocorrelation 0.96": partial(chain, 0.96, 10_000),
    "four interleaved chains, 4,000 rows, 0.9": partial(interleaved, 0.9, 4_000),
}
# Each measure, and the variance of the gain's expectation given its information.
MEASURES: dict[str, tuple[Callable[[ev.PSA], ev.Estimate], float]] = {
    "EVPI": (ev.evpi, 3),
    "EVPPI of a": (partial(ev.evppi, parameters="a"), 1),
    "EVPPI of e": (partial(ev.evppi, parameters="e"), 1),
    "EVSI for a": (partial(ev.evsi, study=ev.studies.NormalMean("a", 5), n=100, rng=1, repeats=2), 0.8),
}


def psa_from(source: str, seed: int) -> ev.PSA:
    rng = np.random.default_rng(seed)
    a, b = SOURCES[source](rng)
    e = rng.normal(size=len(a))
    frame = pd.DataFrame({"old": 0.0, "new": 0.3 + a + b + e, "a": a, "b": b, "e": e})
    return ev.PSA(frame, net_benefit=["old", "new"])


def coverage(source: str, seeds: range) -> dict[str, float]:
    covered = dict.fromkeys(MEASURES, 0)
    for seed in seeds:
        psa = psa_from(source, seed)
        for name, (measure, variance) in MEASURES.items():
            truth = np.sqrt(variance) * stats.norm.pdf(0.3 / np.sqrt(variance)) - 0.3 * stats.norm.sf(
                0.3 / np.sqrt(variance)
            )
            row = measure(psa).table.iloc[0]
            covered[name] += row["lower"] <= truth <= row["upper"]
    return {name: count / len(seeds) for name, count in covered.items()}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=200)
    seeds = range(parser.parse_args().runs)
    warnings.simplefilter("ignore", ev.EvsiWarning)
    print(
        (100 * pd.DataFrame({source: coverage(source, seeds) for source in SOURCES}).T).to_string(float_format="%.1f")
    )
