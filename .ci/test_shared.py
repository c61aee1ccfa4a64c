"""Checks on the published PSAs and scored problems in ../shared, which is not part of the repository."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from curing import apply_every_cure

import evsi_ps as ev

SHARED = Path(__file__).resolve().parents[2] / "shared"
EXPORTS = SHARED / "psa-exports"
CASES = {case["name"]: case for case in json.loads((EXPORTS / "expected.json").read_text(encoding="utf-8"))}


def load(name):
    case = CASES[name]
    if "files" in case:
        return ev.read_psa_files(**{role: EXPORTS / path for role, path in case["files"].items()}), case.get("wtp")
    return ev.read_psa(*(EXPORTS / path for path in case["paths"]), **case.get("options", {})), case.get("wtp")


@pytest.mark.parametrize(
    "command",
    ["accuracy/scoreboard.py", *(f"psa-exports/check.py {name}.json" for name in ("expected", "harder", "meaning"))],
)
def test_the_targets_are_met(command):
    script, *arguments = command.split()
    result = subprocess.run([sys.executable, SHARED / script, *arguments], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("name", ["expected", "harder", "meaning"])
def test_every_cure_gives_a_psa(name):
    offered = 0
    for case in json.loads((EXPORTS / f"{name}.json").read_text(encoding="utf-8")):
        by_role = {role: EXPORTS / path for role, path in case.get("files", {}).items()}
        paths = [EXPORTS / path for path in case.get("paths", by_role.values())]
        offered += apply_every_cure(paths, by_role, case.get("options", {})) + apply_every_cure(paths, {}, {})
    assert offered


def test_priors_meet_their_targets_on_part_of_the_board():
    command = [SHARED / "accuracy/priors_scoreboard.py", "--repeats", "10", "tree", "rebate", "partly_declared"]
    result = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr


@pytest.mark.parametrize("name", ["gout", "sick_sicker"])
def test_a_count_is_worth_no_more_than_its_parameter(name):
    psa, wtp = load(name)
    ranking = ev.evppi(psa, wtp=wtp).table
    assert len(ranking) == CASES[name]["parameters"]
    best = ranking[[psa.parameters[p].between(0, 1).all() for p in ranking["parameters"]]].iloc[0]
    frame = psa.net_benefit(wtp).assign(y=np.random.default_rng(0).binomial(200, psa.parameters[best["parameters"]]))
    assert 0 <= ev.evsi(ev.PSA(frame, net_benefit=psa.strategies), summaries="y").table["lower"][0] <= best["upper"]


@pytest.mark.parametrize(
    "name",
    ["savi", "gout", "sick_sicker", "unmarked_net_benefit", "bceaweb_smoking", "bceaweb_vaccine", "excel_model_sheet"],
)
def test_a_member_is_worth_no_more_than_its_group_nor_a_group_than_everything(name):
    psa, wtp = load(name)
    ranking = ev.evppi(psa, wtp=wtp).table
    ranked = list(ranking["parameters"])
    groups = ev.evppi(psa, {str(size): ranked[:size] for size in (1, 2, 4, 12, len(ranked))}, wtp=wtp).table
    value, se = groups["evppi"].to_numpy(), groups["se"].to_numpy()
    assert (value[:-1] <= value[1:] + 2 * np.hypot(se[:-1], se[1:])).all()
    assert (value <= ev.evpi(psa, wtp=wtp).value).all()


@pytest.mark.parametrize(
    "name", ["savi", "gout", "sick_sicker", "bceaweb_smoking", "bceaweb_vaccine", "excel_model_sheet"]
)
def test_only_parameters_from_another_run_are_doubted(name):
    psa, wtp = load(name)
    codes = {note.code for note in ev.evppi(psa, psa.parameters.columns[0], wtp=wtp).diagnostics}
    assert codes & {"reading", "unrelated"} == ({"unrelated"} if name == "bceaweb_vaccine" else set())


def test_a_report_on_a_published_psa(tmp_path):
    page = ev.report(EXPORTS / "published/sick_sicker.csv", tmp_path / "report.html", wtp=120_000)
    assert "for each person, 4,663 (" in page.read_text(encoding="utf-8")
