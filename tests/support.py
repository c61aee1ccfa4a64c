"""Helpers and slow, obvious oracles that several test files share."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evsi_ps as ev
from evsi_ps.psa.psa import draws_of

ROOT = Path(__file__).parent.parent
METHODS = ["ps_auto", "ps", "ps_reg"]


def need(present, reason):
    """Skip without an optional dependency; under `make test`, which installs them all, fail."""
    if not present:
        (pytest.fail if os.environ.get("EVSI_PS_REQUIRE_ALL") else pytest.skip)(reason)


def psa_of(net_benefit, y):
    """A PSA from arrays, and the names of its summaries."""
    strategies = [f"s{d}" for d in range(net_benefit.shape[1])]
    summaries = [f"y{k}" for k in range(y.shape[1])]
    frame = pd.DataFrame(np.hstack([net_benefit, y]), columns=strategies + summaries)
    return ev.PSA(frame, net_benefit=strategies), summaries


def evsi_of(net_benefit, y, **options):
    psa, summaries = psa_of(net_benefit, y)
    return ev.evsi(psa, summaries=summaries, **options)


def gain(net_benefit):
    """The value of knowing each row before choosing."""
    net_benefit = np.asarray(net_benefit)
    return net_benefit.max(1).mean() - net_benefit.mean(0).max()


def codes(result):
    return {diagnostic.code for diagnostic in result.diagnostics}


def snapshot(folder):
    """A new git repository that holds the checkout's files as they are now."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = subprocess.run(listing, cwd=ROOT, capture_output=True, text=True, check=True).stdout.split("\0")
    for name in filter(lambda name: name and (ROOT / name).exists(), names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name, follow_symlinks=False)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "-A"], [*identity, "commit", "-qm", "Snapshot"]):
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


def crowded_psa():
    """Thirteen strategies and seventy parameters, all with long names, some of them hostile."""
    rng = np.random.default_rng(0)
    theta = rng.beta(8, 8, (1_000, 70))
    names = [f"probability_of_progression_from_moderate_to_severe_disease_in_subgroup_{k}" for k in range(70)]
    names[:3] = [
        r"$\frac{1}{$ and $x_$ <img src=x onerror=alert(1)>",
        "_hidden </td></table><script>alert(2)</script>",
        "WWWWW MMMMM 治療効果の確率" * 3,
    ]
    strategies = [
        f"Screening every {k + 1} years from age 50 with colonoscopy and genetic counselling" for k in range(13)
    ]
    strategies[:2] = ["_No screening {{ 7*7 }} $1 or $2^$", "A&B <b>bold</b>"]
    level = np.linspace(0, 1, 13)
    effects = 10 + level + 2 * level * ((theta[:, :20] - 0.5) @ np.linspace(1, 0.3, 20))[:, None]
    costs = 1e6 + 30_000 * level**2 + rng.normal(0, 500, (1_000, 13))
    frame = pd.DataFrame(np.hstack([costs, effects, theta]), columns=[f"z{k}" for k in range(26)] + names)
    return ev.PSA(frame, costs=range(13), effects=range(13, 26), strategies=strategies, currency="$")


def doubts(psa):
    """The open doubts about how a PSA was read."""
    return draws_of(psa).account.doubts


def run_r(code, folder):
    need(shutil.which("Rscript"), "R is not installed")
    result = subprocess.run(["Rscript", "-"], input=code, cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
