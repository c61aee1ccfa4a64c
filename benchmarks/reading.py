"""Time and memory to load a clean CSV file, and an R workspace: python benchmarks/reading.py"""

import subprocess
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from timing import seconds, show

import evsi_ps as ev
from evsi_ps.io.content import Content
from evsi_ps.io.rdata import read_r_data

ROWS, COLUMNS = 100_000, 100


# A bcea object, among a model's traces, tables of inputs, arrays over WTP, and each strategy's costs by category.
WORKSPACE = """
copies <- as.integer(commandArgs(TRUE)[1]); draws <- 1000; wtp <- 51
random <- function(columns) matrix(rnorm(draws * length(columns), 100), draws, dimnames = list(NULL, columns))
he <- structure(class = "bcea", list(
  e = random(c("A", "B")) / 20, c = random(c("A", "B")) * 90, U = array(rnorm(draws * wtp * 2), c(draws, wtp, 2))
))
for (k in seq_len(copies)) {
  assign(paste0("trace", k), data.frame(cycle = 1:100, well = 0.9^(1:100), dead = 1 - 0.9^(1:100)))
  assign(paste0("table", k), data.frame(random(paste0("p", k, "_", 1:20))))
  assign(paste0("loss", k), matrix(rnorm(draws * wtp), draws))
  assign(paste0("spend", k), data.frame(random(c("cost_drug", "cost_care"))))
}
save(list = setdiff(ls(), c("random", "k")), file = commandArgs(TRUE)[2])
"""


def workspace(folder: str, copies: int) -> float:
    path = Path(folder, "workspace.RData")
    subprocess.run(["Rscript", "-e", WORKSPACE, str(copies), path], check=True)
    ours, parsing = seconds(lambda: ev.read_psa(path), lambda: read_r_data(Content.of(path)))
    about = f"An R workspace of {4 * copies} other objects ({path.stat().st_size / 1e6:.0f} MB), time over parsing it"
    show(about, ours / parsing, "<= 4", f"{ours:.2f} s")
    return ours


def main() -> None:
    names = ["cost_A", "cost_B", "qaly_A", "qaly_B", *(f"p{k}" for k in range(COLUMNS - 4))]
    values = np.random.default_rng(0).normal(100, 10, (ROWS, COLUMNS))
    header, body = pd.DataFrame(values, columns=names).to_csv(index=False, float_format="%.15g").split("\n", 1)
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        small.write_text(f"{header}\n{body}")
        with large.open("w") as stream:
            stream.writelines([f"{header}\n", *[body] * 10])
        ours, theirs = seconds(lambda: ev.read_psa(small), lambda: pd.read_csv(small))
        show(f"{ROWS:,} rows by {COLUMNS} columns, time over pandas.read_csv", ours / theirs, "<= 1.5", f"{ours:.2f} s")
        tracemalloc.start()
        ev.read_psa(small)
        show("Peak memory over the resulting array", tracemalloc.get_traced_memory()[1] / values.nbytes, "< 3")
        tracemalloc.stop()
        show("Ten times the rows, time", seconds(lambda: ev.read_psa(large), runs=2)[0] / ours, "<= 12")
        one, ten = workspace(folder, 10), workspace(folder, 100)
        show("Ten times the objects, time", ten / one, "<= 12")


if __name__ == "__main__":
    main()
