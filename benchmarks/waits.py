"""The calls that release.py times. They use only what every release since 0.2.0 has."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

Call = Callable[[], object]


def weibull_best_size() -> Call:
    """A cancer model of 1,000 runs, with the priors of its two curves and of a cost."""
    import evsi_ps as ev  # whichever version is first on the path

    normals = {"shape_0": (0.1, 0.1), "scale_0": (3.6, 0.12), "shape_1": (0.1, 0.1), "scale_1": (3.95, 0.12)}
    normals["care"] = (300, 30)
    rng, months = np.random.default_rng(1), np.arange(240) + 0.5
    runs = pd.DataFrame({name: rng.normal(*prior, 1_000) for name, prior in normals.items()})
    for arm, price in enumerate((0, 28_000)):
        shape, scale = (np.exp(runs[[f"{name}_{arm}"]].to_numpy()) for name in ("shape", "scale"))
        months_alive = np.exp(-((months / scale) ** shape)).sum(axis=1)
        runs[f"nb_{arm}"] = (2_500 - runs["care"]) * months_alive - price
    priors = {name: f"normal({mean}, {sd})" for name, (mean, sd) in normals.items()}
    psa = ev.PSA(runs, net_benefit=["nb_0", "nb_1"], priors=priors)
    curves = [ev.studies.Weibull(log_shape=f"shape_{arm}", log_scale=f"scale_{arm}") for arm in (0, 1)]
    trial = ev.studies.TimeToEvent(*curves, follow_up=24, informs="both")
    stakes = {"population": 500, "horizon": 10, "setup_cost": 1e6, "cost_per_participant": 5_000}
    return partial(ev.best_size, psa, study=trial, time_unit="months", rng=1, **stakes)


def sizes_by_wtps() -> Call:
    import evsi_ps as ev

    trial = ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", informs="both")
    return partial(ev.evsi, ev.example(), study=trial, n=[50, 100, 200, 400, 800], wtp=np.linspace(0, 15e4, 501), rng=1)


def many_parameters() -> pd.DataFrame:
    theta = np.random.default_rng(0).normal(size=(10_000, 100))
    gain = 0.3 + theta @ (1 / np.arange(1, 101)) + 0.3 * theta[:, 0] ** 2
    return pd.DataFrame(theta).add_prefix("p").assign(nb_old=0.0, nb_new=gain)


def ranking() -> Call:
    import evsi_ps as ev

    return partial(ev.evppi, ev.PSA(many_parameters()))
