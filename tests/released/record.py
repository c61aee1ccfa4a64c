"""At a release, record what later ones must honour. Run it in a new folder named for the version, then record.R."""

import json
import shutil
from pathlib import Path

from interface import interface

import evsi_ps as ev
from evsi_ps.cli import main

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

entries = (f"{json.dumps(name)}: {json.dumps(item)}" for name, item in interface().items())
Path("interface.json").write_text("{\n" + ",\n".join(entries) + "\n}\n")
Path("analysis.toml").write_text(ANALYSIS)
main(["example", "--draws", "100", "-o", "psa.csv"])
main(["report", "analysis.toml", "-o", "report.html"])  # to be sure that this release takes it
Path("report.html").unlink()
ev.problems.reproduce("runs", quick=True, runs=1)
shutil.move("runs/runs.jsonl", ".")
Path("runs").rmdir()
