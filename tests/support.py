"""Helpers and slow, obvious oracles that several test files share."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evsi_ps as ev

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
