"""What each release offered still works, and what users stored with it still opens. `released/` has the records."""

import json
import math
import os
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from released.interface import interface
from scipy import stats
from support import ROOT

import evsi_ps as ev

RELEASES = sorted(path.parent for path in (ROOT / "tests/released").glob("*/interface.json"))


def in_each_release_with(name):
    folders = [folder for folder in RELEASES if (folder / name).exists()]
    return pytest.mark.parametrize("release", folders, ids=lambda folder: folder.name)


@in_each_release_with("interface.json")
def test_names_arguments_and_flags_are_still_there(release):
    now, broken = interface(), []
    for name, before in json.loads((release / "interface.json").read_text()).items():
        if name not in now:
            broken.append(name)
            continue
        for argument, was in before.items():
            is_now = now[name].get(argument, "gone")
            became_optional = is_now.startswith(f"{was}, by default")
            if is_now != was and not became_optional:
                broken.append(f"{name}: {argument} was {was}, and is {is_now}")
        added = {argument: how for argument, how in now[name].items() if argument not in before}
        broken += [f"{name} needs {new}" for new, how in added.items() if how != "a flag" and "default" not in how]
    assert broken == []


@in_each_release_with("runs.jsonl")
def test_stored_runs_are_used_and_added_to(release, tmp_path):
    stored = (release / "runs.jsonl").read_text()
    (tmp_path / "runs.jsonl").write_text(stored)
    table = ev.problems.reproduce(tmp_path, quick=True, runs=1).table
    assert (tmp_path / "runs.jsonl").read_text().startswith(stored)
    for problem, method, _, _, estimate, samples in map(json.loads, stored.splitlines()[1:]):
        if method == "ps_auto":
            row = table.set_index(["problem", "method", "samples"]).loc[problem, method, samples]
            assert row["bias"] == pytest.approx(estimate - getattr(ev.problems, f"problem_{problem}").truth)


@in_each_release_with("analysis.toml")
def test_an_analysis_file_means_what_it_did(release, tmp_path, run):
    assert run("report", release / "analysis.toml", "-o", tmp_path / "report.xlsx")[0] == 0
    designs = {
        "Trial": ev.studies.TwoArmBinary("p_side_effect_a", "p_side_effect_b", dropout=0.1),
        "Registry": ev.studies.Binary("p_side_effect_b") + ev.studies.NormalMean("c_event", sd=5e4),
    }
    sizes = {"Trial": [50, 100, 150], "Registry": [40, 400]}
    value = ev.evsi(ev.example(100), study=designs, n=sizes, wtp=75_000, method="ps", rng=1, repeats=2)
    people = {"population": 500, "horizon": 10, "discount": 0.03, "discounting": "continuous", "uptake": 0.9}
    costs = {
        "setup_cost": {"Trial": (1e5, 2e5), "Registry": 0},
        "cost_per_participant": {"Trial": 4e3, "Registry": 1e3},
    }
    expected = ev.enbs(value, delay=1, **people, **costs).table["enbs"]
    assert list(pd.read_excel(tmp_path / "report.xlsx", "ENBS")["enbs"]) == pytest.approx(list(expected))


@pytest.mark.parametrize("sheet", ["priors.csv", "priors.xlsx"])
@in_each_release_with("priors.csv")
def test_a_priors_sheet_means_what_it_did(release, sheet):
    meant = {
        "p_event": stats.beta(15, 85),
        "c_event": stats.norm(200_000, 10_000),
        "odds_ratio_b": stats.lognorm(0.06**0.5, scale=math.exp(-1.75)),
    }
    from_the_sheet, expected = (ev.read_psa(release / "psa.csv", priors=own) for own in (release / sheet, meant))
    assert ev.evpi(from_the_sheet, wtp=75_000).value == pytest.approx(ev.evpi(expected, wtp=75_000).value, rel=1e-4)


@in_each_release_with("search.toml")
def test_an_analysis_file_without_sizes_means_what_it_did(release, tmp_path, run):
    assert run("report", release / "search.toml", "-o", tmp_path / "report.xlsx")[0] == 0
    psa = ev.read_psa(release / "psa.csv", priors=release / "priors.xlsx")
    trial = ev.studies.Survival(
        "p_event", hazard_ratio="odds_ratio_b", follow_up=2, cluster_size=5, icc=0.02, informs="effect"
    )
    terms = {"population": 2_000, "horizon": 10, "prevalent": 300, "budget": 900_000}
    terms |= {"cost_per_participant": (300, 400, 600), "cost_per_cluster": 2_000, "cost_per_time": 20_000}
    terms |= {"recruitment_rate": 400, "time_unit": "years", "delay": 0.5}
    terms |= {"arms": ["Standard care", "Treatment B"], "meanwhile": "Standard care"}
    expected = ev.best_size(psa, study=trial, wtp=75_000, rng=1, **terms).table["enbs"]
    assert list(pd.read_excel(tmp_path / "report.xlsx", "ENBS")["enbs"]) == pytest.approx(list(expected))


@in_each_release_with("runs.csv")
def test_saved_runs_keep_their_roles_and_batches(release):
    saved, psa = pd.read_csv(release / "runs.csv"), ev.read_psa(release / "runs.csv")
    assert list(psa.parameters) == list(saved.columns[:-5])
    gains = psa.net_benefit(20_000).pipe(lambda net: net.max(axis=1) - net[net.mean().idxmax()])
    between_batches = gains.groupby(saved["sobol_batch"]).mean().sem()
    row = ev.evpi(psa, wtp=20_000).table.iloc[0]
    assert (row["evpi"], row["se"]) == pytest.approx((gains.mean(), between_batches))


@in_each_release_with("workbook.toml")
def test_an_analysis_file_of_a_workbook_means_what_it_did(release, tmp_path, run):
    assert run("report", release / "workbook.toml", "-o", tmp_path / "report.xlsx")[0] == 0
    cells = {"costs": "Results!B2:B3", "effects": "Results!C2:C3", "overrides": {"psa_on": 1}}
    changes = {"Base": {}, "Weaker": {"Inputs!D6": 0.8}}
    cases = ev.Scenarios.of_workbook(release / "model.xlsx", changes, runs=256, rng=1, **cells)
    trial = ev.studies.EffectiveSize("hazard_ratio", prior_n=100, arms=2, follow_up=1)
    terms = {"population_by_year": [2_000, 2_500, 3_000, 3_000], "setup_cost": 1e5, "cost_per_participant": 500}
    terms |= {"time_unit": "years", "meanwhile": "New drug", "reversal": 0.5, "planned_size": 200}
    expected = ev.best_size(cases, study=trial, n=[100, 400], wtp=20_000, rng=1, **terms).table
    found = pd.read_excel(tmp_path / "report.xlsx", "ENBS")
    assert list(found["enbs"]) == pytest.approx(list(expected["enbs"][: len(found)]))


@in_each_release_with("saved.rds")
def test_r_keeps_its_arguments_and_opens_what_was_saved(release, r_library, tmp_path):
    shutil.copy(release / "saved.rds", tmp_path)
    shutil.copy(release.parent / "designs.R", tmp_path)
    env = os.environ | {"R_LIBS": str(r_library), "RETICULATE_PYTHON": sys.executable}
    command = ["Rscript", ROOT / "tests/released/check.R"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
