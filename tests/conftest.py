import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings
from support import ROOT, need

from evsi_ps.cli import main
from evsi_ps.smoothing.methods import available

settings.register_profile(
    "seeded", derandomize=True, max_examples=30, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """The slow installs go first, so that no worker is left to finish them alone."""
    items.sort(key=lambda item: item.path.name != "test_r_package.py")


@pytest.fixture
def frame():
    """Three strategies whose costs and effects depend on `p` and `u`; `y` is a count that informs `p`."""
    rng = np.random.default_rng(7)
    p, u = rng.beta(8, 12, 400), rng.normal(0.7, 0.05, 400)
    columns = {"p": p, "u": u, "y": rng.binomial(40, p)}
    for name, price, gain in (("A", 0, 0), ("B", 5_600, 1), ("C", 9_000, 1.5)):
        columns[f"cost_{name}"] = rng.normal(8_000 + price, 500, 400)
        columns[f"qaly_{name}"] = 5 * u + gain * p * u + rng.normal(0, 0.02, 400)
    return pd.DataFrame(columns)


@pytest.fixture
def mgcv():
    methods, reasons = available()
    need("gam" in methods, " ".join(reasons))


@pytest.fixture(scope="session")
def r_library(tmp_path_factory):
    need(shutil.which("R"), "R is not installed")
    folder = tmp_path_factory.mktemp("library")
    subprocess.run(["R", "CMD", "INSTALL", "--no-docs", "-l", folder, ROOT / "R"], capture_output=True, check=True)
    return folder


@pytest.fixture
def run(capsys):
    """Run the command line; return its status, standard output and standard error."""

    def call(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call
