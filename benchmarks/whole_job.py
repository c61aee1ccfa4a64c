"""From a CSV file to a best size over a grid of WTPs, start-up included: python benchmarks/whole_job.py

Needs R with voi and evsips. One R script is run with each of those, and then the same job at the command line.
"""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import seconds, show

SCRIPT = Path(__file__).with_suffix(".R").resolve()
COMMAND = [sys.executable, "-m", "evsi_ps"]
TERMS = [
    *("--study", "TwoArmBinary(p_side_effect_a, p_side_effect_b, informs=both)", "--n", "50,100,200,400,800"),
    *("--population", "500", "--horizon", "10", "--discounting", "continuous"),
    *("--setup-cost", "1.5e6", "--cost-per-participant", "4000", "--rng", "1"),
]
GRIDS = {1: "75000", 51: "50000:100000:1000", 501: "50000:100000:100"}


def main(folder: str) -> None:
    def run(*command: object) -> str:
        return subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, check=True).stdout

    run(*COMMAND, "example", "-o", "psa.csv")
    print("The best size at 75,000:", *(f"{run('Rscript', SCRIPT, own, 1)} by {own};" for own in ("voi", "evsips")))
    for count, grid in GRIDS.items():
        voi, in_r, at_the_command_line = seconds(
            partial(run, "Rscript", SCRIPT, "voi", count),
            partial(run, "Rscript", SCRIPT, "evsips", count),
            partial(run, *COMMAND, "enbs", "psa.csv", "--wtp", grid, *TERMS),
            runs=2,
        )
        show(f"{count} WTPs: voi over evsips", voi / in_r, "none", f"{voi:.1f} s, {in_r:.1f} s")
        show(
            f"{count} WTPs: voi over the command line",
            voi / at_the_command_line,
            "none",
            f"{at_the_command_line:.1f} s",
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
