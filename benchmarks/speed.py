"""Speed and memory, as ratios within one run: python benchmarks/speed.py

Needs R with mgcv.
"""

import subprocess
import tempfile
import tracemalloc
import warnings
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pandas as pd
from timing import seconds, show
from waits import many_parameters

import evsi_ps as ev
from evsi_ps.problems import medical

SIZES, WTP = [50, 100, 200, 400, 800], np.linspace(0, 150_000, 501)
ARMS = "p_side_effect_a", "p_side_effect_b"


def against_r() -> None:
    # Two strategies, the fewest that mgcv must fit.
    trial, ranking = (
        medical.example_frame(10_000, 1).drop(columns=["Cost Standard care", "QALYs Standard care"]),
        many_parameters(),
    )
    with tempfile.TemporaryDirectory() as folder:
        trial.to_csv(Path(folder, "trial.csv"), index=False)
        ranking.to_csv(Path(folder, "ranking.csv"), index=False)
        script = Path(__file__).with_name("peers.R").resolve()
        printed = subprocess.run(["Rscript", script], cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
    peers = {name: float(value) for name, value in map(str.split, printed.splitlines())}
    evsi = partial(ev.evsi, ev.PSA(trial), study=ev.studies.TwoArmBinary(*ARMS, informs="both"), rng=1)
    grid, one, ranked = seconds(
        partial(evsi, n=SIZES, wtp=WTP),
        partial(evsi, n=200, wtp=medical.WTP),
        partial(ev.evppi, ev.PSA(ranking)),
        runs=9,
    )
    show(
        "5 sizes x 501 WTPs: the 10 bare mgcv fits over ours",
        peers["grid_fits"] / grid,
        "none",
        f"{peers['grid_fits']:.2f} s",
    )
    show(
        "One size and WTP: one mgcv fit over ours",
        peers["one_fit"] / one,
        ">= 1",
        f"{peers['one_fit']:.3f} s, {one:.3f} s",
    )
    show(
        "Ranking 100 parameters: 100 mgcv fits over ours",
        peers["ranking"] / ranked,
        ">= 5",
        f"{peers['ranking']:.2f} s, {ranked:.3f} s",
    )


def medical_frame(draws: int) -> pd.DataFrame:
    parts = (ev.example(10**6, rng=seed) for seed in range(draws // 10**6))
    return pd.concat(
        [psa.net_benefit(medical.WTP).join(psa.parameters[["y1", "y2", "y3"]]) for psa in parts], ignore_index=True
    )


def from_frame(frame: pd.DataFrame, method: str) -> ev.Estimate:
    return ev.evsi(ev.PSA(frame, net_benefit=medical.STRATEGIES), summaries=["y1", "y2", "y3"], method=method)


def by_cubic_regression(frame: pd.DataFrame) -> float:
    """The plainest way to the same number: least squares on a cubic in the summaries, with no interval."""
    y, net_benefit = frame[["y1", "y2", "y3"]].to_numpy(), frame[list(medical.STRATEGIES)].to_numpy()
    factors = [np.ones(len(y)), *((y - y.mean(axis=0)) / y.std(axis=0)).T]
    columns = np.array([a * b * c for a, b, c in combinations_with_replacement(factors, 3)]).T
    fitted = columns @ np.linalg.lstsq(columns, net_benefit, rcond=None)[0]
    return float(fitted.max(axis=1).mean() - fitted.mean(axis=0).max())


def many_draws() -> None:
    small, large = medical_frame(10**6), medical_frame(10**7)
    for method in ("ps", "ps_reg", "ps_auto"):
        tasks = partial(by_cubic_regression, small), *(partial(from_frame, own, method) for own in (small, large))
        plain, ours, of_ten_times = seconds(*tasks, runs=3)
        show(f"10^6 draws, {method}: over a cubic regression", ours / plain, "none", f"{ours:.3f} s, {plain:.3f} s")
        show(f"10^7 draws, {method}: time over 10^6", of_ten_times / ours, "<= 13")
        tracemalloc.start()
        from_frame(large, method)
        show(
            f"10^7 draws, {method}: peak memory over the input",
            tracemalloc.get_traced_memory()[1] / (8 * large.size),
            "< 5",
        )
        tracemalloc.stop()


if __name__ == "__main__":
    warnings.simplefilter("ignore", ev.EvsiWarning)
    against_r()
    many_draws()
