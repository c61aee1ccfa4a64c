"""At a release, record what later ones must honour. Run it in a new folder named for the version, then record.R."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
from interface import interface

import evsi_ps as ev
from evsi_ps.cli import main

API = (Path(__file__).resolve().parents[2] / "docs/api.md").read_text(encoding="utf-8")
ANALYSIS = """title = "Is a trial of side effects worthwhile?"
wtp = 75_000
method = "ps"
rng = 1
repeats = 2

[psa]
files = ["psa.csv"]
currency = "$"
ignore = ["y1", "y2", "y3"]
strategies = ["Old", "A", "B"]
drop_incomplete = true

[groups]
Efficacy = ["odds_ratio_a", "odds_ratio_b"]

[population]
population = 500
horizon = 10
discount = 0.03
discounting = "continuous"
delay = 1
uptake = 0.9

[[studies]]
name = "Trial"
design = "TwoArmBinary(p_side_effect_a, p_side_effect_b, dropout=0.1)"
n = "50:150:50"
setup_cost = [1e5, 2e5]
cost_per_participant = 4_000

[[studies]]
name = "Registry"
design = "Binary(p_side_effect_b) + NormalMean(c_event, sd=5e4)"
n = [40, 400]
setup_cost = 0
cost_per_participant = 1_000
"""

# The keys that ANALYSIS leaves out. The sizes are chosen.
SEARCH = """wtp = 75_000
rng = 1

[psa]
files = "psa.csv"
priors = "priors.xlsx"

[population]
population = 2_000
horizon = 10
prevalent = 300

[[studies]]
design = "Survival(p_event, hazard_ratio=odds_ratio_b, follow_up=2, cluster_size=5, icc=0.02, informs=effect)"
cost_per_participant = [300, 400, 600]
cost_per_cluster = 2_000
cost_per_time = 20_000
budget = 900_000
recruitment_rate = 400
time_unit = "years"
delay = 0.5
arms = ["Standard care", "Treatment B"]
meanwhile = "Standard care"
"""

# A workbook to run, with scenarios, and the keys of the ledger and the report.
OF_A_WORKBOOK = """wtp = [20_000, 30_000]
rng = 1
effect_unit = "QALY"
labels = { hazard_ratio = "the hazard ratio" }

[workbook]
file = "model.xlsx"
costs = "Results!B2:B3"
effects = "Results!C2:C3"
overrides = { psa_on = 1 }
runs = 256

[scenarios]
overrides = { Base = {}, Weaker = { "Inputs!D6" = 0.8 } }

[population]
population_by_year = [2_000, 2_500, 3_000, 3_000]

[[studies]]
design = "EffectiveSize(hazard_ratio, prior_n=100, arms=2, follow_up=1)"
n = [100, 400]
planned_size = 200
setup_cost = 1e5
cost_per_participant = 500
time_unit = "years"
meanwhile = "New drug"
reversal = 0.5
"""
CELLS = ["--costs", "Results!B2:B3", "--effects", "Results!C2:C3", "--override", "psa_on=1"]


def fill_in_the_priors():
    """The template, filled in by a distribution's own parameters, by a standard error, and by an interval."""
    sheet = ev.priors_template(ev.read_psa("psa.csv"), wtp=75_000).set_index("name")
    sheet["distribution"] = ""
    sheet.loc["p_event", ["distribution", "alpha", "beta"]] = "beta", 15, 85
    sheet.loc["c_event", ["distribution", "mean", "se"]] = "normal", 200_000, 10_000
    ends = np.exp(-1.75 + np.sqrt(0.06) * np.array([-1.959964, 1.959964]))
    sheet.loc["odds_ratio_b", ["distribution", "lower", "upper"]] = "log-normal", *ends
    sheet.to_csv("priors.csv")
    sheet.to_excel("priors.xlsx")


def is_promised(name):
    """Of a class's members, only those that the manual lists."""
    owner, _, member = name.rpartition(".")
    return not owner.rpartition(".")[2][:1].isupper() or re.search(rf"`{member}\b", API)


entries = (f"{json.dumps(name)}: {json.dumps(item)}" for name, item in interface().items() if is_promised(name))
Path("interface.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
Path("analysis.toml").write_text(ANALYSIS)
main(["example", "--draws", "100", "-o", "psa.csv"])
Path("search.toml").write_text(SEARCH)
fill_in_the_priors()
main(["example", "--workbook", "-o", "model.xlsx"])
main(["run", "model.xlsx", *CELLS, "--runs", "256", "--rng", "1", "-o", "runs.csv"])
Path("workbook.toml").write_text(OF_A_WORKBOOK)
for name in ("analysis.toml", "search.toml", "workbook.toml"):
    assert main(["report", name, "-o", "report.html"]) == 0
Path("report.html").unlink()
ev.problems.reproduce("runs", quick=True, runs=1)
shutil.move("runs/runs.jsonl", ".")
Path("runs").rmdir()
